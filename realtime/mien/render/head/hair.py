"""A side-parted bob: sheets of strands lofted through guide curves and laid over the skull."""

from functools import cache
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from mien.face.easing import ramp
from mien.physics.anatomy import Floats, anatomy, unit
from mien.render.head.parts import Part, grey_texture, grid_uv, joined, rgb, sheet, spline, squared_distances
from mien.render.look import Look

_SKULL_CENTRE = np.array([0.0, 2.0, -6.3])
_ROWS, _COLUMNS = 20, 25
_ALONG = np.linspace(0, 1, _ROWS) ** 1.25  # rows lie closer where the hair rises from the parting
# Rough paths from the parting to the hem, from the face's edge to the back: the performer's right, then left.
_BACK = [
    (1.0, 10.5, -10), (0.7, 8.8, -13), (0.3, 5.5, -15), (0, 1.5, -15.5),
    (0, -2.5, -15.5), (0, -6, -15.5), (0, -11, -15.5),
]  # fmt: skip
_GUIDES = (
    [
        [(2.3, 7.2, 1.0), (-0.4, 6.7, 1.8), (-3.6, 5.0, 1.2), (-6.0, 1.9, -1.0),
         (-7, -2.2, -2.6), (-7, -6.6, -2.4), (-7, -11.6, -1.6)],
        [(2.2, 9.6, -1.4), (-1.2, 9.7, -1.2), (-4.9, 7.2, -2.0), (-7, 2.8, -3.6),
         (-7, -2, -4.8), (-7, -6.6, -4.8), (-7, -11.6, -4.4)],
        [(1.8, 11.2, -5.5), (-2.0, 11, -5.6), (-5.6, 7.8, -6.4), (-7, 3, -7.4),
         (-7, -2, -8), (-7, -6.4, -8), (-7, -11.4, -8)],
        [(1.2, 11, -9), (-1.8, 10.2, -10.4), (-4.2, 7, -12), (-5, 2.4, -12.6),
         (-5, -2.3, -12.8), (-5, -6.2, -12.8), (-5, -11.2, -12.8)],
        _BACK,
    ],
    [
        [(2.1, 7.2, 1.0), (3.9, 6.4, 0.6), (5.5, 4.3, -0.6), (6.6, 1.2, -2.0),
         (7, -2.6, -2.9), (7, -6.8, -2.5), (7, -11.6, -1.6)],
        [(2.0, 9.6, -1.4), (4.2, 8.5, -1.8), (6.1, 5.8, -2.8), (7, 2, -4.2),
         (7, -2.4, -5), (7, -6.6, -4.8), (7, -11.6, -4.4)],
        [(1.6, 11.2, -5.5), (4.3, 9.9, -5.8), (6.4, 6.6, -6.6), (7, 2.4, -7.4),
         (7, -2.2, -8), (7, -6.4, -8), (7, -11.4, -8)],
        [(1.0, 11, -9), (3.2, 9.4, -10.6), (4.6, 6.2, -12), (5, 2, -12.6),
         (5, -2.4, -12.8), (5, -6.2, -12.8), (5, -11.2, -12.8)],
        _BACK,
    ],
)  # fmt: skip


def hair_part(look: Look) -> Part:
    sheets = []
    for side, points in enumerate(_strands()):
        uv = grid_uv(np.linspace(0, 1, _COLUMNS), 0.5 + (side - 0.5) * _ALONG)
        order = slice(None, None, 1 if side else -1)
        depth = 0.72 + 0.28 * ramp(_ALONG, 0, 0.12)
        colours = np.minimum(1.25 * rgb(look.hair), 1) * depth[:, None, None]
        uv = uv.reshape(_ROWS, _COLUMNS, 2)[:, order].reshape(-1, 2)
        sheets.append(sheet(points[:, order], colours, gloss=1.0, uv=uv, texture=_strand_texture()))
    return joined(*sheets)


def hair_tangents() -> Floats:
    right, left = (unit(np.gradient(points, axis=0)) for points in _strands())
    return np.concatenate([right[:, ::-1], left]).reshape(-1, 3)


@cache
def hair_cover() -> tuple[Floats, Floats]:
    """For each vertex of the skin: how far it is scalp, and the share of light that passes the hair to it."""
    head = anatomy()
    strands = np.concatenate([spline(points, 2 * _ROWS) for points in _strands()])
    edge, inner = (
        np.sqrt(squared_distances(head.vertices, points).min(axis=1))
        for points in (strands[:, 0], strands[:, 2::2].reshape(-1, 3))
    )
    scalp = ramp(edge - inner, -0.5, 0.4) * ramp(head.vertices[:, 1], -3, 1)
    return scalp, 0.35 + 0.65 * ramp(np.minimum(edge + 0.5, inner), 0.2, 3.2)


@cache
def _strands() -> list[Floats]:
    """Each side's rows x columns x 3."""
    rng = np.random.default_rng(4)
    along, across = _ALONG[:, None], np.linspace(0, 1, _COLUMNS)
    sides = []
    for guides in _GUIDES:
        lofted = spline(guides, 101)[(100 * across**1.35).round().astype(int)]
        rough = spline(lofted.swapaxes(0, 1), 201)[(200 * along.ravel()).round().astype(int)]
        locks = spline(rng.normal(size=(4, _COLUMNS)), _ROWS) * 0.06 + rng.normal(size=_COLUMNS) * 0.08
        rise = 0.55 * ramp(along, -0.05, 0.06) + 0.45 * ramp(along, 0, 0.3)
        body = rise * (0.3 + 1.05 * ramp(across, -0.1, 0.3) + locks * (across < 1))
        framing = ramp(across, 0.33, -0.08) * (0.35 * ramp(along, 0.4, 0.6) + 0.95 * ramp(along, 0.55, 0.9))
        sides.append(_on_skull(rough, 0.1 + body - framing))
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
    return centres + directions * (radii[..., None] + 0.55 * ramp(drop, 0, -7) - 2.6 * ramp(drop, -7.5, -17))


@cache
def _strand_texture() -> NDArray[np.uint8]:
    """The right side's strands run up and the left's down. They thin out at the face's edge and the hem."""
    rng = np.random.default_rng(5)
    height, width = 384, 512

    def streaks(rows: int, columns: int) -> Any:
        return cv2.resize(
            rng.normal(size=(rows, columns)).astype(np.float32),
            (width, height),
            interpolation=cv2.INTER_CUBIC,
        )

    along, across = (
        np.linspace(0, 1, height, dtype=np.float32)[:, None],
        np.linspace(0, 1, width, dtype=np.float32),
    )
    halves = []
    for _ in _GUIDES:
        fine, locks = streaks(5, 260), streaks(3, 50)
        shade = 0.76 + 0.055 * fine + 0.05 * locks + 0.04 * streaks(3, 14)
        hem = ramp(along + 0.007 * streaks(1, 250) + 0.007 * streaks(1, 30), 0.98, 0.945)
        hem *= ramp(along, 0.99, 0.975)
        halves.append(
            grey_texture(shade, hem * ramp(across + 0.01 * fine, 0.008, 0.045) * ramp(across, 0, 0.008))
        )
    return np.vstack([halves[0][::-1], halves[1]])
