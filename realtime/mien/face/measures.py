"""The measures that are worked out from a frame's channels: action units, expression scores and gaze."""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.face.action_units import ACTION_UNITS, SIDED_UNITS, action_unit_table, sided_unit_table
from mien.face.channels import CHANNEL_INDEX, is_unmeasured
from mien.face.scores import EXPRESSIONS, score_table
from mien.face.state import GAZE_PITCH_RANGE, GAZE_YAW_RANGE
from mien.textfile import name_key

UNITS = tuple(f"AU{unit:02}" for unit in ACTION_UNITS)
SIDES = tuple(f"AU{unit:02}_{side}" for unit in SIDED_UNITS for side in ("left", "right"))
GAZE = ("gaze_yaw", "gaze_pitch")
MEASURES = (*UNITS, *EXPRESSIONS, *SIDES, *GAZE)
"""The measures' names. Gaze is in degrees within the head, to the performer's left and up. The others run
from 0 to 1."""

# For yaw and for pitch: both eyes' channels that add to it, and those that take from it.
_LOOKS = np.array(
    [
        [[CHANNEL_INDEX[f"eyeLook{way}"] for way in ways.split()] for ways in axis]
        for axis in (("OutLeft InRight", "InLeft OutRight"), ("UpLeft UpRight", "DownLeft DownRight"))
    ]
)
_SPELLINGS = {name_key(name): name for name in MEASURES} | {f"{name}score": name for name in EXPRESSIONS}


def measure_named(spelling: str) -> str | None:
    """The measure that `AU4`, `au04`, `AU12 left` or `joy score` means, if any."""
    return _SPELLINGS.get(re.sub(r"^au(?=\d(?!\d))", "au0", name_key(spelling)))


def measure_table(
    channels: NDArray[Any], landmarks: NDArray[Any], found: NDArray[Any]
) -> NDArray[np.float64]:
    """Frames x MEASURES, from F x 52 channels and F x N x 2 landmarks; NaN where one was not measured."""
    units = action_unit_table(channels, landmarks)
    looks = channels[:, _LOOKS]
    gaze = looks.mean(axis=3) @ (1, -1) * (GAZE_YAW_RANGE, GAZE_PITCH_RANGE)
    gaze[is_unmeasured(looks).all(axis=(1, 2, 3))] = np.nan
    table = np.hstack([units, score_table(units), sided_unit_table(channels), gaze])
    table[~found] = np.nan
    return table
