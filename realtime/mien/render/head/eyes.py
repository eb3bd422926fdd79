"""Eyeballs and lashes."""

from functools import cache

import cv2
import numpy as np
from numpy.typing import NDArray

from mien.physics.anatomy import (
    EYEBALL_RADIUS,
    LASH_RING,
    LID_MARGIN_RING,
    LOWER_LID,
    UPPER_LID,
    Anatomy,
    Floats,
    ramp,
    unit,
)
from mien.render.head.parts import Part, grey_texture, grid_uv, joined, mix, rgb, sheet
from mien.render.look import Look

_SEGMENTS = 28
_IRIS_RADIUS = 0.68
_CORNEA_CURVATURE = 1.7  # over the eyeball's: it keeps the highlight on the iris as the gaze moves
_WHITE, _PINK, _BLACK = "#f2eeea", "#e6c3bc", "#08070a"
_LASHES = "#1c1310"
_UPPER_LASHES, _LOWER_LASHES = np.append(UPPER_LID[3:], 8), LOWER_LID[3:]


def eyeball_part(look: Look) -> Part:
    """One eyeball about the origin, looking along +z."""
    iris, white, black = rgb(look.eyes), rgb(_WHITE), rgb(_BLACK)
    rings = [  # distance from the axis, colour, and how much the iris's fibres vary it
        (0.0, black, 0),
        (0.25, black, 0),
        (0.29, iris * (0.95, 0.8, 0.6), 0.1),
        (0.44, iris * 1.15, 0.16),
        (0.57, iris * 0.85, 0.1),
        (_IRIS_RADIUS - 0.03, iris * 0.3, 0),
        (_IRIS_RADIUS + 0.03, white * 0.92, 0),
        (0.9, white, 0),
        (1.2, mix(white, rgb(_PINK), 0.25), 0),
        (1.45, rgb(_PINK), 0),
    ]
    rng = np.random.default_rng(2)
    colours = [np.outer(1 + spread * rng.normal(size=_SEGMENTS), colour) for _, colour, spread in rings]
    polar = np.append(np.arcsin([ring[0] / EYEBALL_RADIUS for ring in rings]), 2.0)[:, None]
    around = np.linspace(0, 2 * np.pi, _SEGMENTS, endpoint=False)
    directions = np.broadcast_arrays(
        np.sin(polar) * np.cos(around), np.sin(polar) * np.sin(around), np.cos(polar)
    )
    return sheet(
        EYEBALL_RADIUS * np.dstack(directions), np.clip([*colours, colours[-1]], 0, 1), closed=True, gloss=1.0
    )


def eyeball_normals(eyeball: Part) -> Floats:
    on_cornea = np.hypot(*eyeball.positions.T[:2]) < _IRIS_RADIUS
    return unit(
        eyeball.positions * np.where(on_cornea[:, None], (_CORNEA_CURVATURE, _CORNEA_CURVATURE, 1), 1)
    )


def lid_shade(head: Anatomy, skin: Floats, eye: int, points: Floats) -> Floats:
    """The share of light that reaches points of an eyeball past the upper lid."""
    margin = skin[head.eye_rings[eye, LID_MARGIN_RING, UPPER_LID]]
    below = np.interp(np.abs(points[:, 0]), np.abs(margin[:, 0]), margin[:, 1]) - points[:, 1]
    return 0.22 + 0.78 * ramp(below, -0.1, 0.6)


@cache
def lashes_part(head: Anatomy) -> Part:
    strips = []
    for index, strip in enumerate(_lash_strips(head, head.vertices, np.zeros(2))):
        along = np.append(0, np.cumsum(np.linalg.norm(np.diff(strip[0], axis=0), axis=1)))
        uv = grid_uv(along / along[-1], np.linspace(0.01, 0.49, len(strip)) + index % 2 / 2)
        strips.append(sheet(strip, rgb(_LASHES), uv=uv, texture=_lash_texture()))
    return joined(*strips)


def lash_positions(head: Anatomy, skin: Floats, blinks: Floats) -> Floats:
    return np.concatenate([strip.reshape(-1, 3) for strip in _lash_strips(head, skin, blinks)])


def _lash_strips(head: Anatomy, skin: Floats, blinks: Floats) -> list[Floats]:
    """Root, middle and tip of each eye's upper and lower lashes. They stand off the lid and curl away."""
    strips = []
    for rings, centre, blink in zip(head.eye_rings, head.eye_centres, blinks, strict=True):
        for columns, length, curl in (
            (_UPPER_LASHES, 0.68, 0.7 - 1.5 * blink**2),
            (_LOWER_LASHES, 0.3, -0.9),
        ):
            roots = (skin[rings[LASH_RING, columns]] + skin[rings[LID_MARGIN_RING, columns]]) / 2
            out = unit(roots - centre)
            up = np.outer(out[:, 2], (0, 1, 0)) - np.outer(out[:, 1], (0, 0, 1))
            lengths = (
                length * np.interp(np.arange(len(roots)), (0, 4, len(roots) - 1), (0.4, 1, 0.85))[:, None]
            )
            strips.append(
                roots + lengths * np.array([0 * out, 0.55 * out + 0.3 * curl * up, 0.9 * out + curl * up])
            )
    return strips


@cache
def _lash_texture() -> NDArray[np.uint8]:
    """The upper lashes over the lower, each with its roots at the top."""
    rng = np.random.default_rng(3)
    halves = []
    for count, base in ((46, 0.95), (24, 0.25)):
        strands = np.zeros((128, 1024), np.uint8)
        for root in np.linspace(10, 980, count) + rng.normal(0, 5, count):
            tip = (root + rng.normal(22, 10), rng.uniform(90, 126))
            cv2.fillConvexPoly(strands, np.array([(root - 9, 0), (root + 9, 0), tip], np.int32), 255)
        cover = cv2.resize(strands, (128, 16), interpolation=cv2.INTER_AREA) / 255 * (0.45 + 0.55 * base)
        halves.append(
            np.maximum(cover, base * ramp(np.arange(16), 9, 2)[:, None]) * ramp(np.arange(128), 0, 14)
        )
    return grey_texture(1.0, np.vstack(halves))
