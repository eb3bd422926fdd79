"""The lowest 12 x 14 DCT-II coefficients of a patch. By Parseval, their dot product is nearly the NCC."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.tracking.geometry.regions import PATCH_HEIGHT, PATCH_WIDTH

_ROWS, _COLUMNS = 12, 14
DCT_SIZE = _ROWS * _COLUMNS


def _basis(count: int, size: int) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
    """The orthonormal DCT-II matrix for a row of pixels, and its product with the derivative."""
    cosines = np.cos(np.pi * np.arange(count)[:, None] * (np.arange(size) + 0.5) / size)
    cosines /= np.linalg.norm(cosines, axis=1, keepdims=True)
    return cosines.astype(np.float32), (cosines @ np.gradient(np.eye(size), axis=0)).astype(np.float32)


_DOWN, _SLOPE_DOWN = _basis(_ROWS, PATCH_HEIGHT)
_ACROSS, _SLOPE_ACROSS = _basis(_COLUMNS, PATCH_WIDTH)
_LEFT, _RIGHT = np.vstack((_DOWN, _SLOPE_DOWN)), np.vstack((_ACROSS, _SLOPE_ACROSS)).T.copy()
# Where the patch's coefficients and its two derivatives' lie in the product of those with a patch.
_PLACES = np.arange(4 * DCT_SIZE).reshape(2, _ROWS, 2, _COLUMNS).swapaxes(1, 2).reshape(4, DCT_SIZE)[:3]


def dct_features(vectors: NDArray[Any], shift_cost: float = 0.0) -> NDArray[np.float32]:
    """... x 3 x DCT_SIZE: each patch at unit length, and its derivatives across and down.

    Those have unit length once `shift_cost` is added to their squares, per pixel and for that unit patch.
    """
    product = _LEFT @ vectors.reshape(-1, PATCH_WIDTH).dot(_RIGHT).reshape(-1, PATCH_HEIGHT, 2 * _COLUMNS)
    result = product.reshape(*vectors.shape[:-1], -1).take(_PLACES, axis=-1)
    squares = np.vecdot(result, result)
    squares[..., 1:] += shift_cost * squares[..., :1]
    return result / (np.sqrt(squares) + 1e-6)[..., None]
