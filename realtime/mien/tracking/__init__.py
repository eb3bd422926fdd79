"""Pictures in, FaceState out."""

from mien.tracking.tracker import Tracker

__all__ = ["Tracker"]
