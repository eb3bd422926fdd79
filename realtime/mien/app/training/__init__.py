"""Guided training."""
