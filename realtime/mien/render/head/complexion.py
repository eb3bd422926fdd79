"""The skin's colours, the brows and creases that are painted on it, and the shirt."""

from dataclasses import replace
from functools import cache
from typing import Any

import cv2
import numpy as np
from numpy.typing import ArrayLike, NDArray

from mien.physics.anatomy import (
    LIP_MARGIN_RING,
    UPPER_LID,
    UPPER_LIP,
    Anatomy,
    Floats,
    blob,
    ramp,
    unit,
)
from mien.render.head.parts import (
    Part,
    grey_texture,
    joined,
    mix,
    rgb,
    sheet,
    smoothed,
    spline,
    vertex_normals,
)
from mien.render.look import Look

_SHIRT = "#5f7f95"
_COLLAR_RING = 3
_LINING = "#a8434c"
_WATERLINE = "#d9948c"

# The marks' picture covers the left half of the face from the front; the right half mirrors it.
_MARKS_CORNER, _MARKS_SPAN = np.array([0.0, 7.0]), np.array([8.0, -16.0])
_MARKS_SIZE = (256, 512)
_BROW_TOP = [(1.15, 1.76), (1.9, 2.0), (3.0, 2.24), (3.9, 2.27), (4.55, 2.06), (5.08, 1.68)]
_BROW_BOTTOM = [(1.05, 1.3), (1.9, 1.5), (3.0, 1.75), (3.9, 1.84), (4.5, 1.78), (5.06, 1.61)]
# Creases in two layers, so that those that cross can show apart: the layer, the width and the path.
_CREASES = [
    (0, 0.10, [(-3.5, 3.9), (0, 3.5), (2.4, 3.75), (4.6, 3.3)]),
    (0, 0.10, [(-3.5, 4.8), (0, 4.4), (2.4, 4.65), (4.4, 4.2)]),
    (0, 0.08, [(-2.5, 5.4), (0, 5.25), (1.8, 5.4), (3.4, 5.1)]),
    (0, 0.22, [(1.3, -2.9), (2.0, -4.1), (2.7, -5.3), (3.05, -6.4), (3.0, -7.4)]),
    (0, 0.05, [(4.55, 0.0), (5.1, 0.0), (5.6, 0.15)]),
    (0, 0.05, [(4.45, -0.35), (5.0, -0.5), (5.55, -0.8)]),
    (0, 0.07, [(1.8, -0.85), (2.9, -1.3), (4.0, -1.15), (4.7, -0.7)]),
    (1, 0.09, [(0.75, 3.1), (0.55, 2.0), (0.7, 0.9)]),
    (1, 0.06, [(-0.8, 0.3), (0, 0.45), (0.8, 0.3)]),
    (1, 0.06, [(0.2, -0.3), (0.7, -0.65), (1.2, -1.3)]),
    (1, 0.06, [(0.2, -0.9), (0.65, -1.25), (1.1, -1.9)]),
]
# The channels that deepen each layer's creases: the layer, the strength, and the place and its radii.
_CREASE_CAUSES = {
    "browInnerUp": (0, 0.7, (0.5, 4.4, 2), (3.2, 2.5, 4)),
    "browOuterUp": (0, 0.5, (3.5, 4.4, 1), (2.2, 2.5, 4)),
    "mouthSmile": (0, 0.7, (3.0, -5.0, 1.5), (2.8, 3.8, 4)),
    "mouthUpperUp": (0, 0.5, (2.2, -4.0, 2), (1.6, 1.8, 4)),
    "cheekSquint": (0, 0.8, (4.2, -0.8, 1), (2.4, 1.4, 4)),
    "eyeSquint": (0, 0.6, (4.2, -0.6, 1), (2.4, 1.2, 4)),
    "browDown": (1, 1.3, (0.6, 1.8, 2.5), (2.0, 1.7, 4)),
    "noseSneer": (1, 1.3, (0.6, -0.6, 2.5), (2.0, 1.9, 4)),
}


