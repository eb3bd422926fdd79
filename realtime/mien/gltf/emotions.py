"""How much of each of VRM's five emotions a face shows. Names are those of VRM 1.0."""

import math
from collections.abc import Container, Mapping
from dataclasses import dataclass, fields

from mien.errors import MienError
from mien.face.clock import Clock
from mien.face.easing import ramp
from mien.face.state import FaceState

MOST_STRENGTH = 2.0


@dataclass(frozen=True)
class Strengths:
    """A factor on each of a VRM's emotions: 0 turns it off, and 2 shows it whole at half the expression."""

    happy: float = 1.0
    """For a broad smile. VRM 0 calls it Joy."""
    relaxed: float = 1.0
    """For a small smile. VRM 0 calls it Fun."""
    angry: float = 1.0
    """For lowered brows."""
    sad: float = 1.0
    """For a mouth that is pulled down, or knit brows. VRM 0 calls it Sorrow."""
    surprised: float = 1.0
    """For raised brows with wide eyes or an open jaw."""

    def __post_init__(self) -> None:
        for name, strength in vars(self).items():
            if not 0 <= strength <= MOST_STRENGTH:
                raise MienError(
                    f"the strength of {name} must be from 0 to {MOST_STRENGTH:g}, not {strength:g}"
                )


EMOTIONS = tuple(each.name for each in fields(Strengths))
_SMILES = ("happy", "relaxed")
# Each pair is the evidence, in channel units, at which an emotion starts and at which it is full.
_SMILE = (0.05, 0.8)  # a lower start would let the wide vowels of speech through
_LAUGH = (0.3, 0.85)  # Joy, which often shuts the eyes, takes over from Fun
_OTHERS = (0.25, 0.7)  # for the other emotions; a lower start would read a thoughtful face as angry
_GENTLE_JOY = 0.6  # on an avatar that lacks Fun, Joy is shown at this share of Fun's level
# Time constants in seconds. Brows flick during speech, so emotions other than smiles rise slowly. All
# emotions fall quickly, so that none lingers after the expression has gone.
_QUICK, _SLOW = 0.025, 0.15
_SWITCH_ON, _SWITCH_OFF = 0.55, 0.35  # levels; the gap keeps a binary expression from flickering
_FAINTEST = 0.01  # a lower level is shown as 0


class Emotions:
    """Reads emotions from the channels, and smooths them over time. Call `step` with every state.

    `available` has the emotions that the avatar can show, and `binary` those that are only on or off.
    """

    def __init__(self, available: Container[str], binary: Container[str] = ()) -> None:
        self._available, self._binary = available, binary
        self._clock = Clock()
        self._levels = dict.fromkeys(EMOTIONS, 0.0)
        self._switched: str | None = None

    def step(self, state: FaceState, strengths: Strengths) -> dict[str, float]:
        """Each emotion's weight, from 0 to 1. Their shapes add up on an avatar, so the sum never passes 1."""
        seconds = self._clock.tick(state)
        for name, goal in self._goals(state.channels, strengths).items():
            level = self._levels[name]
            constant = _SLOW if goal > level and name not in _SMILES else _QUICK
            self._levels[name] = goal + (level - goal) * (
                0 if seconds is None else math.exp(-seconds / constant)
            )
        held = self._switched if seconds is not None else None
        clear = [
            name
            for name, level in self._levels.items()
            if name in self._binary and level >= (_SWITCH_OFF if name == held else _SWITCH_ON)
        ]
        self._switched = max(clear, key=self._levels.__getitem__, default=None)
        if self._switched:
            return {name: float(name == self._switched) for name in EMOTIONS}
        shown = {
            name: level if level >= _FAINTEST and name not in self._binary else 0.0
            for name, level in self._levels.items()
        }
        return _within_one(shown)

    def _goals(self, channels: Mapping[str, float], strengths: Strengths) -> dict[str, float]:
        # A wink screws up the brow and the cheek, which is no emotion and must not hide the wink.
        winking = abs(channels["eyeBlinkLeft"] - channels["eyeBlinkRight"])
        smile = side_mean(channels, "mouthSmile")
        smiling = _rise(smile, *_SMILE)
        cheeks = min(smile, side_mean(channels, "cheekSquint"))
        laughing = float(ramp(0.85 * smile + 0.15 * cheeks, *_LAUGH))  # AU 12 with 6
        laughing *= (1 - winking) * min(1.0, strengths.happy) * ("happy" in self._available)
        goals = {
            "happy": smiling * laughing * max(1.0, strengths.happy),
            "relaxed": smiling * (1 - laughing) * strengths.relaxed,
        }
        if "relaxed" not in self._available:
            goals["happy"] += _GENTLE_JOY * smiling * (1 - laughing) * strengths.happy
        for name, evidence in _evidence(channels).items():
            goals[name] = _rise(evidence * (1 - winking), *_OTHERS) * getattr(strengths, name)
        return _within_one({name: goal * (name in self._available) for name, goal in goals.items()})


def side_mean(channels: Mapping[str, float], stem: str) -> float:
    return (channels[f"{stem}Left"] + channels[f"{stem}Right"]) / 2


def _rise(value: float, start: float, end: float) -> float:
    return min(1.0, max(0.0, (value - start) / (end - start)))


def _within_one(weights: dict[str, float]) -> dict[str, float]:
    total = max(1.0, sum(weights.values()))
    return {name: weight / total for name, weight in weights.items()}


def _evidence(channels: Mapping[str, float]) -> dict[str, float]:
    """The evidence for anger, sadness and surprise, from the action units (AU) of FACS.

    A unit that only supports an emotion counts for no more than that emotion's main unit.
    """
    smile, frown, lowered, outer = (
        side_mean(channels, stem) for stem in ("mouthSmile", "mouthFrown", "browDown", "browOuterUp")
    )
    inner = channels["browInnerUp"]
    tension = max(side_mean(channels, stem) for stem in ("noseSneer", "mouthPress", "eyeSquint"))
    oblique = max(0.0, inner - outer)
    raised = max(outer, (inner + outer) / 2)
    gaping = max(side_mean(channels, "eyeWide"), channels["jawOpen"])
    return {
        "angry": 0.8 * lowered + 0.4 * min(lowered, tension) - oblique - 2 * smile,  # AU 4 with 7, 9 or 24
        "sad": max(  # AU 15 with 1 or 17; or AU 1 with 4
            0.8 * frown + 0.4 * min(frown, max(oblique, channels["mouthShrugLower"])),
            1.2 * min(oblique, lowered),
        )
        - 2 * smile,
        # AU 1 and 2 with 5 or 26. Alone they count for little, since raised brows also stress words.
        "surprised": 0.25 * raised + 0.8 * min(raised, gaping) - 0.5 * smile,
    }
