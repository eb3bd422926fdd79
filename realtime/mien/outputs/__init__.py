"""Other programs: an encoder for each UDP protocol, the link to VTube Studio, and the virtual camera."""

from mien.outputs.sender import Sender, open_sender
from mien.outputs.virtual_camera import VirtualCamera

__all__ = ["Sender", "VirtualCamera", "open_sender"]
