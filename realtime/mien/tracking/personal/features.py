"""What a keyframe says of each part of the face, as one vector in units of its usual noise.

The 52 readings come first, then the nodes' x and y, then the patches.
"""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.face.channels import CHANNEL_INDEX, CHANNELS, other_side
from mien.face.wireframe import wireframe
from mien.tracking.geometry.pose import WeakPerspective
from mien.tracking.geometry.regions import (
    BROWS,
    CHANNEL_REGIONS,
    CHEEKS,
    LEFT_EYE,
    MOUTH,
    PATCH_SIZE,
    PATCH_WIDTH,
    REGIONS,
    RIGHT_EYE,
    Region,
    normalise,
    rectify,
    soften,
)
from mien.tracking.geometry.roi import FaceCrop
from mien.tracking.landmarker.keyframe import Keyframe
from mien.tracking.personal.parameters import PERSONAL

_READING_NOISE = 0.1
_NOSE = len(REGIONS)
# The nose has a patch of its own, since a sneer's wrinkles are too fine for the cheeks' patch.
_PICTURED = (
    *REGIONS,
    Region("nose", (-2.6, 2.6, 3.4, -2.4)),
)


@dataclass(frozen=True)
class FacePart:
    """A part of the face that moves independently of the others."""

    regions: tuple[int, ...]
    node_starts: tuple[str, ...]
    origin: tuple[str, ...]
    """The nodes from whose middle the others are measured, so that an error in the pose matters less."""
    side: str = ""


PARTS = (
    FacePart((BROWS,), ("brow", "glabella"), ("eye_inner", "eye_outer")),
    FacePart((RIGHT_EYE,), ("lid", "pupil"), ("eye_inner", "eye_outer"), "right"),
    FacePart((LEFT_EYE,), ("lid", "pupil"), ("eye_inner", "eye_outer"), "left"),
    FacePart(
        (MOUTH, CHEEKS, _NOSE),
        ("lip", "inner", "mouth", "chin", "cheek", "nose_wing", "nostril"),
        ("nose_tip", "nose_ridge", "nose_edge"),
    ),
)
BROW_PART, *EYE_PARTS = 0, 1, 2
_REGION_PARTS = np.array(
    [next(index for index, part in enumerate(PARTS) if region in part.regions) for region in range(_NOSE + 1)]
)
CHANNEL_PARTS = _REGION_PARTS[CHANNEL_REGIONS]
PATCHES = slice(-len(_PICTURED) * PATCH_SIZE, None)


def _nodes(starts: tuple[str, ...], side: str) -> NDArray[np.bool_]:
    return np.array([name.startswith(starts) and name.endswith(side) for name in wireframe().names])


@cache
def _from_origins() -> NDArray[np.float64]:
    offsets = np.eye(len(wireframe().names))
    for part in PARTS:
        origin = _nodes(part.origin, part.side)
        offsets[_nodes(part.node_starts, part.side)] -= origin / origin.sum()
    return offsets


@cache
def feature_parts() -> NDArray[np.intp]:
    """For each feature, the index of its part in PARTS, or -1 if it has none."""
    nodes = np.full(len(wireframe().names), -1)
    for index, part in enumerate(PARTS):
        nodes[_nodes(part.node_starts, part.side)] = index
    return np.concatenate((CHANNEL_PARTS, np.repeat(nodes, 2), np.repeat(_REGION_PARTS, PATCH_SIZE)))


@cache
def eye_features() -> NDArray[np.bool_]:
    return np.isin(feature_parts(), EYE_PARTS)


@cache
def mirror() -> tuple[NDArray[np.intp], NDArray[np.float32]]:
    """The order and signs that give the features of the face's mirror image. The eyes' stay as they are."""
    rest = wireframe().rest
    twins = np.linalg.norm(rest[:, None] - rest * [-1, 1, 1], axis=2).argmin(axis=1)
    order = np.arange(len(feature_parts()))
    signs = np.ones(len(order), np.float32)
    order[: len(CHANNELS)] = [CHANNEL_INDEX[other_side(name)] for name in CHANNELS]
    order[len(CHANNELS) : PATCHES.start] = (len(CHANNELS) + 2 * twins[:, None] + [0, 1]).ravel()
    signs[len(CHANNELS) : PATCHES.start : 2] = -1
    order[PATCHES] = order[PATCHES].reshape(-1, PATCH_WIDTH)[:, ::-1].ravel()
    order[eye_features()], signs[eye_features()] = np.flatnonzero(eye_features()), 1
    return order, signs


def features(keyframe: Keyframe) -> NDArray[np.float32]:
    blocks = (
        keyframe.reading / _READING_NOISE,
        (_from_origins() @ keyframe.shape[:, :2]).ravel() / PERSONAL.shape_noise_cm,
        patch_features(keyframe.crop, keyframe.pose),
    )
    return np.concatenate(blocks, dtype=np.float32)


def patch_features(crop: FaceCrop, pose: WeakPerspective) -> NDArray[Any]:
    return normalise(soften(rectify(crop, pose, _PICTURED))).ravel() / PERSONAL.patch_noise
