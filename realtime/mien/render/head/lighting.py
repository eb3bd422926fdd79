"""Soft shadows on the skin, from the baked visibility of the sky."""

from functools import cache
from typing import Any

import numpy as np

from mien.face.easing import ramp
from mien.physics.anatomy import LIP_MARGIN_RING, Floats, anatomy, blob
from mien.render.head.hair import hair_cover
from mien.render.head.mouth import mouth_shade
from mien.render.head.parts import smoothed, vertex_normals

_SHARPNESS = 9.0  # of the key light; a larger source has less
_SMOOTHING_PASSES = 2


def skin_exposure(light: Floats, skin: Floats, opening: float, hairstyle: str) -> Floats:
    """Vertices x 2: the share of the key light, and of ambient light, that reaches each vertex.

    `light` is the key light's direction in the head's frame.
    """
    head = anatomy()
    visible, ambient = _baked()
    source = np.exp(_SHARPNESS * (head.sky @ light)).astype(np.float32)
    exposure = np.c_[source @ visible / source.sum(), ambient] * hair_cover(hairstyle)[1][:, None]
    exposure[head.in_mouth] = 0.6 * mouth_shade(skin[head.in_mouth], opening)[:, None]
    exposure[head.mouth_rings[LIP_MARGIN_RING - 1 : LIP_MARGIN_RING + 1]] *= 0.35 + 0.55 * ramp(
        opening, 0, 0.7
    )
    return exposure


@cache
def _baked() -> tuple[Floats, Floats]:
    head = anatomy()
    facing = np.maximum(head.sky @ vertex_normals(head.vertices, head.triangles).T, 0)
    ambient = np.sum(head.visible * facing, axis=0) / (facing.sum(axis=0) + 1e-9)
    baked = np.vstack([np.where(facing > 0.15, head.visible, ambient), ambient])
    # Brighten the lids and lips, which lie in a fold at rest but come out of it as they move.
    baked[:, head.eye_rings] = 0.45 + 0.55 * baked[:, head.eye_rings]
    lips = head.mouth_rings[4:]
    baked[:, lips] = 0.6 + 0.4 * baked[:, lips]
    # Darken the throat.
    baked *= 1 - 0.5 * blob(head.vertices, (0, -10.6, -4), (7, 2.6, 4)) * ramp(head.jaw_share, 0.9, 0.3)
    smooth: Any = baked.T.astype(np.float32, "C")
    for _ in range(_SMOOTHING_PASSES):
        smooth = smoothed(smooth, head.triangles)
    lit = np.ascontiguousarray(smooth.T, np.float32)
    return lit[:-1], lit[-1]
