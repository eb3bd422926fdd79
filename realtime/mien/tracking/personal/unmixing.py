"""Finds how much of each taught expression a view holds.

It uses non-negative least squares on features that are whitened against nuisance.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.tracking.personal.features import PARTS, feature_parts, mirror
from mien.tracking.personal.parameters import PERSONAL

_PIVOTS = 8


def _evened(changes: NDArray[Any]) -> NDArray[Any]:
    order, signs = mirror()
    return changes + (1 - PERSONAL.asymmetry_weight) / 2 * (changes[..., order] * signs - changes)


def _lopsided_part(changes: NDArray[Any]) -> NDArray[Any]:
    order, signs = mirror()
    return (changes - changes[..., order] * signs) / 2 * (feature_parts() >= 0)


class Sides:
    """Checks that a one-sided expression shows on its own side.

    Whitening nearly evens out the sides, so unmixing alone cannot tell.
    """

    def __init__(self, changes: list[NDArray[Any] | None]) -> None:
        """`changes` holds each expression's mean change from rest, or None for one that has no side."""
        self._probes = {}
        for index, change in enumerate(changes):
            if change is not None:
                part = _lopsided_part(change)
                if part @ part > PERSONAL.lopsided**2 * (change * change) @ (feature_parts() >= 0):
                    self._probes[index] = part / (part @ part)

    def agreement(self, change: NDArray[Any], amounts: NDArray[Any]) -> NDArray[np.float64]:
        """A factor from 0 to 1 for each amount, by how well the view's asymmetry matches the expression's.

        It is 0 for a symmetric view, and reaches 1 when the asymmetry is a third of what the amount implies.
        """
        shares = np.ones(len(amounts))
        for index, probe in self._probes.items():
            shares[index] = min(max(3 * (probe @ change) / (amounts[index] + 1e-6), 0), 1)
        return shares


class Whitening:
    """Shrinks each part's features along the directions in which they vary without a change of expression."""

    def __init__(self, nuisance: NDArray[Any]) -> None:
        """`nuisance` holds rows whose outer products sum to the covariance of the nuisance."""
        self.used = np.concatenate([np.flatnonzero(feature_parts() == part) for part in range(len(PARTS))])
        self.parts = feature_parts()[self.used]
        self._blocks = []
        nuisance = _evened(nuisance)
        for part in range(len(PARTS)):
            rows = nuisance[:, feature_parts() == part].astype(np.float64)
            variances, mixes = (
                each[..., -PERSONAL.nuisance_rank :] for each in np.linalg.eigh(rows @ rows.T)
            )
            variances = np.maximum(variances, 1e-6)
            shrink = np.sqrt((1 - (1 + variances) ** -0.5) / variances)
            start = int(np.searchsorted(self.parts, part))
            self._blocks.append((slice(start, start + rows.shape[1]), (rows.T @ mixes * shrink).astype("f4")))

    def __call__(self, changes: NDArray[Any]) -> NDArray[np.float32]:
        white = _evened(changes)[..., self.used]
        for block, axes in self._blocks:
            white[..., block] -= white[..., block] @ axes @ axes.T
        return white

    def energies(self, white: NDArray[Any]) -> NDArray[Any]:
        """The squared length in each part."""
        return np.bincount(self.parts, white * white, len(PARTS))


def nonnegative_fit(gram: NDArray[Any], products: NDArray[Any]) -> NDArray[np.float64]:
    """Minimise a'Ga / 2 - a'p over a >= 0, by block principal pivoting. SciPy's would slow the start."""
    free = products > 0
    amounts = np.zeros(len(products))
    for _ in range(_PIVOTS):
        amounts[:] = 0
        matrix, vector = gram[free][:, free], products[free]
        amounts[free] = np.linalg.solve(matrix, vector)
        wrong = np.where(free, amounts < 0, products > gram @ amounts)
        if not wrong.any():
            break
        free ^= wrong
    return np.maximum(amounts, 0)


class Unmixer:
    def __init__(self, directions: list[NDArray[Any]], owners: list[int], whitening: Whitening) -> None:
        """Each direction is the whitened change from rest of one prototype, at full strength.

        `owners` gives the number of each direction's expression. Any further directions compete in the fit,
        but are not reported.
        """
        self._directions, self._energies = np.array(directions), whitening.energies
        gram = (self._directions @ self._directions.T).astype(np.float64)
        self._gram = gram + np.diag(PERSONAL.ridge * gram.diagonal() + 0.1)
        self._sums = np.zeros((max(owners) + 1, len(directions)))
        self._sums[owners, range(len(owners))] = 1
        self._idle, self._full = np.zeros(len(self._sums)), np.ones(len(self._sums))
        energies = self._sums @ [self._energies(direction) for direction in directions] + 1e-9
        self._lengths = np.sqrt(energies.sum(axis=1) / self._sums.sum(axis=1))
        self._shares = energies / energies.sum(axis=1, keepdims=True)

    def set_span(self, owner: int, views: NDArray[Any], span: tuple[float, float]) -> None:
        """Calibrate an expression to go from 0 to 1 over a `span` of the strength of its weaker `views`.

        The views must be whitened.
        """
        amounts = [self._sums[owner] @ nonnegative_fit(self._gram, self._directions @ view) for view in views]
        self._idle[owner], self._full[owner] = np.multiply(span, np.clip(np.quantile(amounts, 0.15), 0.6, 1))

    def explained(self, white: NDArray[Any]) -> NDArray[np.float32]:
        return nonnegative_fit(self._gram, self._directions @ white).astype(np.float32) @ self._directions

    def __call__(self, white: NDArray[Any]) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Each expression's amount, and how far to trust it: not at all where the view is something else."""
        amounts = nonnegative_fit(self._gram, self._directions @ white)
        explained = amounts.astype(np.float32) @ self._directions
        left, taken = self._energies(white - explained), self._energies(explained)
        misfit = np.sqrt(left / (taken + PERSONAL.slack**2))
        # What a strong expression leaves unexplained can pass for a faint one.
        others = np.maximum(self._shares @ taken - (self._sums @ amounts * self._lengths) ** 2, 0)
        chance = PERSONAL.chance * np.sqrt(np.minimum(self._shares @ left, others)) / self._lengths
        strengths = np.maximum(self._sums @ amounts - np.maximum(chance, self._idle), 0) / (
            self._full - self._idle
        )
        return strengths, self._shares @ np.clip(
            (PERSONAL.untrusted_misfit - misfit) / (PERSONAL.untrusted_misfit - PERSONAL.trusted_misfit), 0, 1
        )
