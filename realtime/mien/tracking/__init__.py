"""The face tracker, which turns each picture into a FaceState."""

from mien.tracking.personal.profile import Profile
from mien.tracking.settings import TrackerSettings
from mien.tracking.tracker import Tracker

__all__ = ["Profile", "Tracker", "TrackerSettings"]
