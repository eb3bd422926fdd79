"""Turns each frame's noisy observation into steady channels and pose."""

from dataclasses import dataclass
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from mien.face import CHANNELS, Pose
from mien.face.channels import CHANNEL_INDEX
from mien.tracking.filtering.blinks import BlinkHold
from mien.tracking.filtering.kalman import MuscleFilter
from mien.tracking.filtering.parameters import FILTER
from mien.tracking.filtering.rest import Rest
from mien.tracking.landmarker.keyframe import BLINK, LOOK, LOOK_BACK, SQUINT, WIDE
from mien.tracking.settings import TrackerSettings

# Degrees and metres that weigh in the filter as much as a whole channel.
_POSE_UNITS = np.array([25.0, 25.0, 20.0, 0.08, 0.08, 0.3])
# The first of a lid's travel is mostly a change of gaze, so it counts for less than the last.
_LID_SLOPE, _SHUT_SLOPE, _SHUT = 0.48, 1.12, 0.99
_JAW_OPEN, _MOUTH_CLOSE = CHANNEL_INDEX["jawOpen"], CHANNEL_INDEX["mouthClose"]


@dataclass(frozen=True)
class Observation:
    time: float
    channels: NDArray[Any]
    novelty: NDArray[Any]
    """That of each channel's region."""
    pose: Pose
    scale: float
    """The face's pixels per cm."""


class Estimator:
    def __init__(self, names: tuple[str, ...], rest_pitch: float | None, person: object) -> None:
        """A profile gives `rest_pitch`, in degrees, and its readings come calibrated."""
        self._names = names
        self._rest_pitch = rest_pitch
        self._rests: WeakKeyDictionary[object, tuple[Rest, NDArray[Any]]] = WeakKeyDictionary()
        self.change_person(person)
        self._adaptive_gain = np.r_[np.full(len(names), FILTER.adaptive_gain), np.full(6, FILTER.pose_gain)]
        self._adaptive_gain[[CHANNEL_INDEX[name] for name in CHANNELS if name.startswith("eye")]] = (
            FILTER.eye_gain
        )
        self._filter: MuscleFilter | None = None
        self._blinks = BlinkHold()
        self._time = 0.0

    def interrupt(self) -> None:
        """The next observation starts afresh."""
        self._filter = None

    def change_person(self, person: object) -> None:
        """Each person has a rest of their own, which is still there when they come back."""
        self.interrupt()
        rest = Rest(len(self._names), calibrated=self._rest_pitch is not None)
        angles = np.array([0.0, self._rest_pitch or 0.0, 0.0, 0.0, 0.0, 0.0])
        self._rest, self._rest_angles = self._rests.setdefault(person, (rest, angles))

    def set_rest(self) -> bool:
        if self._filter is None:
            return False
        values = self._filter.values()
        self._rest.set(values[:-6])
        self._rest_angles[:3] = (values[-6:] * _POSE_UNITS)[:3]
        return True

    def update(self, seen: Observation, settings: TrackerSettings) -> tuple[dict[str, float], Pose]:
        pose = seen.pose
        observed = np.concatenate((seen.channels, (pose.yaw, pose.pitch, pose.roll, pose.x, pose.y, pose.z)))
        observed[-6:] /= _POSE_UNITS
        deviations = np.full(len(observed), FILTER.noise)
        deviations[:-6] += FILTER.noise_per_novelty * seen.novelty
        deviations *= max((2 * settings.smoothing) ** 2, 0.01) * max(FILTER.near_scale / seen.scale, 1.0)
        variances = deviations * deviations
        seconds, self._time = seen.time - self._time, seen.time
        if self._filter is None or not 0 <= seconds < 1:
            self._filter, self._blinks, seconds = MuscleFilter(observed, variances), BlinkHold(), 0.0
        else:
            self._blinks.mend(seen.time, seconds, self._rest.apply(seen.channels), observed, variances)
            self._filter.step(seconds, observed, variances, FILTER.process_noise, self._adaptive_gain)
        values = self._filter.values(settings.prediction)
        self._rest.watch(values[:-6], seconds)
        channels = self._rest.apply(values[:-6]).tolist()
        _reconcile(channels)
        if settings.gains:
            channels = [
                value * settings.gains.get(name, 1.0)
                for name, value in zip(self._names, channels, strict=True)
            ]
        clipped = [0.0 if value <= 0 else 1.0 if value > 1 else value for value in channels]
        pose = Pose(*(values[-6:] * _POSE_UNITS - self._rest_angles).tolist())
        return dict(zip(self._names, clipped, strict=True)), pose


def _reconcile(channels: list[float]) -> None:
    """A shut eye is only shut, lips close no more than the jaw opens, and the eyes look the same way."""
    for blink, squint, wide in zip(BLINK, SQUINT, WIDE, strict=True):
        openness = min(max(1 - channels[blink], 0), 1)
        channels[blink] = max(_LID_SLOPE * channels[blink], 1 - _SHUT_SLOPE * (_SHUT - channels[blink]))
        channels[squint] *= openness
        channels[wide] *= openness
    channels[_MOUTH_CLOSE] = min(channels[_MOUTH_CLOSE], channels[_JAW_OPEN])
    out_left, out_right, down_left, down_right = (
        max(channels[way], 0) - max(channels[back], 0) for way, back in zip(LOOK, LOOK_BACK, strict=True)
    )
    crossing, down = (out_left + out_right) / 2, (down_left + down_right) / 2
    crossing = min(max(crossing, -FILTER.vergence), FILTER.vergence)
    gazes = (out_left - crossing, out_right - crossing, down, down)
    for way, back, gaze in zip(LOOK, LOOK_BACK, gazes, strict=True):
        channels[way], channels[back] = gaze, -gaze
