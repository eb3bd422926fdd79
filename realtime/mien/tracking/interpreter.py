"""The tracker's last three stages: subtract rest, read, and filter."""

import math
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mien.face import CHANNELS, FaceState, Pose
from mien.face.channels import SPOKEN, UNMEASURED
from mien.tracking.filtering.estimator import Estimator, Observation
from mien.tracking.filtering.parameters import FILTER
from mien.tracking.geometry.regions import CHANNEL_REGIONS
from mien.tracking.measures.measurement import Measurement
from mien.tracking.measures.vector import COUNT
from mien.tracking.personal.model import PersonalModel
from mien.tracking.reading.evidence import subtract_rest
from mien.tracking.reading.lids import Lids
from mien.tracking.reading.reader import chin_rise, read, slip_variance
from mien.tracking.rest.statistic import Rest
from mien.tracking.settings import TrackerSettings
from mien.tracking.voice.voice import Voice

_LONGEST_PAUSE = 1.0  # seconds between two frames, past which the filter starts afresh
_SNEERS, _CHEEKS = ([name for name in CHANNELS if name.startswith(stem)] for stem in ("nose", "cheekSquint"))


class _Reading(NamedTuple):
    """The last reading, kept so that the same measures need not be read twice against the same rest."""

    values: NDArray[Any]
    rest: Rest
    channels: NDArray[Any]
    yaw: float
    chin: float


@dataclass
class FilterHistory:
    """What the stages remember of an unbroken run of one person's frames."""

    person: int
    time: float
    estimator: Estimator
    lids: Lids = field(default_factory=Lids)
    last: _Reading | None = None

    def copy(self) -> "FilterHistory":
        """Return a copy that can be updated without affecting this one."""
        return replace(self, estimator=self.estimator.copy(), lids=self.lids.copy())


class Interpreter:
    """Turns Measurements into FaceStates, given the rest to read each against."""

    def __init__(self, model: PersonalModel | None = None) -> None:
        self._model = model
        self.names = model.names if model else CHANNELS
        self._regions = model.channel_regions if model else CHANNEL_REGIONS
        self.run: FilterHistory | None = None
        """Set it to None to have the next frame start afresh."""
        self.voice: Voice | None = None
        """If it is set, the voice moves a mouth that cannot be seen."""
        # The filter that runs on the voice alone while there is no face.
        self._faceless: Estimator | None = None

    def no_face(self, time: float, settings: TrackerSettings) -> FaceState:
        run, self.run = self.run, None
        if not self.voice:
            return FaceState(time, found=False)
        self._faceless = run.estimator if run else self._faceless or Estimator(self.names)
        channels, variances = np.zeros(len(self.names)), np.full(len(self.names), np.inf)
        self.voice.observe(time, channels, variances)
        filtered, _ = self._faceless.update(Observation(time, channels, variances, Pose()), settings)
        return FaceState(time, found=False, channels={name: filtered[name] for name in SPOKEN}, heard=True)

    def read(self, frame: Measurement, rest: Rest) -> Observation:
        """Subtract rest, and read what is left as channels, each with its variance."""
        run, doubt = self._run_of(frame), 1.0
        if not (run.last and run.last.values is frame.values and run.last.rest is rest):
            evidence = subtract_rest(frame.values, rest)
            channels = read(evidence)
            if self._model:
                channels = self._model.correct(channels, frame.values[COUNT:], rest.taught)
            chin, before = chin_rise(evidence), run.last.chin if run.last else math.inf
            doubt = slip_variance(min(chin, chin - before))
            run.last = _Reading(frame.values, rest, channels, evidence.turn.item(0), chin)
        channels, variances = run.last.channels.copy(), doubt * frame.variances[self._regions]
        run.lids.decide(frame.time, run.last.yaw, channels, variances)
        heard = self.voice is not None and self.voice.observe(frame.time, channels, variances)
        pose = Pose.from_rotation(rest.rotation.T @ frame.rotation, *frame.position.tolist())
        pose_variance = min(*frame.variances.tolist(), FILTER.most_pose_variance)
        return Observation(frame.time, channels, variances, pose, pose_variance, heard)

    def filter(
        self, seen: Observation, frame: Measurement, rest: Rest, settings: TrackerSettings
    ) -> FaceState:
        """Filter the observation that `read` has just made of that frame and rest, and return the state."""
        channels, pose = self._run_of(frame).estimator.update(seen, settings)
        # A rest with no confidence is a single picture, which shows no change of the skin. So sneers are
        # unmeasured, and so are the cheeks unless a smile implies them.
        if not rest.confidence:
            channels |= dict.fromkeys(_SNEERS, UNMEASURED)
            channels |= {name: channels[name] or UNMEASURED for name in _CHEEKS}
        return FaceState(
            frame.time,
            True,
            frame.confidence,
            channels,
            pose,
            frame.landmarks,
            rest.confidence,
            heard=seen.heard,
        )

    def _run_of(self, frame: Measurement) -> FilterHistory:
        run = self.run
        if run is None or run.person != frame.person or not 0 <= frame.time - run.time < _LONGEST_PAUSE:
            run = self.run = FilterHistory(frame.person, frame.time, Estimator(self.names))
        run.time = frame.time
        return run
