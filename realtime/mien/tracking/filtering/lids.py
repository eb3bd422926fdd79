"""Lids over time: a quick closure is a blink of both eyes, and gaze and brows hold still through it.

The landmarks never quite meet on a small eye, and a look down nearly shuts one.
Speed tells them apart.
"""

import math
from collections import deque
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.tracking.filtering.parameters import FILTER
from mien.tracking.geometry.regions import BROWS, CHANNEL_REGIONS
from mien.tracking.landmarker.keyframe import BLINK, LOOK, LOOK_BACK, SQUINT, sides

_HELD = 1e4  # the variance of an observation that is to be ignored
_LOOKS = np.array(LOOK + LOOK_BACK)  # out, down, in, up: each left, then right
_OF_EYE = (_LOOKS[::2], _LOOKS[1::2])
_FROM_OTHER_EYE = (_OF_EYE[1][[2, 1, 0, 3]], _OF_EYE[0][[2, 1, 0, 3]])
_VERTICAL = sides("eyeLookDown") + sides("eyeLookUp")
_SPOILT = np.r_[np.flatnonzero(CHANNEL_REGIONS == BROWS), SQUINT]


def _shown(closure: float) -> float:
    """Piecewise linear: the first of a lid's travel is mostly gaze or a squint, and counts for less."""
    knee, at_knee, shut = FILTER.lid_curve
    if closure < knee:
        return max(closure, 0) / knee * at_knee
    return min(at_knee + (closure - knee) / (shut - knee) * (1 - at_knee), 1.05)


class Lids:
    def __init__(self) -> None:
        self._recent: deque[tuple[float, float]] = deque(maxlen=32)  # times, and the lids' mean closure
        self._blink_time, self._opened, self._deepest = -math.inf, 0.0, 0.0
        self._shut_times = [-math.inf, -math.inf]
        self._open_time = -math.inf
        self._last: tuple[float, list[float]] | None = None
        self._gazes: deque[tuple[float, NDArray[Any]]] = deque(maxlen=64)

    def mend(self, time: float, observed: NDArray[Any], variances: NDArray[Any]) -> None:
        """Turn the lids' closures into blinks, and replace or discount what a blink spoils in this frame."""
        closures = observed.item(BLINK[0]), observed.item(BLINK[1])
        closure = (closures[0] + closures[1]) / 2
        # A lid that is half down reads as a full look down, so that counts as travel too.
        lids = [max(closures[side], 0) + max(observed.item(_VERTICAL[side]), 0) / 2 for side in (0, 1)]
        (before, last), self._last = self._last or (time, lids), (time, lids)
        travel = max(
            abs(now - then) * (max(now, then) > FILTER.lowered) for now, then in zip(lids, last, strict=True)
        )
        speed = travel / max(time - before, 0.03)
        blink = self._blink(time, closure, min(closures))
        for side, amount in enumerate(closures):
            observed[BLINK[side]] = shown = max(blink, _shown(amount))
            if shown > FILTER.iris_hidden:
                self._shut_times[side] = time
        # One lid that falls alone reads as a look down, which one eye cannot take.
        if (down := min(observed.item(_VERTICAL[0]), observed.item(_VERTICAL[1]))) > 0 or abs(
            closures[0] - closures[1]
        ) > FILTER.lowered:
            observed[_VERTICAL] = down, down, -down, -down
        self._hold_gaze(time, speed, observed, variances)
        if not (self._shut_times[0] == self._shut_times[1] == time or speed > FILTER.blinking_speed):
            self._open_time = time
        elif time - self._open_time < FILTER.blink_seconds:
            variances[_SPOILT] = _HELD

    def _blink(self, time: float, closure: float, lesser: float) -> float:
        """In a blink, the closure stretched so that its deepest is a full one; otherwise 0."""
        while len(self._recent) > 1 and self._recent[0][0] < time - FILTER.closing_seconds:
            self._recent.popleft()
        opened = min((earlier for _, earlier in self._recent), default=closure)
        self._recent.append((time, closure))
        age = time - self._blink_time
        lasting = age < FILTER.longest_blink_seconds or (age < math.inf and closure > FILTER.held_closure)
        if not (lasting and closure > self._opened + FILTER.lowered):
            quick = opened < FILTER.open_closure and closure > max(
                opened + FILTER.blink_fall, FILTER.blink_depth
            )
            if not (quick and lesser > closure - FILTER.blink_evenness):
                self._blink_time = -math.inf
                return 0.0
            self._blink_time, self._opened, self._deepest = time, max(opened, 0), closure
        self._deepest = max(self._deepest, closure)
        return min(1.1 * (closure - self._opened) / (self._deepest - self._opened), 1.05)

    def _hold_gaze(self, time: float, speed: float, observed: NDArray[Any], variances: NDArray[Any]) -> None:
        hidden = [time - shut < FILTER.opening_seconds for shut in self._shut_times]
        if speed > FILTER.sliding_speed and not all(hidden):
            variances[_LOOKS if speed > FILTER.blinking_speed else _VERTICAL] = _HELD
        if all(hidden) and self._gazes:
            observed[_LOOKS] = self._gazes[0][1]  # as it was before the lids began to fall
        elif any(hidden):
            side = hidden.index(True)
            observed[_OF_EYE[side]] = observed[_FROM_OTHER_EYE[side]]
        else:
            self._gazes.append((time, observed[_LOOKS]))
            while len(self._gazes) > 1 and self._gazes[1][0] <= time - FILTER.fall_seconds:
                self._gazes.popleft()
