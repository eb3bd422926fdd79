"""The built-in head's picture. Only `avatar` needs OpenGL."""
