"""The skin's colours, and the shirt."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from mien.physics.anatomy import (
    LIP_MARGIN_RING,
    UPPER_LID,
    UPPER_LIP,
    Anatomy,
    Floats,
    anatomy,
    blob,
    built,
    ramp,
    unit,
)
from mien.render.head.hair import hair_cover
from mien.render.head.marks import marks_uv
from mien.render.head.parts import (
    Part,
    joined,
    mix,
    rgb,
    sheet,
    smoothed,
    vertex_normals,
)
from mien.render.look import Look

_SHIRT = "#5f7f95"
_COLLAR_RING = 3
_LINING = "#a8434c"
_WATERLINE = "#d9948c"
_FLUSH = (1.0, 0.84, 0.86)


def skin_part(look: Look) -> Part:
    """The coloured skin. On every build, a vertex is coloured by its position on the feminine head."""
    head, under_hair = anatomy(), hair_cover(look.hairstyle)[0]
    points = np.c_[np.abs(head.vertices[:, 0]), head.vertices[:, 1:]]
    tone, made_up = rgb(look.skin), 1 - 0.65 * look.build
    flush = 0.55 * made_up * blob(points, (4.0, -3.2, 1.2), (2.0, 1.7, 3)) + 0.35 * blob(
        points, (0, -3.2, 4), 1.4
    )
    colours = mix(tone, tone * _FLUSH, flush + 0.2 * blob(points, (0, -9, 2.3), 1.6))
    stubble = mix(tone * (0.62, 0.68, 0.76), rgb(look.hair), 0.25)
    colours = mix(colours, stubble, 0.33 * ramp(look.build, 0.5, 1) * _beard(points))
    gloss = 0.10 + 0.10 * blob(points, (0, -2, 4), (1.2, 3, 3))

    rings = np.arange(head.eye_rings.shape[1])[:, None]
    upper = np.isin(np.arange(head.eye_rings.shape[2]), UPPER_LID)
    lids = mix(
        colours[head.eye_rings], tone * (0.84, 0.74, 0.74), ramp(rings, 0, 7) * np.where(upper, 0.75, 0.4)
    )
    lash_line = np.where(
        upper, np.interp(rings, (6, 7, 8, 9, 11, 12), (0, 0.15, 0.7, 0.95, 0.9, 0)), 0.3 * (rings == 9)
    )
    lids = mix(lids, tone * 0.2, lash_line * np.where(rings < 9, made_up, 1))
    colours[head.eye_rings] = mix(lids, rgb(_WATERLINE) * tone.max() ** 0.5, (rings >= 11 + upper) * 0.9)

    rings = np.arange(len(head.mouth_rings))[:, None]
    upper = np.isin(np.arange(head.mouth_rings.shape[1]), UPPER_LIP)
    vermilion = np.where(
        upper, np.interp(rings, (2, 3, 4), (0, 0.6, 1)), np.interp(rings, (2, 3, 4), (0.1, 0.8, 1))
    )
    vermilion *= 1 - ramp(points[head.mouth_rings[3], 0], 1.7, 2.6) * ramp(rings, 8, 4)
    lip = tone * mix((0.87, 0.66, 0.73), (0.80, 0.66, 0.71), look.build) + (0.025 * made_up, 0, 0.005)
    lips = mix(colours[head.mouth_rings], lip, vermilion)
    colours[head.in_mouth] = rgb(_LINING)
    colours[head.mouth_rings] = mix(lips, rgb(_LINING), ramp(rings, LIP_MARGIN_RING - 3, LIP_MARGIN_RING + 2))
    gloss[head.mouth_rings] += 0.25 * made_up * vermilion
    gloss[head.in_mouth] = 0.03

    colours = mix(colours, rgb(look.hair) * 0.6, under_hair)
    hidden = _clothed(head) | (under_hair > 0.99) & (points[:, 1] > 1)
    bare = ~hidden[head.triangles].all(axis=1)
    vertices = built(look.build).vertices
    return Part(vertices, head.triangles[bare], colours, gloss * (1 - under_hair), marks_uv(points))


def ear_colour(look: Look) -> Floats:
    return rgb(look.skin) * mix((1, 1, 1), _FLUSH, 0.45)


def _beard(points: Floats) -> Floats:
    """Where a beard would grow, on the left of the face: under a line from the nose to the ear."""
    x, y, z = points.T
    top = np.interp(x, (0, 1.4, 2.9, 4.0, 5.6, 6.8), (-4.5, -4.5, -5.4, -5.8, -5.0, -2.6))
    return ramp((top - y) / (0.5 + 0.2 * x), -1, 1) * ramp(y, -13, -10.5) * ramp(z, -7, -3.5)


def _clothed(head: Anatomy) -> NDArray[np.bool_]:
    clothed = anatomy().vertices[:, 1] < -14
    clothed[head.neck_rings[_COLLAR_RING + 1 :]] = False
    clothed[head.neck_rings[: _COLLAR_RING + 1]] = True
    return clothed


def shirt_part(head: Anatomy) -> Part:
    """The shoulders, eased out and smoothed, with a round collar."""
    triangles = head.triangles[_clothed(head)[head.triangles].all(axis=1)]
    used, renumbered = np.unique(triangles, return_inverse=True)
    triangles, points = renumbered.reshape(-1, 3), head.vertices[used]
    on_base = points[:, 1] == points[:, 1].min()
    loose = ~on_base & ~np.isin(used, head.neck_rings[_COLLAR_RING - 1 :])
    eased = points + (0.35 + 0.2 * loose[:, None]) * vertex_normals(head.vertices, head.triangles)[used]
    eased[on_base, 1] = points[on_base, 1]
    for _ in range(2):
        eased[loose] = smoothed(eased, triangles)[loose]
    shade = 0.8 + 0.2 * ramp(points[:, 1], -23, -15) - 0.15 * ramp(np.abs(points[:, 0]), 8, 22)
    shade[np.isin(used, head.neck_rings[_COLLAR_RING:])] *= 0.7
    body = Part(eased, triangles, np.outer(shade, rgb(_SHIRT)))
    neckline, below = head.vertices[head.neck_rings[[_COLLAR_RING, _COLLAR_RING - 1]]]
    down = unit(below - neckline)
    out = vertex_normals(head.vertices, head.triangles)[head.neck_rings[_COLLAR_RING]]
    profile = [(-0.35, -0.1, 0.45), (-0.4, 0.4, 0.9), (0.0, 0.65, 0.95), (0.8, 0.65, 0.9), (1.05, 0.3, 0.6)]
    rows = np.array([neckline + along * down + lift * out for along, lift, _ in profile])
    return joined(body, sheet(rows, np.array(profile)[:, 2, None, None] * rgb(_SHIRT), closed=True))


def lengthened(shirt: Part) -> Part:
    """Extend the shirt downward, so that neither a lean nor a wider view shows where the bust ends."""
    points = shirt.positions.copy()
    base = points[:, 1] == points[:, 1].min()
    points[base] = points[base] * (1.08, 1, 1) - (0, 45, 0)
    return replace(shirt, positions=points)
