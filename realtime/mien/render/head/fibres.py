"""The muscles as ribbons on the skin, for showing them at work."""

from collections.abc import Sequence

import numpy as np

from mien.physics.anatomy import MIRROR, Anatomy, Floats, ramp, unit
from mien.physics.muscles import LinearMuscle, Muscle, Sphincter
from mien.render.head.parts import (
    grey_texture,
    grid_uv,
    joined,
    mix,
    rgb,
    sheet,
    squared_distances,
    vertex_normals,
)

_SLACK, _TAUT = "#a8323c", "#ffc23d"
_ROWS = 12
_NEIGHBOURS = 6
_LIFT = 0.12


class Fibres:
    """Each muscle runs from its origin to its insertion, or along its arc, and moves with the skin over it."""

    def __init__(self, head: Anatomy, muscles: Sequence[Muscle]) -> None:
        normals = vertex_normals(head.vertices, head.triangles)
        exposed = (head.visible.mean(axis=0) > 0.1) & ~head.in_mouth
        exposed[head.eye_rings[:, 8:]] = False
        face = np.flatnonzero(exposed)
        uv = grid_uv((0, 0.5, 1), np.linspace(0, 1, _ROWS))
        ribbons, owners, anchors, weights = [], [], [], []
        for index, muscle in enumerate(muscles):
            if not isinstance(muscle, LinearMuscle | Sphincter):
                continue
            for side, points in enumerate(_ribbon(muscle) * np.array([np.ones(3), MIRROR])[:, None, None]):
                flat = points.reshape(-1, 3)
                facing = unit(flat - (0, 0, -6) - flat * (0, 1, 0))
                apart = squared_distances(flat, head.vertices[face])
                apart -= 0.9 * (np.sum(flat * facing, axis=1)[:, None] - facing @ head.vertices[face].T) ** 2
                if muscle.lip:
                    apart += np.abs(head.below_mouth[face] - (muscle.lip == "lower"))
                nearest = np.argsort(apart, axis=1)[:, :_NEIGHBOURS]
                weight = 1 / (np.take_along_axis(apart, nearest, axis=1) + 0.05) ** 2
                anchors.append(face[nearest])
                weights.append(weight / weight.sum(axis=1, keepdims=True))
                owners.append(np.full(len(flat), 2 * index + side))
                ribbons.append(sheet(points, rgb(_SLACK), uv=uv, texture=_fibre_texture()))
        self.part = joined(*ribbons)
        self._owners, self._anchors, self._weights = map(np.concatenate, (owners, anchors, weights))
        self.normals = unit(self._carried(normals))
        offsets = self.part.positions - self._carried(head.vertices)
        sideways = offsets - self.normals * np.sum(offsets * self.normals, axis=1, keepdims=True)
        sideways *= np.minimum(1, 0.25 / (np.linalg.norm(sideways, axis=1, keepdims=True) + 1e-9))
        self._offsets = sideways + _LIFT * self.normals

    def positions(self, skin: Floats) -> Floats:
        return self._carried(skin) + self._offsets

    def colours(self, activations: Floats) -> Floats:
        return mix(rgb(_SLACK), rgb(_TAUT), np.sqrt(activations.ravel()[self._owners]))

    def _carried(self, values: Floats) -> Floats:
        return np.einsum("nk,nkd->nd", self._weights, values[self._anchors])


def _ribbon(muscle: LinearMuscle | Sphincter) -> Floats:
    """Rows x 3 x 3: a spindle, near the skin but not yet on it."""
    along = np.linspace(0, 1, _ROWS)[:, None]
    if isinstance(muscle, LinearMuscle):
        path = muscle.origin + along * (muscle.insertion - muscle.origin)
        half_width = 0.3 + 0.5 * ramp(np.ptp(path[:, 1]) * (path[0, 1] > 4), 0, 4)
    else:
        middle, span = muscle.arc
        limit = np.pi / 2 if muscle.lip else np.pi
        angles = np.sign(middle) * limit * along
        path = (
            muscle.centre
            + np.c_[muscle.radii * np.c_[np.cos(angles), np.sin(angles)], -0.8 * np.cos(angles) ** 2]
        )
        half_width = 0.3
    sideways = unit(np.cross(np.gradient(path, axis=0), path * (1, 0, 1) - (0, 0, -6)))
    girth = half_width * (0.45 + 0.55 * np.sin(np.pi * along))
    return path[:, None] + (girth * sideways)[:, None] * np.array([1, 0, -1])[:, None]


def _fibre_texture() -> np.ndarray:
    across, along = np.linspace(-1, 1, 32), np.linspace(-1, 1, 32)[:, None]
    shade = (0.88 + 0.12 * np.cos(across * 13)) * (1 - 0.3 * across**2)
    return grey_texture(shade, 0.95 * ramp(np.abs(across), 1, 0.75) * ramp(np.abs(along), 1, 0.88))
