"""A take's means, peaks and shares, summed as its blocks pass."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from mien.face.measures import GAZE, MEASURES, SIDES, UNITS
from mien.face.scores import EXPRESSIONS
from mien.offline.summary.blinks import Blink
from mien.offline.summary.measures import Block, within

_ANGLES = ("yaw", "pitch", "roll")
_SPREAD = (*_ANGLES, *GAZE)  # these have a standard deviation too
_COVERED = 0.6  # the tracker's confidence in a covered or blurred face is at most this
_COLUMNS = (
    *(f"{name}_mean" for name in (*MEASURES, *_ANGLES)),
    *(f"{name}_present" for name in UNITS),
    *(f"{name}_square" for name in _SPREAD),
    *("head_degrees_per_second", "tracked", "clear", "speech", "rest_confidence", "excluded"),
)


class Tally:
    """Running sums over the frames from `start` to `end` seconds. Means are over time, not frames."""

    def __init__(self, start: float = -math.inf, end: float = math.inf) -> None:
        self._start, self._end = start, end
        self._frames, self._first, self._last = 0, math.nan, math.nan
        self._sums, self._weights = np.zeros(len(_COLUMNS)), np.zeros(len(_COLUMNS))
        self._peaks = np.full(len(UNITS), np.nan)

    def add(self, block: Block) -> None:
        frames = block.frames
        if frames.times[-1] < self._start or frames.times[0] > self._end:
            return
        if not (inside := within(frames.times, (self._start, self._end))).any():
            return
        times = frames.times[inside]
        self._first, self._last = self._first if self._frames else times[0], times[-1]
        self._frames += len(times)
        squares = np.hstack([block.angles, block.values[:, -len(GAZE) :]]) ** 2
        rest = np.full(len(frames), np.nan if frames.rest_confidence is None else frames.rest_confidence)
        of_face = np.where(frames.found, np.vstack([block.speech, rest]), np.nan)
        shares = np.where(
            block.excluded, np.nan, [frames.found, frames.confidence > np.float32(_COVERED), *of_face]
        )
        columns = [block.values, block.angles, block.present, squares, block.speeds, shares.T, block.excluded]
        values, seconds = np.column_stack(columns)[inside], block.seconds[inside]
        self._sums += seconds @ np.nan_to_num(values)
        self._weights += seconds @ ~np.isnan(values)
        peaks = np.fmax.reduce(values[:, : len(UNITS)])
        self._peaks = np.fmax(self._peaks, peaks)

    def row(self, blinks: Sequence[Blink]) -> dict[str, float]:
        """The take's measures by name. `blinks` are the whole recording's, and count if they start in it."""
        durations = [blink.duration for blink in blinks if self._start <= blink.start <= self._end]
        seconds = dict(zip(_COLUMNS, self._weights, strict=True))
        with np.errstate(invalid="ignore"):
            found: dict[str, Any] = dict(zip(_COLUMNS, self._sums / self._weights, strict=True))
        found |= {f"{name}_peak": peak for name, peak in zip(UNITS, self._peaks, strict=True)}
        for name in _SPREAD:
            found[f"{name}_sd"] = np.sqrt(np.maximum(found[f"{name}_square"] - found[f"{name}_mean"] ** 2, 0))
        eyes_seconds = seconds["AU45_mean"] if self._frames > 1 else 0  # a photo cannot blink
        found["blinks"] = len(durations) if eyes_seconds else math.nan
        found["blinks_per_minute"] = 60 * len(durations) / eyes_seconds if eyes_seconds else math.nan
        found["blink_seconds"] = np.mean(durations) if durations else math.nan
        order = (
            *("tracked", "clear"),
            *(f"{name}_{kind}" for name in UNITS for kind in ("mean", "peak", "present")),
            *(f"{name}_mean" for name in EXPRESSIONS),
            *("blinks", "blinks_per_minute", "blink_seconds", "head_degrees_per_second"),
            *(f"{name}_{kind}" for name in _SPREAD for kind in ("mean", "sd")),
            *(f"{name}_mean" for name in SIDES),
            *("speech", "excluded", "rest_confidence"),
        )
        row = {
            "start": self._first,
            "end": self._last,
            "frames": self._frames,
            "seconds": seconds["excluded"],
        }
        return row | {name: found[name] for name in order}
