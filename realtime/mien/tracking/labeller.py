"""Gives each keyframe its channels, for the templates to learn.

Rest, the reader and the profile meet here.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.face import CHANNELS
from mien.tracking.geometry.regions import CHANNEL_REGIONS
from mien.tracking.landmarker.keyframe import LOOK, LOOK_BACK, Keyframe
from mien.tracking.personal.model import PersonalModel
from mien.tracking.reading.evidence import Sample
from mien.tracking.reading.reader import ExpressionReader
from mien.tracking.rest.estimator import RestEstimator

_NEED_REST = [name for name in CHANNELS if name.startswith(("noseSneer", "cheekSquint"))]


class Labeller:
    """For one person, whose rest it keeps."""

    def __init__(self, reader: ExpressionReader, model: PersonalModel | None) -> None:
        self._reader, self._model = reader, model
        self.rest = RestEstimator(model.rest if model else None)
        self.rest_rotation = model.rest_rotation if model else np.eye(3)
        """The head's rotation at rest, in the camera's frame."""
        self.names = model.names if model else CHANNELS
        self.channel_regions = model.channel_regions if model else CHANNEL_REGIONS
        self._offset: NDArray[Any] | None = None  # what the profile still reads in a rest that was set

    @property
    def unmeasured(self) -> list[str]:
        """The channels that the network is blind to, while it is the only witness."""
        return [] if self.rest.baseline and self.rest.baseline.knows_lower else _NEED_REST

    def set_rest(self, keyframe: Keyframe) -> None:
        sample = Sample.of(keyframe)
        self.rest.set(sample)
        self.rest_rotation = keyframe.pose.head_rotation()
        if self._model:
            self._offset = self._model.read(keyframe, np.zeros(len(CHANNELS))).clip(0, 0.9)
            self._offset[LOOK + LOOK_BACK] = 0

    def label(self, keyframe: Keyframe, clear: NDArray[np.bool_], time: float) -> tuple[NDArray[Any], bool]:
        """Its channels, at rest where a region is not `clear`; and whether it has changed what rest is."""
        sample = Sample.of(keyframe)
        changed = self.rest.mend_lids(sample)
        channels = self._reader.read(sample, self.rest.baseline)
        if self._model:
            channels = self._model.read(keyframe, channels, adapt=bool(clear.all()) and not self.rest.is_set)
        if self._offset is not None:
            channels = (channels - self._offset) / (1 - self._offset)
        channels *= clear[self.channel_regions]
        self.rest.offer(sample, channels, clear, time)
        return channels, changed
