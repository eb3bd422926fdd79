"""Radial basis interpolation with a linear basis and a constant term, for a batch of regions at once."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

# A squared distance is linear in the correlation scores, so this term gives the interpolant a linear trend:
# it carries on a little past the outermost template, where the bare linear basis would stop.
_TREND = 3.0
_NUGGET = 0.035  # how far two views of one expression lie apart; templates that close are averaged


def _basis(squared_distances: NDArray[Any]) -> NDArray[Any]:
    squared = np.maximum(squared_distances, 0)
    return np.sqrt(squared) + _TREND * squared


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
    diagonal[:] = -_NUGGET
    diagonal[:, count] = 0
    target = np.ones((regions, count + 1))
    target[:, :count] = _basis(to_view)
    weights = np.linalg.solve(system, target[..., None])[..., 0]
    return weights[:, :count], np.vecdot(weights, target) / 2
