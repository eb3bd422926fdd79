"""Recorded sessions, and one reader and writer for each file format."""

from mien.sessions.export import save
from mien.sessions.formats.landmarks import read_landmarks
from mien.sessions.inputs import load, open_states
from mien.sessions.recorder import Recorder
from mien.sessions.session import Session
from mien.sessions.stream import Marker, StateStream

__all__ = ["Marker", "Recorder", "Session", "StateStream", "load", "open_states", "read_landmarks", "save"]
