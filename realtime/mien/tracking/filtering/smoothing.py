"""Rauch-Tung-Striebel smoothing of a tracked video: the Kalman filter run forward, then back."""

import itertools
from collections.abc import Iterable, Iterator
from dataclasses import astuple, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.face import FaceState, Pose
from mien.tracking.filtering.kalman import MuscleFilter, discretise
from mien.tracking.filtering.parameters import FILTER

_BLOCK, _OVERLAP = 512, 32  # frames; the smoother's reach is far shorter than the overlap


def smooth_series(times: NDArray[Any], values: NDArray[Any]) -> NDArray[np.float64]:
    """Smooth an array of frames x values by RTS. All values have the same model, so they share the gains."""
    from filterpy.kalman import rts_smoother  # it loads SciPy, which live tracking does without

    variances = np.ones(values.shape[1])
    forward = MuscleFilter(values[0], variances)
    states, covariances = [forward.state.T], [forward.covariance[0]]
    for seconds, observed in zip(np.diff(times), values[1:], strict=True):
        forward.step(seconds, observed, variances, FILTER.two_way_noise, adaptive_gain=0.0)
        states.append(forward.state.T)
        covariances.append(forward.covariance[0].copy())
    # filterpy's function takes the kth model as the step from frame k to k + 1; the last is unused.
    advances, noises = zip(*map(discretise, np.diff(times, append=times[-1])), strict=True)
    noises = FILTER.two_way_noise * np.array(noises)
    return np.asarray(rts_smoother(np.array(states), np.array(covariances), advances, noises)[0][:, 0])


def _smooth_block(block: list[FaceState]) -> list[FaceState]:
    names = list(block[0].channels)
    rows = [
        np.r_[list(state.channels.values()), astuple(state.pose), state.landmarks.ravel()] for state in block
    ]
    smooth = smooth_series(np.array([state.time for state in block]), np.array(rows))
    channels, poses, landmarks = np.split(smooth, [len(names), len(names) + 6], axis=1)
    return [
        replace(state, channels=dict(zip(names, row, strict=True)), pose=Pose(*pose), landmarks=points)
        for state, row, pose, points in zip(
            block, channels.clip(0, 1).tolist(), poses.tolist(), landmarks, strict=True
        )
    ]


def smooth_states(states: Iterable[FaceState]) -> Iterator[FaceState]:
    """Smooth each unbroken run of frames with a face, both ways in time, in bounded memory."""
    for (found, *_), run in itertools.groupby(states, lambda s: (s.found, len(s.channels), len(s.landmarks))):
        if not found:
            yield from run
            continue
        block: list[FaceState] = []
        given = 0
        for state in run:
            block.append(state)
            if len(block) == _BLOCK:
                yield from _smooth_block(block)[given:-_OVERLAP]
                block, given = block[-2 * _OVERLAP :], _OVERLAP
        yield from _smooth_block(block)[given:]
