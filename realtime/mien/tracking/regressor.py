"""The template regressor: reads a face from its templates, and makes a new one of each keyframe."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mien.face.channels import CHANNEL_INDEX, CHANNELS
from mien.tracking.geometry.nodes import placed_nodes
from mien.tracking.geometry.regions import REGIONS, surface_points
from mien.tracking.geometry.sampling import farthest_points, nearest_to_mean
from mien.tracking.identity.appearance import HIDDEN
from mien.tracking.landmarker.keyframe import BLINK, Keyframe
from mien.tracking.matching.parameters import MATCHING
from mien.tracking.matching.templates import TemplateStore
from mien.tracking.personal.profile import Profile

_TAUGHT = 80  # templates for each region
_EYE_CHANNELS = slice(CHANNEL_INDEX["jawForward"])
_STEADY = np.r_[BLINK, _EYE_CHANNELS.stop : len(CHANNELS)]  # gaze and squints are too noisy to tell movement

Templates = tuple[NDArray[Any], NDArray[Any]]  # regions x templates x coefficients, and x values


def _values(keyframe: Keyframe, channels: NDArray[Any], visibility: NDArray[Any]) -> NDArray[Any]:
    margins = np.minimum(np.maximum(MATCHING.rest_margin - channels / 2, 0), MATCHING.rest_margin)
    margins[_EYE_CHANNELS] = 0
    return np.concatenate((channels - margins, visibility, keyframe.shape[placed_nodes()[0]].ravel()))


def taught_templates(profile: Profile, read: Callable[[Keyframe], NDArray[Any]]) -> Templates:
    """For each region, the most typical view of each take and then the most varied of all."""
    views = [each for take in profile.takes for each in take.keyframes]
    starts = np.cumsum([0, *(len(take.keyframes) for take in profile.takes)])
    count = max(_TAUGHT, len(profile.takes))
    vectors = np.array([each.coefficients[:, 0] for each in views]).transpose(1, 0, 2)
    picks = [
        farthest_points(
            rows, count, [start + nearest_to_mean(rows[start:end]) for start, end in pairwise(starts)]
        )
        for rows in vectors
    ]
    values = {at: _values(views[at], read(views[at]), np.ones(len(REGIONS))) for at in np.unique(picks)}
    return (
        np.array([rows[indices] for rows, indices in zip(vectors, picks, strict=True)]),
        np.array([[values[index] for index in indices] for indices in picks]),
    )


class Reading(NamedTuple):
    channels: NDArray[Any]
    visibility: float
    """The least clear region's: 1 in clear view. A template remembers its cover, so that needs no keyframe to
    come or go."""
    shape: NDArray[Any]
    """The placed nodes, in cm in the head's frame."""
    novelty: NDArray[Any]
    """For each region."""
    hidden: tuple[int, ...]
    """The regions that cannot be seen."""


def largest_step(before: Reading, after: Reading) -> float:
    """Of a lid, brow or mouth, in channel units."""
    return float(abs(np.maximum(after.channels, 0) - np.maximum(before.channels, 0))[_STEADY].max())


class TemplateRegressor:
    def __init__(self, channel_regions: NDArray[np.intp], taught: Templates | None = None) -> None:
        node_regions = placed_nodes()[1]
        value_regions = np.concatenate((channel_regions, range(len(REGIONS)), np.repeat(node_regions, 3)))
        self._own_values = value_regions * len(value_regions) + np.arange(len(value_regions))
        self._members = channel_regions == np.arange(len(REGIONS))[:, None]
        self._channel_count = len(channel_regions)
        surface_points(REGIONS)  # made now, so that the first frame is no slower than the rest
        self.store = TemplateStore(len(value_regions), taught)

    def learn(self, keyframe: Keyframe, channels: NDArray[Any], visibility: NDArray[Any]) -> Reading:
        """Returns the keyframe's own reading."""
        values = _values(keyframe, channels, visibility)
        self.store.add(keyframe.coefficients[:, 0], values)
        return self._reading(values, np.zeros(len(REGIONS)))

    def errors(self, guess: Reading | None, truth: Reading | None) -> list[float]:
        """For each region, the most that a channel of the two differs; 1 where there was no guess."""
        if guess is None or truth is None:
            return [1.0] * len(REGIONS)
        apart = np.abs(np.maximum(guess.channels, 0) - np.maximum(truth.channels, 0))
        return list((self._members * apart).max(axis=1).tolist())

    def read(self, coefficients: NDArray[Any]) -> Reading:
        values, novelty = self.store.match(coefficients)
        return self._reading(values.take(self._own_values), novelty)

    def _reading(self, values: NDArray[Any], novelty: NDArray[Any]) -> Reading:
        first, last = self._channel_count, self._channel_count + len(REGIONS)
        visibility = values[first:last].tolist()
        hidden = tuple(region for region, share in enumerate(visibility) if share <= HIDDEN)
        return Reading(values[:first], min(visibility), values[last:].reshape(-1, 3), novelty, hidden)
