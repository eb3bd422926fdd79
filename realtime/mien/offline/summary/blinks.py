"""Blinks as events: both lids fall and rise again."""

import itertools
import math
from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass

from mien.face import FaceState

# How far the lids must fall and then rise, as a share of a full closure. Lowering it finds fluttering lids,
# but also counts glances.
_LEAST_TRAVEL = 0.3
# The least closure that a blink must reach. Lowering it finds partial blinks, but also counts quick squints.
_LEAST_PEAK = 0.55
_FALL_SECONDS = 0.3  # the lids must fall by _LEAST_TRAVEL within this time
_LONGEST = 1.0  # seconds: eyes that stay shut longer are closed, not blinking
# A longer gap between frames, in seconds, ends a run of frames, because a whole blink could hide in it.
_LONGEST_STEP = 0.25


@dataclass(frozen=True)
class Blink:
    """One blink."""

    start: float
    """When the lids were half down, in the take's seconds."""
    end: float
    """When they were half up again."""
    closure: float
    """The peak closure of whichever eye shut less, from 0 to 1."""

    @property
    def duration(self) -> float:
        """Seconds from its start to its end."""
        return self.end - self.start


class BlinkDetector:
    """Measures each blink from where the lids were before it, so narrow or lowered eyes blink too."""

    def __init__(self) -> None:
        self._blinks: list[Blink] = []
        self._recent: deque[tuple[float, float]] = deque()  # time and closure, from before the lids fell
        # The greatest closure since the lids fell, and the least since that peak. NaN between blinks.
        self._peak = self._trough = math.nan

    def step(self, time: float, closure: float) -> None:
        """Add a frame. `closure` is NaN if it has no face.

        Give the closure of the eye that is less shut, so that a wink does not count as a blink.
        """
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
        """Track the peak and trough of a blink in progress, until the lids fall again or time runs out."""
        reopened = self._peak - self._trough >= _LEAST_TRAVEL
        if closure > self._peak and not reopened:
            self._peak = self._trough = closure
        self._trough = min(self._trough, closure)
        fell_anew = reopened and closure - self._trough >= _LEAST_TRAVEL
        if fell_anew or time - self._recent[0][0] > 2 * _FALL_SECONDS + _LONGEST:
            self._settle()

    def _settle(self) -> None:
        """End the movement in progress, and record it if it was a blink.

        If the lids reopened, only the frames from their most open moment onwards are kept.
        """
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
    """The time at which the closure has dropped halfway from its peak, in the first frame, to its least."""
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
