"""Pictures of the two rows of teeth: painted, or the photo's own where it shows them.

A row's coordinates are centimetres from the middle of the line where the lips meet, with y up. Colours are
RGBA, not premultiplied.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.face.easing import ramp
from mien.render.portrait.photo import Floats

REACH = (4.0, 2.0)
"""The pictures cover this far to each side, and above and below."""
_SIZE = (512, 256)
_OVERBITE = 0.36  # how far the upper incisors reach below the line of shut lips
# Where each tooth ends, seen from the front, and how much shorter it is than the first.
_UPPER_ENDS = (0.84, 1.46, 1.96, 2.32, 2.62, 2.9, 3.1)
_UPPER_SHORTER = (0.0, 0.07, 0.0, 0.04, 0.04, 0.04, 0.04)
_LOWER_ENDS = (0.52, 1.06, 1.6, 2.02, 2.36, 2.66, 2.9)
_LOWER_SHORTER = (0.0, 0.01, -0.03, 0.02, 0.02, 0.02, 0.02)
_ARCH = 0.05  # the bite rises by this times x squared
_GUM = np.array([0.78, 0.5, 0.52])  # times the enamel


def grid() -> tuple[Floats, Floats]:
    """The x and y of each pixel of a row's picture."""
    x, y = (
        ((np.arange(size) + 0.5) * 2 / size - 1) * reach for size, reach in zip(_SIZE, REACH, strict=True)
    )
    across, down = np.broadcast_arrays(x[None], y[:, None])
    return across, down


def painted_rows(enamel: Floats, width: float, softness: float) -> tuple[Floats, Floats]:
    """Paint the upper and lower rows.

    `width` scales the arch; `softness` is the photo's blur in centimetres.
    """
    x, y = grid()
    across = np.abs(x) / width
    bite = _ARCH * across**2 - _OVERBITE
    upper = _row(across, y - bite, _UPPER_ENDS, _UPPER_SHORTER, enamel, softness)
    lower = _row(across, 0.6 * bite + 0.16 - y, _LOWER_ENDS, _LOWER_SHORTER, 0.86 * enamel, softness)
    return upper, lower


def _row(
    across: Floats, rootward: Floats, ends: tuple[float, ...], shorter: tuple[float, ...], enamel: Floats,
    softness: float,
) -> Floats:  # fmt: skip
    edges = np.array([0, *ends])
    tooth = (np.searchsorted(edges, across) - 1).clip(0, len(ends) - 1)
    width = np.diff(edges)[tooth]
    off_centre: Any = np.minimum(np.abs(2 * (across - edges[tooth]) / width - 1), 1)
    from_neighbour = (1 - off_centre) * width / 2
    pointed = np.where(tooth >= 2, 0.11 * off_centre**1.7, 0.085 * off_centre**6)
    height = rootward - np.array(shorter)[tooth] - pointed
    covered = ramp(height, -softness, softness) * ramp(across, ends[-1], ends[-1] - 0.3)

    light = 1 - 0.08 * off_centre**2
    light *= 1 - 0.17 * min(1.0, 0.05 / softness) * np.exp(
        -((from_neighbour / (0.015 + softness * 0.7)) ** 2)
    )
    light *= 1 - 0.1 * ramp(height, 0.16, 0.0)  # the thin edge lets the dark through
    light *= 1 + 0.06 * np.exp(-((off_centre / 0.5) ** 2) - ((height - 0.42) / 0.22) ** 2)
    warmth = ramp(height, 0.3, 1.1) + 0.5 * ramp(across, 1.0, 2.2)
    colour = enamel * (1 - warmth[..., None] * (0.02, 0.05, 0.11)) * light[..., None]
    gum_line = 1.04 - 0.08 * across - 0.3 * off_centre**3
    gum = ramp(rootward - gum_line, -0.03 - softness, 0.03 + softness)[..., None]
    colour += gum * (enamel * _GUM - colour)
    depth = 1 - 0.82 * ramp(across, 0.5, ends[-1])
    return np.dstack([colour * depth[..., None] ** (0.9, 1.05, 1.1), covered])


def own_upper_row(colours: NDArray[Any], top: Floats, bottom: Floats) -> Floats | None:
    """The photo's upper teeth, if it shows enough of them.

    `colours` is the photo on the grid; `top` and `bottom` are the lips' inner edges over each column.
    """
    x, y = grid()
    middle = np.abs(x[0]) < 0.8
    if (top - bottom)[middle].mean() < 0.85:
        return None
    heights = y[:, 0]
    brightness = colours[:, middle].min(axis=2).mean(axis=1)
    lip, lower_lip = top[middle].mean(), bottom[middle].mean()
    front = (heights < lip - 0.25) & (heights > lip - 0.65)
    lips = (heights > lip + 0.1) & (heights < lip + 0.4)
    if brightness[front].mean() < 1.25 * brightness[lips].mean():
        return None
    # The bite is the first clear dip in brightness under the incisors, or else the lower lip.
    below = (heights < lip - 0.6) & (heights > max(lower_lip, lip - 1.3))
    dips = heights[below & (brightness < 0.72 * brightness[front].max())]
    edge = dips.max() if len(dips) else heights[below].min(initial=lip - 0.6)
    bite = np.maximum(edge - 0.04 + _ARCH * x[0] ** 2, bottom + 0.1)
    rows = np.minimum(np.arange(len(heights))[:, None], np.searchsorted(heights, top - 0.14))
    continued = colours[rows.clip(max=len(heights) - 1), np.arange(colours.shape[1])]
    return np.dstack([continued, ramp(y - bite, -0.03, 0.05) * ramp(top - bite, 0.1, 0.4)])
