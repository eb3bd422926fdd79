"""FACS action units estimated from the channels, and back. A shape's weight is not a FACS score."""

from collections.abc import Mapping
from statistics import fmean


def _both(name: str) -> tuple[str, str]:
    return f"{name}Left", f"{name}Right"


_CHANNELS: Mapping[int, tuple[str, ...]] = {
    1: ("browInnerUp",),
    2: _both("browOuterUp"),
    4: _both("browDown"),
    5: _both("eyeWide"),
    6: _both("cheekSquint"),
    7: _both("eyeSquint"),
    9: _both("noseSneer"),
    10: _both("mouthUpperUp"),
    12: _both("mouthSmile"),
    14: _both("mouthDimple"),
    15: _both("mouthFrown"),
    17: ("mouthShrugLower",),
    20: _both("mouthStretch"),
    23: _both("mouthPress"),
    25: _both("mouthLowerDown"),
    26: ("jawOpen",),
    28: ("mouthRollLower", "mouthRollUpper"),
    45: _both("eyeBlink"),
}
ACTION_UNITS = tuple(_CHANNELS)
_LIPS_PART, _JAW_DROP = 25, 26
_PARTING_BY_JAW = 2.0  # the lips are fully apart when the jaw is half open


def estimate_action_units(channels: Mapping[str, float]) -> dict[int, float]:
    """Each unit from 0 to 1: the mean of its channels. The jaw parts the lips too."""
    units = {unit: fmean(channels[name] for name in names) for unit, names in _CHANNELS.items()}
    by_jaw = _PARTING_BY_JAW * max(0.0, channels["jawOpen"] - channels["mouthClose"])
    units[_LIPS_PART] = min(1.0, units[_LIPS_PART] + by_jaw)
    return units


def channels_from_action_units(units: Mapping[int, float]) -> dict[str, float]:
    """Channels, alike on both sides, that give these units again."""
    units = dict(units)
    closing = 0.0
    if _LIPS_PART in units:
        beyond_jaw = units[_LIPS_PART] - min(1.0, _PARTING_BY_JAW * units.get(_JAW_DROP, 0.0))
        if beyond_jaw < 0:
            closing = units[_JAW_DROP] - units[_LIPS_PART] / _PARTING_BY_JAW
        units[_LIPS_PART] = max(0.0, beyond_jaw)
    return {"mouthClose": closing} | {
        name: value for unit, value in units.items() for name in _CHANNELS[unit]
    }
