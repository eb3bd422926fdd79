"""Regions of interest (ROIs): turned squares of the picture, and the face crop that is cut from one."""

import cmath
import math
from functools import lru_cache
from typing import Any, NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray

from mien.tracking.geometry.parameters import GEOMETRY

CROP_MARGIN = 1.5  # the side of the landmark network's crop, as a multiple of the face's longer side
# The ROI's side, in multiples of the crop's, above which it is cheaper to sample the picture before
# converting it to grey.
_MOST_WHOLE = 5

Image = NDArray[np.uint8]


class Roi(NamedTuple):
    """A square of the picture: centre and side in pixels, turned clockwise by `angle` radians."""

    x: float
    y: float
    side: float
    angle: float = 0.0

    @classmethod
    def around(cls, points: NDArray[Any], right_eye: NDArray[Any], left_eye: NDArray[Any]) -> "Roi":
        """The landmark network's crop for a face with these points."""
        across_and_down = points.T[:2].copy()
        (left, top), (right, bottom) = (
            across_and_down.min(axis=1).tolist(),
            across_and_down.max(axis=1).tolist(),
        )
        angle = math.atan2(left_eye[1] - right_eye[1], left_eye[0] - right_eye[0])
        side = CROP_MARGIN * max(right - left, bottom - top, 1.0)
        return cls((left + right) / 2, (top + bottom) / 2, side, angle)

    @property
    def centre(self) -> complex:
        return complex(self.x, self.y)

    def to_picture(self, size: int) -> NDArray[np.float64]:
        """The 2 x 3 map from the pixels of a `size` crop to the picture's. Pixel centres are integers."""
        scale = self.side / size
        cos, sin, middle = scale * math.cos(self.angle), scale * math.sin(self.angle), (size - 1) / 2
        return np.array(
            [[cos, -sin, self.x - (cos - sin) * middle], [sin, cos, self.y - (sin + cos) * middle]]
        )

    def sample(
        self,
        image: Image,
        size: int,
        border: int = cv2.BORDER_REPLICATE,
        interpolation: int = cv2.INTER_LINEAR,
    ) -> Any:
        """Samples of the square. The cost depends on `size`, not on the picture's resolution."""
        flags = interpolation | cv2.WARP_INVERSE_MAP
        return cv2.warpAffine(image, self.to_picture(size), (size, size), flags=flags, borderMode=border)

    def cut(self, image: Image, size: int, border: int = cv2.BORDER_REPLICATE) -> Any:
        """The square as a picture, supersampled where it shrinks enough to alias."""
        if self.side <= 4 * size:
            return self.sample(image, size, border)
        fine = self.sample(image, 2 * size, border, cv2.INTER_NEAREST)
        return cv2.resize(fine, (size, size), interpolation=cv2.INTER_AREA)

    def scaled(self, factor: float) -> "Roi":
        """The same square in a picture resized by a factor."""
        return Roi(self.x * factor, self.y * factor, self.side * factor, self.angle)

    def holds(self, other: "Roi") -> bool:
        """Whether the two ROIs are close enough to be crops of the same face."""
        return math.hypot(self.x - other.x, self.y - other.y) < 0.25 * max(self.side, other.side)

    def fits(self, other: "Roi", slack: float = 0.06) -> bool:
        """Whether the two ROIs agree in place, size and angle. Centres may differ by `slack` of a side."""
        return (
            math.hypot(self.x - other.x, self.y - other.y) < slack * self.side
            and abs(self.side - other.side) < 1.7 * slack * self.side
            and abs(math.remainder(self.angle - other.angle, math.tau)) < 2.5 * slack
        )


class FaceCrop:
    """A small grey crop round the face: all that KLT and the templates see of a frame."""

    SIZE = 128

    def __init__(self, pixels: Any, roi: Roi) -> None:
        self.pixels, self.roi = pixels, roi
        self.step = cmath.rect(roi.side / self.SIZE, roi.angle)
        """The step from one crop pixel to the next on its right, as x + iy in the picture's pixels."""
        self.corner = roi.centre - self.step * (1 + 1j) * (self.SIZE - 1) / 2
        """Where the crop's first pixel lies in the picture."""

    @classmethod
    def of(cls, image_bgr: Image, roi: Roi) -> "FaceCrop":
        """Cut the grey crop of an ROI from a picture.

        Big faces are averaged down by two. The picture is normally made grey before the warp, whose cost
        grows with the number of colour channels.
        """
        if roi.side > _MOST_WHOLE * cls.SIZE:  # the cost must not grow with the picture
            fine = roi.sample(image_bgr, 2 * cls.SIZE, interpolation=cv2.INTER_NEAREST)
            grey: Any = cv2.cvtColor(fine, cv2.COLOR_BGR2GRAY)
            return cls(cv2.resize(grey, (cls.SIZE, cls.SIZE), interpolation=cv2.INTER_AREA), roi)
        x, y, side, angle = roi
        reach = side * (abs(math.cos(angle)) + abs(math.sin(angle))) / 2 + 2
        step, (height, width, _) = 1 if side < 2 * cls.SIZE else 2, image_bgr.shape
        (top, bottom), (left, right) = _span(y, reach, height, step), _span(x, reach, width, step)
        grey = cv2.cvtColor(image_bgr[top:bottom, left:right], cv2.COLOR_BGR2GRAY)
        if step > 1 and min(grey.shape) > 1:
            grey = cv2.resize(grey, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA)
        within = Roi((x - left + 0.5) / step - 0.5, (y - top + 0.5) / step - 0.5, side / step, angle)
        return cls(within.sample(grey, cls.SIZE), roi)

    def to_picture(self, points: NDArray[Any]) -> NDArray[np.float64]:
        return (_complex(points) * self.step + self.corner).view(np.float64)

    def from_picture(self, points: NDArray[Any]) -> NDArray[np.float32]:
        return ((_complex(points) - self.corner) / self.step).view(np.float64).astype(np.float32)

    @property
    def texture(self) -> Any:
        """The pixels divided by their local mean, which removes exposure and shading."""
        return _texture(self)


def _complex(points: NDArray[Any]) -> NDArray[np.complex128]:
    return np.ascontiguousarray(points, np.float64).view(np.complex128)


@lru_cache(maxsize=1)  # only the latest crop's texture is kept, since training holds thousands of crops
def _texture(crop: FaceCrop) -> Any:
    grey = crop.pixels.astype(np.float32)
    grey += 8
    return np.divide(grey, cv2.blur(grey, (GEOMETRY.shading_span, GEOMETRY.shading_span)), out=grey)


def _span(centre: float, reach: float, extent: int, step: int) -> tuple[int, int]:
    """The pixels within reach along one axis, in whole steps; at least one step, where the picture has it."""
    last = max(extent - step, 0)
    start = min(max(int(centre - reach), 0), last) // step * step
    return start, max(min(int(centre + reach) + step, extent) // step * step, start + step)
