"""A keyframe's skin, laid on the average face: a small picture of its texture, and a map of its lines.

Places are centimetres in the head's frame, given for the left side; the right is their mirror image.
Both pictures are flat arrays of levels from 0 to 255, so that they can be mixed and averaged like any
other measure.
"""

from dataclasses import dataclass
from functools import cache
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from mien.tracking.geometry.surface import SurfaceGrid
from mien.tracking.landmarker.keyframe import Keyframe

_PIXELS_PER_CM = 6  # about the face crop's own
_HALF_WIDTH, _TOP, _BOTTOM = 5.5, 6.5, -8.0
_WIDTH, _HEIGHT = round(2 * _HALF_WIDTH * _PIXELS_PER_CM), round((_TOP - _BOTTOM) * _PIXELS_PER_CM)
_COARSE = 3  # pixels between the samples of the mesh, which are interpolated
_LOGARITHMS = np.log(np.arange(256, dtype=np.float32) + 20)
_BLUR = 0.9  # pixels: suits furrows about 3 mm wide
_SHADING_SPAN = (15, 15)  # pixels over which brightness counts as light
_CONTRAST = 22  # the texture's mean distance from mid-grey, in levels
LEVELS_PER_CENT = 8
"""Levels in the map of lines for a valley whose depth is one per cent of the skin's brightness."""

