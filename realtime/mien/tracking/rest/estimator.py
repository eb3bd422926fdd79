"""One person's rest: the first calm moment of each half of the face, until a calmer one comes or they set it.

Rest only ever moves to a calmer moment, so a held expression never fades.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.tracking.geometry.regions import BROWS, CHANNEL_REGIONS, LEFT_EYE, MOUTH, RIGHT_EYE
from mien.tracking.landmarker.keyframe import BLINK
from mien.tracking.reading.evidence import Baseline, Sample
from mien.tracking.rest.activity import activity
from mien.tracking.rest.parameters import REST

# The channels in which each half must last. Without the lids, half a blink would do, and open eyes read wide.
_UPPER = np.r_[np.flatnonzero(CHANNEL_REGIONS == BROWS), BLINK]
_LOWER = np.flatnonzero(CHANNEL_REGIONS == MOUTH)


@dataclass
class _Moment:
    sample: Sample | None
    activity: float
    channels: Any = 0.0
    """Its half's channels, as they are read now."""
    seconds: float = 0.0
    """For which the face has looked like this."""


class _Half:
    def __init__(self, channels: NDArray[np.intp], sample: Sample | None, activity: float) -> None:
        self._channels = channels
        self.rest = _Moment(sample, activity)
        self._candidates: list[_Moment] = []  # the calmest first
        self._offers = 0

    def offer(self, sample: Sample, activity: float, channels: NDArray[Any], seconds: float) -> None:
        """A keyframe, `seconds` after the last."""
        own, self._offers = channels[self._channels], self._offers + 1
        if own.max() < REST.same_face:
            self.rest.seconds += seconds
        margin = REST.margin + min(REST.trust_per_second * self.rest.seconds, REST.most_trust)
        if activity + margin < self.rest.activity:
            calmer = [each for each in self._candidates if each.activity <= activity]
            lasted = max((each.seconds for each in self._candidates[len(calmer) :]), default=0.0)
            self._candidates = [*calmer, _Moment(sample, activity, own, lasted)]

    def wait(self, channels: NDArray[Any], seconds: float) -> bool:
        """Any later frame. True if a candidate became rest. A calm start is taken at once."""
        if not self._candidates:
            return False
        own, calmest = channels[self._channels], self._candidates[0]
        at_once = self.rest.sample is None and self._offers == 1
        for each in self._candidates:
            is_held = abs(own - each.channels).max() <= REST.same_face
            each.seconds = (each.seconds + seconds) * is_held
            if at_once or each.seconds >= REST.hold_seconds:
                self.rest, self._candidates = _Moment(each.sample, each.activity), []
                return True
        # The calmest stays: a face that comes back to it needs no keyframe, and so is not offered again.
        self._candidates = [each for each in self._candidates if each.seconds or each is calmest]
        return False


class RestEstimator:
    def __init__(self, taught: Sample | None = None) -> None:
        """`taught` is a profile's rest."""
        upper, lower = (each + REST.profile_slack for each in activity(taught)) if taught else (math.inf,) * 2
        self._halves = (_Half(_UPPER, taught, upper), _Half(_LOWER, taught, lower))
        self._gaze_from = taught
        self._time = math.nan
        self._keyframe_time = math.nan
        self.is_set = False
        self.baseline = Baseline(taught, taught, gaze_from=taught) if taught else None

    def set(self, sample: Sample) -> None:
        """Exactly this face, for good."""
        self.is_set, self._gaze_from = True, sample
        self.baseline = Baseline(sample, sample, gaze_from=sample)

    def offer(self, sample: Sample, channels: NDArray[Any], clear: NDArray[np.bool_], time: float) -> None:
        """A keyframe, what it reads as, and which of its regions are in clear view."""
        if self.is_set:
            return
        seconds, self._keyframe_time = _interval(self._keyframe_time, time), time
        seen = (clear[BROWS] and (clear[LEFT_EYE] or clear[RIGHT_EYE]), clear[MOUTH])
        for half, amount, visible in zip(self._halves, activity(sample), seen, strict=True):
            if visible:
                half.offer(sample, amount, channels, seconds)

    def mend_lids(self, sample: Sample) -> bool:
        """A rest that was set in a blink takes its lids from the next open eyes. True if it did."""
        if not (self.baseline and self.baseline.caught_blink and self.is_set and sample.eyes_open):
            return False
        self.baseline = Baseline(self.baseline.upper, self.baseline.lower, lids=sample)
        return True

    def advance(self, channels: NDArray[Any] | None, time: float) -> bool:
        """Call before each frame, with the last one's channels. True if rest has changed."""
        seconds, self._time = _interval(self._time, time), time
        if self.is_set or channels is None:
            return False
        upper, lower = self._halves
        if not upper.wait(channels, seconds) | lower.wait(channels, seconds):
            return False
        self.baseline = Baseline(upper.rest.sample, lower.rest.sample, gaze_from=self._gaze_from)
        return True


def _interval(before: float, now: float) -> float:
    """Seconds; none at the start, or where time ran backward."""
    return now - before if now > before else 0.0
