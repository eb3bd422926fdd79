"""Cameras, streams, videos and image folders as timestamped frames."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from mien.capture.camera import Camera, list_cameras
    from mien.capture.frame import Frame
    from mien.capture.images import ImageFolder, read_image
    from mien.capture.live import Playback
    from mien.capture.stream import Stream
    from mien.capture.video import VideoFile, open_frames

__all__ = [
    "Camera",
    "Frame",
    "ImageFolder",
    "Playback",
    "Stream",
    "VideoFile",
    "list_cameras",
    "open_frames",
    "read_image",
]

# Names load on first use, so that a camera does not pay for the video decoder.
_HOMES = {
    **dict.fromkeys(("Camera", "list_cameras"), "camera"),
    **dict.fromkeys(("ImageFolder", "read_image"), "images"),
    **dict.fromkeys(("VideoFile", "open_frames"), "video"),
    "Frame": "frame",
    "Playback": "live",
    "Stream": "stream",
}


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(f"mien.capture.{_HOMES[name]}"), name)
    raise AttributeError(f"module 'mien.capture' has no attribute {name!r}")
