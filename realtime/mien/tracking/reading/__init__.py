"""Reads a frame's measures as channels, against the person's own rest."""
