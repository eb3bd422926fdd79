"""Lids over time: a quick closure is a blink of both eyes, and gaze and brows hold still through it.

The landmarks never quite meet on a small eye, and a look down nearly shuts one.
Speed tells them apart.
"""

import math
from collections import deque
from collections.abc import Iterable

from mien.tracking.filtering.parameters import FILTER
from mien.tracking.geometry.regions import BROWS, CHANNEL_REGIONS
from mien.tracking.landmarker.keyframe import BLINK, LOOK, LOOK_BACK, SQUINT, sides

_LOOKS = LOOK + LOOK_BACK  # out, down, in, up: each left, then right
_OF_EYE = (_LOOKS[::2], _LOOKS[1::2])
_FROM_OTHER_EYE = [[eye[way] for way in (2, 1, 0, 3)] for eye in _OF_EYE[::-1]]
_VERTICAL = sides("eyeLookDown") + sides("eyeLookUp")
_SPOILT = [at for at, region in enumerate(CHANNEL_REGIONS) if region == BROWS] + SQUINT


def _shown(closure: float) -> float:
    """Piecewise linear: the first of a lid's travel is mostly gaze or a squint, and counts for less."""
    knee, at_knee, shut = FILTER.lid_curve
    if closure < knee:
        return max(closure, 0) / knee * at_knee
    return min(at_knee + (closure - knee) / (shut - knee) * (1 - at_knee), 1.05)


def put(values: list[float], places: list[int], new: Iterable[float]) -> None:
    for at, value in zip(places, new, strict=True):
        values[at] = value


class Lids:
    def __init__(self) -> None:
        self._recent: deque[tuple[float, float]] = deque(maxlen=32)  # times, and the lids' mean closure
        self._blink_time, self._opened, self._deepest = -math.inf, 0.0, 0.0
        self._shut_times = [-math.inf, -math.inf]
        self._open_time = -math.inf
        self._last: tuple[float, list[float]] | None = None
        self._gazes: deque[tuple[float, list[float]]] = deque(maxlen=64)

    def mend(self, time: float, observed: list[float]) -> list[int]:
        """Turn the lids' closures into blinks, and replace what a blink spoils in this frame.

        Returns the channels that nothing can replace, which the filter should ignore.
        """
        closures, downs = (
            (observed[BLINK[0]], observed[BLINK[1]]),
            (observed[_VERTICAL[0]], observed[_VERTICAL[1]]),
        )
        closure = (closures[0] + closures[1]) / 2
        # A lid that is half down reads as a full look down, so that counts as travel too.
        lids = [max(closures[side], 0) + max(downs[side], 0) / 2 for side in (0, 1)]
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
        if (down := min(downs)) > 0 or abs(closures[0] - closures[1]) > FILTER.lowered:
            put(observed, _VERTICAL, (down, down, -down, -down))
        ignored = self._hold_gaze(time, speed, observed)
        if not (self._shut_times[0] == self._shut_times[1] == time or speed > FILTER.blinking_speed):
            self._open_time = time
        elif time - self._open_time < FILTER.blink_seconds:
            return ignored + _SPOILT
        return ignored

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

    def _hold_gaze(self, time: float, speed: float, observed: list[float]) -> list[int]:
        hidden = [time - shut < FILTER.opening_seconds for shut in self._shut_times]
        if all(hidden) and self._gazes:
            put(observed, _LOOKS, self._gazes[0][1])  # as it was before the lids began to fall
        elif any(hidden):
            side = hidden.index(True)
            put(observed, _OF_EYE[side], [observed[at] for at in _FROM_OTHER_EYE[side]])
        else:
            self._gazes.append((time, [observed[at] for at in _LOOKS]))
            while len(self._gazes) > 1 and self._gazes[1][0] <= time - FILTER.fall_seconds:
                self._gazes.popleft()
        if speed > FILTER.sliding_speed and not all(hidden):
            return _LOOKS if speed > FILTER.blinking_speed else _VERTICAL
        return []
