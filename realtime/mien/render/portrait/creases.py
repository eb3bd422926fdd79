"""The folds of an expression, which moving the photo's pixels cannot make: light and shade to multiply in.

They are drawn on the left half of the average face, in centimetres, and mirrored.
"""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from mien.face.easing import ramp
from mien.face.wireframe import wireframe
from mien.render.portrait.photo import Floats, as_texture

REACH = 10.0
"""The picture covers x from 0 to REACH, and y from -REACH to REACH."""
_ROWS = 256


@cache
def crease_picture() -> NDArray[np.uint8]:
    """The texture of creases, in which 128 means no change.

    Its four layers are the fold beside the mouth, and the lines of the forehead, the frown and the nose.
    """
    steps = (np.arange(_ROWS) + 0.5) * 2 * REACH / _ROWS - REACH
    x, y = np.meshgrid(steps[_ROWS // 2 :], steps)

    def furrow(distance: Floats, width: float) -> Floats:
        return -np.exp(-((distance / width) ** 2))

    beyond = x - (3.22 - 0.118 * (y + 4.2) ** 2)
    cheek = 0.45 * furrow(beyond, 0.13) + 0.55 * furrow(beyond - 0.12, 0.42)
    cheek *= ramp(y, -0.6, -1.6) * ramp(y, -6.0, -3.6)
    cheek -= 0.3 * furrow(np.hypot(x - 4.0, y + 0.7), 1.3)
    wave = y + 0.018 * (x - 2.2) ** 2 + 0.04 * np.sin(2.3 * x + y)
    lines = sum(furrow(wave - at, 0.13) - 0.45 * furrow(wave - at + 0.27, 0.2) for at in (6.3, 7.05, 7.75))
    forehead = 0.45 * lines * ramp(x, 5.0, 1.8)
    beside = x - 0.5 - 0.1 * (y - 4.4) ** 2
    frown = (0.6 * furrow(beside, 0.13) + 0.3 * furrow(beside, 0.4)) * ramp(np.abs(y - 4.5), 1.4, 0.2)
    slope = y + 0.75 * x * ramp(x, 0.0, 0.9)  # the lines cross the bridge, and run down its sides
    folds = sum(furrow(slope - at, 0.11) - 0.4 * furrow(slope - at + 0.22, 0.15) for at in (1.75, 2.35, 2.95))
    nose = 0.6 * folds * ramp(x, 1.9, 1.0) * (0.45 + 0.55 * ramp(x, 0.0, 0.6))
    return as_texture(128 / 255 + 0.5 * np.dstack([cheek, forehead, frown, nose]))


def crease_depths(nodes: Floats) -> dict[str, Floats]:
    """Each side's depths for the four layers, from the wireframe's displacements in centimetres."""
    depths = {}
    for side, outward in (("left", 1), ("right", -1)):
        names = (f"{name}_{side}" for name in ("mouth_corner", "nose_wing", "brow_inner", "brow_middle"))
        corner, wing, inner, middle = nodes[wireframe().nodes(*names)]
        pulled = max(0.5 * (corner[1] + outward * corner[0]), 0.0) / 0.65 + max(wing[1], 0.0) / 0.7
        raised = ramp((inner[1] + middle[1]) / 2, 0.1, 0.7)
        # A smile lowers the brows a little and lifts the nose's wings, and wrinkles neither.
        smiling = ramp(corner[1] + outward * corner[0], 0.3, 0.9)
        knitted = ramp(-outward * inner[0] - 0.4 * min(inner[1], 0.0), 0.05, 0.4) * (1 - smiling)
        wrinkled = ramp(wing[1], 0.12, 0.5) * (1 - smiling)
        depths[f"{side}_creases"] = np.clip([pulled, raised, knitted, wrinkled], 0, 1) * 0.3
    return depths
