"""Cropping a picture to a shape, and putting a see-through one over a colour."""

from typing import Any

import cv2
import numpy as np
from numpy.typing import ArrayLike, NDArray


def middle_part(image: NDArray[Any], width: int, height: int) -> NDArray[Any]:
    """The largest centred part that has the shape of a picture of this size."""
    scale = min(image.shape[1] / width, image.shape[0] / height)
    across, down = max(1, round(width * scale)), max(1, round(height * scale))
    left, top = (image.shape[1] - across) // 2, (image.shape[0] - down) // 2
    return image[top : top + down, left : left + across]


def over_colour(image: NDArray[Any], colour_bgr: ArrayLike) -> NDArray[Any]:
    """Composite BGRA with straight alpha over a colour, giving BGR. A BGR picture is returned as it is."""
    if image.shape[2] == 3:
        return image
    alpha = image[..., 3].astype(np.float32) / 255
    front = cv2.cvtColor(image, cv2.COLOR_BGRA2BGR)
    return cv2.blendLinear(front, np.full_like(front, colour_bgr), alpha, 1 - alpha)
