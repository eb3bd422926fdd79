"""The onset and the apex of the expression in a take, and whether the onset is at rest."""

import numpy as np
from numpy.typing import ArrayLike

from mien.face.layouts import Layout, layout_of
from mien.offline.statistics.distances import Floats
from mien.offline.statistics.normalisation import checked_points, turned_upright

# Movement is averaged over this share of the nodes, those that move most, since an expression may move only
# that few.
_MOVING_SHARE = 0.15
_LIDS_ALONE = 5.0  # lids count only where they move this many times more than the rest
_ONSET_SHARE, _APEX_SHARE = 0.15, 0.9  # shares of the way from rest to the peak
# A take of at least this many frames is median-filtered, so that one wild frame cannot mislead the search.
_GLITCH_FRAMES = 8
# The most that a face at rest measures, in millimetres, with the outer eye corners scaled to 90 mm apart.
# Relaxed lips may part by 6 mm, and the widest of 77 relaxed mouths is 61 mm.
_RESTING_LIP_GAP, _RESTING_MOUTH_WIDTH = 8.0, 63.0


def find_span(points: ArrayLike) -> tuple[int, int]:
    """Find where an expression starts (its onset), and where it is strongest (its apex).

    Args:
        points: F x N x 2 pixels that start at rest, in a layout that Mien knows.

    Returns:
        The rows of the onset and of the apex.
    """
    points = checked_points(points)
    return span_in(points, layout_of(points[0]))


def span_in(
    points: Floats, layout: Layout, onset: int | None = None, apex: int | None = None
) -> tuple[int, int]:
    """The rows of the onset and the apex. Whichever is not given is found from the movement."""
    start = onset or 0
    curve = _movement(points[start : None if apex is None else apex + 1], layout)
    still = 1e-9 * np.ptp(points[0], axis=0).max()
    if curve.max() <= still:
        return start, start + len(curve) - 1
    calm = curve
    if len(curve) >= _GLITCH_FRAMES:
        calm = np.median(np.lib.stride_tricks.sliding_window_view(np.pad(curve, 1, "edge"), 3), axis=1)
    top = len(curve) - 1
    if apex is None:
        top = max(1, int(np.argmax(calm >= _APEX_SHARE * calm.max())))
        while top + 1 < len(curve) and curve[top + 1] > curve[top] + still:
            top += 1
    if onset is not None:
        return onset, onset + top
    # The first frame's own noise is in every later distance, so rest lies above zero.
    rest = calm[1 : top + 1].min()
    resting = calm[:top] <= rest + _ONSET_SHARE * (curve[top] - rest)
    bottom = int(np.flatnonzero(resting).max(initial=0)) if rest < curve[top] / 2 else 0
    while bottom > 0 and curve[bottom - 1] < curve[bottom] - still:
        bottom -= 1
    return bottom, top


def unrest(face: Floats, layout: Layout) -> str:
    """Say why N x 2 points are not a face at rest. Returns an empty string if they may be one."""

    def apart(*names: str) -> float:
        known = all(name in layout.nodes for name in names)
        return float(np.linalg.norm(np.subtract(*face[layout.rows(*names)]))) if known else 0.0

    millimetre = apart("eye_outer_right", "eye_outer_left") / 90
    if 0 < _RESTING_MOUTH_WIDTH * millimetre < apart("mouth_corner_right", "mouth_corner_left"):
        return "the mouth is as wide as in a smile"
    if 0 < _RESTING_LIP_GAP * millimetre < apart("inner_lip_upper", "inner_lip_lower"):
        return "the mouth is open"
    return ""


def _movement(points: Floats, layout: Layout) -> Floats:
    """For each frame, how far the nodes that moved most are from the first frame. Blinks do not count."""
    upright = turned_upright(points, layout)
    lengths = np.linalg.norm(upright - upright[0], axis=-1)
    skin = lengths[:, layout.region("brows", "nose", "mouth")]
    moving = np.sort(skin, axis=1)[:, -round(_MOVING_SHARE * skin.shape[1]) :].mean(axis=1)
    lids = lengths[:, [row for name, row in layout.nodes.items() if name.startswith("lid_upper")]].max(axis=1)
    return lids if lids.max() > _LIDS_ALONE * moving.max() else moving
