"""The prototypes of a taught expression: its few typical forms, as changes from rest."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.tracking.geometry.sampling import farthest_points
from mien.tracking.personal.features import feature_parts
from mien.tracking.personal.parameters import PERSONAL

_MOST_PROTOTYPES = 3
_PART_WAY = ((0.2, 0.4), (0.4, 0.6), (0.6, 0.8))  # spans of strength


def held_prototypes(changes: NDArray[Any]) -> list[NDArray[Any]]:
    """Cluster an expression's views into its variants: a smile may be open or shut, a puff on either side."""
    rows = changes[:, feature_parts() >= 0]
    for count in range(min(_MOST_PROTOTYPES, len(rows) // 2), 1, -1):
        centres = rows[farthest_points(rows, count)]
        for _ in range(3):
            nearest = (np.vecdot(centres, centres) - 2 * rows @ centres.T).argmin(axis=1)
            groups = [np.flatnonzero(nearest == each) for each in np.unique(nearest)]
            centres = np.array([rows[group].mean(axis=0) for group in groups])
        units = centres / (np.linalg.norm(centres, axis=1, keepdims=True) + 1e-6)
        if min(map(len, groups)) > 1 and np.triu(units @ units.T, 1).max() < PERSONAL.same_prototype:
            return [changes[group] for group in groups]
    return [changes]


def part_way_prototypes(changes: NDArray[Any], full: NDArray[Any]) -> list[NDArray[Any]]:
    """Prototypes from the views on the way to an expression, each scaled up to its full strength.

    They are needed because half a smile does not look like a blend of rest and a smile.
    """
    strengths = changes @ full / (full @ full + 1e-6)
    groups = [(low <= strengths) & (strengths < high) for low, high in _PART_WAY]
    return [changes[group].sum(axis=0) / strengths[group].sum() for group in groups if group.any()]