def skin_part(head: Anatomy, look: Look, under_hair: Floats) -> Part:
    points = np.c_[np.abs(head.vertices[:, 0]), head.vertices[:, 1:]]
    tone = rgb(look.skin)
    flush = 0.55 * blob(points, (4.0, -3.2, 1.2), (2.0, 1.7, 3)) + 0.35 * blob(points, (0, -3.2, 4), 1.4)
    colours = mix(tone, tone * (1.0, 0.84, 0.86), flush + 0.2 * blob(points, (0, -9, 2.3), 1.6))
    gloss = 0.10 + 0.10 * blob(points, (0, -2, 4), (1.2, 3, 3))

    rings = np.arange(head.eye_rings.shape[1])[:, None]
    upper = np.isin(np.arange(head.eye_rings.shape[2]), UPPER_LID)
    lids = mix(
        colours[head.eye_rings], tone * (0.84, 0.74, 0.74), ramp(rings, 0, 7) * np.where(upper, 0.75, 0.4)
    )
    lash_line = np.where(
        upper, np.interp(rings, (6, 7, 8, 9, 11, 12), (0, 0.15, 0.7, 0.95, 0.9, 0)), 0.3 * (rings == 9)
    )
    lids = mix(lids, tone * 0.2, lash_line)
    colours[head.eye_rings] = mix(lids, rgb(_WATERLINE) * tone.max() ** 0.5, (rings >= 11 + upper) * 0.9)

    rings = np.arange(len(head.mouth_rings))[:, None]
    upper = np.isin(np.arange(head.mouth_rings.shape[1]), UPPER_LIP)
    vermilion = np.where(
        upper, np.interp(rings, (2, 3, 4), (0, 0.6, 1)), np.interp(rings, (2, 3, 4), (0.1, 0.8, 1))
    )
    vermilion *= 1 - ramp(points[head.mouth_rings[3], 0], 1.7, 2.6) * ramp(rings, 8, 4)
    lip = tone * (0.87, 0.66, 0.73) + (0.025, 0, 0.005)
    lips = mix(colours[head.mouth_rings], lip, vermilion)
    colours[head.in_mouth] = rgb(_LINING)
    colours[head.mouth_rings] = mix(lips, rgb(_LINING), ramp(rings, LIP_MARGIN_RING - 3, LIP_MARGIN_RING + 2))
    gloss[head.mouth_rings] += 0.25 * vermilion
    gloss[head.in_mouth] = 0.03

    colours = mix(colours, rgb(look.hair) * 0.6, under_hair)
    hidden = _clothed(head) | (under_hair > 0.99) & (points[:, 1] > 1)
    bare = ~hidden[head.triangles].all(axis=1)
    uv = _pixels(points[:, :2]) / _MARKS_SIZE
    return Part(head.vertices, head.triangles[bare], colours, gloss * (1 - under_hair), uv)


def _clothed(head: Anatomy) -> NDArray[np.bool_]:
    clothed = head.vertices[:, 1] < -14
    clothed[head.neck_rings[_COLLAR_RING + 1 :]] = False
    clothed[head.neck_rings[: _COLLAR_RING + 1]] = True
    return clothed


@cache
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


def marked(skin: Part) -> NDArray[np.bool_]:
    """The triangles that show a brow or a crease. The rest are cheaper to draw."""
    assert skin.uv is not None
    ink: Any = (np.abs(marks()[..., :3] - np.array([0, 128, 128], np.int16)) > 2).any(axis=2)
    inked = cv2.integral(ink.view(np.uint8))
    corners = skin.uv[skin.triangles] * _MARKS_SIZE
    left, top = (corners.min(axis=1) - 1).clip(0, _MARKS_SIZE).astype(int).T
    right, bottom = (corners.max(axis=1) + 2).clip(0, _MARKS_SIZE).astype(int).T
    on_face = skin.positions[skin.triangles, 2].max(axis=1) > -2
    return on_face & (inked[bottom, right] + inked[top, left] > inked[top, right] + inked[bottom, left])


def brow_part(skin: Part, look: Look) -> Part:
    """The skin under the brows, with their picture alone, for programs that lack Mien's shaders."""
    points = np.c_[np.abs(skin.positions[:, 0]), skin.positions[:, 1:]]
    near = blob(points, (3, 1.9, 1.5), (2.4, 0.9, 3)) > 0.25
    return replace(
        skin,
        triangles=skin.triangles[near[skin.triangles].any(axis=1)],
        colours=np.broadcast_to(brow_colour(look), points.shape),
        uv=_pixels(points[:, :2]) / _MARKS_SIZE,
        texture=grey_texture(1.0, marks()[..., 0] / 255),
    )


