"""What a sighting says of each part of the face, as one vector in units of its usual noise."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.face.wireframe import wireframe
from mien.tracking.regions import BROWS, CHANNEL_REGIONS, CHEEKS, LEFT_EYE, MOUTH, PATCH_SIZE, RIGHT_EYE
from mien.tracking.sighting import Sighting

READING_NOISE = 0.1
_PATCH_NOISE = 0.03
_SHAPE_NOISE = 0.08  # cm


@dataclass(frozen=True)
class Part:
    """A part of the face that moves apart from the others."""

    regions: tuple[int, ...]
    node_starts: tuple[str, ...]
    node_end: str = ""
    pictured: bool = True


# The eyes go by their readings and lids alone: in a turn they stay on the screen, so their pictures at rest
# are not known for each pose.
PARTS = (
    Part((BROWS,), ("brow", "glabella")),
    Part((RIGHT_EYE,), ("lid",), "right", pictured=False),
    Part((LEFT_EYE,), ("lid",), "left", pictured=False),
    Part((MOUTH, CHEEKS), ("lip", "inner", "mouth", "chin", "cheek", "nose_wing", "nostril")),
)
CHANNEL_PARTS = np.array(
    [next(index for index, part in enumerate(PARTS) if region in part.regions) for region in CHANNEL_REGIONS]
)


@cache
def feature_parts() -> NDArray[np.intp]:
    """The part of each feature, or -1. The 52 readings come first, then the nodes, then the patches."""
    names = wireframe().names
    nodes, regions = np.full(len(names), -1), np.full(CHEEKS + 1, -1)
    for index, part in enumerate(PARTS):
        nodes[[name.startswith(part.node_starts) and name.endswith(part.node_end) for name in names]] = index
        regions[list(part.regions)] = index if part.pictured else -1
    return np.concatenate((CHANNEL_PARTS, np.repeat(nodes, 2), np.repeat(regions, PATCH_SIZE)))


def features(sighting: Sighting, vectors: NDArray[Any] | None = None) -> NDArray[np.float32]:
    """`vectors` stands in for the sighting's own patches."""
    patches = sighting.vectors if vectors is None else vectors
    blocks = (
        sighting.reading / READING_NOISE,
        sighting.shape[:, :2].ravel() / _SHAPE_NOISE,
        patches.ravel() / _PATCH_NOISE,
    )
    return np.concatenate(blocks, dtype=np.float32)
