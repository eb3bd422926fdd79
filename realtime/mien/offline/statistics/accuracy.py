"""What resampling and tracking cost in accuracy: the paper's Table 1 and equation 1."""

import numpy as np
from numpy.typing import ArrayLike

from mien.errors import MienError
from mien.offline.statistics.distances import Floats, checked_array, frame_distance
from mien.offline.statistics.normalisation import checked_points, checked_times, interpolate, resample


def interpolation_error(points: ArrayLike, *, frames: int = 5, times: ArrayLike | None = None) -> Floats:
    """Measure what is lost when a take is rebuilt from only a few of its frames.

    Args:
        points: F x N x 2, in any unit.
        frames: How many evenly spaced frames are kept.
        times: F seconds. None takes the frames to be evenly spaced.

    Returns:
        F values: each frame's mean error over the nodes, in that unit.
    """
    points = checked_points(points)
    moments = checked_times(times, len(points))
    few = resample(points, frames, moments)
    return frame_distance(points, interpolate(few, np.linspace(moments[0], moments[-1], frames), moments))


def tracking_error(tracked: ArrayLike, true: ArrayLike) -> Floats:
    """Measure how far tracked points lie from the true ones.

    Args:
        tracked: F x N x 2, in any unit.
        true: The same.

    Returns:
        F values: each frame's mean distance, in that unit.

    Raises:
        MienError: If the shapes differ.
    """
    tracked = checked_array(tracked, "the tracked points", "frames", "nodes")
    true = checked_array(true, "the true points", "frames", "nodes")
    if tracked.shape != true.shape:
        raise MienError(f"the tracked points are {tracked.shape}, but the true ones {true.shape}")
    return frame_distance(tracked, true)
