"""The lowest 12 x 14 DCT-II coefficients of a patch.

By Parseval's theorem, the dot product of two such vectors is nearly the patches' normalised correlation
(NCC).
"""

from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.tracking.geometry.parameters import GEOMETRY
from mien.tracking.geometry.regions import FINE_SHAPE, PATCH_HEIGHT, PATCH_WIDTH, blur_matrix, taper
from mien.tracking.matching.parameters import MATCHING

_ROWS, _COLUMNS = 12, 14
DCT_SIZE = _ROWS * _COLUMNS
# Where the patch's coefficients and its two derivatives' lie in the product of both bases with it.
_PLACES = np.arange(4 * DCT_SIZE).reshape(2, _ROWS, 2, _COLUMNS).swapaxes(1, 2).reshape(4, DCT_SIZE)[:3]


def _basis(count: int, size: int, samples: int, blur: float) -> NDArray[np.float32]:
    """The matrix from a row's samples to the orthonormal DCT-II of its pixels, and of their slope.

    The pixels are blurred and tapered first.
    """
    cosines = np.cos(np.pi * np.arange(count)[:, None] * (np.arange(size) + 0.5) / size)
    cosines /= np.linalg.norm(cosines, axis=1, keepdims=True)
    both = np.vstack((cosines, cosines @ np.gradient(np.eye(size), axis=0)))
    return (both * taper(size) @ blur_matrix(size, samples, blur)).astype(np.float32)


@cache
def _transform(blur: float, shift_cost: float) -> tuple[NDArray[np.float32], ...]:
    """The constant arrays of `dct_features`.

    They are the bases down and across, a flat patch's result divided by its first coefficient, and the
    weights that combine the squared lengths.
    """
    down = _basis(_ROWS, PATCH_HEIGHT, FINE_SHAPE[0], blur)
    across = _basis(_COLUMNS, PATCH_WIDTH, FINE_SHAPE[1], blur)
    flat = np.outer(down.sum(axis=1), across.sum(axis=1)).take(_PLACES)
    costs = np.array([[1, shift_cost, shift_cost], [0, 1, 0], [0, 0, 1]], np.float32)
    return down, across.T.copy(), flat / flat[0, 0], costs


def dct_features(samples: NDArray[Any]) -> NDArray[np.float32]:
    """Regions x 3 x DCT_SIZE: each patch at zero mean and unit length, and its slopes across and down.

    Each slope is scaled so that its squared length and the cost of a shift add up to 1.
    """
    down, across, flat, costs = _transform(GEOMETRY.patch_blur, MATCHING.shift_cost)
    product = down @ samples.reshape(-1, FINE_SHAPE[1]).dot(across).reshape(len(samples), FINE_SHAPE[0], -1)
    result = product.reshape(len(samples), -1).take(_PLACES, axis=1)
    result -= result[:, :1, :1] * flat
    result /= np.sqrt(np.vecdot(result, result).dot(costs) + 1e-8)[..., None]
    return result
