"""Patches as their lower cosine waves. Correlation is all but the same, at a third of the work."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.tracking.regions import PATCH_HEIGHT, PATCH_WIDTH

_WAVES_DOWN, _WAVES_ACROSS = 12, 14
SPECTRUM_SIZE = _WAVES_DOWN * _WAVES_ACROSS


def _waves(count: int, size: int) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
    """The matrices that give the spectrum of a row of pixels, and that of its slope."""
    waves = np.cos(np.pi * np.arange(count)[:, None] * (np.arange(size) + 0.5) / size)
    waves /= np.linalg.norm(waves, axis=1, keepdims=True)
    return waves.astype(np.float32), (waves @ np.gradient(np.eye(size), axis=0)).astype(np.float32)


_DOWN, _SLOPE_DOWN = _waves(_WAVES_DOWN, PATCH_HEIGHT)
_ACROSS, _SLOPE_ACROSS = _waves(_WAVES_ACROSS, PATCH_WIDTH)
_LEFT = np.array([_DOWN, _DOWN, _SLOPE_DOWN])
_RIGHT = np.array([_ACROSS.T, _SLOPE_ACROSS.T, _ACROSS.T])


def spectra(vectors: NDArray[Any]) -> NDArray[np.float32]:
    """... x 3 x waves: each patch at unit length, and its change for a shift of one pixel across and down."""
    patches = vectors.reshape(*vectors.shape[:-1], 1, PATCH_HEIGHT, PATCH_WIDTH)
    result = (_LEFT @ patches @ _RIGHT).reshape(*vectors.shape[:-1], 3, SPECTRUM_SIZE)
    own = result[..., :1, :]
    return result / (np.sqrt(np.vecdot(own, own))[..., None] + np.float32(1e-6))
