"""Draws the built-in head. Only `avatar` needs OpenGL."""
