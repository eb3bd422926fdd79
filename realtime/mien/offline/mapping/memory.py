"""The PCA shape model and the heteroassociative memory (Ghent and McDonald, sections 3.3 and 4).

Shapes here are aligned vectors of 2N coordinates, one in each row. The memory's inputs, called keys, are the
shape parameters of neutral faces.
"""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np
from numpy.typing import NDArray

Vectors = NDArray[np.float64]

_NEGLIGIBLE = 1e-12  # a mode with less than this share of the largest variance is dropped
# The keys are standardised, so a ridge of n acts like n extra pairs in which shape predicts nothing.
_STRONG_RIDGE = 512.0
_RIDGES = tuple(2.0**power for power in range(-6, 9))
# A weaker ridge is used only if its error is at most this share of the strong ridge's.
_CLEARLY_BETTER = 0.9
# The regression uses at most one mode for every this many pairs.
_PAIRS_TO_A_MODE = 3
# With fewer pairs than this, the strong ridge is always used.
_FEWEST_TO_JUDGE = 12


class Rule(StrEnum):
    """How the memory's weights are learnt."""

    LEAST_SQUARES = "least-squares"
    PAPER = "paper"


DEFAULT_MODES = {Rule.LEAST_SQUARES: 20, Rule.PAPER: 3}


@dataclass(frozen=True, eq=False)
class ShapeModel:
    """A PCA model of shapes: x = mean + b @ modes, where b holds a shape's parameters (equation 6)."""

    mean: Vectors
    modes: Vectors
    """K x 2N, orthonormal, the largest first."""
    variances: Vectors
    """The variance of every mode of the training set, including those beyond the K that are kept."""

    @classmethod
    def fit(cls, shapes: Vectors, modes: int) -> "ShapeModel":
        mean = shapes.mean(axis=0)
        _, singular, axes = np.linalg.svd(shapes - mean, full_matrices=False)
        variances = singular**2 / len(shapes)
        rank = max(1, int((variances > _NEGLIGIBLE * variances[0]).sum()))
        return cls(mean, axes[: min(modes, rank)], variances[:rank])

    @property
    def explained(self) -> Vectors:
        """The share of the variance that the first 1, 2, 3... modes explain."""
        return np.cumsum(self.variances) / max(self.variances.sum(), 1e-300)

    def parameters(self, shapes: Vectors) -> Vectors:
        """Project shapes onto the modes, which gives their parameters b (equation 9)."""
        return (shapes - self.mean) @ self.modes.T


@dataclass(frozen=True, eq=False)
class Memory:
    """A linear layer that maps a neutral face's parameters to its displacement.

    Adding a displacement to the face preserves what the modes cannot represent, which is the person's
    identity.
    """

    weights: Vectors
    """K x 2N."""
    bias: Vectors

    def recall(self, keys: Vectors) -> Vectors:
        return keys @ self.weights + self.bias


def learn(rule: Rule, model: ShapeModel, neutral: Vectors, expressive: Vectors) -> Memory:
    keys = model.parameters(neutral)
    if rule is Rule.PAPER:
        return _outer_products(keys, model.parameters(expressive), model.modes)
    return _ridge_regression(keys, expressive - neutral)


def _outer_products(keys: Vectors, patterns: Vectors, modes: Vectors) -> Memory:
    """Learn by the paper's outer-product rule (equations 7 and 8).

    Each input is normalised by its energy, which is its sum of squares over the keys.
    """
    energies = np.maximum((keys**2).sum(axis=0), 1e-300)
    weights = keys.T @ patterns / energies[:, None]
    return Memory((weights - np.eye(len(modes))) @ modes, np.zeros(modes.shape[1]))


def _ridge_regression(keys: Vectors, displacements: Vectors) -> Memory:
    """Learn the displacements from the keys by ridge regression.

    A neutral face says little about its expression, and a ridge that is tuned on few pairs fits their noise.
    So the ridge is strong, unless a weaker one is clearly better in leave-one-out validation.
    """
    count, mean_key, mean = len(keys), keys.mean(axis=0), displacements.mean(axis=0)
    weights = np.zeros((keys.shape[1], len(mean)))
    spreads = keys.std(axis=0)[: count // _PAIRS_TO_A_MODE]
    if not spreads.any():
        return Memory(weights, mean)
    used, scales = len(spreads), np.maximum(spreads, 1e-3 * spreads.max())
    left, singular, right = np.linalg.svd((keys - mean_key)[:, :used] / scales, full_matrices=False)
    targets = displacements - mean
    projected = left.T @ targets

    def left_out_error(ridge: float) -> float:
        kept = singular**2 / (singular**2 + ridge)
        leverages = left**2 @ kept + 1 / count
        return mean_distance((targets - (left * kept) @ projected) / (1 - leverages[:, None]))

    ridge = min(_RIDGES, key=left_out_error)
    if count < _FEWEST_TO_JUDGE or left_out_error(ridge) > _CLEARLY_BETTER * left_out_error(_STRONG_RIDGE):
        ridge = _STRONG_RIDGE
    weights[:used] = (right.T * (singular / (singular**2 + ridge))) @ projected / scales[:, None]
    return Memory(weights, mean - mean_key @ weights)


def mean_distance(differences: Vectors) -> float:
    """The mean length of the points' differences."""
    return float(np.hypot(differences[..., 0::2], differences[..., 1::2]).mean())
