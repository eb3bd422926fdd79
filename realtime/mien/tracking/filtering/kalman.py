"""The continuous-time Kalman filter, with muscle dynamics (Essa, Darrell and Pentland, section 4).

Each value x is a critically damped mass on a spring, pulled toward a muscle's activation a, a random walk:

    x'' + 2 w x' + w^2 (x - a) = 0,    a' = white noise

The model is discretised exactly over each frame's real interval, and all values are filtered at once.
"""

import math
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.tracking.filtering.parameters import FILTER

MUSCLE_RATE = 70.0  # w, per second: a twitch is four fifths done in 45 ms, as the quickest blinks are
_SETTLED = 12 / MUSCLE_RATE  # seconds after which only the activation's random walk is left
_STILL = np.array([1.0, 0.0, 1.0])  # the state of a value of 1 that is held
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(24)


def transition(seconds: float) -> NDArray[np.float64]:
    """exp(A t) for the state (x, x' / w, a)."""
    phase = MUSCLE_RATE * seconds
    decay = math.exp(-phase)
    stay, push = decay * (1 + phase), decay * phase
    return np.array([[stay, push, 1 - stay], [-push, decay * (1 - phase), push], [0, 0, 1]])


@lru_cache(maxsize=512)
def _discretised(ticks: int) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any]]:
    """The transition A, the process noise Q, and the map from (x, P, q) to (A x, A P A' + q Q)."""
    seconds = ticks / 10_000
    moving = min(seconds, _SETTLED)
    responses = np.array([transition(moving * (node + 1) / 2)[:, 2] for node in _NODES])
    noise = responses.T * (_WEIGHTS * moving / 2) @ responses
    noise += (seconds - moving) * np.outer(_STILL, _STILL)
    advance, predict = transition(seconds), np.zeros((13, 13))
    predict[:3, :3], predict[3:12, 3:12], predict[3:12, 12] = (
        advance,
        np.kron(advance, advance),
        noise.ravel(),
    )
    return advance, noise, predict


def _ticks(seconds: float) -> int:
    return max(1, round(seconds * 10_000))


def discretise(seconds: float) -> tuple[NDArray[Any], NDArray[Any]]:
    """The transition, and the process noise for a unit spectral density, over an interval taken to 0.1 ms."""
    return _discretised(_ticks(seconds))[:2]


class MuscleFilter:
    def __init__(self, values: NDArray[Any], variances: NDArray[Any]) -> None:
        # A column for each value: its state, its covariance, and the next step's process noise.
        self._rows = np.vstack(
            (np.outer(_STILL, values), np.outer(np.outer(_STILL, _STILL), variances), np.zeros(len(values)))
        )

    @property
    def state(self) -> NDArray[np.float64]:
        return self._rows[:3].T

    @property
    def covariance(self) -> NDArray[np.float64]:
        return self._rows[3:12].T.reshape(-1, 3, 3)

    def step(
        self,
        seconds: float,
        observed: NDArray[Any],
        variances: NDArray[Any] | float,
        process_noise: float,
        adaptive_gain: Any,
    ) -> None:
        """Predict, then correct. `process_noise` is the activation's variance per second in a quiet face.

        Each value's process noise grows by `adaptive_gain` * max(innovation^2 - gate * variance, 0), so the
        filter is stiff at rest and prompt in motion. At zero gain it is the plain linear filter.
        """
        advance, noise, predict = _discretised(_ticks(seconds))
        miss = advance[0].dot(self._rows[:3]) - observed
        burst = np.maximum(miss * miss - FILTER.gate * variances, 0.0)
        self._rows[12] = burst * adaptive_gain / max(noise.item(0), 1e-4) + process_noise
        self._rows = rows = predict.dot(self._rows)
        # With the miss in x's place, the state and the covariance each lose their first row times the gain.
        rows[0], blocks = miss, rows[:12].reshape(4, 3, -1)
        blocks -= blocks[:, :1] * (rows[3:6] / (rows[3] + variances))
        rows[0] += observed

    def values(self, ahead: float = 0.0) -> NDArray[np.float64]:
        """The estimate, or its prediction some seconds ahead."""
        return transition(ahead)[0].dot(self._rows[:3]) if ahead else self._rows[0].copy()
