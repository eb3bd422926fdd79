"""The measures of a keyframe: one vector of what the picture shows. It does not depend on rest.

Lengths are millimetres in the head's frame. Up and outward are positive. Each distance has a value for the
left side and one for the right.
"""

from functools import cache
from itertools import accumulate, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.face.wireframe import canonical_face
from mien.tracking.geometry.regions import BROWS, CHANNEL_REGIONS, CHEEKS, LEFT_EYE, MOUTH, RIGHT_EYE
from mien.tracking.landmarker.keyframe import Keyframe
from mien.tracking.measures import skin

X, Y = 0, 1
OUTWARD = np.array([[1, 1], [-1, 1]], np.float32)
"""Sides x (x, y): the signs that make outward and up positive."""
_TWINS = {
    362: 133, 263: 33, 291: 61, 386: 159, 385: 158, 387: 160, 374: 145, 380: 153, 373: 144,
    37: 267, 267: 37, 133: 362,
}  # fmt: skip
# Each distance is an axis and a weighted sum of the left side's landmarks.
_BETWEEN: dict[str, tuple[int, dict[int, float]]] = {
    "lid_gap": (Y, dict.fromkeys((385, 386, 387), 1 / 3) | dict.fromkeys((373, 374, 380), -1 / 3)),
    "lower_lid": (Y, {374: 1, 362: -0.5, 263: -0.5}),
    "lip_gap": (Y, {13: 1, 14: -1}),
    "lip_thickness": (Y, {0: 1, 13: -1, 14: 1, 17: -1}),
    "lip_raise": (Y, dict.fromkeys((0, 37, 267), 1 / 3) | {133: -0.5, 362: -0.5}),
    "corner_out": (X, {291: 1, 13: -0.5, 14: -0.5}),
    "corner_lift": (Y, {291: 1, 362: -0.5, 263: -0.5}),
    "corner_curl": (Y, {291: 1, 13: -0.5, 14: -0.5}),
}
# These distances run from the inner eye corners to a patch of skin. Optical flow later adds the movement that
# the landmarks miss.
_PATCH_PLACES = {
    "inner_brow_out": ("inner_brow", X),
    **{f"{patch}_up": (patch, Y) for patch in skin.PATCHES},
}
DISTANCE_NAMES = (*_BETWEEN, *_PATCH_PLACES)
AXES = np.array([axis for axis, _ in _BETWEEN.values()] + [axis for _, axis in _PATCH_PLACES.values()])
FLOW_ROWS = [2 * list(skin.PATCHES).index(patch) + axis for patch, axis in _PATCH_PLACES.values()]
"""For each distance in _PATCH_PLACES, its row in PATCHES x (x, y)."""
_INNER_EYE_CORNERS = [362, 133]
_SPANS = ([263, 33], [9, 152])  # across the eyes, and from between the brows to the chin


def regions_of(name: str) -> tuple[int, int]:
    """The regions that show a distance's or a furrow's left and right."""
    if "lid" in name:
        return LEFT_EYE, RIGHT_EYE
    if "brow" in name or "glabella" in name:
        return BROWS, BROWS
    return (MOUTH, MOUTH) if name.startswith(("lip", "corner", "chin", "dimple")) else (CHEEKS, CHEEKS)


_BLOCKS = (
    np.ravel([regions_of(name) for name in DISTANCE_NAMES]),
    CHANNEL_REGIONS,
    np.array([BROWS, MOUTH]),
    np.array([BROWS, BROWS, MOUTH, MOUTH]),
    np.repeat([BROWS, CHEEKS, MOUTH], [len(band) * skin.TEXTURE_SHAPE[1] for band in skin.BANDS]),
    np.ravel([regions_of(name) for name in skin.FURROWS])[skin.FURROW_MEANS.argmax(axis=0)],
)
MEASURE_REGIONS = np.concatenate(_BLOCKS)
"""The region that shows each measure."""
COUNT = len(MEASURE_REGIONS)

# Where each kind of measure lies in the vector:
#   DISTANCES  DISTANCE_NAMES x (left, right)
#   SCORES     the network's reading of the 52 channels
#   UNITS      factors on x and y that give this face the average one's proportions, as MPEG-4's FAPUs do
#   TURNS      yaw and pitch in degrees, for the upper face and again for the lower. Between keyframes the
#              two halves are read from different templates, which were seen at different turns
#   TEXTURE    and LINES are the skin's two pictures
DISTANCES, SCORES, UNITS, TURNS, TEXTURE, LINES = (
    slice(*ends) for ends in pairwise(accumulate(map(len, _BLOCKS), initial=0))
)
PICTURES = slice(TEXTURE.start, LINES.stop)


@cache
def _weights() -> NDArray[np.float32]:
    """(DISTANCE_NAMES x sides) x (468 x 2): each distance as a linear function of the shape."""
    sums = np.zeros((len(_BETWEEN), 2, 468, 2), np.float32)
    for row, (axis, weights) in enumerate(_BETWEEN.values()):
        for point, weight in weights.items():
            sums[row, 0, point, axis] += weight
            sums[row, 1, _TWINS.get(point, point), axis] += -weight if axis == X else weight
    means = skin.atlas().patch_landmarks.reshape(-1, 2, 468).copy()
    means[:, :, _INNER_EYE_CORNERS] -= 0.5
    patches = np.einsum("psl,ab,sa->paslb", means, np.eye(2), OUTWARD).reshape(-1, 2, 468, 2)[FLOW_ROWS]
    return np.concatenate((sums, patches), dtype=np.float32).reshape(-1, 468 * 2)


def measure(keyframe: Keyframe) -> NDArray[np.float32]:
    """The keyframe's COUNT measures."""
    shape = 10 * keyframe.pose.to_head(keyframe.points[:468])[:, :2].astype(np.float32)
    average = 10 * canonical_face()[0]
    units = [
        (average[a, axis] - average[b, axis]) / (shape[a, axis] - shape[b, axis])
        for axis, (a, b) in enumerate(_SPANS)
    ]
    unwrapped = skin.unwrap(keyframe)
    pictures = skin.texture(unwrapped), skin.lines(unwrapped)
    return np.concatenate(
        (_weights() @ shape.ravel(), keyframe.reading, units, keyframe.turn, keyframe.turn, *pictures),
        dtype=np.float32,
    )


def distance(measures: NDArray[Any], name: str) -> NDArray[Any]:
    """One distance's left and right, on a face of the average proportions. Takes one vector or many rows."""
    row = DISTANCE_NAMES.index(name)
    return measures[..., 2 * row : 2 * row + 2] * measures[..., UNITS.start + AXES[row], None]
