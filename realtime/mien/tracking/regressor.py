"""Reads one person's face from templates, and learns new ones from the landmarker's keyframes."""

from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.face import CHANNELS
from mien.face.wireframe import wireframe
from mien.tracking.geometry.regions import (
    BROWS,
    CHANNEL_REGIONS,
    LEFT_EYE,
    MOUTH,
    REGIONS,
    RIGHT_EYE,
    surface_points,
)
from mien.tracking.geometry.sampling import farthest_points, nearest_to_mean
from mien.tracking.landmarker.keyframe import Keyframe
from mien.tracking.matching.templates import TemplateStore
from mien.tracking.personal.model import PersonalModel
from mien.tracking.personal.profile import Profile

_TAUGHT = 80  # templates for each region


@cache
def _moving_nodes() -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The nodes whose places the templates hold, and the region of each."""
    regions = {}
    for node, name in enumerate(wireframe().names):
        if name.startswith(("lid_upper", "lid_lower", "pupil")):
            regions[node] = LEFT_EYE if name.endswith("left") else RIGHT_EYE
        elif name.startswith(("brow", "lip", "inner", "mouth", "chin")):
            regions[node] = BROWS if name.startswith("brow") else MOUTH
    return np.array(list(regions)), np.array(list(regions.values()))


@dataclass(frozen=True)
class Reading:
    channels: NDArray[Any]
    shape: NDArray[Any]
    """The moving nodes, in cm in the head's frame."""
    novelty: NDArray[Any]
    """For each region."""


class TemplateRegressor:
    def __init__(self, profile: Profile | None) -> None:
        self.model = PersonalModel(profile) if profile else None
        self.names = self.model.names if self.model else CHANNELS
        self.channel_regions = self.model.channel_regions if self.model else CHANNEL_REGIONS
        self.nodes, node_regions = _moving_nodes()
        value_regions = np.concatenate((self.channel_regions, np.repeat(node_regions, 3)))
        self._own_values = value_regions * len(value_regions) + np.arange(len(value_regions))
        surface_points(REGIONS)  # made now, so that the first frame is no slower than the rest
        self.store = TemplateStore(len(value_regions), self._taught(profile) if profile else None)

    def _taught(self, profile: Profile) -> tuple[NDArray[Any], NDArray[Any]]:
        """For each region, the most typical view of each take and then the most varied of all."""
        views = [each for take in profile.takes for each in take.keyframes]
        starts = np.cumsum([0, *(len(take.keyframes) for take in profile.takes)])
        count = max(_TAUGHT, len(profile.takes))
        vectors = np.array([each.vectors for each in views]).transpose(1, 0, 2)
        picks = [
            farthest_points(
                rows, count, [start + nearest_to_mean(rows[start:end]) for start, end in pairwise(starts)]
            )
            for rows in vectors
        ]
        values = {index: self._values(views[index]) for index in np.unique(picks)}
        return (
            np.array([rows[indices] for rows, indices in zip(vectors, picks, strict=True)]),
            np.array([[values[index] for index in indices] for indices in picks]),
        )

    def _values(self, keyframe: Keyframe, adapt: bool = False) -> NDArray[Any]:
        channels = self.model.read(keyframe, adapt=adapt) if self.model else keyframe.reading
        return np.concatenate((channels, keyframe.shape[self.nodes].ravel()))

    def learn(self, keyframe: Keyframe, clear: bool) -> None:
        self.store.add(keyframe.vectors, self._values(keyframe, adapt=clear), clear)

    def read(self, vectors: NDArray[Any]) -> Reading:
        match = self.store.match(vectors)
        values = match.values.take(self._own_values)
        return Reading(values[: len(self.names)], values[len(self.names) :].reshape(-1, 3), match.novelty)
