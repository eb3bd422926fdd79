"""The bounded store of templates, and normalized correlation against all of them in one product."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mien.tracking.geometry.regions import REGIONS
from mien.tracking.matching.dct import DCT_SIZE
from mien.tracking.matching.parameters import MATCHING
from mien.tracking.matching.rbf import rbf_weights

_REGIONS = np.arange(len(REGIONS))
_ROWS = _REGIONS[:, None]


class Match(NamedTuple):
    values: NDArray[np.float32]
    """Regions x values, interpolated."""
    novelty: NDArray[Any]
    """For each region, how unlike any mix of its templates the view is."""


class TemplateStore:
    """Holds the templates.

    Each is a region's DCT coefficients, with its measures and node places as values.
    """

    def __init__(self, value_count: int, taught: tuple[NDArray[Any], NDArray[Any]] | None = None) -> None:
        """`taught` holds a profile's templates, regions x templates x DCT_SIZE, and their values.

        They are never evicted.
        """
        self._taught = 0 if taught is None else taught[0].shape[1]
        capacity = self._taught + MATCHING.capacity
        self._vectors = np.zeros((len(REGIONS), capacity + 1, DCT_SIZE), np.float32)
        self._values = np.zeros((len(REGIONS), capacity, value_count), np.float32)
        self._scores = np.zeros((len(REGIONS), capacity, capacity), np.float32)  # between the templates
        self._born = np.zeros((len(REGIONS), capacity), np.int64)
        self._added = 0
        self._kept = self._taught
        if taught is not None:
            self._vectors[:, : self._taught], self._values[:, : self._taught] = taught

    def __len__(self) -> int:
        return self._kept

    def forget(self) -> None:
        """Drop all but the taught templates, as when another person is followed."""
        self._kept = self._taught

    def add(self, vectors: NDArray[Any], values: NDArray[Any]) -> None:
        """Add one template to each region. `vectors` is regions x DCT_SIZE, and `values` regions x values."""
        self._added += 1
        full = self._kept == self._born.shape[1]
        slots = self._most_redundant() if full else np.full(len(REGIONS), self._kept)
        self._kept += not full
        used = len(self)
        self._vectors[_REGIONS, slots], self._values[_REGIONS, slots] = vectors, values
        self._born[_REGIONS, slots] = self._added
        scores = (self._vectors[:, :used] @ vectors[..., None])[..., 0]
        self._scores[_REGIONS, slots, :used] = self._scores[_REGIONS, :used, slots] = scores

    def _most_redundant(self) -> NDArray[np.intp]:
        """For each region, the slot of the template to evict: the one most like a newer or a taught one."""
        own = slice(self._taught, self._kept)
        born = self._born[:, own]
        outranked = born[:, :, None] < born[:, None, :]
        closeness = (self._scores[:, own, own] * outranked).max(axis=2)
        if self._taught:
            closeness = np.maximum(closeness, self._scores[:, own, : self._taught].max(axis=2))
        # Old templates go a little sooner, so that a past light does not fill the store for ever.
        age = np.minimum((self._added - born) / MATCHING.old_age, 1)
        return self._taught + ((1 - closeness) * (1.02 - age)).argmin(axis=1)

    def match(self, probes: NDArray[Any]) -> Match:
        """Score each region's `dct_features` against its templates, and interpolate over the best of them.

        Scores are taken at their peak over small shifts. To first order that is a projection on the patch's
        two slopes, so it needs two more columns in the product, and no search.
        """
        count = self._kept
        self._vectors[:, count] = probes[:, 0]  # the view is stored in the row after the last template
        products = self._vectors[:, : count + 1] @ probes.mT
        shifts = products[..., 1:].view(np.complex64)[..., 0]  # across + i down
        peaks = abs(shifts - shifts[:, count:]) ** 2 + 2 * products[..., 0]
        peaks[:, count] = np.inf
        best = peaks.argsort(axis=1)[:, -MATCHING.neighbours - 1 :]  # the view comes last, after the nearest
        near, shifts = self._vectors[_ROWS, best], shifts[_ROWS, best]
        weights, novelty = rbf_weights(
            2 - 2 * (near @ near.mT) - abs(shifts[:, :, None] - shifts[:, None]) ** 2
        )
        # The further the weights reach outside the templates, the more they amplify the keyframes' noise.
        (near_reach, far_reach), (near_novelty, far_novelty) = MATCHING.max_reach, MATCHING.reach_novelties
        for region, (row, each) in enumerate(zip(weights.tolist(), novelty.tolist(), strict=True)):
            farness = min(max((each - near_novelty) / (far_novelty - near_novelty), 0), 1)
            if (share := (near_reach + farness * (far_reach - near_reach)) / sum(map(abs, row))) < 1:
                weights[region] *= share
                weights[region, -1] += 1 - share
        return Match((weights[:, None] @ self._values[_ROWS, best[:, :-1]])[:, 0], novelty)
