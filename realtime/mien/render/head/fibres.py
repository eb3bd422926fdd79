"""The muscles as ribbons on the skin, for showing them at work."""

from collections.abc import Sequence

import numpy as np

from mien.face.easing import ramp
from mien.physics.anatomy import MIRROR, Anatomy, Floats, blob, unit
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

_SLACK, _TAUT = "#b5434a", "#ffc94a"
_ROWS, _COLUMNS = 14, 5
_NEIGHBOURS = 6
_LIFT = 0.12
_ALONG, _ACROSS = np.linspace(0, 1, _ROWS)[:, None], np.linspace(1, -1, _COLUMNS)[:, None]
# A sphincter's parts overlap, so they show as concentric bands: the centre, inner radii and band's width.
_ABOUT_MOUTH, _ABOUT_EYE = ((0, -6.25, 3.0), (2.3, 0.55), 0.33), ((3.1, 0.0, 1.9), (1.6, 0.85), 0.62)


class Fibres:
    """A ribbon for each muscle, from its origin to its insertion or along its ring, moving with the skin."""

    def __init__(self, head: Anatomy, muscles: Sequence[Muscle]) -> None:
        normals = vertex_normals(head.vertices, head.triangles)
        exposed = (head.visible.mean(axis=0) > 0.1) & ~head.in_mouth
        exposed[head.eye_rings[:, 8:]] = False
        # Leave out the nostrils.
        exposed[(normals[:, 1] < -0.3) & (blob(head.vertices, (0, -3.9, 3), (2.2, 0.9, 2)) > 0.37)] = False
        face = np.flatnonzero(exposed)
        uv = grid_uv(np.linspace(0, 1, _COLUMNS), _ALONG)
        ribbons, owners, anchors, weights = [], [], [], []
        for index, muscle in sorted(enumerate(muscles), key=lambda pair: isinstance(pair[1], Sphincter)):
            if not isinstance(muscle, LinearMuscle | Sphincter):
                continue
            ribbon = _spindle(muscle) if isinstance(muscle, LinearMuscle) else _band(muscle, muscles)
            for side, points in enumerate((ribbon, ribbon * MIRROR)):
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
        return mix(rgb(_SLACK), rgb(_TAUT), ramp(activations.ravel()[self._owners], 0, 0.7))

    def _carried(self, values: Floats) -> Floats:
        return np.einsum("nk,nkd->nd", self._weights, values[self._anchors])


def _spindle(muscle: LinearMuscle) -> Floats:
    """A linear muscle's ribbon as rows x columns x 3 points, near the skin but not yet on it."""
    span = muscle.insertion - muscle.origin
    path = muscle.origin + _ALONG * span
    half_width = 1.0 if muscle.name.startswith("frontalis") else 0.2 + 0.06 * np.linalg.norm(span)
    sideways = unit(np.cross(span, path * (1, 0, 1) - (0, 0, -6)))
    return path[:, None] + (half_width * (0.55 + 0.45 * np.sin(np.pi * _ALONG)) * sideways)[:, None] * _ACROSS


def _band(muscle: Sphincter, muscles: Sequence[Muscle]) -> Floats:
    """A sphincter's ribbon: half of an eye's ring or a quarter of the mouth's, outside any tighter parts."""
    way = np.sign(muscle.arc[0])
    inside = sum(
        other.lip == muscle.lip and np.sign(other.arc[0]) == way and other.radii[1] < muscle.radii[1]
        for other in muscles
        if isinstance(other, Sphincter)
    )
    centre, inner, width = _ABOUT_MOUTH if muscle.lip else _ABOUT_EYE
    angles = way * (np.pi / 2 if muscle.lip else np.pi) * (1.16 * _ALONG - 0.08)
    radii = inner + width * (inside + 0.5 + 0.6 * _ACROSS)
    x, y = radii[:, 0] * np.cos(angles), radii[:, 1] * np.sin(angles)
    return centre + np.dstack([x, y, -0.18 * np.maximum(x, 0) ** 2])


def _fibre_texture() -> np.ndarray:
    across, along = np.linspace(-1, 1, 32), np.linspace(-1, 1, 32)[:, None]
    shade = (0.88 + 0.12 * np.cos(across * 13)) * (1 - 0.3 * across**2)
    return grey_texture(shade, 0.95 * ramp(np.abs(across), 1, 0.75) * ramp(np.abs(along), 1, 0.88))
