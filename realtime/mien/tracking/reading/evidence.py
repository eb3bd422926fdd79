"""Subtract rest: the evidence of an expression is how a frame's measures differ from the relaxed face's.

Lengths are millimetres on the average face, whose outer eye corners are about 90 apart. Up and outward are
positive, and furrows are per cent of brightness.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mien.tracking.geometry.regions import CHANNEL_REGIONS, CHEEKS, MOUTH
from mien.tracking.landmarker.keyframe import LOOK
from mien.tracking.measures import skin
from mien.tracking.measures.vector import (
    AXES,
    DISTANCE_NAMES,
    DISTANCES,
    FLOW_ROWS,
    LINES,
    OUTWARD,
    SCORES,
    TEXTURE,
    TURNS,
    UNITS,
)
from mien.tracking.reading.parameters import READING
from mien.tracking.reading.turning import shrunk, unturned
from mien.tracking.rest.statistic import Rest

_IS_LOWER_CHANNEL = np.isin(CHANNEL_REGIONS, (MOUTH, CHEEKS)).astype(np.intp)
_LID_GAP = DISTANCE_NAMES.index("lid_gap")
_FLOW_REACH = 2  # pixels of the texture, to each side, that move as one


def _flow_matrices(size: int) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
    """Along one axis of the texture: half the slope at each pixel, and the mean over each pixel's window."""
    window = abs(np.subtract.outer(range(size), range(size))) <= _FLOW_REACH
    slope, mean = (
        np.asarray(np.gradient(np.eye(size) / 2, axis=0)),
        window / window.sum(axis=1, keepdims=True),
    )
    return slope.astype(np.float32), mean.astype(np.float32)


(_SLOPE_DOWN, _MEAN_DOWN), (_SLOPE_ACROSS, _MEAN_ACROSS) = map(_flow_matrices, skin.TEXTURE_SHAPE)
# From the patches' flow in texture pixels, x right and y down, to the places' millimetres outward and up.
_FLOW_PLACES = np.arange(4 * len(skin.PATCHES)).reshape(-1, 2, 2).mT.reshape(-1, 2)[FLOW_ROWS]
_FLOW_MM = skin.TEXTURE_PIXEL_MM * np.tile(OUTWARD * (1, -1), (len(skin.PATCHES), 1)).take(_FLOW_PLACES)


class Evidence(NamedTuple):
    changes: NDArray[Any]
    """EVIDENCE_NAMES x (left, right), with what a turn of the head does to them taken out."""
    scores: NDArray[Any]
    """The network's 52 scores, each as a share of the range that is left above its rest."""
    closures: NDArray[Any]
    """The share of the left and of the right lid gap that is gone."""
    gaze: NDArray[Any]
    """The LOOK scores, from straight ahead."""
    turn: NDArray[Any]
    """Yaw and pitch from the camera, in degrees."""


def subtract_rest(measures: NDArray[Any], rest: Rest) -> Evidence:
    resting = rest.measures
    change = measures[: TEXTURE.start] - resting[: TEXTURE.start]
    moved = change[DISTANCES].reshape(-1, 2)
    closures = -moved[_LID_GAP] / np.maximum(resting[DISTANCES].reshape(-1, 2)[_LID_GAP], 1)
    moved = moved * resting[UNITS][AXES, None]
    moved[-len(FLOW_ROWS) :] += skin_flow(resting[TEXTURE], measures[TEXTURE])
    furrows = skin.FURROW_MEANS @ np.maximum(measures[LINES] - rest.known_lines, 0) - rest.furrows
    turns, turn = change[TURNS].reshape(2, 2) / READING.turn_unit, measures[TURNS][2:]
    changes = unturned(np.concatenate((moved, furrows.reshape(-1, 2))), turns.tolist(), turn.item(0))
    doubt = READING.turn_doubt_score * np.hypot(turns[:, 0], turns[:, 1])[_IS_LOWER_CHANNEL]
    headroom = 1 - resting[SCORES]
    scores = shrunk(change[SCORES], doubt) / np.maximum(headroom, READING.least_score_range)
    return Evidence(changes, scores, closures, measures[SCORES][LOOK] - rest.gaze, turn)


def skin_flow(resting: NDArray[Any], now: NDArray[Any]) -> NDArray[Any]:
    """The millimetres that each skin patch moved beyond its landmarks, as patch places x sides.

    The two textures are already aligned by their landmarks, so less than a pixel is left, and one dense
    Lucas-Kanade step finds it. Each pixel's motion (u, v) solves, with sums over a small window:

        [ sum(gx gx) + k   sum(gx gy)     ] [u]   [ sum(gx d) ]
        [ sum(gx gy)       sum(gy gy) + k ] [v] = [ sum(gy d) ]

    where g is the gradient of the two textures' mean, d is rest less now, and k holds plain skin still.
    """
    both, apart = (resting + now).reshape(skin.TEXTURE_SHAPE), (resting - now).reshape(skin.TEXTURE_SHAPE)
    terms = np.array((both @ _SLOPE_ACROSS.T, _SLOPE_DOWN @ both, apart))  # gx, gy and d
    xx, xy, xd, _, yy, yd = (_MEAN_DOWN @ (terms[:2, None] * terms) @ _MEAN_ACROSS.T).reshape(6, -1)
    xx, yy = xx + READING.flow_stiffness, yy + READING.flow_stiffness
    flow = np.array((yy * xd - xy * yd, xx * yd - xy * xd)) / (xx * yy - xy * xy)
    return READING.flow_gain * _FLOW_MM * (skin.PATCH_MEANS @ flow.T).take(_FLOW_PLACES)
