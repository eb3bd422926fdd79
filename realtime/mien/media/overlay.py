"""The wireframe drawn on a picture."""

from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from mien.capture.frame import Image
from mien.face.wireframe import Wireframe, wireframe

_OPACITY = 0.6
_SUBPIXEL_BITS = 4
_FACE_PIXELS_PER_LINE = 400  # lines get one pixel thicker for each such number of pixels of face width


def with_wireframe(
    image: Image,
    landmarks: NDArray[Any],
    *,
    colour: tuple[float, ...] = (190, 255, 120),
    mesh: Wireframe | None = None,
) -> Image:
    """A copy of the picture with the wireframe in a BGR colour, or the picture itself with no landmarks."""
    mesh = mesh or wireframe()
    if len(landmarks) != len(mesh.names):
        return image
    edges = np.rint(landmarks[mesh.edges] * (1 << _SUBPIXEL_BITS)).astype(np.int32)
    thickness = 1 + int(min(np.ptp(landmarks[:, 0]), image.shape[1]) / _FACE_PIXELS_PER_LINE)
    drawn = image.copy()
    cv2.polylines(drawn, list(edges), False, colour, thickness, cv2.LINE_AA, _SUBPIXEL_BITS)
    cv2.addWeighted(drawn, _OPACITY, image, 1 - _OPACITY, 0, drawn)
    return drawn
