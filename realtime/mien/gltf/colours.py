"""Converts between sRGB and glTF's linear colours. The last axis is red, green, blue and alpha."""

from typing import Any

import numpy as np
from numpy.typing import NDArray


def to_linear(srgb: NDArray[Any]) -> NDArray[np.float64]:
    linear = np.maximum(srgb, 0.0, dtype=np.float64)
    rgb = linear[..., :3]
    rgb[:] = np.where(rgb <= 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4)
    return linear


def to_srgb(linear: NDArray[Any]) -> NDArray[np.float64]:
    srgb = np.maximum(linear, 0.0, dtype=np.float64)
    rgb = srgb[..., :3]
    rgb[:] = np.where(rgb <= 0.0031308, rgb * 12.92, 1.055 * rgb ** (1 / 2.4) - 0.055)
    return srgb
