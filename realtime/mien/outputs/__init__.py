"""Output to other programs: the UDP protocols' encoders, the VTube Studio link and the virtual camera."""

from mien.outputs.sender import Sender, open_sender
from mien.outputs.virtual_camera import VirtualCamera

__all__ = ["Sender", "VirtualCamera", "open_sender"]
