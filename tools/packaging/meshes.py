"""Work on the bare mesh, which knows nothing of where it came from. Lengths are centimetres."""

import numpy as np
from numpy.typing import NDArray

SKY_DIRECTIONS = 128

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]


def concentric_rings(quads: Indices, edge: tuple[int, int], count: int) -> Indices:
    """Rings x columns: the edge loop through `edge`, then the loops on its left."""
    across = {(a, b): (c, d) for turn in range(4) for a, b, c, d in np.roll(quads, turn, axis=1).tolist()}
    ring, (last, this) = [edge[0]], edge
    while this != ring[0]:
        ring.append(this)
        last, this = this, across[across[last, this][0], this][0]
    rings = [ring]
    for _ in range(count - 1):
        ring = [across[pair][1] for pair in zip(ring, ring[1:] + ring[:1], strict=True)]
        rings.append(ring)
    return np.array(rings)


def triangulate(quads: Indices, vertices: Floats) -> Indices:
    """Split each quad on its shorter diagonal, which keeps the two sides symmetric."""
    first, second = (
        np.linalg.norm(vertices[quads[:, a]] - vertices[quads[:, a + 2]], axis=1) for a in (0, 1)
    )
    turned = np.where((first <= second)[:, None], quads, np.roll(quads, 1, axis=1))
    return turned[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3)


def sky_visibility(vertices: Floats, triangles: Indices) -> tuple[Floats, NDArray[np.bool_]]:
    """Directions spread over the sphere, and for each the vertices that light from there reaches."""
    steps = np.arange(SKY_DIRECTIONS) + 0.5
    height, angle = 1 - 2 * steps / SKY_DIRECTIONS, steps * np.pi * (3 - 5**0.5)
    directions = np.c_[np.sqrt(1 - height**2) * np.cos(angle), height, np.sqrt(1 - height**2) * np.sin(angle)]
    corners = vertices[triangles]
    areas = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    normals = np.zeros_like(vertices)
    np.add.at(normals, triangles, areas[:, None])
    cell, side = 0.2, 512  # of the depth map, in centimetres and cells
    lifted = vertices + 1.5 * cell * normals / np.linalg.norm(normals, axis=1, keepdims=True)
    owners = np.repeat(
        np.arange(len(triangles)), (2 * np.linalg.norm(areas, axis=1) / cell**2).astype(int) + 1
    )
    dust = np.einsum(
        "nk,nkd->nd", np.random.default_rng(0).dirichlet((1, 1, 1), len(owners)), corners[owners]
    )
    visible = []
    for direction in directions:
        right = np.cross(direction, (0, 1, 0)) / np.hypot(direction[0], direction[2])
        plane = np.c_[right, np.cross(direction, right)] / cell
        dust_cells, cells = ((points @ plane + side / 2).astype(int) @ (side, 1) for points in (dust, lifted))
        nearest = np.full(side * side, -np.inf)
        np.maximum.at(nearest, dust_cells, dust @ direction)
        visible.append(lifted @ direction > nearest[cells] - cell)
    return directions, np.array(visible)
