"""Each hairstyle's strands: two sheets, lofted from a side parting and laid over the skull."""

from functools import cache

import numpy as np

from mien.face.easing import ramp
from mien.physics.anatomy import Anatomy, Floats, built, unit
from mien.render.head.parts import spline

ROWS, COLUMNS = 20, 25
ALONG = np.linspace(0, 1, ROWS) ** 1.25  # rows lie closer where the hair rises from the parting
_ACROSS = np.linspace(0, 1, COLUMNS)
SKULL_CENTRE = np.array([0.0, 2.0, -6.3])
# Rough paths from the parting to the hem, from the face's edge to the back: the performer's right, then left.
_BACK = [
    (1.0, 10.5, -10), (0.7, 8.8, -13), (0.3, 5.5, -15), (0, 1.5, -15.5),
    (0, -2.5, -15.5), (0, -6, -15.5), (0, -11, -15.5),
]  # fmt: skip
_BOB = (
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
_NAPE = [
    (1.6, 10.5, -10), (1.2, 9, -12.6), (0.7, 6.5, -14.4), (0.3, 3.5, -15.3),
    (0, 0.5, -15), (0, -2.5, -14), (0, -5.4, -12.6),
]  # fmt: skip
_SHORT = (
    [
        [(3.4, 6.3, 0.9), (0.6, 6.3, 1.9), (-2.4, 6.2, 1.5), (-4.9, 5.5, -0.1),
         (-6.0, 3.4, -1.5), (-6.7, 1.2, -3.1), (-7, -2.0, -4.3)],
        [(3.3, 9.0, -1.2), (0.2, 9.8, -0.8), (-3.0, 9.0, -1.6), (-5.4, 6.8, -3.0),
         (-6.7, 4.0, -4.4), (-7, 1.2, -5.3), (-7, -1.8, -5.4)],
        [(2.9, 10.6, -4.6), (0, 11.2, -4.8), (-3.0, 10.3, -5.4), (-5.2, 8.3, -6.0),
         (-6.5, 5.8, -6.6), (-7, 3.3, -7.2), (-7, 0.9, -7.6)],
        [(2.2, 10.8, -8), (-0.6, 10.6, -9.2), (-3.2, 8.6, -10.6), (-4.9, 5.4, -11.4),
         (-5.5, 2, -11.4), (-5.3, -1.4, -11), (-4.6, -4.8, -10.2)],
        _NAPE,
    ],
    [
        [(3.2, 6.3, 1.0), (4.3, 5.9, 0.3), (5.2, 5.0, -0.5), (5.9, 3.5, -1.4),
         (6.4, 2.0, -2.5), (6.8, 0.2, -3.6), (7, -2.0, -4.3)],
        [(3.1, 9.0, -1.2), (4.5, 8.0, -2.0), (5.7, 6.4, -3.0), (6.5, 4.5, -4.0),
         (6.9, 2.5, -4.9), (7, 0.4, -5.4), (7, -1.8, -5.4)],
        [(2.7, 10.6, -4.6), (4.2, 9.5, -5.3), (5.4, 8.0, -6.0), (6.3, 6.3, -6.5),
         (6.8, 4.5, -6.9), (7, 2.7, -7.3), (7, 0.9, -7.6)],
        [(2.0, 10.8, -8), (3.4, 9.3, -9.8), (4.6, 7.0, -11), (5.3, 4.2, -11.5),
         (5.5, 1.2, -11.4), (5.3, -1.8, -11), (4.6, -4.8, -10.2)],
        _NAPE,
    ],
)  # fmt: skip


def strands(style: str, build: float) -> Floats:
    """The points of a hairstyle's two sheets, as sides x rows x columns x 3."""
    feminine = _strands(style, 0)
    return feminine + build * (_strands(style, 1) - feminine) if build else feminine


@cache
def _strands(style: str, build: int) -> Floats:
    rng, head = np.random.default_rng(4), built(build)
    guides, lay = {"bob": (_BOB, _bob), "short": (_SHORT, _short)}[style]
    sides = []
    for curves in guides:
        lofted = spline(curves, 101)[(100 * _ACROSS**1.35).round().astype(int)]
        rough = spline(lofted.swapaxes(0, 1), 201)[(200 * ALONG).round().astype(int)]
        locks = spline(rng.normal(size=(4, COLUMNS)), ROWS) * 0.06 + rng.normal(size=COLUMNS) * 0.08
        sides.append(lay(head, rough, locks * (_ACROSS < 1), build))
    return np.array(sides)


def _bob(head: Anatomy, rough: Floats, locks: Floats, build: int) -> Floats:
    """Shape a bob. It lies over the skull down to its widest level, then hangs, and curls in at the hem."""
    along = ALONG[:, None]
    rise = 0.55 * ramp(along, -0.05, 0.06) + 0.45 * ramp(along, 0, 0.3)
    body = rise * (0.3 + 1.05 * ramp(_ACROSS, -0.1, 0.3) + locks)
    framing = ramp(_ACROSS, 0.33, -0.08) * (0.35 * ramp(along, 0.4, 0.6) + 0.95 * ramp(along, 0.55, 0.9))
    drop = np.minimum(rough[..., 1:2] - SKULL_CENTRE[1], 0)
    centres = SKULL_CENTRE + drop * (0, 1, 0)
    directions = unit(rough - centres)
    radii = _skull_radii(head, directions) + 0.1 + body - (1 - 0.7 * build) * framing
    return centres + directions * (radii[..., None] + 0.55 * ramp(drop, 0, -7) - 2.6 * ramp(drop, -7.5, -17))


def _short(head: Anatomy, rough: Floats, locks: Floats, build: int) -> Floats:
    """Shape short hair: close at the sides and the nape, full on top, and swept up from the forehead."""
    along, (x, y, z) = ALONG[:, None], np.moveaxis(rough, 2, 0)
    rise = (0.55 + 0.45 * ramp(along, 0, 0.12)) * ramp(along, 1.05, 0.7) * ramp(_ACROSS, -0.01, 0.13)
    quiff = ramp(z, -6, 0) * ramp(y, 5, 7.5) * ramp(np.abs(x + 0.5), 5.5, 2)
    fullness = (0.25 + 0.5 * ramp(y, 2, 8)) * (1 + 2.6 * locks) + (0.5 + 0.4 * build) * quiff
    lift = 0.14 + 0.2 * ramp(_ACROSS, 0, 0.15) * ramp(along, 1, 0.8) + rise * fullness
    lift += 0.5 * ramp(np.hypot(y - 1.0, z + 6.2), 3.2, 1.2)  # over the ear's root, which this skin lacks
    directions = unit(rough - SKULL_CENTRE)
    return SKULL_CENTRE + directions * (_scalp_radii(head, directions) + lift)[..., None]


def _skull_radii(head: Anatomy, directions: Floats) -> Floats:
    """How far the cranium reaches from its centre in each direction, smoothed over its hollows."""
    skull = head.vertices[head.vertices[:, 1] > 1.8] - SKULL_CENTRE
    skull = skull[np.linalg.norm(skull, axis=1) > 5]
    weights = np.exp(70 * (directions @ unit(skull).T - 1))
    return weights @ np.linalg.norm(skull, axis=1) / weights.sum(axis=2)


def _scalp_radii(head: Anatomy, directions: Floats) -> Floats:
    """The distance to the skin in each direction, measured to the plane of the best-aligned triangle."""
    corners = head.vertices[head.triangles] - SKULL_CENTRE
    middles = corners.mean(axis=1)
    outer = (
        (np.linalg.norm(middles, axis=1) > 5)
        & (middles[:, 1] > -10)
        & ((middles[:, 1] > 0) | (middles[:, 2] < 4))
    )
    apex, first, second = np.moveaxis(
        corners[outer][np.argmax(directions @ unit(middles[outer]).T, axis=2)], 2, 0
    )
    normals = np.cross(first - apex, second - apex)
    return np.sum(apex * normals, axis=2) / np.sum(directions * normals, axis=2)
