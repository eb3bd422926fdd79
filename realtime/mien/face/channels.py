"""The 52 ARKit channels. Left and right are the performer's own."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.textfile import name_key

CHANNELS: tuple[str, ...] = (
    "eyeBlinkLeft", "eyeLookDownLeft", "eyeLookInLeft", "eyeLookOutLeft", "eyeLookUpLeft",
    "eyeSquintLeft", "eyeWideLeft",
    "eyeBlinkRight", "eyeLookDownRight", "eyeLookInRight", "eyeLookOutRight", "eyeLookUpRight",
    "eyeSquintRight", "eyeWideRight",
    "jawForward", "jawLeft", "jawRight", "jawOpen",
    "mouthClose", "mouthFunnel", "mouthPucker", "mouthLeft", "mouthRight",
    "mouthSmileLeft", "mouthSmileRight", "mouthFrownLeft", "mouthFrownRight",
    "mouthDimpleLeft", "mouthDimpleRight", "mouthStretchLeft", "mouthStretchRight",
    "mouthRollLower", "mouthRollUpper", "mouthShrugLower", "mouthShrugUpper",
    "mouthPressLeft", "mouthPressRight", "mouthLowerDownLeft", "mouthLowerDownRight",
    "mouthUpperUpLeft", "mouthUpperUpRight",
    "browDownLeft", "browDownRight", "browInnerUp", "browOuterUpLeft", "browOuterUpRight",
    "cheekPuff", "cheekSquintLeft", "cheekSquintRight", "noseSneerLeft", "noseSneerRight", "tongueOut",
)  # fmt: skip
"""The names of ARKit's 52 blendshapes, in the order of the Live Link Face packet. Each runs from 0 to 1."""
CHANNEL_INDEX: Mapping[str, int] = {name: index for index, name in enumerate(CHANNELS)}
SPOKEN = (
    *("jawOpen", "mouthFunnel", "mouthPucker"),
    *(f"mouth{part}{side}" for part in ("LowerDown", "UpperUp", "Stretch") for side in ("Left", "Right")),
)
"""The channels that the voice can move."""
UNMEASURED = -0.0
"""The value of a channel that could not be measured. It equals 0, so an avatar rests, but its sign marks it,
and sessions keep the sign."""

_SPELLINGS = {
    name_key(spelling): name
    for name in CHANNELS
    for spelling in (name, name.replace("Left", "_L").replace("Right", "_R"))
}


def channel_named(spelling: str) -> str | None:
    """The channel that `EyeBlinkLeft`, `eyeBlink_L` or `eye blink left` means, if any."""
    return _SPELLINGS.get(name_key(spelling))


def is_unmeasured(values: NDArray[Any]) -> NDArray[np.bool_]:
    return np.signbit(values) & (values == 0)


def other_side(name: str) -> str:
    """The mirror image of a channel. Channels without a side, and taught ones, are their own."""
    if name not in CHANNEL_INDEX:
        return name
    return name.replace("Left", "Right") if name.endswith("Left") else name.replace("Right", "Left")


def channel_vector(channels: Mapping[str, float]) -> NDArray[np.float64]:
    """The 52 values in the order of CHANNELS; absent ones are 0."""
    return np.array([channels.get(name, 0.0) for name in CHANNELS], np.float64)


def without_heard(channels: NDArray[Any], heard: NDArray[Any]) -> NDArray[Any]:
    """Frames x channels, with the SPOKEN ones UNMEASURED in the frames where they were only `heard`."""
    is_spoken = np.isin(range(channels.shape[1]), [CHANNEL_INDEX[name] for name in SPOKEN])
    return np.where(np.outer(heard, is_spoken), UNMEASURED, channels)
