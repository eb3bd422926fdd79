"""Whose face is tracked, and whether it can be seen."""
