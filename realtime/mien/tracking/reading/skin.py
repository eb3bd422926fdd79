"""A keyframe's skin, laid on the average face: its dense flow from rest, and its furrows.

Places are centimetres in the head's frame, given for the left side; the right is their mirror image.
"""

from dataclasses import dataclass
from functools import cache
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from mien.tracking.geometry.surface import SurfaceGrid
from mien.tracking.landmarker.keyframe import Keyframe

PIXELS_PER_CM = 6  # about the face crop's own
_HALF_WIDTH, _TOP, _BOTTOM = 5.5, 6.5, -8.0
WIDTH, HEIGHT = round(2 * _HALF_WIDTH * PIXELS_PER_CM), round((_TOP - _BOTTOM) * PIXELS_PER_CM)
EYE_ROW = round((_TOP - 2.6) * PIXELS_PER_CM)
_COARSE = 3  # pixels between the samples of the mesh, which are interpolated
_FURROW_BLUR = 0.9  # pixels: suits furrows about 3 mm wide
_LOGARITHMS = np.log(np.arange(256, dtype=np.float32) + 20)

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
    across, down = ((np.arange(size // step) + 0.5) * step / PIXELS_PER_CM for size in (WIDTH, HEIGHT))
    return tuple(np.meshgrid(across - _HALF_WIDTH, _TOP - down))


def _windows(boxes: list[Box]) -> NDArray[np.float32]:
    """Boxes x (left, right) x pixels: weights that take each side's mean."""
    x, y = _places(1)
    inside = np.array(
        [
            [(near <= side * x) & (side * x <= far) & (bottom <= y) & (y <= top) for side in (1, -1)]
            for near, far, top, bottom in boxes
        ]
    ).reshape(len(boxes), 2, -1)
    return (inside / inside.sum(axis=2, keepdims=True)).astype(np.float32)


@dataclass(frozen=True)
class _Atlas:
    coarse: SurfaceGrid
    patches: NDArray[np.float32]
    patch_landmarks: NDArray[np.float32]
    """(Patches x 2) x 468: the same means, taken of the landmarks' motion."""
    furrows: NDArray[np.float32]
    across: NDArray[np.float32]
    """3 x pixels: the weights of xx, xy and yy in the second derivative across the local furrow."""


@cache
def atlas() -> _Atlas:
    grid = SurfaceGrid(*_places(_COARSE))
    patches, furrows = _windows(list(PATCHES.values())), _windows([box for box, _ in FURROWS.values()])
    mesh = np.zeros((grid.weights.shape[1], 468), np.float32)
    np.put_along_axis(mesh, grid.landmarks.T, grid.weights.T, axis=1)
    coarse = patches.reshape(-1, HEIGHT // _COARSE, _COARSE, WIDTH // _COARSE, _COARSE).sum(axis=(2, 4))
    angles = np.zeros(HEIGHT * WIDTH)
    for (left, right), (_, degrees) in zip(furrows > 0, FURROWS.values(), strict=True):
        angles[left], angles[right] = np.radians(degrees), -np.radians(degrees)
    cos, sin = np.cos(angles), -np.sin(angles)  # rows run down
    return _Atlas(
        grid,
        patches.reshape(-1, HEIGHT * WIDTH),
        coarse.reshape(len(coarse), -1) @ mesh,
        furrows.reshape(-1, HEIGHT * WIDTH),
        np.array([cos * cos, cos * sin / 2, sin * sin], np.float32).reshape(3, HEIGHT, WIDTH),
    )


def unwrap(keyframe: Keyframe) -> NDArray[np.float32]:
    """log(grey + 20) of the face, warped by its landmarks onto the average face. Gain becomes an offset."""
    where = cv2.resize(atlas().coarse.among(keyframe.crop_points), (WIDTH, HEIGHT))
    grey = cv2.remap(keyframe.crop.pixels, where, None, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)
    return np.asarray(cv2.LUT(grey, _LOGARITHMS), np.float32)


def texture(skin: NDArray[Any]) -> NDArray[np.uint8]:
    """The skin without its shading, at a fixed contrast: what flow compares."""
    detail = skin - cv2.blur(skin, (15, 15))
    gain = 22 * detail.size / (cv2.norm(detail, cv2.NORM_L1) + 1e-3)
    return cv2.convertScaleAbs(cv2.max(detail, -128 / gain), alpha=gain, beta=128)


def valleys(skin: NDArray[Any]) -> NDArray[np.float32]:
    """The second derivative across each furrow's direction, where positive: a dark line, not a shadow."""
    soft, (xx, xy, yy) = cv2.GaussianBlur(skin, (5, 5), _FURROW_BLUR), atlas().across
    curvature = xx * cv2.Sobel(soft, -1, 2, 0, ksize=1) + yy * cv2.Sobel(soft, -1, 0, 2, ksize=1)
    return np.maximum(curvature + xy * cv2.Sobel(soft, -1, 1, 1, ksize=3), 0)


def furrow_depths(lines: NDArray[Any]) -> NDArray[np.float32]:
    """FURROWS x (left, right): the mean of a map of valleys, in per cent of brightness."""
    return 100 * (atlas().furrows @ lines.ravel()).reshape(-1, 2)


class SkinFlow:
    """Dense inverse search (Kroeger and others). Serves one thread at a time."""

    def __init__(self) -> None:
        self._search = cv2.DISOpticalFlow.create(cv2.DISOPTICAL_FLOW_PRESET_ULTRAFAST)
        self._search.setFinestScale(0)
        self._search.setGradientDescentIterations(4)
        atlas()  # made now, so that the first frame is no slower than the rest

    def __call__(self, rest: NDArray[Any], now: NDArray[Any]) -> NDArray[np.float32]:
        """(PATCHES x 2) x (x, y): the millimetres that two textures' skin moved beyond its landmarks."""
        flow = self._search.calc(rest, now, None)  # type: ignore[call-overload]
        return atlas().patches @ flow.reshape(-1, 2) * np.array([10, -10], np.float32) / PIXELS_PER_CM
