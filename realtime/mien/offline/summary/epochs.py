"""Epochs: the signals in a window around each event, minus their baseline."""

import math
from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from mien.errors import MienError
from mien.offline.summary.inference import mean_of_known
from mien.offline.summary.measures import PAUSE, SIGNALS, Block, Floats

_STEP = 0.02  # seconds between a curve's points: finer than a webcam's frames
_MOST_POINTS = 500  # in one curve; a longer window uses longer steps instead
_LONGEST_WINDOW = 600.0  # seconds, on each side
_SHORTEST_AFTER = 0.2  # seconds
# An event counts only if this share of the window after it was measured. Any part of the window past the end
# of the recording is ignored.
_LEAST_TRACKED = 0.5
_ROUNDING = 1e-4  # seconds: an event this near the first or last frame is on it


@dataclass(frozen=True, order=True)
class Event:
    time: float
    label: str


@dataclass(frozen=True)
class EventWindow:
    """Seconds around an event. The time before it is the baseline."""

    before: float = 0.5
    after: float = 2.0

    def __post_init__(self) -> None:
        if not (0 <= self.before <= _LONGEST_WINDOW and _SHORTEST_AFTER <= self.after <= _LONGEST_WINDOW):
            raise MienError(
                f"--window takes the seconds before an event, from 0, and after it, from {_SHORTEST_AFTER}; "
                f"each is at most {_LONGEST_WINDOW:g}"
            )

    @property
    def offsets(self) -> Floats:
        step = _STEP * math.ceil((self.before + self.after) / _STEP / _MOST_POINTS)
        return step * np.arange(
            -round(self.before / step), max(4, round(self.after / step)) + 1, dtype=np.float64
        )

    @property
    def quarters(self) -> list[NDArray[np.bool_]]:
        """Four masks over `offsets`, one for each quarter of the time after the event."""
        offsets = self.offsets
        which = np.ceil(4 * offsets / offsets[-1] - 1e-9)
        return [which == number + 1 for number in range(4)]


class Epochs:
    """Cuts an epoch around each event as the blocks arrive, and keeps only sums and means to save memory."""

    def __init__(self, events: Iterable[Event], window: EventWindow) -> None:
        self.trials: list[tuple[Event, Floats]] = []
        """Each event that was seen, with each signal's mean change after it."""
        self._offsets = window.offsets
        self._waiting = deque(sorted(events))
        self._open: deque[tuple[Event, Floats]] = deque()
        self._sums: dict[str, Floats] = {}
        self._last = np.empty(0), np.empty((0, len(SIGNALS)))

    def add(self, block: Block) -> None:
        times = np.concatenate([self._last[0], block.frames.times])
        signals = np.vstack([self._last[1], block.signals])
        self._last = times[-1:], signals[-1:]
        while self._waiting and self._waiting[0].time + self._offsets[0] <= times[-1]:
            self._open.append((self._waiting.popleft(), np.full((len(self._offsets), len(SIGNALS)), np.nan)))
        for event, epoch in self._open:
            wanted = event.time + self._offsets
            inside = (wanted >= times[0] - _ROUNDING) & (wanted <= times[-1] + _ROUNDING)
            epoch[inside] = _interpolated(times, signals, wanted[inside])
        while self._open and self._open[0][0].time + self._offsets[-1] <= times[-1]:
            self._close(*self._open.popleft())

    def finish(self) -> dict[str, Floats]:
        """Each label's mean change, as offsets x SIGNALS."""
        while self._open:
            self._close(*self._open.popleft())
        with np.errstate(invalid="ignore"):
            return {label: (sums / counts).astype(np.float32) for label, (sums, counts) in self._sums.items()}

    def _close(self, event: Event, epoch: Floats) -> None:
        change = epoch - mean_of_known(epoch[self._offsets <= 0])
        known = ~np.isnan(change)
        after = (self._offsets > 0) & (event.time + self._offsets <= self._last[0] + _ROUNDING)
        if after.any() and known[after].any(axis=1).mean() >= _LEAST_TRACKED:
            self.trials.append((event, mean_of_known(change[after])))
            self._sums[event.label] = self._sums.get(event.label, 0) + np.stack(
                [np.nan_to_num(change), known]
            )


def _interpolated(times: Floats, signals: Floats, wanted: Floats) -> Floats:
    later = np.searchsorted(times, wanted - _ROUNDING).clip(max=len(times) - 1)
    earlier = np.where(times[later] <= wanted + _ROUNDING, later, (later - 1).clip(min=0))
    steps = times[later] - times[earlier]
    share = np.where(steps <= PAUSE, (wanted - times[earlier]) / np.maximum(steps, _ROUNDING), np.nan)
    return signals[earlier] + share[:, None] * (signals[later] - signals[earlier])
