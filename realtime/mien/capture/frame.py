"""Frame: one picture from any source, with its time."""

from dataclasses import dataclass
from typing import Any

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
    """One picture of a video or a camera."""

    image: Image
    """Height x width x 3 bytes, in BGR order."""
    time: float
    """Seconds since the first frame."""
    index: int
    """Its number, from 0."""


def check_rotation(degrees: int) -> int:
    if degrees not in ROTATIONS:
        raise MienError(f"a picture can be rotated by 90, 180 or 270 degrees, not {degrees!r}")
    return int(degrees)


def rotated(image: Image, degrees: int) -> Image:
    """Turn a picture clockwise by a multiple of 90 degrees."""
    if not degrees:
        return image
    import cv2  # ten times as fast as copying numpy's turned view

    code = {90: cv2.ROTATE_90_CLOCKWISE, 180: cv2.ROTATE_180, 270: cv2.ROTATE_90_COUNTERCLOCKWISE}[degrees]
    return np.asarray(cv2.rotate(image, code), np.uint8)


def as_bgr(image: NDArray[Any]) -> Any:
    """Return a picture as 8-bit BGR. Grey and BGRA are converted, and anything else raises MienError."""
    import cv2

    if isinstance(image, np.ndarray) and image.dtype == np.uint8 and image.size:
        if image.shape[2:] == (3,):
            return np.ascontiguousarray(image)
        if image.ndim >= 2 and image.shape[2:] in ((), (1,), (4,)):
            return cv2.cvtColor(image, cv2.COLOR_BGRA2BGR if image.shape[2:] == (4,) else cv2.COLOR_GRAY2BGR)
    given = f"{image.dtype} of shape {image.shape}" if isinstance(image, np.ndarray) else type(image).__name__
    raise MienError(f"a picture must be a uint8 array of height x width x 3 (BGR), not {given}")
