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
_LEFT = np.array([_DOWN, _DOWN, _SLOPE_DOWN])
_RIGHT = np.array([_ACROSS.T, _SLOPE_ACROSS.T, _ACROSS.T])


def dct_features(vectors: NDArray[Any]) -> NDArray[np.float32]:
    """... x 3 x DCT_SIZE: each patch at unit length, and its derivatives across and down, per pixel."""
    patches = vectors.reshape(*vectors.shape[:-1], 1, PATCH_HEIGHT, PATCH_WIDTH)
    result = (_LEFT @ patches @ _RIGHT).reshape(*vectors.shape[:-1], 3, DCT_SIZE)
    own = result[..., :1, :]
    return result / (np.sqrt(np.vecdot(own, own))[..., None] + np.float32(1e-6))
