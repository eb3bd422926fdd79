"""Crops of the picture, the head's pose, and the face's regions."""