def brow_colour(look: Look) -> Floats:
    return 0.75 * rgb(look.hair)


def crease_weights(head: Anatomy) -> dict[str, Floats]:
    """For some channels, vertices x 2: how deep they make the creases of each layer."""
    weights = {}
    points = np.c_[np.abs(head.vertices[:, 0]), head.vertices[:, 1:]]
    left = ramp(head.vertices[:, 0], -0.8, 0.8)
    for name, (layer, strength, centre, radii) in _CREASE_CAUSES.items():
        weight = np.outer(strength * blob(points, centre, radii) * ~head.in_mouth, np.eye(2)[layer])
        sides = {"": 1.0} if name == "browInnerUp" else {"Left": left[:, None], "Right": 1 - left[:, None]}
        weights.update({name + side: weight * share for side, share in sides.items()})
    return weights


@cache
def marks() -> NDArray[np.uint8]:
    """Red is the brows' cover. Green and blue are the creases' layers: darker below 128, lighter above."""
    layers = np.zeros((2, *_MARKS_SIZE[::-1]), np.float32)
    for layer, width, path in _CREASES:
        line = np.zeros_like(layers[0])
        points = _pixels(spline(path, 40))
        for start, end, depth in zip(
            points, points[1:], np.sin(np.linspace(0, np.pi, 39)) ** 0.7, strict=False
        ):
            cv2.line(line, start.round().astype(int), end.round().astype(int), float(np.nan_to_num(depth)), 2)
        sigma = width * _MARKS_SIZE[0] / _MARKS_SPAN[0]
        groove = cv2.GaussianBlur(line, (0, 0), sigma) - 0.8 * cv2.GaussianBlur(line, (0, 0), 2.5 * sigma)
        layers[layer] -= groove / groove.max()
    channels = np.dstack([_brow_cover(), *(0.5 + 0.45 * layers), np.ones_like(layers[0])])
    return (255 * channels.clip(0, 1)).round().astype(np.uint8)


def _brow_cover() -> Floats:
    """Single hairs, upright by the nose and lying outward beyond, over a soft shade."""
    fine = 4
    rng = np.random.default_rng(1)
    top, bottom = spline(_BROW_TOP, 200), spline(_BROW_BOTTOM, 200)
    shade, hairs = np.zeros((2, fine * _MARKS_SIZE[1], fine * _MARKS_SIZE[0]), np.uint8)
    cv2.fillPoly(shade, [(fine * _pixels(np.vstack([top, bottom[::-1]]))).astype(np.int32)], 255)
    for place, height, jitter in zip(
        rng.integers(0, 186, 330), rng.random(330), rng.normal(0, 0.12, 330), strict=True
    ):
        root = mix(bottom[place], top[place], 0.85 * height)
        angle = np.interp(place, (0, 30, 100, 185), (1.4, 0.65, 0.2, -0.65)) + 0.5 * (0.5 - height) + jitter
        tip = root + rng.uniform(0.25, 0.45) * np.array([np.cos(angle), np.sin(angle)])
        start, end = (fine * _pixels([root, tip])).astype(int).tolist()
        cv2.line(hairs, start, end, (int(rng.integers(150, 255)),), 3)
    soft, strands = (
        cv2.resize(layer, _MARKS_SIZE, interpolation=cv2.INTER_AREA) / 255 for layer in (shade, hairs)
    )
    across = np.linspace(0, _MARKS_SPAN[0], _MARKS_SIZE[0])
    under = cv2.GaussianBlur(soft, (0, 0), 2.0) * (0.15 + 0.5 * ramp(across, 1.0, 2.2))
    return 1 - (1 - under) * (1 - 0.8 * strands)


def _pixels(points: ArrayLike) -> Floats:
    return (np.asarray(points) - _MARKS_CORNER) / _MARKS_SPAN * _MARKS_SIZE
