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
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(24)


def transition(seconds: float) -> NDArray[np.float64]:
    """exp(A t) for the state (x, x' / w, a)."""
    phase = MUSCLE_RATE * seconds
    decay = math.exp(-phase)
    stay, push = decay * (1 + phase), decay * phase
    return np.array([[stay, push, 1 - stay], [-push, decay * (1 - phase), push], [0, 0, 1]])


@lru_cache(maxsize=512)
def _discretised(ticks: int) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any]]:
    seconds = ticks / 10_000
    moving = min(seconds, _SETTLED)
    responses = np.array([transition(moving * (node + 1) / 2)[:, 2] for node in _NODES])
    noise = responses.T * (_WEIGHTS * moving / 2) @ responses
    advance = transition(seconds)
    return (
        advance,
        noise + (seconds - moving) * np.outer([1, 0, 1], [1, 0, 1]),
        np.kron(advance, advance).T.copy(),
    )


def _ticks(seconds: float) -> int:
    return max(1, round(seconds * 10_000))


def discretise(seconds: float) -> tuple[NDArray[Any], NDArray[Any]]:
    """The transition, and the process noise for a unit spectral density, over an interval taken to 0.1 ms."""
    return _discretised(_ticks(seconds))[:2]


class MuscleFilter:
    def __init__(self, values: NDArray[Any], variances: NDArray[Any]) -> None:
        self.state = np.outer(values, [1.0, 0.0, 1.0])
        self.covariance = variances[:, None, None] * np.outer([1.0, 0.0, 1.0], [1.0, 0.0, 1.0])

    def step(
        self,
        seconds: float,
        observed: NDArray[Any],
        variances: NDArray[Any],
        process_noise: float,
        adaptive_gain: Any,
    ) -> None:
        """Predict, then correct. `process_noise` is the activation's variance per second in a quiet face.

        Each value's process noise grows by `adaptive_gain` * max(innovation^2 - gate * variance, 0), so the
        filter is stiff at rest and prompt in motion. At zero gain it is the plain linear filter.
        """
        advance, noise, spread = _discretised(_ticks(seconds))
        state = self.state @ advance.T
        innovation = observed - state[:, 0]
        burst = np.maximum(innovation**2 - FILTER.gate * variances, 0) * (
            adaptive_gain / max(noise[0, 0], 1e-4)
        )
        covariance = (self.covariance.reshape(-1, 9) @ spread).reshape(-1, 3, 3)  # A P A', in one product
        covariance += (process_noise + burst)[:, None, None] * noise
        gain = covariance[:, 0] / (covariance[:, 0, 0] + variances)[:, None]
        self.state = state + gain * innovation[:, None]
        self.covariance = covariance - gain[:, :, None] * covariance[:, None, 0]

    def values(self, ahead: float = 0.0) -> NDArray[np.float64]:
        """The estimate, or its prediction some seconds ahead."""
        return self.state @ transition(ahead)[0] if ahead else self.state[:, 0].copy()
