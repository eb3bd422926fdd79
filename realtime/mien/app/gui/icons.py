"""Mien's own icon, and the line drawings on the tabs."""

import math
from collections.abc import Sequence

import cv2
import numpy as np
from numpy.typing import NDArray
from slimgui import imgui

from mien.app.gui.theme import ACCENT, PANEL, Point

ICON_SIDE = 64
_STROKE = 1.6


def icon(zoom: int = 1) -> NDArray[np.uint8]:
    """A smiling face in RGBA, `zoom` times ICON_SIDE pixels wide."""
    face, ink = ([round(255 * part) for part in colour] for colour in (ACCENT, PANEL))
    pixels = np.full((zoom * ICON_SIDE, zoom * ICON_SIDE, 4), (*face[:3], 0), np.uint8)
    cv2.circle(pixels, (32 * zoom, 32 * zoom), 30 * zoom, face, cv2.FILLED, cv2.LINE_AA)
    for x in (22, 42):
        cv2.ellipse(
            pixels, (x * zoom, 25 * zoom), (3 * zoom, 5 * zoom), 0, 0, 360, ink, cv2.FILLED, cv2.LINE_AA
        )
    cv2.ellipse(
        pixels, (32 * zoom, 35 * zoom), (16 * zoom, 13 * zoom), 0, 25, 155, ink, 3 * zoom, cv2.LINE_AA
    )
    return pixels


def _arc(x: float, y: float, radius: float, start: float = 0, end: float = 360) -> list[Point]:
    """Points along an arc. `start` and `end` are in degrees, clockwise from the right."""
    angles = np.radians(np.linspace(start, end, 4 + round(radius * (end - start) / 180)))
    return [(x + radius * math.cos(angle), y + radius * math.sin(angle)) for angle in angles]


# Each drawing's strokes, in points from its centre, with y down.
_DRAWINGS: dict[str, list[Sequence[Point]]] = {
    "Camera": [[(-10, -6), (4, -6), (4, 6), (-10, 6), (-10, -6)], [(4, -2), (10, -5), (10, 5), (4, 2)]],
    "Avatar": [_arc(0, -4, 4.5), _arc(0, 11, 8.5, 195, 345)],
    "Look": [[(0, -10), *_arc(0, 3, 6.5, -30, 210), (0, -10)], _arc(0, 3, 3.2, 10, 90)],
    "Tracking": [
        *[[(9 * x, 4 * y), (9 * x, 9 * y), (4 * x, 9 * y)] for x in (-1.0, 1.0) for y in (-1.0, 1.0)],
        _arc(0, 0, 4.5, 30, 150),
        [(-3, -4), (-3, -1)],
        [(3, -4), (3, -1)],
    ],
    "Voice": [
        [*_arc(0, -6, 3.2, 180, 360), *_arc(0, 0, 3.2, 0, 180), (-3.2, -6)],
        _arc(0, 0, 6.5, 0, 180),
        [(0, 6.5), (0, 10)],
    ],
    "Scene": [
        _arc(0, 0, 4),
        *[[(7 * x, 7 * y), (10 * x, 10 * y)] for x, y in ((1, 0), (0, 1), (-1, 0), (0, -1))],
        *[[(5 * x, 5 * y), (7 * x, 7 * y)] for x in (-1.0, 1.0) for y in (-1.0, 1.0)],
    ],
    "Keys": [
        [(-10, -6), (10, -6), (10, 6), (-10, 6), (-10, -6)],
        [(-5, 2.5), (5, 2.5)],
        *[[(x - 1, -2), (x + 1, -2)] for x in (-6.0, -2.0, 2.0, 6.0)],
    ],
    "Meters": [[(x, 8), (x, top)] for x, top in ((-7.5, 1), (-2.5, -8), (2.5, -3), (7.5, 3))],
    "Send": [[(-9, -1), (9, -8), (3, 9), (-1, 2), (-9, -1)], [(-1, 2), (9, -8)]],
    "Record": [_arc(0, 0, 9), _arc(0, 0, 2.8), _arc(0, 0, 1.2)],
    "Help": [_arc(0, 0, 9), [*_arc(0, -2.2, 2.9, 180, 420), (0, 2.4)], [(0, 4), (0, 5.8)]],
}


def draw_icon(name: str, centre: Point, colour: int) -> None:
    """Draw a tab's icon in the current panel."""
    canvas, (x, y) = imgui.get_window_draw_list(), centre
    for stroke in _DRAWINGS[name]:
        canvas.add_polyline([(x + dx, y + dy) for dx, dy in stroke], colour, imgui.DrawFlags.NONE, _STROKE)
