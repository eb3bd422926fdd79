"""Blinks as events: both lids fall and rise again."""

import itertools
import math
from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass

from mien.face import FaceState

_LEAST_TRAVEL = 0.3  # of a full closure, down and up again: lower finds fluttering lids, and glances too
_LEAST_PEAK = 0.55  # closure: lower finds partial blinks, and takes a quick squint for one
_FALL_SECONDS = 0.3  # in which the lids must come down that far
_LONGEST = 1.0  # seconds: eyes that stay shut longer are closed, not blinking
_LONGEST_STEP = 0.25  # seconds between frames; a whole blink fits in a longer one


@dataclass(frozen=True)
class Blink:
    """One blink."""

    start: float
    """When the lids were half down, in the take's seconds."""
    end: float
    """When they were half up again."""
    closure: float
    """The most that the less shut eye shut, 0 to 1."""

    @property
    def duration(self) -> float:
        """Seconds from its start to its end."""
        return self.end - self.start


class BlinkDetector:
    """Measures each blink from where the lids were before it, so narrow or lowered eyes blink too."""

    def __init__(self) -> None:
        self._blinks: list[Blink] = []
        self._recent: deque[tuple[float, float]] = deque()  # time and closure, from before the lids fell
        self._peak = self._trough = math.nan  # the most closure since they fell, and the least since then

    def step(self, time: float, closure: float) -> None:
        """`closure` is that of the less shut eye, so that a wink is none; NaN where there is no face."""
        if math.isnan(closure) or (self._recent and time - self._recent[-1][0] > _LONGEST_STEP):
            self.finish()
            if math.isnan(closure):
                return
        self._recent.append((time, closure))
        if not math.isnan(self._peak):
            self._follow(time, closure)
        if math.isnan(self._peak):
            while self._recent[0][0] < time - _FALL_SECONDS:
                self._recent.popleft()
            if closure >= _LEAST_PEAK and closure - min(value for _, value in self._recent) >= _LEAST_TRAVEL:
                self._peak = self._trough = closure

    def finish(self) -> list[Blink]:
        """End a run of frames, and give the blinks so far."""
        self._settle()
        self._recent.clear()
        return self._blinks

    def _follow(self, time: float, closure: float) -> None:
        """Until the lids are up again, fall anew, or have stayed down too long."""
        reopened = self._peak - self._trough >= _LEAST_TRAVEL
        if closure > self._peak and not reopened:
            self._peak = self._trough = closure
        self._trough = min(self._trough, closure)
        fell_anew = reopened and closure - self._trough >= _LEAST_TRAVEL
        if fell_anew or time - self._recent[0][0] > 2 * _FALL_SECONDS + _LONGEST:
            self._settle()

    def _settle(self) -> None:
        """Keep the blink if it was one, and the frames from where the lids were highest after it."""
        if self._peak - self._trough >= _LEAST_TRAVEL:
            frames = list(self._recent)
            closures = [closure for _, closure in frames]
            top = closures.index(self._peak)
            bottom = closures.index(self._trough, top)
            start, end = _halfway(frames[top::-1]), _halfway(frames[top : bottom + 1])
            if end - start <= _LONGEST:
                self._blinks.append(Blink(start, end, self._peak))
            self._recent = deque(frames[bottom:])
        self._peak = self._trough = math.nan


def _halfway(frames: list[tuple[float, float]]) -> float:
    """When the closure, which is greatest in the first frame, has gone half of the way to its least."""
    half = (frames[0][1] + min(closure for _, closure in frames)) / 2
    before, after = next(pair for pair in itertools.pairwise(frames) if pair[1][1] <= half)
    return before[0] + (after[0] - before[0]) * (before[1] - half) / (before[1] - after[1])


def find_blinks(session: Iterable[FaceState]) -> list[Blink]:
    """Find the blinks in a recording.

    Args:
        session: A `Session`, or any FaceStates in order.

    Returns:
        The blinks, in order.
    """
    detector = BlinkDetector()
    for state in session:
        closure = min(state.channels["eyeBlinkLeft"], state.channels["eyeBlinkRight"])
        detector.step(state.time, closure if state.found else math.nan)
    return detector.finish()
