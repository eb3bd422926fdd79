"""A side-parted bob: sheets of strands lofted through guide curves and laid over the skull."""

from functools import cache

import cv2
import numpy as np
from numpy.typing import NDArray

from mien.physics.anatomy import Floats, anatomy, ramp, unit
from mien.render.head.parts import Part, distances, grey_texture, grid_uv, joined, rgb, sheet, spline
from mien.render.look import Look

_SKULL_CENTRE = np.array([0.0, 2.0, -6.3])
_ROWS, _COLUMNS = 17, 25
# Rough paths from the parting to the hem, from the face's edge to the back: the performer's right, then left.
_BACK = [
    (1.0, 10.5, -10),
    (0.7, 8.8, -13),
    (0.3, 5.5, -15),
    (0, 1.5, -15.5),
    (0, -2.5, -15.5),
    (0, -6, -15.5),
    (0, -10, -15.5),
]
_GUIDES = (
    [
        [(2.3, 7.2, 1.0), (-0.4, 6.7, 1.8), (-3.6, 5.0, 1.2), (-6.0, 1.9, -1.0), (-7, -2.2, -2.6), (-7, -6.6, -2.4), (-7, -11.6, -1.6)],
        [(2.2, 9.6, -1.4), (-1.2, 9.7, -1.2), (-4.9, 7.2, -2.0), (-7, 2.8, -3.6), (-7, -2, -4.8), (-7, -6.6, -4.8), (-7, -11.6, -4.4)],
        [(1.8, 11.2, -5.5), (-2.0, 11, -5.6), (-5.6, 7.8, -6.4), (-7, 3, -7.4), (-7, -2, -8), (-7, -6.4, -8), (-7, -11, -8)],
        [(1.2, 11, -9), (-1.8, 10.2, -10.4), (-4.2, 7, -12), (-5, 2.4, -12.6), (-5, -2.3, -12.8), (-5, -6.2, -12.8), (-5, -10.3, -12.8)],
        _BACK,
    ],
    [
        [(2.1, 7.2, 1.0), (3.9, 6.4, 0.6), (5.5, 4.3, -0.6), (6.6, 1.2, -2.0), (7, -2.6, -2.9), (7, -6.8, -2.5), (7, -11.6, -1.6)],
        [(2.0, 9.6, -1.4), (4.2, 8.5, -1.8), (6.1, 5.8, -2.8), (7, 2, -4.2), (7, -2.4, -5), (7, -6.6, -4.8), (7, -11.6, -4.4)],
        [(1.6, 11.2, -5.5), (4.3, 9.9, -5.8), (6.4, 6.6, -6.6), (7, 2.4, -7.4), (7, -2.2, -8), (7, -6.4, -8), (7, -11, -8)],
        [(1.0, 11, -9), (3.2, 9.4, -10.6), (4.6, 6.2, -12), (5, 2, -12.6), (5, -2.4, -12.8), (5, -6.2, -12.8), (5, -10.3, -12.8)],
        _BACK,
    ],
)  # fmt: skip


def hair_part(look: Look) -> Part:
    sheets = []
    for side, points in enumerate(_strands()):
        uv = grid_uv(np.linspace(0, 1, _COLUMNS), (np.linspace(0.004, 0.996, _ROWS) + side) / 2)
        order = slice(None, None, 1 if side else -1)
        depth = 0.72 + 0.28 * ramp(np.linspace(0, 1, _ROWS), 0, 0.15)
        colours = np.minimum(1.35 * rgb(look.hair), 1) * depth[:, None, None]
        uv = uv.reshape(_ROWS, _COLUMNS, 2)[:, order].reshape(-1, 2)
        sheets.append(sheet(points[:, order], colours, gloss=1.0, uv=uv, texture=_strand_texture()))
    hair = joined(*sheets)
    back_first = np.argsort(hair.positions[hair.triangles, 2].mean(axis=1))  # so that soft edges blend
    hair.triangles[:] = hair.triangles[back_first]
    return hair


def hair_tangents() -> Floats:
    right, left = (unit(np.gradient(points, axis=0)) for points in _strands())
    return np.concatenate([right[:, ::-1], left]).reshape(-1, 3)


@cache
def hair_cover() -> tuple[Floats, Floats]:
    """For each vertex of the skin: how far it is scalp, and the share of light that passes the hair to it."""
    head = anatomy()
    strands = np.concatenate([spline(points, 3 * _ROWS) for points in _strands()])
    edge = distances(head.vertices, strands[:, 0]).min(axis=1)
    inner = distances(head.vertices, strands[:, 2:].reshape(-1, 3)).min(axis=1)
    scalp = ramp(edge - inner, -0.5, 0.4) * ramp(head.vertices[:, 1], -3, 1)
    return scalp, 0.3 + 0.7 * ramp(np.minimum(edge + 0.5, inner), 0.3, 3.6)


@cache
def _strands() -> list[Floats]:
    """Each side's rows x columns x 3."""
    rng = np.random.default_rng(4)
    along, across = np.linspace(0, 1, _ROWS)[:, None], np.linspace(0, 1, _COLUMNS)
    sides = []
    for guides in _GUIDES:
        lofted = spline(guides, 101)[(100 * across**1.35).round().astype(int)]
        rough = spline(lofted.swapaxes(0, 1), _ROWS)
        locks = spline(rng.normal(size=(4, _COLUMNS)), _ROWS) * 0.06 + rng.normal(size=_COLUMNS) * 0.08
        body = ramp(along, -0.04, 0.15) * (0.45 + 0.85 * ramp(across, -0.08, 0.25) + locks * (across < 1))
        sides.append(_on_skull(rough, 0.1 + body))
    return sides


def _on_skull(rough: Floats, lift: Floats) -> Floats:
    """Above the skull's widest level, points lie `lift` over it. Below, they hang, and curl in at the hem."""
    vertices = anatomy().vertices
    skull = (
        vertices[(vertices[:, 1] > 1.8) & (np.linalg.norm(vertices - _SKULL_CENTRE, axis=1) > 5)]
        - _SKULL_CENTRE
    )
    drop = np.minimum(rough[..., 1:2] - _SKULL_CENTRE[1], 0)
    centres = _SKULL_CENTRE + drop * (0, 1, 0)
    directions = unit(rough - centres)
    weights = np.exp(70 * (directions @ unit(skull).T - 1))
    radii = weights @ np.linalg.norm(skull, axis=1) / weights.sum(axis=2) + lift
    return centres + directions * (radii[..., None] + 0.35 * ramp(drop, 0, -6) - 2.4 * ramp(drop, -6, -17))


@cache
def _strand_texture() -> NDArray[np.uint8]:
    """Strands run down; the right side's lie over the left's. They thin out at the face's edge and the hem."""
    rng = np.random.default_rng(5)
    height, width = 128, 512

    def streaks(rows: int, columns: int) -> Floats:
        return cv2.resize(rng.normal(size=(rows, columns)), (width, height), interpolation=cv2.INTER_CUBIC)

    along, across = np.linspace(0, 1, height)[:, None], np.linspace(0, 1, width)
    halves = []
    for _ in _GUIDES:
        fine, locks = streaks(5, 260), streaks(3, 50)
        shade = 0.74 + 0.07 * fine + 0.06 * locks + 0.04 * streaks(3, 14)
        hem = ramp(along + 0.012 * streaks(1, 200) + 0.012 * streaks(1, 30), 0.985, 0.94)
        halves.append(
            grey_texture(shade, hem * ramp(across + 0.01 * fine, 0.008, 0.045) * ramp(across, 0, 0.008))
        )
    return np.vstack(halves)
