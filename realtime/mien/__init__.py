"""Mien: a real-time expression tracker and avatar driver.

`Tracker` turns pictures into `FaceState`s, `Recorder` stores them, and `load` reads a recording or tracks a
video whole. Bad input raises `MienError`, and warnings go to the `mien` logger. docs/api.md is the guide.
"""

import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from mien.capture import Camera, open_frames
    from mien.errors import MienError
    from mien.face import CHANNELS, FaceState, Gaze, Pose
    from mien.sessions import Recorder, load
    from mien.tracking import Tracker, TrackerSettings

if sys.platform == "darwin":
    from mien.native import QuietFFmpegFinder

    sys.meta_path.insert(0, QuietFFmpegFinder())

__version__ = "0.2.0"
__all__ = [
    "CHANNELS", "Camera", "FaceState", "Gaze", "MienError", "Pose", "Recorder", "Tracker", "TrackerSettings",
    "load", "open_frames",
]  # fmt: skip

# Names load on first use, so that `import mien` and `mien --help` pay for no heavy library.
_HOMES = {
    **dict.fromkeys(("Camera", "open_frames"), "capture"),
    **dict.fromkeys(("CHANNELS", "FaceState", "Gaze", "Pose"), "face"),
    **dict.fromkeys(("Recorder", "load"), "sessions"),
    **dict.fromkeys(("Tracker", "TrackerSettings"), "tracking"),
    "MienError": "errors",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'mien' has no attribute {name!r}")
    return getattr(import_module(f"mien.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
