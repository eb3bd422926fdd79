"""The hair: its mesh and picture, the scalp under it, and its swing."""

import math
from functools import cache
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from mien.face.easing import ramp
from mien.physics.anatomy import Floats, anatomy, unit
from mien.physics.oscillators import Oscillators
from mien.render.head.hairstyles import ALONG, COLUMNS, ROWS, SKULL_CENTRE, strands
from mien.render.head.parts import (
    Part,
    grey_texture,
    grid_uv,
    joined,
    rgb,
    sheet,
    spline,
    squared_distances,
)
from mien.render.look import Look

_SWING_HERTZ = np.array([1.5, 2.1])  # each lock is a mix of two pendulums, so that neighbours drift apart
_SWING_DAMPING = 0.3  # of critical: less swings for longer
_HANGING = 0.55  # 0 is stiff hair that tilts with the head; 1 hangs straight down
_FARTHEST, _DEEPEST = 3.5, 0.5  # the most centimetres that a tip swings: in all, and toward the face


def hair_part(look: Look) -> Part:
    sheets = []
    for side, points in enumerate(strands(look.hairstyle, look.build)):
        uv = grid_uv(np.linspace(0, 1, COLUMNS), 0.5 + (side - 0.5) * ALONG)
        order = slice(None, None, 1 if side else -1)
        depth = 0.72 + 0.28 * ramp(ALONG, 0, 0.12)
        colours = np.minimum(1.25 * rgb(look.hair), 1) * depth[:, None, None]
        uv = uv.reshape(ROWS, COLUMNS, 2)[:, order].reshape(-1, 2)
        sheets.append(
            sheet(points[:, order], colours, gloss=1.0, uv=uv, texture=_strand_texture(look.hairstyle))
        )
    return joined(*sheets)


def hair_tangents(hair: Part) -> Floats:
    return unit(np.gradient(hair.positions.reshape(2, ROWS, COLUMNS, 3), axis=1)).reshape(-1, 3)


def wispy(hair: Part) -> NDArray[np.bool_]:
    """Mark the see-through triangles along the face and the hem. The rest are cheaper to draw."""
    assert hair.uv is not None
    across, down = hair.uv.T
    return np.any(((across < 0.1) | (np.abs(down - 0.5) > 0.45))[hair.triangles], axis=1)


class HairSwing:
    """Swings loose hair.

    It follows a copy of the head that lags on damped springs, and leans with gravity.
    """

    def __init__(self, hair: Part, style: str) -> None:
        self._rest = points = hair.positions
        self._levers = np.c_[points, np.ones(len(points))]
        if style == "bob":
            self._hanging = np.maximum(SKULL_CENTRE[1] + 1 - points[:, 1:2], 0)
            loose = (self._hanging / self._hanging.max()) ** 1.5
        else:
            self._hanging = np.zeros((len(points), 1))
            radii = np.linalg.norm(points - SKULL_CENTRE, axis=1, keepdims=True)
            loose = 0.12 * ramp(radii, radii.max() - 1.8, radii.max()) * ramp(points[:, 1:2], 5, 8)
        # The two sheets meet at the back, so a lock's mix goes by where it hangs.
        slow = 0.5 + 0.5 * np.sin(5 * np.arctan2(points[:, :1], points[:, 2:] - SKULL_CENTRE[2]))
        self._loose, self._shares = loose, (slow, 1 - slow)
        self._outward = unit((points - SKULL_CENTRE) * (1, 0, 1))
        frequencies = np.repeat(2 * math.pi * _SWING_HERTZ, 12)
        self._lagging = Oscillators(frequencies, _SWING_DAMPING * frequencies)

    def positions(self, head: Floats, seconds: float | None) -> Floats:
        """The hair's vertices in the head's frame.

        `head` is the 4 x 4 matrix that places the head. If `seconds` is None, the hair is settled.
        """
        turn, placement = head[:3, :3], head[:3].T
        if seconds is None:
            self._lagging.place(np.tile(placement.ravel(), 2))
        else:
            self._lagging.advance(np.tile(placement.ravel(), 2), seconds)
        lags = (self._lagging.positions.reshape(2, 4, 3) - placement) @ turn
        offsets = sum(share * (self._levers @ lag) for share, lag in zip(self._shares, lags, strict=True))
        offsets = self._loose * (offsets + _HANGING * self._hanging * ((0, 1, 0) - turn[1]))
        offsets /= np.sqrt(1 + np.einsum("nd,nd->n", offsets, offsets) / _FARTHEST**2)[:, None]
        inward = np.maximum(-np.einsum("nd,nd->n", offsets, self._outward), 0)
        return (
            self._rest + offsets + (inward - _DEEPEST * np.tanh(inward / _DEEPEST))[:, None] * self._outward
        )


def scalp(points: Floats, style: str) -> Floats:
    """For points of the feminine skin, from 0 where it is bare to 1 where hair hides it."""
    if style == "none":
        return np.zeros(len(points))
    edge, inner = _distances(points, style)
    if style == "bob":
        return ramp(edge - inner, -0.5, 0.4) * ramp(points[:, 1], -3, 1)
    return ramp(edge - inner, 0.0, 0.9) * ramp(inner, 3.5, 2.5)


@cache
def hair_cover(style: str) -> tuple[Floats, Floats]:
    """For each vertex of the skin: how far it is scalp, and the share of light that passes the hair to it."""
    points = anatomy().vertices
    if style != "bob":
        return scalp(points, style), np.ones(len(points))
    edge, inner = _distances(points, style)
    return scalp(points, style), 0.35 + 0.65 * ramp(np.minimum(edge + 0.5, inner), 0.2, 3.2)


def _distances(points: Floats, style: str) -> tuple[Floats, Floats]:
    """Each point's distance from the hair's free edge, and from the rest of the hair."""
    sides = np.array([spline(side, 2 * ROWS) for side in strands(style, 0)])
    edge, inner = sides[:, :, 0].reshape(-1, 3), sides[:, :, 2::2]
    if style == "short":
        edge, inner = np.vstack([edge, *sides[:, -1]]), inner[:, :-3]
    near, far = (
        np.sqrt(squared_distances(points, others.reshape(-1, 3)).min(axis=1)) for others in (edge, inner)
    )
    return near, far


@cache
def _strand_texture(style: str) -> NDArray[np.uint8]:
    """The hair's texture, in which the right side's strands run up and the left side's run down.

    They thin out at the face's edge and at the hem.
    """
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
    for _ in range(2):
        fine, locks = (
            (streaks(5, 260), streaks(3, 50)) if style == "bob" else (streaks(16, 220), streaks(8, 60))
        )
        shade = 0.76 + 0.055 * fine + 0.05 * locks + 0.04 * streaks(3, 14)
        hem = ramp(along + 0.007 * streaks(1, 250) + 0.007 * streaks(1, 30), 0.98, 0.945)
        hem *= ramp(along, 0.99, 0.975)
        edge = ramp(across + 0.01 * fine, 0.008, 0.045) * ramp(across, 0, 0.008)
        if style == "short":  # a hairline thins out into single hairs
            hairs = streaks(150, 40)
            edge = ramp(across + 0.008 * hairs, 0.005, 0.06) * ramp(across, 0, 0.012)
            shade += 0.015 * fine + 0.015 * locks
        halves.append(grey_texture(shade, hem * edge))
    return np.vstack([halves[0][::-1], halves[1]])
