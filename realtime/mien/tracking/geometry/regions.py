"""The face's regions, the channels that each shows, and their rectified patches."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from mien.face import CHANNELS
from mien.face.wireframe import canonical_face
from mien.tracking.geometry.parameters import GEOMETRY
from mien.tracking.geometry.pose import WeakPerspective
from mien.tracking.geometry.roi import FaceCrop

PATCH_HEIGHT, PATCH_WIDTH = 20, 24
PATCH_SIZE = PATCH_HEIGHT * PATCH_WIDTH
FINE_SHAPE = (30, 36)  # samples of a patch, before it is softened


@dataclass(frozen=True, eq=False)
class Region:
    name: str
    box: tuple[float, float, float, float]
    """Least x, greatest x, greatest y, least y: centimetres in the head's frame."""


REGIONS = (
    Region("brows", (-5.8, 5.8, 7.6, 3.7)),
    Region("right eye", (-5.0, -1.3, 3.9, 1.4)),
    Region("left eye", (1.3, 5.0, 3.9, 1.4)),
    Region("mouth", (-3.9, 3.9, -2.2, -8.2)),
    Region("cheeks", (-6.0, 6.0, 1.6, -6.4)),
)
BROWS, RIGHT_EYE, LEFT_EYE, MOUTH, CHEEKS = range(len(REGIONS))


def region_of(channel: str) -> int:
    if channel.startswith("eye"):
        return LEFT_EYE if channel.endswith("Left") else RIGHT_EYE
    if channel.startswith("brow"):
        return BROWS
    return CHEEKS if channel.startswith(("cheek", "nose")) else MOUTH


CHANNEL_REGIONS = np.array([region_of(channel) for channel in CHANNELS])


@cache
def surface_points(regions: tuple[Region, ...]) -> NDArray[np.float32]:
    """The patches' sample points on the average face, as four rows: x, y, z and 1."""
    vertices, _ = canonical_face()
    grids = []
    for region in regions:
        left, right, top, bottom = region.box
        across = np.linspace(left, right, PATCH_WIDTH, dtype=np.float32)
        down = np.linspace(top, bottom, PATCH_HEIGHT, dtype=np.float32)
        # Depth is the vertices' mean under a Gaussian, which is one along x times one along y.
        by_x, by_y = np.exp(-((across - vertices[:, :1]) ** 2)), np.exp(-((down - vertices[:, 1:2]) ** 2))
        depth = (by_y.T * vertices[:, 2]) @ by_x / (by_y.T @ by_x)
        grid = np.dstack([*np.meshgrid(across, down), depth, np.ones_like(depth)])
        grids.append(cv2.resize(grid, FINE_SHAPE[::-1]))
    return np.ascontiguousarray(np.vstack(grids).reshape(-1, 4).T, np.float32)


@cache
def blur_matrix(size: int, samples: int, sigma: float) -> NDArray[np.float32]:
    """The matrix that blurs a row of `samples` values and shrinks it to `size` pixels."""
    fine = (np.arange(samples) + 0.5) * size / samples - 0.5
    weights = np.exp(-0.5 * ((np.arange(size)[:, None] - fine) / sigma) ** 2)
    return (weights / weights.sum(axis=1, keepdims=True)).astype(np.float32)


def taper(size: int) -> NDArray[np.float32]:
    """Weights that fade the rim of a patch, where hair and background may show."""
    return np.sqrt(np.hanning(size + 4)[2:-2], dtype=np.float32)


_WINDOW = np.outer(taper(PATCH_HEIGHT), taper(PATCH_WIDTH)).ravel()
_MEAN = (_WINDOW / _WINDOW.sum())[:, None]


def rectify(crop: FaceCrop, pose: WeakPerspective, regions: tuple[Region, ...] = REGIONS) -> Any:
    """Regions x FINE_SHAPE samples: each region as seen from the front, without its shading."""
    (x, y, z, origin), step = pose.plane, crop.step
    to_crop = np.array((x / step, y / step, z / step, (origin - crop.corner) / step), np.complex64)
    where = to_crop.view(np.float32).reshape(4, 2).T.dot(surface_points(regions)).reshape(2, len(regions), -1)
    fine = cv2.remap(crop.texture, where[0], where[1], cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)
    return fine.reshape(-1, *FINE_SHAPE)


def soften(samples: NDArray[Any]) -> NDArray[np.float32]:
    """Blur and shrink rectified samples into patches: regions x PATCH_HEIGHT x PATCH_WIDTH."""
    down = blur_matrix(PATCH_HEIGHT, FINE_SHAPE[0], GEOMETRY.patch_blur)
    return down @ (samples @ blur_matrix(PATCH_WIDTH, FINE_SHAPE[1], GEOMETRY.patch_blur).T)


def normalise(patches: NDArray[Any]) -> NDArray[np.float32]:
    """Patches as vectors of zero mean and unit length, whose dot product is their normalized correlation."""
    flat = patches.reshape(*patches.shape[:-2], PATCH_SIZE)
    flat = (flat - flat.dot(_MEAN)) * _WINDOW
    return flat / (np.sqrt(np.vecdot(flat, flat))[..., None] + 1e-6)
