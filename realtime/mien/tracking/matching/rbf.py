"""Radial basis interpolation with a linear basis and a constant term, for a batch of regions at once."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.tracking.matching.parameters import MATCHING


def _basis(squared_distances: NDArray[Any]) -> NDArray[Any]:
    """r + trend * r^2. The second term is linear in the correlation, so it gives a linear trend."""
    squared = np.maximum(squared_distances, 0)
    return np.sqrt(squared) + MATCHING.trend * squared


def rbf_weights(between: NDArray[Any], to_view: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    """Each template's weight in the interpolant at the view, and the view's novelty.

    `between` holds the squared distances among the templates, R x K x K, and `to_view` those to the view,
    R x K. The novelty is the kriging variance of the same system: small at and between templates, and
    growing outside them.
    """
    regions, count = to_view.shape
    system = np.ones((regions, count + 1, count + 1))
    system[:, :count, :count] = _basis(between)
    diagonal = system.reshape(regions, -1)[:, :: count + 2]
    diagonal[:] = -MATCHING.nugget
    diagonal[:, count] = 0
    target = np.ones((regions, count + 1))
    target[:, :count] = _basis(to_view)
    weights = np.linalg.solve(system, target[..., None])[..., 0]
    return weights[:, :count], np.vecdot(weights, target) / 2
