"""Least-squares similarity transforms (Procrustes analysis), in the plane and in space."""

from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray


def similarity_2d(
    moving: NDArray[Any], fixed: NDArray[Any], weights: NDArray[Any] | None = None
) -> tuple[NDArray[Any], NDArray[Any]]:
    """The factor and shift, each ... x 1, that minimise the sum of w |factor * moving + shift - fixed|^2.

    Points are ... x N complex numbers, x + iy, so that the factor is a rotation with a scale.
    """
    weights = np.ones(moving.shape[-1]) if weights is None else weights
    start, end = (np.average(each, axis=-1, weights=weights, keepdims=True) for each in (moving, fixed))
    spread = (weights * np.abs(moving - start) ** 2).sum(axis=-1, keepdims=True)
    product = (weights * (moving - start).conj() * (fixed - end)).sum(axis=-1, keepdims=True)
    factor = product / np.maximum(spread, 1e-300)
    return factor, end - factor * start


def similarity_3d(moving: NDArray[Any], fixed: NDArray[Any]) -> tuple[NDArray[Any], float, NDArray[Any]]:
    """The rotation, scale and shift that take N x 3 points nearest to others (Umeyama's method)."""
    start, end = moving.sum(axis=0) / len(moving), fixed.sum(axis=0) / len(fixed)
    centred = moving - start
    covariance = fixed.T.dot(centred).astype(np.float64)
    singular, left, right = map(np.asarray, cv2.SVDecomp(covariance))  # a fifth of the time of NumPy's
    # If a reflection would fit better, take the best rotation instead.
    if cv2.determinant(left) * cv2.determinant(right) < 0:
        left[:, 2], singular[2] = -left[:, 2], -singular[2]
    rotation, scale = left @ right, float(singular.sum() / np.vdot(centred, centred))
    return rotation, scale, end - scale * rotation @ start
