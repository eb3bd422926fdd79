"""What resampling and tracking cost in accuracy: the paper's Table 1 and equation 1."""

import numpy as np
from numpy.typing import ArrayLike

from mien.errors import MienError
from mien.offline.statistics.distances import Floats, checked_array, frame_distance
from mien.offline.statistics.normalisation import checked_points, checked_times, interpolate, resample


def interpolation_error(points: ArrayLike, *, frames: int = 5, times: ArrayLike | None = None) -> Floats:
    """For each of F x N x 2 frames, its nodes' mean error when it is rebuilt from only `frames` frames."""
    points = checked_points(points)
    moments = checked_times(times, len(points))
    few = resample(points, frames, moments)
    return frame_distance(points, interpolate(few, np.linspace(moments[0], moments[-1], frames), moments))


def tracking_error(tracked: ArrayLike, true: ArrayLike) -> Floats:
    """For each of F x N x 2 frames, the mean distance from the tracked points to the true ones."""
    tracked = checked_array(tracked, "the tracked points", "frames", "nodes")
    true = checked_array(true, "the true points", "frames", "nodes")
    if tracked.shape != true.shape:
        raise MienError(f"the tracked points are {tracked.shape}, but the true ones {true.shape}")
    return frame_distance(tracked, true)
