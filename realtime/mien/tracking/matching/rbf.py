"""Radial basis interpolation with a linear basis and a constant term, for a batch of regions at once."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.tracking.matching.parameters import MATCHING


def rbf_weights(squares: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    """Each template's weight in the interpolant at the view, and the view's novelty.

    `squares` holds the squared distances among K templates and, last, the view: R x (K + 1) x (K + 1).
    The basis is a r + b r^2, whose second term is linear in the correlation. The novelty is the kriging
    variance of the same system: small at and between templates, and growing outside them.
    """
    squares = np.maximum(squares, 0)
    basis = MATCHING.basis[0] * np.sqrt(squares) + MATCHING.basis[1] * squares
    target = basis[:, -1].copy()
    basis.reshape(len(basis), -1)[:, :: basis.shape[1] + 1] = -MATCHING.nugget
    basis[:, -1] = basis[..., -1] = target[:, -1] = 1  # the constant term takes the view's place
    basis[:, -1, -1] = 0
    weights = np.linalg.solve(basis, target[..., None])[..., 0]
    return weights[:, :-1], np.vecdot(weights, target) / 2
