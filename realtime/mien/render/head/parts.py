"""The coloured meshes from which the head is drawn, and the geometry helpers that build them."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mien.face.easing import ramp
from mien.physics.anatomy import Floats, Indices
from mien.render.look import parse_colour

NECK_PIVOT = np.array([0.0, -6.5, -6.5])
# The vector up to the neck from the point about which the body leans. It is shorter than a real spine, which
# would carry the head out of the picture.
SPINE = np.array([0.0, 28.0, 0.0])


@dataclass(frozen=True, eq=False)
class Part:
    """A mesh at rest, in centimetres. Triangles are anticlockwise from outside."""

    positions: Floats
    triangles: Indices
    colours: Floats
    """N x 3, sRGB. A texture multiplies them."""
    gloss: Floats | float = 0.0
    uv: Floats | None = None
    texture: NDArray[np.uint8] | None = None

    def normals(self, positions: Floats | None = None) -> Floats:
        return vertex_normals(self.positions if positions is None else positions, self.triangles)


def joined(*parts: Part) -> Part:
    """One mesh of several, which share their texture if they have one."""
    starts = np.cumsum([0, *(len(part.positions) for part in parts)])
    return Part(
        np.concatenate([part.positions for part in parts]),
        np.concatenate([part.triangles + start for part, start in zip(parts, starts, strict=False)]),
        np.concatenate([part.colours for part in parts]),
        np.concatenate([np.broadcast_to(part.gloss, len(part.positions)) for part in parts]),
        None if parts[0].uv is None else np.concatenate([part.uv for part in parts if part.uv is not None]),
        parts[0].texture,
    )


def sheet(points: Floats, colours: ArrayLike, *, closed: bool = False, **fields: Any) -> Part:
    """A mesh from rows x columns x 3 points. Seen from outside, columns run right and rows run down."""
    rows, columns = points.shape[:2]
    index = np.arange(rows * columns).reshape(rows, columns)
    if closed:
        index = np.c_[index, index[:, 0]]
    quads = np.stack([index[:-1, :-1], index[1:, :-1], index[1:, 1:], index[:-1, 1:]], axis=2)
    triangles = quads[..., [0, 1, 2, 0, 2, 3]].reshape(-1, 3)
    return Part(
        points.reshape(-1, 3), triangles, np.broadcast_to(colours, points.shape).reshape(-1, 3), **fields
    )


def grid_uv(across: ArrayLike, down: ArrayLike) -> Floats:
    return np.stack(np.meshgrid(np.asarray(across), np.asarray(down)), axis=2).reshape(-1, 2)


def vertex_normals(positions: Floats, triangles: Indices) -> Floats:
    apex, first, second = (
        np.ascontiguousarray(positions.T, np.float32).take(triangles.T, axis=1).swapaxes(0, 1)
    )
    (x, y, z), (u, v, w) = first - apex, second - apex
    areas, corners = (y * w - z * v, z * u - x * w, x * v - y * u), triangles.T.ravel()
    sums = np.array([np.bincount(corners, np.tile(axis, 3), len(positions)) for axis in areas])
    return (sums / np.sqrt(np.sum(sums**2, axis=0) + 1e-24)).T


def smoothed(values: Floats, triangles: Indices) -> Floats:
    """Each vertex's row of values, averaged with its neighbours'. Every vertex must be in a triangle."""
    starts, ends = triangles.ravel(), np.roll(triangles, 1, axis=1).ravel()
    counts = np.bincount(starts)
    neighbours, firsts = ends[np.argsort(starts)], np.cumsum(counts) - counts
    sums = 2 * values
    for rank in range(counts.max()):
        rows = np.flatnonzero(counts > rank)
        sums[rows] += values[neighbours[firsts[rows] + rank]]
    return sums / (counts[:, None] + 2).astype(values.dtype)


def spline(controls: ArrayLike, count: int) -> Floats:
    """`count` points on the Catmull-Rom curve through the controls, which run along the first axis."""
    points = np.asarray(controls, float)
    padded = np.concatenate([[2 * points[0] - points[1]], points, [2 * points[-1] - points[-2]]])
    places = np.linspace(0, len(points) - 1, count)
    segments = np.minimum(places.astype(int), len(points) - 2)
    basis = np.array([[0, 2, 0, 0], [-1, 0, 1, 0], [2, -5, 4, -1], [-1, 3, -3, 1]]) / 2
    weights = np.vander(places - segments, 4, increasing=True) @ basis
    return np.einsum("nk,nk...->n...", weights, padded[segments[:, None] + np.arange(4)])


def squared_distances(points: Floats, others: Floats) -> Floats:
    """The squared distance of every pair, as a points x others matrix."""
    squares = (-2 * points).astype(np.float32) @ others.T.astype(np.float32)
    squares += np.sum(points**2, axis=1, keepdims=True).astype(np.float32)
    squares += np.sum(others**2, axis=1, dtype=np.float32)
    return np.abs(squares, out=squares)


def rgb(colour: str) -> Floats:
    return np.array(parse_colour(colour))


def mix(first: ArrayLike, second: ArrayLike, share: ArrayLike) -> Floats:
    """Blend linearly from `first` to `second`, with one share for each colour or point."""
    return np.asarray(first) + (np.asarray(second) - np.asarray(first)) * np.asarray(share)[..., None]


def grey_texture(shade: ArrayLike, alpha: Floats) -> NDArray[np.uint8]:
    return (
        (255 * np.dstack([np.broadcast_to(shade, alpha.shape)] * 3 + [alpha]).clip(0, 1))
        .round()
        .astype(np.uint8)
    )


def head_weight(points: Floats) -> Floats:
    """How far each point follows the head: 0 on the shoulders, and 1 on the head.

    The neck bends between the two, in rings that slope down to the front.
    """
    return ramp(points[:, 1] + 0.42 * (points[:, 2] + 8.5), -15.0, -7.5)
