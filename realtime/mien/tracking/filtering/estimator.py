"""Turns each frame's noisy observation into steady channels and pose."""

import math
from copy import copy, deepcopy
from operator import mul, truediv
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mien.face import CHANNELS, Pose
from mien.face.channels import CHANNEL_INDEX, UNMEASURED, other_side
from mien.tracking.filtering.kalman import MuscleFilter
from mien.tracking.filtering.lids import Lids, put
from mien.tracking.filtering.parameters import FILTER
from mien.tracking.geometry.regions import LEFT_EYE, RIGHT_EYE
from mien.tracking.landmarker.keyframe import BLINK, LOOK, LOOK_BACK, SQUINT, WIDE
from mien.tracking.settings import TrackerSettings

# Degrees and metres that weigh in the filter as much as a whole channel.
_POSE_UNITS = (25.0, 25.0, 20.0, 0.08, 0.08, 0.3)
_IGNORED, _CERTAIN = 1e4, 1e-8  # variances of an observation
_JAW_OPEN, _MOUTH_CLOSE = CHANNEL_INDEX["jawOpen"], CHANNEL_INDEX["mouthClose"]
_LEFT_EYE = [name for name in CHANNELS if name.startswith("eye") and name.endswith("Left")]
# Each eye's channels, in an order in which the two move alike: one looks in as the other looks out.
_EYES = {
    LEFT_EYE: [CHANNEL_INDEX[name] for name in _LEFT_EYE],
    RIGHT_EYE: [
        CHANNEL_INDEX[other_side(name.replace("In", "Out") if "In" in name else name.replace("Out", "In"))]
        for name in _LEFT_EYE
    ],
}


class Observation(NamedTuple):
    time: float
    channels: NDArray[Any]
    hidden: tuple[int, ...]
    """The regions that cannot be seen."""
    pose: Pose
    scale: float
    """The face's pixels per cm."""


class Estimator:
    def __init__(self, names: tuple[str, ...], channel_regions: NDArray[np.intp]) -> None:
        self._names, self._regions = names, channel_regions
        self._adaptive_gain = np.r_[np.full(len(names), FILTER.adaptive_gain), np.full(6, FILTER.pose_gain)]
        quick = [
            at
            for at, name in enumerate(CHANNELS)
            if name.startswith(("eye", "jaw", "mouthLower", "mouthUpper", "mouthFunnel"))
        ]
        self._adaptive_gain[quick] = FILTER.quick_gain
        self._filter: MuscleFilter | None = None
        self._lids = Lids()
        self._time = 0.0

    def copy(self) -> "Estimator":
        """One that goes on from here by itself."""
        twin = copy(self)
        twin._filter, twin._lids = deepcopy((self._filter, self._lids))
        return twin

    def interrupt(self) -> None:
        """The next observation starts afresh."""
        self._filter = None

    def update(self, seen: Observation, settings: TrackerSettings) -> tuple[dict[str, float], Pose]:
        seconds, self._time = seen.time - self._time, seen.time
        if self._filter is None or not 0 <= seconds < 1:
            self._filter, self._lids = None, Lids()
        pose, listed = seen.pose, seen.channels.tolist()
        unseen = self._follow_twin(listed, seen.hidden)
        ignored = self._lids.mend(seen.time, listed)
        listed += map(truediv, (pose.yaw, pose.pitch, pose.roll, pose.x, pose.y, pose.z), _POSE_UNITS)
        deviation = (
            FILTER.noise * max((2 * settings.smoothing) ** 2, 0.01) * max(FILTER.near_scale / seen.scale, 1)
        )
        observed = np.array(listed)
        variances: Any = deviation * deviation
        if ignored or unseen:
            variances = np.full(len(listed), variances)
            variances[ignored], variances[unseen] = _IGNORED, _CERTAIN
            observed[unseen] = (
                self._filter.values()[unseen] * math.exp(-seconds / FILTER.ease_seconds)
                if self._filter
                else 0
            )
        if self._filter is None:
            self._filter = MuscleFilter(observed, np.minimum(variances, np.ones(len(listed))))
        else:
            self._filter.step(seconds, observed, variances, FILTER.process_noise, self._adaptive_gain)
        values, dead = self._filter.values(settings.prediction).tolist(), FILTER.dead_zone
        channels = [(value - dead) / (1 - dead) if value > dead else 0.0 for value in values[:-6]]
        _reconcile(channels)
        if settings.gains:
            channels = [
                value * settings.gains.get(name, 1.0)
                for name, value in zip(self._names, channels, strict=True)
            ]
        if max(channels) > 1:
            channels = [min(value, 1.0) for value in channels]
        for channel in unseen:
            channels[channel] = channels[channel] or UNMEASURED
        pose = Pose(*map(mul, values[-6:], _POSE_UNITS))
        return dict(zip(self._names, channels, strict=True)), pose

    def _follow_twin(self, observed: list[float], hidden: tuple[int, ...]) -> list[int]:
        """A hidden eye does what the other does. Returns the channels that nothing stands in for."""
        if not hidden:
            return []
        if len(eyes := _EYES.keys() & hidden) == 1:
            put(observed, _EYES[min(eyes)], [observed[at] for at in _EYES[min(_EYES.keys() - eyes)]])
            hidden = tuple(set(hidden) - eyes)
        return [at for at, region in enumerate(self._regions.tolist()) if region in hidden]


def _reconcile(channels: list[float]) -> None:
    """A shut eye is only shut, lips close no more than the jaw opens, and the eyes look the same way."""
    for blink, squint, wide in zip(BLINK, SQUINT, WIDE, strict=True):
        openness = max(1 - channels[blink], 0.0)
        channels[squint] *= openness
        channels[wide] *= openness
    channels[_MOUTH_CLOSE] = min(channels[_MOUTH_CLOSE], channels[_JAW_OPEN])
    out_left, out_right, down_left, down_right = (
        channels[way] - channels[back] for way, back in zip(LOOK, LOOK_BACK, strict=True)
    )
    crossing, down = (out_left + out_right) / 2, (down_left + down_right) / 2
    crossing = min(max(crossing, -FILTER.vergence), FILTER.vergence)
    gazes = (out_left - crossing, out_right - crossing, down, down)
    for way, back, gaze in zip(LOOK, LOOK_BACK, gazes, strict=True):
        channels[way], channels[back] = max(0.0, gaze), max(0.0, -gaze)
