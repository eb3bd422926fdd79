"""Normalisation (section 4.1): giving every take the same number of frames, an upright face and equal FAPUs.

FAPUs are MPEG-4's units of facial distance. Pixels have y down. Normalised points are millimetres on a
reference face, measured from midway between the eyes, with +x to the subject's left and +y up.
"""

import numpy as np
from numpy.typing import ArrayLike

from mien.errors import MienError
from mien.face.layouts import Layout, layout_of, steadied
from mien.face.mpeg4 import FeaturePoints, fap_units
from mien.offline.statistics.distances import Floats, checked_array

REFERENCE_FACE = {"ES": 63.0, "MW": 52.0, "IRISD": 10.0, "ENS": 44.0, "MNS": 23.5}
"""The distances of the face that every take is scaled to, in millimetres. A FAPU is 1/1024 of each."""
FEWEST_FRAMES, MOST_FRAMES = 2, 50

_AXES = (("ES", "MW"), ("IRISD", "ENS", "MNS"))
_LIDS = {
    "3.1": ("upper", "left"),
    "3.2": ("upper", "right"),
    "3.3": ("lower", "left"),
    "3.4": ("lower", "right"),
}
_PUPILS = ("3.5", "3.6")  # pupils move with the gaze, so the eyes' centres come from their corners instead
_MOST_STRETCH = 2.5  # the largest ratio allowed between the scale factors of x and y


def normalise(
    points: ArrayLike, *, frames: int = 5, times: ArrayLike | None = None, steady: bool = True
) -> Floats:
    """Bring a take to a standard face and a standard length, so that people can be compared.

    Args:
        points: F x N x 2 pixels from the onset to the apex. N must be that of a layout that Mien knows.
        frames: How many evenly spaced frames to give.
        times: F seconds. None takes the frames to be evenly spaced.
        steady: Whether to take out the head's movement.

    Returns:
        `frames` x N x 2 millimetres, with +x the person's left and +y up.

    Raises:
        MienError: If the layout is not known.
    """
    points = checked_points(points)
    return resample(to_reference(points, layout_of(points[0]), steady=steady), frames, times)


def checked_points(points: ArrayLike) -> Floats:
    points = checked_array(points, "a take's points", "frames", "nodes")
    if len(points) < FEWEST_FRAMES:
        raise MienError("a take needs two frames or more")
    return points


def check_frames(frames: int) -> None:
    if not FEWEST_FRAMES <= frames <= MOST_FRAMES:
        raise MienError(f"frames must be from {FEWEST_FRAMES} to {MOST_FRAMES}, not {frames}")


def to_reference(points: Floats, layout: Layout, *, steady: bool = True) -> Floats:
    """Convert F x N x 2 pixels to millimetres on the reference face. The first frame must be neutral."""
    upright = turned_upright(points, layout, steady=steady)
    try:
        units = fap_units(*with_lids(upright[0], layout))
    except MienError as error:
        raise MienError(f"its points do not form a face in the layout {layout}, or are mirrored") from error
    x, y = (np.mean([REFERENCE_FACE[unit] / 1024 / units[unit] for unit in axis]) for axis in _AXES)
    if not 1 / _MOST_STRETCH < x / y < _MOST_STRETCH:
        raise MienError(f"its first frame lacks the proportions of a frontal face in the layout {layout}")
    return (upright - layout.eye_centres(upright[0]).mean(axis=0)) * (x, y)


def turned_upright(points: Floats, layout: Layout, *, steady: bool = True) -> Floats:
    """Flip y to point up, and rotate so that the line from mid-mouth to midway between the eyes is vertical.

    With `steady`, each frame's still points are first aligned to the first frame's, and all frames get the
    same rotation. Without it, each frame is rotated about its centre of mass by its own triangle of eyes and
    mouth, as in the paper.
    """
    shapes = points @ (1, -1j)
    if steady:
        shapes, _ = steadied(shapes, layout)
    guides = shapes[:1, :, None] if steady else shapes[..., None]
    up = layout.eye_centres(guides).mean(axis=1) - layout.mouth_centre(guides)
    centres = guides.mean(axis=1)
    if not up.all():
        raise MienError("in one of its frames the eyes and mouth lie in one place")
    turns = 1j * np.abs(up) / up
    shapes = centres * turns[0] + (shapes - centres) * turns
    return np.stack([shapes.real, shapes.imag], axis=-1)


def resample(points: Floats, frames: int, times: ArrayLike | None = None) -> Floats:
    """`frames` frames at even intervals from the first to the last, by linear interpolation."""
    check_frames(frames)
    moments = checked_times(times, len(points))
    return interpolate(points, moments, np.linspace(moments[0], moments[-1], frames))


def interpolate(points: Floats, times: Floats, wanted: Floats) -> Floats:
    places = np.interp(wanted, times, np.arange(len(times)))
    before = np.minimum(places.astype(np.intp), len(times) - 2)
    share = (places - before)[:, None, None]
    return points[before] * (1 - share) + points[before + 1] * share


def checked_times(times: ArrayLike | None, count: int) -> Floats:
    moments = np.arange(count, dtype=np.float64) if times is None else np.asarray(times, np.float64)
    if moments.shape != (count,) or not (np.isfinite(moments).all() and (np.diff(moments) >= 0).all()):
        raise MienError(f"the times must be {count} numbers that rise, one for each frame")
    if moments[0] == moments[-1]:
        raise MienError("its frames all have the same time")
    return moments


def with_lids(points: Floats, layout: Layout) -> tuple[Floats, FeaturePoints]:
    """... x N x 2 points and their MPEG-4 feature points, with the middles of the lids added where absent."""
    features = {point: row for point, row in layout.feature_points.items() if point not in _PUPILS}
    parts = [points]
    for point, (lid, side) in _LIDS.items():
        if point not in features:
            features[point] = layout.size + len(parts) - 1
            pair = layout.rows(f"lid_{lid}_inner_{side}", f"lid_{lid}_outer_{side}")
            parts.append(points[..., pair, :].mean(axis=-2, keepdims=True))
    return np.concatenate(parts, axis=-2), features
