"""The ears, which replace the smooth skin at the sides of the head wherever the hair leaves them bare."""

import numpy as np
from numpy.typing import NDArray

from mien.face.easing import ramp
from mien.physics.anatomy import Floats, Indices, build_arrays
from mien.render.head.complexion import ear_colour
from mien.render.head.parts import Part, mix
from mien.render.look import Look


def under_ears(triangles: Indices) -> NDArray[np.bool_]:
    """The skin's triangles that the ears replace."""
    return np.any(build_arrays()["ironed"][triangles], axis=1)


class Ears:
    """The ears' mesh, whose vertices each move with the nearest vertex of the skin.

    At the seam the two coincide, and look the same.
    """

    def __init__(self, skin: Part, look: Look) -> None:
        arrays = build_arrays()
        feminine, masculine = arrays["ear_vertices"]
        points = feminine + look.build * (masculine - feminine)
        self._anchors = arrays["ear_anchors"]
        self._offsets = points - skin.positions[self._anchors]
        apart = np.linalg.norm(self._offsets, axis=1)
        self._own = arrays["ear_share"][:, None]
        self._open = ramp(arrays["ear_sky"], -0.15, 0.5)[:, None]
        colours = mix(skin.colours[self._anchors], ear_colour(look), self._own[:, 0])
        gloss = np.broadcast_to(skin.gloss, len(skin.positions))[self._anchors]
        self.part = Part(points, arrays["ear_triangles"], colours, gloss + self._own[:, 0] * (0.1 - gloss))
        self._normals, self._seam = self.part.normals(), np.flatnonzero(apart < 1e-6)

    def positions(self, skin: Floats) -> Floats:
        return skin[self._anchors] + self._offsets

    def normals(self, skin_normals: Floats) -> Floats:
        self._normals[self._seam] = skin_normals[self._anchors[self._seam]]
        return self._normals

    def exposure(self, skin_exposure: Floats) -> Floats:
        return (1 - self._own) * skin_exposure[self._anchors] + self._own * self._open
