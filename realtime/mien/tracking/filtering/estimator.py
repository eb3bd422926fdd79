"""Filter: turns each frame's noisy channels and pose into steady ones."""

import math
from copy import copy
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mien.face import Pose
from mien.face.channels import CHANNEL_INDEX, UNMEASURED
from mien.tracking.filtering.kalman import MuscleFilter
from mien.tracking.filtering.parameters import FILTER
from mien.tracking.settings import TrackerSettings

_QUICK = ("eyeBlink", "eyeLook", "jaw", "mouthClose", "mouthLowerDown", "mouthUpperUp", "mouthFunnel")
_JAW_OPEN, _MOUTH_CLOSE = CHANNEL_INDEX["jawOpen"], CHANNEL_INDEX["mouthClose"]
_POSE = 6  # how many values of the pose follow the channels
_EXACT = 1e-8  # the variance given to a value that is assumed rather than observed


class Observation(NamedTuple):
    time: float
    channels: NDArray[Any]
    variances: NDArray[Any]
    """Each channel's variance, relative to that in a near, clear keyframe. It is infinite where the channel
    cannot be seen."""
    pose: Pose
    pose_variance: float = 1.0
    heard: bool = False
    """Whether the mouth's channels come from the voice instead of the camera."""


class Estimator:
    def __init__(self, names: tuple[str, ...]) -> None:
        self._names = names
        is_quick = np.array([name in CHANNEL_INDEX and name.startswith(_QUICK) for name in names])
        self._noise = np.r_[np.where(is_quick, FILTER.noise, FILTER.skin_noise), [FILTER.noise] * _POSE] ** 2
        quick_gain, skin_gain, pose_gain = FILTER.adaptive_gains
        self._adaptive_gain = np.r_[np.where(is_quick, quick_gain, skin_gain), [pose_gain] * _POSE]
        self._filter: MuscleFilter | None = None
        self._time = 0.0

    def copy(self) -> "Estimator":
        """Return a copy that can be updated without affecting this one."""
        twin = copy(self)
        twin._filter = copy(self._filter)  # a shallow copy will do, since a step replaces its arrays
        return twin

    def update(self, seen: Observation, settings: TrackerSettings) -> tuple[dict[str, float], Pose]:
        """Filter one observation, and return the channels, from 0 to 1, and the pose.

        A hidden channel that has eased to rest is returned as UNMEASURED.
        """
        seconds, self._time = seen.time - self._time, seen.time
        pose = seen.pose
        scaled = np.divide((pose.yaw, pose.pitch, pose.roll, pose.x, pose.y, pose.z), FILTER.pose_units)
        observed = np.concatenate((seen.channels, scaled))
        variances = np.concatenate((seen.variances, [seen.pose_variance] * _POSE)) * self._noise
        variances *= max(2 * settings.smoothing, 0.1) ** 4
        # An observation of infinite variance says nothing, and a face that cannot be seen is taken to relax.
        unseen = np.isinf(variances).nonzero()[0]
        variances[unseen] = _EXACT
        if self._filter is None:
            observed[unseen] = 0
            self._filter = MuscleFilter(observed, variances)
        else:
            observed[unseen] = self._filter.values()[unseen] * math.exp(-seconds / FILTER.ease_seconds)
            self._filter.step(seconds, observed, variances, FILTER.process_noise, self._adaptive_gain)
        values = self._filter.values(settings.prediction)
        channels = self._finished(values[:-_POSE], settings)
        for channel in unseen.tolist():
            channels[channel] = channels[channel] or UNMEASURED
        steady = Pose(*(values[-_POSE:] * FILTER.pose_units).tolist())
        return dict(zip(self._names, channels, strict=True)), steady

    def _finished(self, values: NDArray[Any], settings: TrackerSettings) -> list[float]:
        channels = np.maximum(values - FILTER.dead_zone, 0) / (1 - FILTER.dead_zone)
        channels[_MOUTH_CLOSE] = min(channels[_MOUTH_CLOSE], channels[_JAW_OPEN])  # or the lips would cross
        if settings.gains:
            channels *= [settings.gains.get(name, 1.0) for name in self._names]
        return list(np.minimum(channels, 1).tolist())
