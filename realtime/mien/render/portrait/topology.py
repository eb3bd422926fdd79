"""Names groups of the landmarker's points, and spreads the movement of a few nodes over all the points.

Everything here is worked out once, on the average face, in centimetres in the head's frame.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from mien.face.easing import ramp
from mien.face.wireframe import canonical_face, landmark_indices
from mien.render.portrait.photo import Floats


class EyePoints(NamedTuple):
    """One eye's landmark indices. Lids run from the picture's left to its right, corners included."""

    side: str
    upper: list[int]
    lower: list[int]
    iris: list[int]
    """The centre, then four points of the rim."""


EYES = (
    EyePoints(
        "Left",
        [362, 398, 384, 385, 386, 387, 388, 466, 263],
        [362, 382, 381, 380, 374, 373, 390, 249, 263],
        [473, 474, 475, 476, 477],
    ),
    EyePoints(
        "Right",
        [33, 246, 161, 160, 159, 158, 157, 173, 133],
        [33, 7, 163, 144, 145, 153, 154, 155, 133],
        [468, 469, 470, 471, 472],
    ),
)
# The lips' inner edges, from the picture's left to its right, corners included.
UPPER_LIP = [78, 191, 80, 81, 82, 13, 312, 311, 310, 415, 308]
LOWER_LIP = [78, 95, 88, 178, 87, 14, 317, 402, 318, 324, 308]
OUTLINE = [
    10, 338, 297, 332, 284, 251, 389, 356, 454, 323, 361, 288, 397, 365, 379, 378, 400, 377,
    152, 148, 176, 149, 150, 136, 172, 58, 132, 93, 234, 127, 162, 21, 54, 103, 67, 109,
]  # fmt: skip
_LIP_CORNERS = [78, 62, 76, 61, 308, 292, 306, 291]
_LOWER_LIP_SIDES = [95, 96, 77, 146, 324, 325, 307, 375]
_UPPER_LIP_SIDES = [191, 183, 184, 185, 415, 407, 408, 409]
_PARTING = 1.6  # the spline treats the lips as this far apart, though they touch
_LIP_REACH = (1.5, 2.8)  # how far the skin follows the upper and the lower lip


@cache
def _mouth_sides() -> Floats:
    """For each vertex, 1 above the line of the lips, -1 below it, and 0 at its corners."""
    vertices = canonical_face()[0]
    line = (vertices[UPPER_LIP] + vertices[LOWER_LIP]) / 2
    sides = np.sign(vertices[:, 1] - np.interp(vertices[:, 0], line[:, 0], line[:, 1]))
    sides[_UPPER_LIP_SIDES], sides[_LOWER_LIP_SIDES], sides[_LIP_CORNERS] = 1, -1, 0
    return sides


def _from_own_lip() -> Floats:
    """Each vertex's height above the upper lip's inner edge, or depth below the lower's."""
    x, y, _ = canonical_face()[0].T
    upper, lower = (np.interp(x, x[lip], y[lip]) for lip in (UPPER_LIP, LOWER_LIP))
    return np.where(_mouth_sides() > 0, y - upper, lower - y).clip(0)


@cache
def node_spread() -> Floats:
    """Vertices x nodes: a thin-plate spline through the nodes, cut along the lips.

    Each eye's opening moves as one piece, with its corners: the lids are moved in the picture instead.
    """
    vertices, nodes = canonical_face()[0], landmark_indices().tolist()
    x, y, z = vertices.T
    across = np.maximum(1 - (x / (1.04 * x[UPPER_LIP[-1]])) ** 2, 0) ** 0.75
    parted = _PARTING / 2 * _mouth_sides() * across * ramp(_from_own_lip(), 4.0, 0.0)
    places = np.c_[x, y, z / 2, parted]

    identity = np.eye(len(nodes))
    handles = {point: identity[node] for node, point in enumerate(nodes) if point < len(vertices)}
    for eye in EYES:
        corners = identity[[nodes.index(eye.upper[0]), nodes.index(eye.upper[-1])]].mean(axis=0)
        handles |= dict.fromkeys(eye.upper + eye.lower, corners)
    known = list(handles)

    offsets = places[:, None] - places[known]
    distances = np.linalg.norm(offsets, axis=2)
    basis = np.c_[distances**2 * np.log(distances + 1e-12), np.ones(len(places)), places[:, :3]]
    affine = basis[known, len(known) :]
    system = np.block([[basis[known]], [affine.T, np.zeros((4, 4))]])
    return basis @ np.linalg.solve(system, np.r_[list(handles.values()), np.zeros((4, len(nodes)))])


@cache
def lip_rounding() -> Floats:
    """An 11 x 11 matrix that takes a lip's vertical shifts to the nearest that keep it a smooth arch."""
    across = canonical_face()[0][UPPER_LIP, 0]
    across = across / across[-1]
    arch = np.maximum(1 - across**2, 0) ** 0.55
    basis = np.c_[np.ones_like(across), across, arch, across * arch]
    weights = np.ones(len(across))
    weights[[0, len(across) // 2, -1]] = 30  # the corners and the middle stay where they were put
    return basis @ np.linalg.pinv(basis * weights[:, None]) * weights


@cache
def lip_spread() -> tuple[Floats, Floats]:
    """Two vertices x 11 matrices: how the skin follows the upper lip's inner points, and the lower's."""
    x = canonical_face()[0][:, 0]
    spreads = []
    for lip, side, reach in zip((UPPER_LIP, LOWER_LIP), (1, -1), _LIP_REACH, strict=True):
        distance = _from_own_lip()
        widened = x / (1 + 0.25 * distance)
        columns = np.array([np.interp(widened, x[lip], row) for row in np.eye(len(lip))]).T
        following = ramp(distance, reach, 0.3) * (_mouth_sides() == side)
        spreads.append(columns * following[:, None])
    return spreads[0], spreads[1]
