"""Moves the mouth from the voice when the camera cannot see it. It learns while the camera can."""
