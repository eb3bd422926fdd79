"""Builds the app: Mien with a Python of its own, for people who have none."""
