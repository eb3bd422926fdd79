"""Reads one person's face from templates, and learns new ones from the finder's sightings."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.face import CHANNELS
from mien.face.wireframe import wireframe
from mien.tracking.personal import PersonalModel
from mien.tracking.regions import BROWS, CHANNEL_REGIONS, LEFT_EYE, MOUTH, RIGHT_EYE
from mien.tracking.sighting import Sighting
from mien.tracking.templates import TemplateStore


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


class Reader:
    def __init__(self, model: PersonalModel | None) -> None:
        self._model = model
        self.names = model.names if model else CHANNELS
        self.channel_regions = model.channel_regions if model else CHANNEL_REGIONS
        self.nodes, node_regions = _moving_nodes()
        value_regions = np.concatenate((self.channel_regions, np.repeat(node_regions, 3)))
        self._own_values = value_regions * len(value_regions) + np.arange(len(value_regions))
        taught = None
        if model:
            rows = [
                [(each.vectors[region], self._values(each, channels)) for each, channels in picks]
                for region, picks in enumerate(model.templates)
            ]
            taught = tuple(np.array([[pair[part] for pair in row] for row in rows]) for part in (0, 1))
        self.store = TemplateStore(len(value_regions), taught)

    def _values(self, sighting: Sighting, channels: NDArray[Any]) -> NDArray[Any]:
        return np.concatenate((channels, sighting.shape[self.nodes].ravel()))

    def learn(self, sighting: Sighting, clear: bool) -> None:
        channels = self._model.read(sighting, clear) if self._model else sighting.reading
        self.store.add(sighting.vectors, self._values(sighting, channels), clear)

    def read(self, vectors: NDArray[Any]) -> Reading:
        match = self.store.match(vectors)
        values = match.values.take(self._own_values)
        return Reading(values[: len(self.names)], values[len(self.names) :].reshape(-1, 3), match.novelty)
