"""Frame: one picture from any source, with its time."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from mien.errors import MienError

Image = NDArray[np.uint8]
"""Height x width x 3 in BGR order, or x 4 with alpha where that is said."""

MAX_PIXELS = 120_000_000
ROTATIONS = (0, 90, 180, 270)
VIDEO_SUFFIXES = frozenset(
    {".mp4", ".m4v", ".mov", ".mkv", ".webm", ".avi", ".mpg", ".mpeg", ".ts", ".mts", ".m2ts", ".wmv", ".flv",
     ".ogv", ".3gp", ".mxf", ".dv", ".vob", ".y4m", ".gif", ".mod", ".tod", ".vro", ".m1v", ".m2v", ".m2t",
     ".mpe", ".3g2", ".f4v", ".qt", ".divx", ".ogm", ".nut", ".ivf", ".h264", ".264", ".h265", ".hevc",
     ".mjpeg", ".mjpg"}
)  # fmt: skip


@dataclass(frozen=True, eq=False)
class Frame:
    image: Image
    time: float
    """Seconds."""
    index: int
    """From 0."""


def check_rotation(degrees: int) -> int:
    if degrees not in ROTATIONS:
        raise MienError(f"a picture can be rotated by 90, 180 or 270 degrees, not {degrees!r}")
    return int(degrees)


def rotated(image: Image, degrees: int) -> Image:
    """Turned clockwise by a multiple of 90 degrees."""
    if not degrees:
        return image
    import cv2  # ten times as fast as copying numpy's turned view

    code = {90: cv2.ROTATE_90_CLOCKWISE, 180: cv2.ROTATE_180, 270: cv2.ROTATE_90_COUNTERCLOCKWISE}[degrees]
    return np.asarray(cv2.rotate(image, code), np.uint8)
