"""What a face is: channels, sides and axes, the wireframe, MPEG-4 tables and FaceState."""

from mien.face.channels import CHANNELS
from mien.face.state import FaceState, Gaze, Pose

__all__ = ["CHANNELS", "FaceState", "Gaze", "Pose"]
