"""Square crops of the picture."""

import math
from dataclasses import dataclass
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

CROP_MARGIN = 1.5  # the landmark network's crop, over the face's longer side

Image = NDArray[np.uint8]


@dataclass(frozen=True)
class Square:
    """A square of the picture: centre and side in pixels, turned clockwise by `angle` radians."""

    x: float
    y: float
    side: float
    angle: float = 0.0

    @classmethod
    def around(cls, points: NDArray[Any], right_eye: NDArray[Any], left_eye: NDArray[Any]) -> "Square":
        """The landmark network's crop for a face with these points."""
        (left, top), (right, bottom) = points[:, :2].min(axis=0).tolist(), points[:, :2].max(axis=0).tolist()
        angle = math.atan2(left_eye[1] - right_eye[1], left_eye[0] - right_eye[0])
        side = CROP_MARGIN * max(right - left, bottom - top, 1.0)
        return cls((left + right) / 2, (top + bottom) / 2, side, angle)

    def to_picture(self, size: int) -> NDArray[np.float64]:
        """The 2 x 3 map from the pixels of a `size` crop to the picture's. Pixel centres are integers."""
        scale = self.side / size
        cos, sin, middle = scale * math.cos(self.angle), scale * math.sin(self.angle), (size - 1) / 2
        return np.array(
            [[cos, -sin, self.x - (cos - sin) * middle], [sin, cos, self.y - (sin + cos) * middle]]
        )

    def sample(self, image: Image, size: int, border: int = cv2.BORDER_REPLICATE) -> Any:
        """Bilinear samples of the square. The cost depends on `size`, not on the picture's resolution."""
        flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
        return cv2.warpAffine(image, self.to_picture(size), (size, size), flags=flags, borderMode=border)

    def crop(self, image: Image, size: int, border: int = cv2.BORDER_REPLICATE) -> Any:
        """The square as a picture, supersampled where it shrinks enough to alias."""
        if self.side <= 2.5 * size:
            return self.sample(image, size, border)
        return cv2.resize(self.sample(image, 2 * size, border), (size, size), interpolation=cv2.INTER_AREA)

    def holds(self, other: "Square") -> bool:
        """Whether the two are crops of one face."""
        return math.hypot(self.x - other.x, self.y - other.y) < 0.25 * max(self.side, other.side)


class View:
    """A small grey crop round the face: all that KLT and the templates see of a frame."""

    SIZE = 128

    def __init__(self, image_bgr: Image, square: Square) -> None:
        self.square = square
        fine = cv2.cvtColor(square.sample(image_bgr, 2 * self.SIZE), cv2.COLOR_BGR2GRAY)
        self.pixels = cv2.resize(fine, (self.SIZE, self.SIZE), interpolation=cv2.INTER_AREA)
        to_picture = square.to_picture(self.SIZE)
        self._axes, self._origin = to_picture[:, :2].T, to_picture[:, 2]
        self.inverse_axes = self._axes.T * (self.SIZE / square.side) ** 2

    def to_picture(self, points: NDArray[Any]) -> NDArray[np.float64]:
        return points @ self._axes + self._origin

    def from_picture(self, points: NDArray[Any]) -> NDArray[np.float32]:
        return ((points - self._origin) @ self.inverse_axes).astype(np.float32)
