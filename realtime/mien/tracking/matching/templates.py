"""The bounded store of templates, and normalized correlation against all of them in one product."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.tracking.geometry.regions import REGIONS
from mien.tracking.matching.dct import DCT_SIZE, dct_features
from mien.tracking.matching.parameters import MATCHING
from mien.tracking.matching.rbf import rbf_weights

_REGIONS = np.arange(len(REGIONS))
_ROWS = _REGIONS[:, None]


@dataclass(frozen=True)
class Match:
    values: NDArray[np.float32]
    """Regions x values, interpolated."""
    novelty: NDArray[Any]
    """For each region, how unlike any mix of its templates the view is."""


class TemplateStore:
    """Each template is a region's normalised patch and the values (channels, node places) that go with it."""

    def __init__(self, value_count: int, taught: tuple[NDArray[Any], NDArray[Any]] | None = None) -> None:
        """`taught` is regions x templates x pixels, and their values. Those are never evicted."""
        self._taught = 0 if taught is None else taught[0].shape[1]
        capacity = self._taught + MATCHING.capacity
        self._vectors = np.zeros((len(REGIONS), capacity + 1, DCT_SIZE), np.float32)
        self._values = np.zeros((len(REGIONS), capacity, value_count), np.float32)
        self._scores = np.zeros((len(REGIONS), capacity, capacity), np.float32)  # between the templates
        self._born = np.zeros((len(REGIONS), capacity), np.int64)
        self._added = 0
        self._kept = self._taught
        if taught is not None:
            vectors = dct_features(taught[0])[:, :, 0]
            self._vectors[:, : self._taught], self._values[:, : self._taught] = vectors, taught[1]
            self._scores[:, : self._taught, : self._taught] = vectors @ vectors.mT

    def __len__(self) -> int:
        return self._kept

    def forget(self, taught_too: bool = False) -> None:
        """Drop the templates, whose values no longer hold."""
        self._kept = self._taught = 0 if taught_too else self._taught

    def add(self, vectors: NDArray[Any], values: NDArray[Any]) -> None:
        self._added += 1
        full = self._kept == self._born.shape[1]
        slots = self._most_redundant() if full else np.full(len(REGIONS), self._kept)
        self._kept += not full
        used, vectors = len(self), dct_features(vectors)[:, 0]
        self._vectors[_REGIONS, slots], self._values[_REGIONS, slots] = vectors, values
        self._born[_REGIONS, slots] = self._added
        scores = (self._vectors[:, :used] @ vectors[..., None])[..., 0]
        self._scores[_REGIONS, slots, :used] = self._scores[_REGIONS, :used, slots] = scores

    def _most_redundant(self) -> NDArray[np.intp]:
        """For each region, the self-taught template that a newer or a taught one stands in for best."""
        own = slice(self._taught, self._kept)
        born = self._born[:, own]
        outranked = born[:, :, None] < born[:, None, :]
        closeness = (self._scores[:, own, own] * outranked).max(axis=2)
        if self._taught:
            closeness = np.maximum(closeness, self._scores[:, own, : self._taught].max(axis=2))
        # Old templates go a little sooner, so that a past light does not fill the store for ever.
        age = np.minimum((self._added - born) / (20 * MATCHING.capacity), 1)
        return self._taught + ((1 - closeness) * (1.02 - age)).argmin(axis=1)

    def match(self, vectors: NDArray[Any]) -> Match:
        """Score every region against its templates, and interpolate over the best of them.

        Scores are taken at their peak over small shifts. To first order that is a projection on the patch's
        two slopes, so it needs two more columns in the product, and no search.
        """
        probes, count = dct_features(vectors, MATCHING.shift_cost), len(self)
        self._vectors[:, count] = probes[:, 0]  # the view rides along, in the row after the last template
        products = self._vectors[:, : count + 1] @ probes.mT
        shifts = products[..., 1:].view(np.complex64)[..., 0]  # across + i down
        to_view = 2 - 2 * products[:, :count, 0] - abs(shifts[:, :count] - shifts[:, count:]) ** 2
        best = to_view.argsort(axis=1)[:, : MATCHING.neighbours]
        capacity = self._scores.shape[1]
        stored = best + _ROWS * capacity  # among all the regions' rows
        shifts = shifts[_ROWS, best]
        between = 2 - 2 * self._scores.take(stored[:, :, None] * capacity + best[:, None])
        between -= abs(shifts[:, :, None] - shifts[:, None]) ** 2
        weights, novelty = rbf_weights(between, to_view[_ROWS, best])
        # The further the weights reach outside the templates, the more they amplify the teacher's noise.
        for row, reach in zip(weights, abs(weights).sum(axis=1).tolist(), strict=True):
            if (share := MATCHING.max_reach / reach) < 1:
                row *= share
                row[0] += 1 - share
        values = self._values.reshape(-1, self._values.shape[2]).take(stored, axis=0)
        return Match((weights[:, None].astype(np.float32) @ values)[:, 0], novelty)
