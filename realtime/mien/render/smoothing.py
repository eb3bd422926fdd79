"""Antialiasing for software OpenGL, where multisampling costs several times the picture itself."""

from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

_LEAST_STEP = 40  # of Sobel's response, which is 4 for each grey level
_TAPS = np.array([-1.5, -0.5, 0.5, 1.5], np.float32)[:, None]
_BATCH = 1 << 14  # cv2.remap takes fewer than 2 ** 15 columns


def smooth_edges(pixels: NDArray[np.uint8]) -> None:
    """Blur each edge of a four-channel picture along itself, in place. Only the edges' pixels cost much."""
    grey = cv2.addWeighted(
        cv2.cvtColor(pixels, cv2.COLOR_RGBA2GRAY), 0.75, cv2.extractChannel(pixels, 3), 0.25, 0
    )
    across, down = cv2.spatialGradient(grey)
    steps = cv2.add(cv2.convertScaleAbs(across), cv2.convertScaleAbs(down))
    edges = np.flatnonzero(steps > _LEAST_STEP)
    source, words = pixels.copy(), pixels.view(np.uint32).reshape(-1)
    for start in range(0, len(edges), _BATCH):
        batch = edges[start : start + _BATCH]
        y, x = np.array(np.divmod(batch, grey.shape[1]), np.float32)
        normal_x, normal_y = (gradient.take(batch).astype(np.float32) for gradient in (across, down))
        reach = _TAPS / np.maximum(np.abs(normal_x), np.abs(normal_y))
        taps = cv2.remap(
            source,
            x - reach * normal_y,
            y + reach * normal_x,
            cv2.INTER_LINEAR,
            borderMode=cv2.BORDER_REPLICATE,
        )
        mean: Any = cv2.resize(taps, (len(batch), 1), interpolation=cv2.INTER_AREA)
        words[batch] = mean.view(np.uint32).ravel()
