"""Turns each frame's noisy observation into steady channels and pose."""

from dataclasses import astuple
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.face import Pose
from mien.face.channels import CHANNEL_INDEX
from mien.tracking.kalman import MuscleFilter
from mien.tracking.regions import BROWS, CHANNEL_REGIONS
from mien.tracking.rest import Rest
from mien.tracking.settings import TrackerSettings
from mien.tracking.sighting import BLINK, LOOK, LOOK_BACK, SQUINT, WIDE

# Degrees and metres that weigh in the filter as much as a whole channel.
_POSE_UNITS = np.array([25.0, 25.0, 20.0, 0.08, 0.08, 0.3])
_NOISE = 0.012  # a matched view's standard deviation, in channel units
_NOISE_PER_NOVELTY = 0.04
_WANDER = 4e-4  # per second, at middle smoothing
_HELD = 1e4  # the variance of an observation that is to be ignored
_GAZE_LOST, _BLINK_ONSET = 0.6, 4.0  # closure, and closure per second, at which the iris is not to be trusted
_BLINK_SECONDS = 0.35  # lids shut for longer are no blink, and brows move again
_LOOKS = np.array(LOOK + LOOK_BACK).reshape(-1, 2)  # rows of left, right
_BROWS = np.flatnonzero(CHANNEL_REGIONS == BROWS)
_JAW_OPEN, _MOUTH_CLOSE = CHANNEL_INDEX["jawOpen"], CHANNEL_INDEX["mouthClose"]


class Estimator:
    def __init__(self, names: tuple[str, ...], rest_pitch: float | None) -> None:
        """A profile gives `rest_pitch`, in degrees, and its readings come calibrated."""
        self._names = names
        self._rest = Rest(len(names), calibrated=rest_pitch is not None)
        self._rest_angles = np.array([0.0, rest_pitch or 0.0, 0.0, 0.0, 0.0, 0.0])
        self._filter: MuscleFilter | None = None
        self._time = self._open_time = 0.0
        self._closure = [0.0, 0.0]

    def interrupt(self, new_person: bool = False) -> None:
        """The next observation starts afresh."""
        self._filter = None
        if new_person:
            self._rest.restart()

    def set_rest(self) -> bool:
        if self._filter is None:
            return False
        values = self._filter.values()
        self._rest.set(values[:-6])
        self._rest_angles[:3] = (values[-6:] * _POSE_UNITS)[:3]
        return True

    def update(
        self, time: float, reading: NDArray[Any], novelty: NDArray[Any], pose: Pose, settings: TrackerSettings
    ) -> tuple[dict[str, float], Pose]:
        """`novelty` is that of each channel's region."""
        observed = np.concatenate((reading, np.divide(astuple(pose), _POSE_UNITS)))
        strength = 2 * settings.smoothing
        variances = np.full(len(observed), _NOISE)
        variances[:-6] += _NOISE_PER_NOVELTY * novelty
        variances = (variances * max(strength**2, 0.01)) ** 2
        seconds = time - self._time
        if self._filter is None or not 0 <= seconds < 1:
            self._filter, seconds, self._open_time = MuscleFilter(observed, variances), 0.0, time
        else:
            self._hold_through_blink(time, seconds, self._rest.apply(reading)[BLINK].tolist(), variances)
            self._filter.step(seconds, observed, variances, _WANDER, agility=1.0)
        self._time = time
        values = self._filter.values(settings.prediction)
        self._rest.watch(values[:-6], seconds)
        pose = Pose(*(values[-6:] * _POSE_UNITS - self._rest_angles).tolist())
        return self._channels(self._rest.apply(values[:-6]), settings), pose

    def _hold_through_blink(
        self, time: float, seconds: float, closure: list[float], variances: NDArray[Any]
    ) -> None:
        hidden = [
            now > _GAZE_LOST
            or (abs(now - before) > _BLINK_ONSET * max(seconds, 0.03) and max(now, before) > 0.25)
            for now, before in zip(closure, self._closure, strict=True)
        ]
        self._closure = closure
        if any(hidden):
            variances[_LOOKS[:, hidden]] = _HELD
        if not all(hidden):
            self._open_time = time
        elif time - self._open_time < _BLINK_SECONDS:
            variances[_BROWS] = _HELD

    def _channels(self, values: NDArray[Any], settings: TrackerSettings) -> dict[str, float]:
        for blink, squint, wide in zip(BLINK, SQUINT, WIDE, strict=True):  # a shut eye is only shut
            openness = min(max(1 - values[blink], 0), 1)
            values[squint] *= openness
            values[wide] *= openness
        values[_MOUTH_CLOSE] = min(values[_MOUTH_CLOSE], values[_JAW_OPEN])
        if settings.gains:
            values *= [settings.gains.get(name, 1.0) for name in self._names]
        return dict(zip(self._names, (values.clip(0, 1) + 0.0).tolist(), strict=True))
