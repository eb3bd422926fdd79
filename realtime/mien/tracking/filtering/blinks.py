"""Gaze and brows hold still through a blink: the iris is hidden, and the network takes a lid for a brow."""

import math
from collections import deque
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.tracking.filtering.parameters import FILTER
from mien.tracking.geometry.regions import BROWS, CHANNEL_REGIONS
from mien.tracking.landmarker.keyframe import BLINK, LOOK, LOOK_BACK, sides

_HELD = 1e4  # the variance of an observation that is to be ignored
_LID_PER_LOOK = 0.5  # a lid that is half down reads as a full look down
_LOOKS = np.array(LOOK + LOOK_BACK)  # out, down, in, up: each left, then right
_OF_EYE = (_LOOKS[::2], _LOOKS[1::2])
_FROM_OTHER_EYE = (_OF_EYE[1][[2, 1, 0, 3]], _OF_EYE[0][[2, 1, 0, 3]])
_VERTICAL = sides("eyeLookDown") + sides("eyeLookUp")
_BROWS = np.flatnonzero(CHANNEL_REGIONS == BROWS)


class BlinkHold:
    def __init__(self) -> None:
        self._lids = [(0.0, 0.0), (0.0, 0.0)]  # each eye's closure, and its look down
        self._shut_times = [-math.inf, -math.inf]
        self._open_time = -math.inf
        self._gazes: deque[tuple[float, NDArray[Any]]] = deque(maxlen=64)

    def mend(
        self,
        time: float,
        seconds: float,
        channels: NDArray[Any],
        observed: NDArray[Any],
        variances: NDArray[Any],
    ) -> None:
        """Replace or discount what a blink spoils in this frame. `channels` are the calibrated `observed`."""
        speeds = [self._lid_speed(side, channels, time, seconds) for side in (0, 1)]
        hidden = [time - shut < FILTER.opening_seconds for shut in self._shut_times]
        if max(speeds) > FILTER.sliding_speed and not all(hidden):
            variances[_LOOKS if max(speeds) > FILTER.blinking_speed else _VERTICAL] = _HELD
        if all(hidden) and self._gazes:
            observed[_LOOKS] = self._gazes[0][1]  # as it was before the lids began to fall
        elif any(hidden):
            side = hidden.index(True)
            observed[_OF_EYE[side]] = observed[_FROM_OTHER_EYE[side]]
        else:
            self._gazes.append((time, observed[_LOOKS]))
            while len(self._gazes) > 1 and self._gazes[1][0] <= time - FILTER.fall_seconds:
                self._gazes.popleft()
        if not all(
            shut == time or speed > FILTER.blinking_speed
            for shut, speed in zip(self._shut_times, speeds, strict=True)
        ):
            self._open_time = time
        elif time - self._open_time < FILTER.blink_seconds:
            variances[_BROWS] = _HELD

    def _lid_speed(self, side: int, channels: NDArray[Any], time: float, seconds: float) -> float:
        before = self._lids[side]
        closure, down = (
            max(channels.item(BLINK[side]), 0),
            _LID_PER_LOOK * max(channels.item(_VERTICAL[side]), 0),
        )
        self._lids[side] = (closure, down)
        if closure > FILTER.iris_hidden:
            self._shut_times[side] = time
        travel = abs(closure - before[0]) + abs(down - before[1])
        return travel / max(seconds, 0.03) if max(closure + down, sum(before)) > FILTER.lowered else 0.0
