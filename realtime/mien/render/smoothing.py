"""Antialiasing for software OpenGL, where multisampling costs several times the picture itself."""

from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

_LEAST_STEP = 48  # the Sobel response above which a pixel is an edge; a step of one grey level gives 4
_REACH = 1.2  # pixels along the edge, each way
_ROW = 256  # cv2.remap takes fewer than 2 ** 15 columns, so the edges' pixels are folded into rows


def smooth_edges(pixels: NDArray[np.uint8], *, opaque: bool) -> None:
    """Blur each edge of a four-channel picture along itself, in place. Only the edges' pixels cost much."""
    grey = cv2.cvtColor(pixels, cv2.COLOR_RGBA2GRAY)
    if not opaque:
        grey = cv2.addWeighted(grey, 0.75, cv2.extractChannel(pixels, 3), 0.25, 0)
    across, down = cv2.spatialGradient(grey)
    steps = cv2.add(cv2.convertScaleAbs(across), cv2.convertScaleAbs(down))
    edges: NDArray[Any] = np.flatnonzero(steps > _LEAST_STEP)[: _ROW * (2**15 - 2)].astype(np.int32)
    if not len(edges):
        return
    edges = np.pad(edges, (0, -len(edges) % _ROW), "edge").reshape(-1, _ROW)
    rows = edges // grey.shape[1]
    x, y = (edges - rows * grey.shape[1]).astype(np.float32), rows.astype(np.float32)
    normal_x, normal_y = (gradient.take(edges).astype(np.float32) for gradient in (across, down))
    scale = _REACH / np.maximum(np.abs(normal_x), np.abs(normal_y))
    along_x, along_y = -scale * normal_y, scale * normal_x
    before, after = (
        cv2.remap(pixels, *place, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)
        for place in ((x - along_x, y - along_y), (x + along_x, y + along_y))
    )
    words = pixels.view(np.uint32).reshape(-1)
    centre = words.take(edges)[..., None].view(np.uint8)
    mean: Any = cv2.addWeighted(cv2.addWeighted(before, 0.5, after, 0.5, 0), 0.68, centre, 0.32, 0)
    words.put(edges, mean.view(np.uint32))
