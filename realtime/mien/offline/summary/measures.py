"""What is measured in each frame, and its sums over a take."""

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from mien.face import FaceState
from mien.offline.summary.blinks import Blink
from mien.offline.summary.scores import EXPRESSIONS, score_table
from mien.sessions.formats.action_units import ACTION_UNITS, PRESENT, action_unit_table
from mien.sessions.session import Session

Floats = NDArray[np.float64]

_FACS_NAMES = {
    1: "inner brow raiser", 2: "outer brow raiser", 4: "brow lowerer", 5: "upper lid raiser",
    6: "cheek raiser", 7: "lid tightener", 9: "nose wrinkler", 10: "upper lip raiser",
    12: "lip corner puller", 14: "dimpler", 15: "lip corner depressor", 17: "chin raiser",
    20: "lip stretcher", 23: "lip tightener", 25: "lips part", 26: "jaw drop", 28: "lip suck",
    45: "eye closure",
}  # fmt: skip
UNITS = tuple(f"AU{unit:02}" for unit in ACTION_UNITS)
SIGNALS = (*UNITS, *EXPRESSIONS)
"""What each frame has, from 0 to 1."""
TITLES = {
    **{name: f"AU{unit} {_FACS_NAMES[unit]}" for name, unit in zip(UNITS, ACTION_UNITS, strict=True)},
    **{name: f"{name} score" for name in EXPRESSIONS},
    "blinks_per_minute": "blinks a minute",
    "blink_seconds": "blink duration (s)",
    "head_degrees_per_second": "head speed (°/s)",
}
"""The measures that are compared between groups and conditions."""
PAUSE = 1.0
"""Seconds between two frames, past which nothing is known of the time between them."""
_ANGLES = ("yaw", "pitch", "roll")
_BLOCK = 512  # frames held at once
_COVERED = 0.6  # the tracker's confidence in a covered or blurred face is at most this
_THRESHOLDS = np.array([PRESENT[unit] for unit in ACTION_UNITS])


@dataclass(frozen=True)
class Block:
    """F frames in a row. What a frame does not show is NaN."""

    frames: Session
    signals: Floats
    """F x SIGNALS."""
    angles: Floats
    """F x 3 degrees."""
    seconds: Floats
    """The time that each frame stands for."""
    speeds: Floats
    """Degrees a second that the head turned since the frame before."""


def blocks(states: Iterable[FaceState], fps: float) -> Iterator[Block]:
    states, last_time, last_angles = iter(states), -math.inf, np.full(3, np.nan)
    while len(frames := Session.from_states(itertools.islice(states, _BLOCK))):
        units = action_unit_table(frames.channels, frames.landmarks)
        units[~frames.found] = np.nan
        posed = frames.found & frames.poses.any(axis=1)  # all zeros is an unknown pose
        angles = np.where(posed[:, None], frames.poses[:, :3].astype(float), np.nan)
        steps = np.diff(frames.times, prepend=last_time)
        turns = (np.diff(angles, axis=0, prepend=last_angles[None]) + 180) % 360 - 180
        speeds = np.linalg.norm(turns, axis=1) / np.where((steps > 0) & (steps <= PAUSE), steps, np.nan)
        seconds = np.where(steps <= PAUSE, steps, 1 / fps)
        yield Block(frames, np.hstack([units, score_table(units)]), angles, seconds, speeds)
        last_time, last_angles = frames.times[-1], angles[-1]


class Tally:
    """Running sums over the frames from `start` to `end` seconds. Means are over time, not frames."""

    def __init__(self, start: float = -math.inf, end: float = math.inf) -> None:
        self._start, self._end = start, end
        self._frames, self._first, self._last = 0, math.nan, math.nan
        self._seconds = np.zeros(3)  # in all, with a face, and with a clear face
        width = len(SIGNALS) + len(UNITS) + 2 * len(_ANGLES) + 1
        self._sums, self._weights = np.zeros(width), np.zeros(width)
        self._peaks = np.full(len(UNITS), np.nan)

    def add(self, block: Block) -> None:
        times = block.frames.times
        if times[-1] < self._start or times[0] > self._end:
            return
        inside = (times >= self._start) & (times <= self._end)
        if not inside.any():
            return
        self._first, self._last = self._first if self._frames else times[inside][0], times[inside][-1]
        self._frames += int(inside.sum())
        seconds, found = block.seconds[inside], block.frames.found[inside]
        clear = block.frames.confidence[inside] > np.float32(_COVERED)
        self._seconds += seconds.sum(), seconds[found].sum(), seconds[clear].sum()
        signals, angles = block.signals[inside], block.angles[inside]
        units = signals[:, : len(UNITS)]
        present = np.where(np.isnan(units), np.nan, units >= _THRESHOLDS)
        values = np.column_stack([signals, present, angles, angles**2, block.speeds[inside]])
        self._sums += seconds @ np.nan_to_num(values)
        self._weights += seconds @ ~np.isnan(values)
        self._peaks = np.fmax(self._peaks, np.fmax.reduce(units))

    def row(self, blinks: Sequence[Blink]) -> dict[str, float]:
        """`blinks` are the whole recording's; those that start in this take count."""
        durations = [blink.duration for blink in blinks if self._start <= blink.start <= self._end]
        with np.errstate(invalid="ignore", divide="ignore"):
            means, shares = self._sums / self._weights, self._seconds / self._seconds[0]
        signals, present, angles, squares, speed = np.split(
            means, np.cumsum([len(SIGNALS), len(UNITS), 3, 3])
        )
        eyes_seconds = self._weights[UNITS.index("AU45")]
        row = {"start": self._first, "end": self._last, "frames": self._frames, "seconds": self._seconds[0]}
        row |= {"tracked": shares[1], "clear": shares[2]}
        for name, mean, peak, share in zip(UNITS, signals, self._peaks, present, strict=False):
            row |= {f"{name}_mean": mean, f"{name}_peak": peak, f"{name}_present": share}
        row |= {f"{name}_mean": mean for name, mean in zip(EXPRESSIONS, signals[len(UNITS) :], strict=True)}
        row |= {
            "blinks": len(durations) if eyes_seconds else math.nan,
            "blinks_per_minute": 60 * len(durations) / eyes_seconds if eyes_seconds else math.nan,
            "blink_seconds": np.mean(durations) if durations else math.nan,
            "head_degrees_per_second": speed[0],
        }
        for name, mean, square in zip(_ANGLES, angles, squares, strict=True):
            row |= {f"{name}_mean": mean, f"{name}_sd": np.sqrt(np.maximum(square - mean**2, 0))}
        return row