# The texture has half the resolution, and holds three bands only: the brows, the cheeks and the chin.
BANDS = (np.arange(0, 10), np.arange(13, 24), np.arange(35, 43))
_ROWS = np.concatenate(BANDS)
TEXTURE_SHAPE = (len(_ROWS), _WIDTH // 2)
TEXTURE_PIXEL_MM = 20 / _PIXELS_PER_CM

Box = tuple[float, float, float, float]  # least x, greatest x, greatest y, least y

# The skin whose mean flow is measured.
PATCHES: dict[str, Box] = {
    "inner_brow": (0.7, 2.3, 5.8, 4.3),
    "outer_brow": (3.0, 5.0, 6.0, 4.5),
    "cheek": (2.6, 4.6, 1.2, -0.6),
    "chin": (0.0, 1.4, -6.2, -7.8),
}
# Where each furrow forms, and the direction across it, in degrees from +x toward +y.
FURROWS: dict[str, tuple[Box, float]] = {
    "glabella_furrow": ((0.0, 1.1, 5.9, 3.7), 0),
    "bridge_furrow": ((0.0, 1.3, 3.5, 1.2), 70),
    "nose_furrow": ((1.3, 2.9, 0.8, -1.3), 30),
    "eye_furrow": ((2.2, 4.6, 1.6, 0.9), 90),
    "dimple_furrow": ((2.6, 3.6, -3.6, -5.2), 0),
    "chin_furrow": ((0.0, 1.5, -5.7, -7.0), 75),
}


def _places(step: int) -> tuple[NDArray[Any], ...]:
    across, down = ((np.arange(size // step) + 0.5) * step / _PIXELS_PER_CM for size in (_WIDTH, _HEIGHT))
    return tuple(np.meshgrid(across - _HALF_WIDTH, _TOP - down))


def _windows(boxes: list[Box]) -> NDArray[np.float32]:
    """Weights that take the mean over each box on each side: (boxes x (left, right)) x rows x columns."""
    x, y = _places(1)
    inside = np.array(
        [
            (near <= side * x) & (side * x <= far) & (bottom <= y) & (y <= top)
            for near, far, top, bottom in boxes
            for side in (1, -1)
        ]
    )
    return (inside / inside.sum(axis=(1, 2), keepdims=True)).astype(np.float32)


def _summed(windows: NDArray[Any], step: int) -> NDArray[np.float32]:
    """The same weights, for a picture whose pixels are `step` times as wide."""
    rows, columns = _HEIGHT // step, _WIDTH // step
    return windows[:, : rows * step].reshape(-1, rows, step, columns, step).sum(axis=(2, 4))


_FURROW_WINDOWS = _windows([box for box, _ in FURROWS.values()])
_LINE_PIXELS = np.flatnonzero(_FURROW_WINDOWS.any(axis=0))
FURROW_MEANS = _FURROW_WINDOWS.reshape(len(_FURROW_WINDOWS), -1)[:, _LINE_PIXELS] / LEVELS_PER_CENT
"""The matrix from the map of lines to each furrow's mean, in per cent of brightness. Its rows are FURROWS x
(left, right)."""
PATCH_MEANS = _summed(_windows(list(PATCHES.values())), 2)[:, _ROWS].reshape(2 * len(PATCHES), -1)
"""The matrix from the texture to each patch's mean. Its rows are PATCHES x (left, right)."""


@dataclass(frozen=True)
class _Atlas:
    coarse: SurfaceGrid
    patch_landmarks: NDArray[np.float32]
    """(PATCHES x (left, right)) x 468: each patch's mean motion, from the landmarks' motion."""
    across: NDArray[np.float32]
    """3 x the map of lines: the weights of xx, xy and yy in the second derivative across the local furrow."""


@cache
def atlas() -> _Atlas:
    grid = SurfaceGrid(*_places(_COARSE))
    mesh = np.zeros((grid.weights.shape[1], 468), np.float32)
    np.put_along_axis(mesh, grid.landmarks.T, grid.weights.T, axis=1)
    coarse = _summed(_windows(list(PATCHES.values())), _COARSE)
    degrees = np.array([(each, -each) for _, each in FURROWS.values()]).ravel()
    angles = np.radians(degrees[FURROW_MEANS.argmax(axis=0)])
    cos, sin = np.cos(angles), -np.sin(angles)  # rows run down
    across = 100 * LEVELS_PER_CENT * np.array([cos * cos, cos * sin / 2, sin * sin], np.float32)
    return _Atlas(grid, coarse.reshape(len(coarse), -1) @ mesh, across)


def unwrap(keyframe: Keyframe) -> NDArray[np.float32]:
    """log(grey + 20) of the face, warped by its landmarks onto the average face. Gain becomes an offset."""
    where = cv2.resize(atlas().coarse.among(keyframe.crop_points), (_WIDTH, _HEIGHT))
    grey = cv2.remap(keyframe.crop.pixels, where, None, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)
    return np.asarray(cv2.LUT(grey, _LOGARITHMS), np.float32)


def texture(skin: NDArray[Any]) -> NDArray[np.float32]:
    """The skin without its shading, at a fixed contrast: what flow compares."""
    detail = skin - cv2.blur(skin, _SHADING_SPAN)
    gain = _CONTRAST * detail.size / (cv2.norm(detail, cv2.NORM_L1) + 1e-3)
    levels = cv2.GaussianBlur((gain * detail + 128).clip(0, 255), (3, 3), _BLUR)
    halved = cv2.resize(levels[:-1], None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA)
    return np.asarray(halved[_ROWS], np.float32).ravel()


def lines(skin: NDArray[Any]) -> NDArray[np.float32]:
    """The second derivative across each furrow's direction, where positive: a dark line, not a shadow."""
    soft = cv2.GaussianBlur(skin, (5, 5), _BLUR)
    derivatives = [
        cv2.Sobel(soft, -1, across, down, ksize=size).take(_LINE_PIXELS)
        for across, down, size in ((2, 0, 1), (1, 1, 3), (0, 2, 1))
    ]
    return (atlas().across * derivatives).sum(axis=0).clip(0, 255)


def widened(map_of_lines: NDArray[Any]) -> NDArray[np.float32]:
    """Widen each line by a pixel on every side, so that a line that has only shifted still matches."""
    picture = np.zeros((_HEIGHT, _WIDTH), np.float32)
    picture.put(_LINE_PIXELS, map_of_lines)
    return np.asarray(cv2.dilate(picture, np.ones((3, 3), np.uint8)), np.float32).take(_LINE_PIXELS)
