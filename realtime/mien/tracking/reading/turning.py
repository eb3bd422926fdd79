"""Turning is not an expression: what a turn from the resting pose does to the evidence is taken out."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.tracking.reading.evidence import MEASURES
from mien.tracking.reading.parameters import READING
from mien.tracking.reading.skin import FURROWS

# A relaxed face's change for one turn up, for one turn to either side, and how far people differ from that.
_TURNED = {
    "lid_gap": (1.2, 0.0, 1.2),
    "lower_lid": (-0.5, 0.0, 0.5),
    "lip_gap": (0.0, 0.3, 0.4),
    "lip_thickness": (0.0, 0.5, 2.0),
    "lip_raise": (-0.6, 1.2, 1.6),
    "corner_out": (0.4, 0.2, 1.9),
    "corner_lift": (-1.9, 1.0, 2.0),
    "corner_curl": (-0.9, 0.2, 1.25),
    "inner_brow_out": (0.0, -0.9, 1.0),
    "inner_brow_up": (0.0, -0.7, 1.4),
    "outer_brow_up": (-0.7, -0.4, 1.6),
    "cheek_up": (-1.9, 0.5, 1.4),
    "chin_up": (-1.3, 0.8, 2.8),
    "glabella_furrow": (0.0, 0.1, 0.2),
    "bridge_furrow": (0.0, 0.1, 0.15),
    "nose_furrow": (0.0, 0.05, 0.08),
    "eye_furrow": (0.0, 0.1, 0.7),
    "dimple_furrow": (0.0, 0.05, 0.35),
    "chin_furrow": (0.3, 0.1, 0.5),
}
_PER_PITCH, _PER_YAW, _SPREAD = np.array([_TURNED[name] for name in MEASURES]).T
_IS_FURROW = np.isin(MEASURES, list(FURROWS))
_ONE_SIDED = np.isin(MEASURES, "dimple_furrow") | ~_IS_FURROW  # a furrow on one side only is mostly light


def shrunk(values: NDArray[Any], threshold: Any) -> NDArray[Any]:
    """Soft thresholding: each value moved toward zero by the threshold, and no further."""
    return values - np.minimum(np.maximum(values, -threshold), threshold)


def turns(turn: NDArray[Any], rest: NDArray[Any]) -> tuple[float, float]:
    """Yaw and pitch from rest, in turn units."""
    (yaw, pitch), (yaw_unit, pitch_unit) = (turn - rest).tolist(), READING.turn_unit
    return yaw / yaw_unit, pitch / pitch_unit


def unturned(evidence: NDArray[Any], yaw: Any, pitch: Any, camera_yaw: float) -> NDArray[np.float64]:
    """MEASURES x sides, given each measure's turns. The side that is nearer the camera counts for more."""
    near_right = 0.5 + 0.5 * math.sin(math.radians(camera_yaw))
    left, right = evidence.T
    doubt = READING.turn_doubt_mm * _SPREAD * np.hypot(yaw * (0.6 + 0.7 * np.abs(yaw)), pitch)
    both = left + near_right * (right - left) - _PER_YAW * yaw * yaw - _PER_PITCH * pitch
    both = shrunk(both, doubt)
    lopsided = shrunk((left - right) / 2, READING.asymmetry_mm * ~_IS_FURROW + 2 * doubt) * _ONE_SIDED
    return np.array([both + lopsided, both - lopsided]).T
