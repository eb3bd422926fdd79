"""Eyeballs and lashes."""

from functools import cache

import cv2
import numpy as np
from numpy.typing import NDArray

from mien.face.easing import ramp
from mien.physics.anatomy import (
    EYEBALL_RADIUS,
    LASH_RING,
    LID_MARGIN_RING,
    LOWER_LID,
    UPPER_LID,
    Anatomy,
    Floats,
    unit,
)
from mien.render.head.parts import Part, grey_texture, grid_uv, joined, mix, rgb, sheet
from mien.render.look import Look

_SEGMENTS = 28
_IRIS_RADIUS = 0.68
# The cornea's curvature as a multiple of the eyeball's. It keeps the highlight on the iris as the gaze moves.
_CORNEA_CURVATURE = 1.7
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


class Lashes:
    """The lashes, as a strip for each lid with three rows from root to tip.

    They stand off the lid and curl away.
    """

    def __init__(self, head: Anatomy, build: float) -> None:
        strips = [(eye, upper) for eye in range(2) for upper in (True, False)]
        columns = [_UPPER_LASHES if upper else _LOWER_LASHES for _, upper in strips]
        counts = [len(strip) for strip in columns]
        self._eyes, self._upper = np.repeat(strips, counts, axis=0).T
        self._roots = head.eye_rings[self._eyes, [[LASH_RING], [LID_MARGIN_RING]], np.concatenate(columns)]
        self._centres = head.eye_centres[self._eyes]
        tapers = np.concatenate(
            [np.interp(range(count), (0, 4, count - 1), (0.4, 1, 0.85)) for count in counts]
        )
        self._lengths = (tapers * np.where(self._upper, 0.68, 0.3) * (1 - 0.6 * build))[:, None]
        self._order = np.concatenate(
            [
                strip.ravel()
                for strip in np.split(np.arange(3 * sum(counts)).reshape(3, -1), np.cumsum(counts)[:-1], 1)
            ]
        )
        sheets = []
        for index, strip in enumerate(
            np.split(self.positions(head.vertices, np.zeros(2)), 3 * np.cumsum(counts)[:-1])
        ):
            rows = strip.reshape(3, -1, 3)
            along = np.append(0, np.cumsum(np.linalg.norm(np.diff(rows[0], axis=0), axis=1)))
            uv = grid_uv(along / along[-1], np.linspace(0.01, 0.49, 3) + index % 2 / 2)
            sheets.append(sheet(rows, rgb(_LASHES), uv=uv, texture=_lash_texture()))
        self.part = joined(*sheets)

    def positions(self, skin: Floats, blinks: Floats) -> Floats:
        roots = skin[self._roots].mean(axis=0)
        out = unit(roots - self._centres)
        curl = (
            np.where(self._upper, 0.7 - 1.5 * blinks[self._eyes] ** 2, -0.9)[:, None]
            * out[:, [0, 2, 1]]
            * (0, 1, -1)
        )
        rows = roots + self._lengths * np.array([0 * out, 0.55 * out + 0.3 * curl, 0.9 * out + curl])
        return rows.reshape(-1, 3)[self._order]


@cache
def _lash_texture() -> NDArray[np.uint8]:
    """A texture with the upper lashes in its top half and the lower below, each with its roots at the top."""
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
