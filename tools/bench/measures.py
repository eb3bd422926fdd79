"""Agreement and lag. A curve is frames x COMPARED, with NaN where there was no face."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien import FaceState

COMPARED = (
    "jawOpen", "mouthSmileLeft", "mouthSmileRight", "mouthPucker", "eyeBlinkLeft", "eyeBlinkRight",
    "browInnerUp", "browDownLeft", "browDownRight", "browOuterUpLeft", "browOuterUpRight",
)  # fmt: skip
_MIN_RANGE = 0.3
_MIN_FRAMES = 10
_MAX_LAG = 3  # frames

Curves = NDArray[np.float64]


def curves(states: Iterable[FaceState], names: Sequence[str] = COMPARED) -> Curves:
    return np.array([[state.channels[name] if state.found else np.nan for name in names] for state in states])


def pearson(first: NDArray[Any], second: NDArray[Any]) -> float:
    """Pearson's r over the frames that both curves have. A flat curve scores 0."""
    both = ~np.isnan(first + second)
    if both.sum() < _MIN_FRAMES or not (np.ptp(first[both]) and np.ptp(second[both])):
        return 0.0
    return float(np.corrcoef(first[both], second[both])[0, 1])


def _moving(peer: Curves) -> list[int]:
    seen = peer[~np.isnan(peer[:, 0])]
    return np.flatnonzero(np.ptp(seen, axis=0) > _MIN_RANGE).tolist() if len(seen) >= _MIN_FRAMES else []


def agreement(ours: Curves, peer: Curves) -> dict[str, float]:
    """Pearson's r for each channel that the peer saw move."""
    return {COMPARED[column]: pearson(ours[:, column], peer[:, column]) for column in _moving(peer)}


def lags(ours: Curves, peer: Curves) -> list[float]:
    """For each channel that the peer saw move, the frames by which our curve lags the peer's."""
    return [_lag(ours[:, column], peer[:, column]) for column in _moving(peer)]


def _lag(ours: NDArray[Any], peer: NDArray[Any]) -> float:
    """The lag in frames: the vertex of a parabola through r at the best whole shift and its neighbours."""
    shifts = range(-_MAX_LAG - 1, _MAX_LAG + 2)
    inner = slice(_MAX_LAG + 1, -_MAX_LAG - 1)
    fits = [pearson(np.roll(ours, -shift)[inner], peer[inner]) for shift in shifts]
    best = 1 + int(np.argmax(fits[1:-1]))
    before, at, after = fits[best - 1 : best + 2]
    curvature = before - 2 * at + after
    return shifts[best] + (float(np.clip((before - after) / (2 * curvature), -1, 1)) if curvature < 0 else 0)
