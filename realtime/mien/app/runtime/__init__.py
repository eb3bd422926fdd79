"""What runs in a live session, with or without a window."""
