"""Frame: one picture from any source, with its time."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Image = NDArray[np.uint8]
"""Height x width x 3 in BGR order, or x 4 with alpha where that is said."""

MAX_PIXELS = 120_000_000


@dataclass(frozen=True, eq=False)
class Frame:
    image: Image
    time: float
    """Seconds."""
    index: int
    """From 0."""
