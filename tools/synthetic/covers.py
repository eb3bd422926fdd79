"""Things drawn in front of a real face: masks, microphones, hands and glasses; and changes of light."""

from collections.abc import Callable
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from mien.tracking.geometry.pose import WeakPerspective
from mien.tracking.geometry.roi import Image

# A cover is drawn from the front, centred on the head's origin. These are its pixels per centimetre, and its
# side in pixels.
_SCALE, _SIZE = 10, 320
HEIGHTS, ACROSS = (np.mgrid[:_SIZE, :_SIZE] - _SIZE / 2) / _SCALE * np.array([-1, 1])[:, None, None]
_CLOTH = [(225, 190, 150), (235, 235, 235), (28, 26, 26), (90, 50, 30), (150, 190, 130), (200, 180, 235)]
_MOUTH_HEIGHT = -4.3

Layer = tuple[NDArray[Any], NDArray[Any], float]
"""BGR, opacity, and the depth in cm at which it hangs."""


def mask(random: np.random.Generator, _skin: NDArray[Any]) -> Layer:
    """Pleated cloth from the nose to under the chin."""
    top = random.uniform(-1.5, 1.2) - 0.035 * ACROSS**2
    shape = (top > HEIGHTS) & (np.hypot(ACROSS / 7.4, HEIGHTS.clip(max=-2) / 10.8 + 0.1) < 1)
    pleats = random.uniform(0, 0.09) * np.sin(random.uniform(2, 4) * (HEIGHTS + 0.03 * ACROSS**2))
    shade = 1 + pleats - 0.004 * ACROSS**2 + 0.015 * (HEIGHTS + 3)
    return shade[..., None] * _CLOTH[random.integers(len(_CLOTH))], shape, 5.0


def microphone(random: np.random.Generator, _skin: NDArray[Any]) -> Layer:
    """A ball of foam or wire mesh on a stem, over the lips."""
    x, y = ACROSS - random.uniform(-0.7, 0.7), HEIGHTS - _MOUTH_HEIGHT - random.uniform(-1, 0.2)
    radius = random.uniform(2.6, 3.6)
    shape = (np.hypot(x, y) < radius) | ((abs(x) < 1.2) & (y < 0))
    colour = [(22, 22, 22), (45, 42, 40), (130, 130, 130), (160, 70, 20)][random.integers(4)]
    shade = 0.7 + 0.6 * np.exp(-((x + 1) ** 2 + (y - 1) ** 2) / 4) + 0.1 * np.sin(14 * x) * np.sin(14 * y)
    return shade[..., None] * colour, shape, 6.0


def hand(random: np.random.Generator, skin: NDArray[Any]) -> Layer:
    """Four fingers in the face's own colour, across the mouth."""
    angle = random.uniform(0.2, np.pi - 0.2)
    along = ACROSS * np.cos(angle) + (HEIGHTS + 5) * np.sin(angle)
    across = ((HEIGHTS + 5) * np.cos(angle) - ACROSS * np.sin(angle)) / 1.9  # in fingers
    rounding = np.sqrt(abs(np.sin(np.pi * across)))
    shape = (abs(across) < 2) & (along < 3.6 + rounding - 0.3 * across**2)
    return (0.6 + 0.45 * rounding)[..., None] * skin, shape, 6.0


def _lenses(margin: float = 0.0) -> NDArray[np.bool_]:
    return abs((abs(ACROSS) - 3.3) / (2.7 + margin)) ** 3 + abs((HEIGHTS - 2.3) / (1.9 + margin)) ** 3 < 1


def dark_glasses(random: np.random.Generator, _skin: NDArray[Any]) -> Layer:
    colour = [(12, 12, 12), (20, 28, 40), (35, 38, 28), (70, 40, 25)][random.integers(4)]
    glint = random.uniform(0, 40) * np.exp(
        -((ACROSS % 6.6 - random.uniform(1, 5)) ** 2 + (HEIGHTS - 3.3) ** 2)
    )
    bridge = (abs(ACROSS) < 1) & (abs(HEIGHTS - 3) < 0.25)
    return glint[..., None] + colour, (_lenses() | bridge) * random.uniform(0.92, 1), 4.5


def clear_glasses(random: np.random.Generator, _skin: NDArray[Any]) -> Layer:
    rim = _lenses(random.uniform(0.15, 0.45)) & ~_lenses()
    return np.where(rim[..., None], 20, (230, 210, 200)), rim + _lenses() * random.uniform(0, 0.15), 4.5


def fringe(random: np.random.Generator, _skin: NDArray[Any]) -> Layer:
    """Hair down to the brows."""
    strands = random.uniform(0.6, 1.4, _SIZE) * np.ones((_SIZE, 1))
    colour = [(20, 20, 25), (40, 60, 95), (120, 170, 200), (170, 80, 60)][random.integers(4)]
    shape = (random.uniform(4, 5) + 0.5 * strands < HEIGHTS) & (np.hypot(ACROSS / 7.5, (HEIGHTS - 4) / 8) < 1)
    return strands[..., None] * colour, shape, 4.5


def covered(
    image: Image, points: NDArray[Any], draw: Callable[[np.random.Generator, Any], Layer], seed: int
) -> Image:
    """The picture with a cover on the face that has the landmarker's `points`."""
    random, pose = np.random.default_rng(seed), WeakPerspective.of_points(points)
    height, width = image.shape[:2]
    columns, rows = points[[50, 280, 101, 330, 5, 151], :2].clip(0, (width - 1, height - 1)).astype(int).T
    colour, opacity, depth = draw(random, np.median(image[rows, columns], axis=0))
    corners = np.array([[0, 0], [_SIZE, 0], [0, _SIZE]], np.float32)
    hung = pose.project(np.c_[(corners - _SIZE / 2) / _SCALE * (1, -1), np.full(3, depth)])
    layer = cv2.GaussianBlur(np.dstack([colour, opacity]).astype(np.float32), (0, 0), 0.8)
    layer = cv2.warpAffine(layer, cv2.getAffineTransform(corners, hung.astype(np.float32)), (width, height))
    paint = layer[..., :3] + 2 * random.standard_normal((height, width, 1), np.float32)
    return (image + layer[..., 3:] * (paint - image)).clip(0, 255).astype(np.uint8)


def grey(image: Image) -> Image:
    return np.repeat(cv2.cvtColor(image, cv2.COLOR_BGR2GRAY)[..., None], 3, axis=2)


def infrared(image: Image) -> Image:
    """Imitate infrared with the red channel alone, in which lips and skin are nearly alike."""
    return np.repeat(image[..., 2:], 3, axis=2)


def side_lit(image: Image) -> Image:
    """A warm lamp on one side, and a dim blue screen on the other."""
    share = np.linspace(-1.5, 2.5, image.shape[1]).clip(0, 1)[:, None]
    return (image * (share * (0.85, 1, 1.1) + (1 - share) * (0.35, 0.22, 0.17))).clip(0, 255).astype(np.uint8)


def dim(image: Image) -> Image:
    noise = np.random.default_rng(0).normal(0, 3, image.shape)
    return (image * (0.3, 0.22, 0.22) + noise).clip(0, 255).astype(np.uint8)
