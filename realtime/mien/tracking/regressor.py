"""The template regressor: estimates a frame's measures from its templates, and keeps each keyframe as one."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mien.tracking.geometry.nodes import placed_nodes
from mien.tracking.geometry.regions import REGIONS, surface_points
from mien.tracking.geometry.sampling import farthest_points, nearest_to_mean
from mien.tracking.landmarker.keyframe import Keyframe
from mien.tracking.matching.parameters import MATCHING
from mien.tracking.matching.templates import TemplateStore
from mien.tracking.personal.profile import Profile

Templates = tuple[NDArray[Any], NDArray[Any]]  # regions x templates x coefficients, and x values


class Estimate(NamedTuple):
    """What the templates, or a keyframe itself, say of a frame."""

    measures: NDArray[np.float32]
    visibility: NDArray[Any]
    """Each region's visibility, which is 1 in clear view. A template stores it too, so cover that was seen
    before needs no keyframe."""
    shape: NDArray[Any]
    """The placed nodes, in cm in the head's frame."""
    novelty: NDArray[Any]
    """For each region, how unlike any mix of its templates the frame is."""


class _Layout:
    """Maps between a frame's values (measures, visibility and nodes) and the rows of the regions.

    A template holds only the values of its own region.
    """

    def __init__(self, measure_regions: NDArray[np.intp]) -> None:
        regions = np.concatenate((measure_regions, range(len(REGIONS)), np.repeat(placed_nodes()[1], 3)))
        self.width = int(np.bincount(regions).max())
        self.to_regions = np.zeros((len(REGIONS), self.width), np.intp)
        self.from_regions = np.empty(len(regions), np.intp)
        for region in range(len(REGIONS)):
            own = np.flatnonzero(regions == region)
            self.to_regions[region, : len(own)] = own
            self.from_regions[own] = region * self.width + np.arange(len(own))


def _values(keyframe: Keyframe, measures: NDArray[Any], visibility: NDArray[Any]) -> NDArray[np.float32]:
    return np.concatenate((measures, visibility, keyframe.shape[placed_nodes()[0]].ravel()), dtype=np.float32)


def taught_templates(
    profile: Profile, measure: Callable[[Keyframe], NDArray[Any]], measure_regions: NDArray[np.intp]
) -> Templates:
    """Choose a profile's templates for each region: each take's most typical view, then the most varied."""
    views = [each for take in profile.takes for each in take.keyframes]
    starts = np.cumsum([0, *(len(take.keyframes) for take in profile.takes)])
    count = max(MATCHING.taught, len(profile.takes))
    vectors = np.array([each.coefficients[:, 0] for each in views]).transpose(1, 0, 2)
    picks = [
        farthest_points(
            rows, count, [start + nearest_to_mean(rows[start:end]) for start, end in pairwise(starts)]
        )
        for rows in vectors
    ]
    values = {at: _values(views[at], measure(views[at]), np.ones(len(REGIONS))) for at in np.unique(picks)}
    places = _Layout(measure_regions).to_regions
    return (
        np.array([rows[indices] for rows, indices in zip(vectors, picks, strict=True)]),
        np.array([[values[at][own] for at in indices] for own, indices in zip(places, picks, strict=True)]),
    )


class TemplateRegressor:
    def __init__(self, measure_regions: NDArray[np.intp], taught: Templates | None = None) -> None:
        self._layout, self._measure_count = _Layout(measure_regions), len(measure_regions)
        surface_points(REGIONS)  # made now, so that the first frame is no slower than the rest
        self.store = TemplateStore(self._layout.width, taught)

    def learn(self, keyframe: Keyframe, measures: NDArray[Any], visibility: NDArray[Any]) -> Estimate:
        """Keep the keyframe as a template, and return its own values."""
        values = _values(keyframe, measures, visibility)
        self.store.add(keyframe.coefficients[:, 0], values.take(self._layout.to_regions))
        return self._split(values, np.zeros(len(REGIONS)))

    def estimate(self, coefficients: NDArray[Any]) -> Estimate:
        """Correlate each region's DCT coefficients with its templates, and interpolate their values."""
        values, novelty = self.store.match(coefficients)
        return self._split(values.take(self._layout.from_regions), novelty)

    def _split(self, values: NDArray[Any], novelty: NDArray[Any]) -> Estimate:
        first, last = self._measure_count, self._measure_count + len(REGIONS)
        return Estimate(values[:first], values[first:last], values[last:].reshape(-1, 3), novelty)
