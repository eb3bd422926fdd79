"""A photo with the landmarker's points on its face, and the head's frame within it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from mien.face.similarity import similarity_3d
from mien.face.wireframe import canonical_face, landmark_indices

Floats = NDArray[np.floating[Any]]

_FRAME_CENTRE = (0.0, -1.5, 0.0)  # of the head and shoulders, in centimetres in the head's frame
_FRAME_REACH = 24.0


@dataclass(frozen=True, eq=False)
class Portrait:
    """A photo and the face that was found in it. `read_portrait` and `find_portrait` make one."""

    image: NDArray[np.uint8]
    """Height x width x 3 bytes, in BGR order."""
    points: Floats
    """The landmarker's 478 x 3, in pixels: x right, y down, z away from the camera."""
    expression: Mapping[str, float] = field(default_factory=dict)
    """The channels that the photo itself shows."""

    @property
    def size(self) -> tuple[int, int]:
        """The photo's width and height, in pixels."""
        return self.image.shape[1], self.image.shape[0]

    @property
    def nodes(self) -> Floats:
        """The wireframe's nodes, N x 2 pixels."""
        return self.points[landmark_indices(), :2]

    @cached_property
    def _placement(self) -> tuple[Floats, Floats]:
        """The 3 x 3 matrix and the offset that take the average face nearest to this one."""
        average = canonical_face()[0]
        flip = np.array([1.0, -1.0, -1.0])  # between the picture's axes and the head's
        rotation, scale, shift = similarity_3d(average, self.points[: len(average)] * flip)
        return scale * rotation.T * flip, shift * flip

    @property
    def axes(self) -> Floats:
        """Rows: a centimetre along the head's x, y and z, in pixels."""
        return self._placement[0]

    @property
    def pixels_per_cm(self) -> float:
        """The face's scale in the photo, if it is of average size."""
        return float(np.linalg.norm(self.axes[0]))

    def to_pixels(self, positions: NDArray[np.floating]) -> Floats:
        """Find where places on the head lie in the photo.

        Args:
            positions: ... x 3 centimetres, in the head's frame.

        Returns:
            ... x 3 pixels.
        """
        return positions @ self.axes + self._placement[1]

    def to_head(self, pixels: NDArray[np.floating]) -> Floats:
        """The inverse of `to_pixels`.

        Args:
            pixels: ... x 3 pixels.

        Returns:
            ... x 3 centimetres, in the head's frame.
        """
        return (pixels - self._placement[1]) @ np.linalg.inv(self.axes)

    def shrunk(self, factor: float) -> "Portrait":
        """Make a copy with fewer pixels.

        Args:
            factor: Its size as a share of this one's.

        Returns:
            The smaller portrait, or this one if the factor is 1 or more.
        """
        if factor >= 1:
            return self
        size = [max(1, round(side * factor)) for side in self.size]
        image: Any = cv2.resize(self.image, size, interpolation=cv2.INTER_AREA)
        scales = (*np.divide(size, self.size), factor)
        return replace(self, image=image, points=(self.points + 0.5) * scales - 0.5)

    def cropped(self, *, reach: float = _FRAME_REACH) -> "Portrait":
        """Cut away what lies far from the face.

        Args:
            reach: The most centimetres to keep on each side. The default keeps the head and shoulders.

        Returns:
            The cropped portrait.
        """
        centre = self.to_pixels(np.array(_FRAME_CENTRE))[:2]
        side = np.minimum(round(2 * reach * self.pixels_per_cm), self.size)
        left, top = np.clip(centre - side / 2, 0, self.size - side).astype(int)
        image = self.image[top : top + side[1], left : left + side[0]].copy()
        return replace(self, image=image, points=self.points - (left, top, 0))

    def sample(self, pixels: NDArray[np.floating]) -> Floats:
        """Look up the photo's colours.

        Args:
            pixels: H x W x 2 positions, in pixels.

        Returns:
            H x W x 3: red, green and blue from 0 to 1.
        """
        grid = np.ascontiguousarray(pixels[..., :2], np.float32)
        colours = cv2.remap(
            self.image, grid[..., 0], grid[..., 1], cv2.INTER_CUBIC, None, cv2.BORDER_REPLICATE
        )
        return colours[..., ::-1].astype(np.float32) / 255


def as_texture(colours: NDArray[Any]) -> NDArray[np.uint8]:
    return np.rint(np.clip(colours, 0, 1) * 255).astype(np.uint8)
