"""Weighted Procrustes alignment (Ghent and McDonald, section 3.2).

A shape is N complex numbers, x + iy, so that a rotation with a scale is one product.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.face.similarity import similarity_2d

Shapes = NDArray[np.complex128]

_ROUNDS = 20
_STILL_SHARE = 0.5


def as_shapes(points: NDArray[Any]) -> Shapes:
    """... x N x 2 points as ... x N complex numbers."""
    x, y = points[..., 0], points[..., 1]
    return np.asarray(x + 1j * y, np.complex128)


def as_points(shapes: Shapes) -> NDArray[np.float64]:
    return np.stack([shapes.real, shapes.imag], axis=-1)


def as_vectors(shapes: Shapes) -> NDArray[np.float64]:
    """... x 2N: x0, y0, x1, y1..., the paper's equation 1."""
    return as_points(shapes).reshape(*shapes.shape[:-1], -1)


def from_vectors(vectors: NDArray[np.float64]) -> Shapes:
    return vectors[..., 0::2] + 1j * vectors[..., 1::2]


def centred(shapes: Shapes) -> Shapes:
    return shapes - shapes.mean(axis=-1, keepdims=True)


def align(shapes: Shapes, targets: Shapes, weights: NDArray[Any]) -> Shapes:
    """Each shape moved, turned and scaled onto its target (equation 2)."""
    factor, shift = similarity_2d(shapes, targets, weights)
    return factor * shapes + shift


def mean_shape(shapes: Shapes, weights: NDArray[Any]) -> Shapes:
    """The generalized Procrustes mean, centred, at the shapes' median size and their mean angle."""
    size = np.median(np.linalg.norm(centred(shapes), axis=-1))
    mean = shapes[0]
    for _ in range(_ROUNDS):
        mean = centred(align(shapes, mean, weights).mean(axis=0))
        mean *= size / np.linalg.norm(mean)
    turns, _ = similarity_2d(mean, shapes, weights)
    return mean * np.exp(1j * np.angle(np.exp(1j * np.angle(turns)).sum()))


def find_still_points(neutral: Shapes, expressive: Shapes) -> NDArray[np.bool_]:
    """Find the half of the points that move least, by repeatedly aligning each pair on that half."""
    evenly = np.ones(neutral.shape[-1])
    neutral = align(neutral, mean_shape(neutral, evenly), evenly)
    still = evenly > 0
    for _ in range(_ROUNDS):
        movement = (np.abs(align(expressive, neutral, still) - neutral) ** 2).mean(axis=0)
        still = movement <= np.quantile(movement, _STILL_SHARE, method="higher")
    return still
