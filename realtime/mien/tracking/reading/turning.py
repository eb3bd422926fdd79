"""Removes from the evidence the changes that a turn of the head from its resting pose causes."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.tracking.geometry.regions import CHEEKS, MOUTH
from mien.tracking.measures.skin import FURROWS
from mien.tracking.measures.vector import DISTANCE_NAMES, regions_of
from mien.tracking.reading.parameters import READING

EVIDENCE_NAMES = (*DISTANCE_NAMES, *FURROWS)
# For each measure of a relaxed face: its change in one turn unit upward, its change in one to either side,
# and the spread of most people round those. From the turned faces of Pointing'04 (Gourier, Hall and Crowley).
_TURNED = {
    "lid_gap": (1.2, 0.0, 1.2),
    "lower_lid": (-0.5, 0.0, 0.9),
    "lip_gap": (0.0, 0.3, 0.4),
    "lip_thickness": (0.0, 0.5, 3.0),
    "lip_raise": (-0.7, 0.8, 1.6),
    "corner_out": (0.4, 0.2, 2.1),
    "corner_lift": (-1.9, 1.0, 2.0),
    "corner_curl": (-0.9, 0.2, 1.6),
    "inner_brow_out": (0.0, -0.9, 1.8),
    "inner_brow_up": (0.0, -0.7, 1.4),
    "outer_brow_up": (-0.7, -0.4, 1.6),
    "cheek_up": (-1.9, 0.5, 2.4),
    "chin_up": (-1.9, 0.8, 3.8),
    "glabella_furrow": (0.0, 0.1, 0.2),
    "bridge_furrow": (0.0, 0.1, 0.15),
    "nose_furrow": (0.0, 0.05, 0.08),
    "eye_furrow": (0.0, 0.1, 0.7),
    "dimple_furrow": (0.0, 0.05, 0.35),
    "chin_furrow": (0.3, 0.1, 0.5),
}
_PER_PITCH, _PER_YAW, _SPREAD = np.array([_TURNED[name] for name in EVIDENCE_NAMES]).T
_IS_LOWER = np.array([regions_of(name)[0] in (MOUTH, CHEEKS) for name in EVIDENCE_NAMES], np.intp)
_IS_DISTANCE = np.isin(EVIDENCE_NAMES, DISTANCE_NAMES)
_HAS_SIDES = _IS_DISTANCE | np.isin(EVIDENCE_NAMES, "dimple_furrow")  # a lone furrow is mostly light


def shrunk(values: NDArray[Any], threshold: Any) -> NDArray[Any]:
    """Soft thresholding: each value moved toward zero by the threshold, and no further."""
    return values - np.minimum(np.maximum(values, -threshold), threshold)


def unturned(evidence: NDArray[Any], turns: list[list[float]], camera_yaw: float) -> NDArray[np.float64]:
    """Remove a turn's usual effect from EVIDENCE_NAMES x sides, and shrink the rest by its uncertainty.

    `turns` is the upper and the lower face's yaw and pitch from rest, in turn units. The side that is nearer
    the camera counts for more.
    """
    terms = [(yaw * yaw, pitch, math.hypot(yaw * (1 + abs(yaw)) * 2 / 3, pitch)) for yaw, pitch in turns]
    squared_yaw, pitch, size = np.array(terms)[_IS_LOWER].T
    doubt, lopsided = READING.turn_doubt_mm * _SPREAD * size, (evidence[:, 0] - evidence[:, 1]) / 2
    both = evidence[:, 0] - (1 + math.sin(math.radians(camera_yaw))) * lopsided
    both = shrunk(both - _PER_YAW * squared_yaw - _PER_PITCH * pitch, doubt)
    lopsided = shrunk(lopsided, READING.asymmetry_mm * _IS_DISTANCE + 2 * doubt) * _HAS_SIDES
    return np.array([both + lopsided, both - lopsided]).T
