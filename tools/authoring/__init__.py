"""Makes the files in models/."""
