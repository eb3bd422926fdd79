"""Tracking many videos: finding them, sharing out the work, and resuming it."""
