"""Normalized correlation against templates, and RBF interpolation between them."""
