"""FACS action units estimated from the channels, and back. A shape's weight is not a FACS score."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.face.channels import (
    CHANNEL_INDEX,
    CHANNELS,
    UNMEASURED,
    channel_vector,
    is_unmeasured,
    without_heard,
)
from mien.face.state import FaceState
from mien.face.wireframe import wireframe


def _both(name: str) -> tuple[str, str]:
    return f"{name}Left", f"{name}Right"


# Each unit's channels, and the value from which it counts as present. Lowering that finds faint units, but
# also noise.
_UNITS: Mapping[int, tuple[tuple[str, ...], float]] = {
    1: (("browInnerUp",), 0.15),
    2: (_both("browOuterUp"), 0.3),
    4: (_both("browDown"), 0.25),
    5: (_both("eyeWide"), 0.25),
    6: (_both("cheekSquint"), 0.35),
    7: (_both("eyeSquint"), 0.28),
    9: (_both("noseSneer"), 0.45),
    10: (_both("mouthUpperUp"), 0.5),
    12: (_both("mouthSmile"), 0.35),
    14: (_both("mouthDimple"), 0.25),
    15: (_both("mouthFrown"), 0.3),
    17: (("mouthShrugLower",), 0.16),
    20: (_both("mouthStretch"), 0.3),
    23: (_both("mouthPress"), 0.22),
    25: (_both("mouthLowerDown"), 0.1),
    26: (("jawOpen",), 0.2),
    28: (("mouthRollLower", "mouthRollUpper"), 0.35),
    45: (_both("eyeBlink"), 0.5),
}
ACTION_UNITS = tuple(_UNITS)
PRESENT: Mapping[int, float] = {unit: least for unit, (_, least) in _UNITS.items()}
_LIPS_PART, _JAW_DROP = 25, 26
SIDED_UNITS = tuple(
    unit for unit, (names, _) in _UNITS.items() if names[0].endswith("Left") and unit != _LIPS_PART
)
"""The units that have a left and a right."""
UNSTATED = -1
"""The value in a table of presence where a file does not say whether a unit is present."""
_SIDES = [CHANNEL_INDEX[name] for unit in SIDED_UNITS for name in _UNITS[unit][0]]
_PARTING_BY_JAW = 2.0  # with no landmarks: the lips are fully apart when the jaw is half open
_EYE_SPAN_MM = 90.0
_SHUT_MM, _APART_MM = 0.7, 20.0  # the lip gaps at which unit 25 is 0 and 1
_MEANS = np.array([np.isin(CHANNELS, names) / len(names) for names, _ in _UNITS.values()]).T


def action_unit_table(channels: NDArray[Any], landmarks: NDArray[Any]) -> NDArray[np.float64]:
    """Frames x ACTION_UNITS, 0 to 1, from F x 52 channels and F x N x 2 landmarks; NaN where unmeasured.

    A unit is the mean of its channels. Unit 25 is the lip gap, where the landmarks are Mien's own.
    """
    channels = channels[:, : len(CHANNELS)]
    measured = ~is_unmeasured(channels) @ _MEANS
    units = channels @ _MEANS / np.where(measured > 0, measured, np.nan)
    parted = units[:, ACTION_UNITS.index(_LIPS_PART)]
    if landmarks.shape[1] == len(wireframe().names):
        lips, eyes = landmarks[:, 62] - landmarks[:, 66], landmarks[:, 36] - landmarks[:, 45]
        gap, span = np.linalg.norm(lips, axis=1), np.linalg.norm(eyes, axis=1)
        by_gap = (_EYE_SPAN_MM * gap / np.maximum(span, 1e-6) - _SHUT_MM) / (_APART_MM - _SHUT_MM)
        parted[:] = np.where(np.isnan(parted), np.nan, by_gap)
    else:
        jaw, close = channels[:, [CHANNEL_INDEX["jawOpen"], CHANNEL_INDEX["mouthClose"]]].T
        parted += _PARTING_BY_JAW * np.maximum(jaw - close, 0)
    return np.asarray(units.clip(0, 1))


def sided_unit_table(channels: NDArray[Any]) -> NDArray[np.float64]:
    """Frames x the left and then the right of each of SIDED_UNITS; NaN where unmeasured."""
    sides = channels[:, _SIDES].astype(np.float64)
    return np.where(is_unmeasured(sides), np.nan, sides.clip(0, 1))


def present_units(units: NDArray[Any], stated: NDArray[Any] | None = None) -> NDArray[np.float64]:
    """Frames x ACTION_UNITS: 1 where a unit is present, 0 where not, and NaN where it was not measured.

    What another program's file has `stated` outranks Mien's own thresholds.
    """
    present = units >= list(PRESENT.values())
    if stated is not None:
        present = np.where(stated == UNSTATED, present, stated)
    return np.where(np.isnan(units), np.nan, present)


def action_units(state: FaceState) -> dict[int, float]:
    """One frame's units. With no face all are NaN, and so are those of a mouth that was only heard."""
    channels = channel_vector(state.channels) if state.found else np.full(len(CHANNELS), UNMEASURED)
    row = action_unit_table(without_heard(channels[None], np.array([state.heard])), state.landmarks[None])[0]
    return dict(zip(ACTION_UNITS, row.tolist(), strict=True))


def channels_from_action_units(units: Mapping[int, float]) -> dict[str, float]:
    """Return channels, alike on both sides, from which these action units would be estimated.

    The channels of a unit that is not given are unmeasured, and so is the gaze.
    """
    units = dict(units)
    closing = 0.0
    if _LIPS_PART in units:
        beyond_jaw = units[_LIPS_PART] - min(1.0, _PARTING_BY_JAW * units.get(_JAW_DROP, 0.0))
        if beyond_jaw < 0:
            closing = units[_JAW_DROP] - units[_LIPS_PART] / _PARTING_BY_JAW
        units[_LIPS_PART] = max(0.0, beyond_jaw)
    looks = dict.fromkeys((name for name in CHANNELS if name.startswith("eyeLook")), UNMEASURED)
    return (
        {"mouthClose": closing}
        | looks
        | {
            name: abs(units[unit]) if unit in units else UNMEASURED
            for unit, (names, _) in _UNITS.items()
            for name in names
        }
    )
