"""The continuous-time Kalman filter, with muscle dynamics (Essa, Darrell and Pentland, section 4).

Each value x is a critically damped mass on a spring, pulled toward a muscle's activation a, a random walk:

    x'' + 2 w x' + w^2 (x - a) = 0,    a' = white noise

Its state is s = (x, x' / w, a), with covariance P, and only x is observed. The model is discretised exactly
over each frame's real interval. The values are independent, and all are filtered at once.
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
_TICKS = 10_000  # per second; intervals are rounded to whole ticks, so that their matrices can be cached


def transition(seconds: float) -> NDArray[np.float64]:
    """F = exp(A t), which carries a state over an interval."""
    phase = MUSCLE_RATE * seconds
    decay = math.exp(-phase)
    stay, push = decay * (1 + phase), decay * phase
    return np.array([[stay, push, 1 - stay], [-push, decay * (1 - phase), push], [0, 0, 1]])


def discretise(seconds: float) -> tuple[NDArray[Any], NDArray[Any]]:
    """F, and the process noise Q for an activation whose variance grows by 1 a second."""
    return _discretised(max(1, round(seconds * _TICKS)))


@lru_cache(maxsize=512)
def _discretised(ticks: int) -> tuple[NDArray[Any], NDArray[Any]]:
    seconds = ticks / _TICKS
    # Q = integral of F(t) b b' F(t)' dt, where b = (0, 0, 1). Gauss-Legendre quadrature integrates the part
    # before the response has settled.
    moving = min(seconds, _SETTLED)
    responses = np.array([transition(moving * (node + 1) / 2)[:, 2] for node in _NODES])
    noise = responses.T * (_WEIGHTS * moving / 2) @ responses
    return transition(seconds), noise + (seconds - moving) * np.outer(_STILL, _STILL)


class MuscleFilter:
    def __init__(self, values: NDArray[Any], variances: NDArray[Any]) -> None:
        self.state: NDArray[np.float64] = values[:, None] * _STILL
        """One row for each value: x, x' / w and a."""
        self.covariance: NDArray[np.float64] = variances[:, None, None] * np.outer(_STILL, _STILL)
        """One 3 x 3 matrix P for each value."""

    def step(
        self,
        seconds: float,
        observed: NDArray[Any],
        variances: NDArray[Any],
        process_noise: float,
        adaptive_gain: NDArray[Any] | float,
    ) -> None:
        """Predict over an interval, and then correct with an observation z of each value, of variance R.

        `process_noise` is the activation's variance per second in a quiet face. A surprise adds to it, so the
        filter is stiff at rest and prompt in motion. With no `adaptive_gain` it is the plain linear filter.
        """
        advance, noise = discretise(seconds)

        # s = F s
        state = self.state @ advance.T
        # y = z - x, the innovation
        innovation = observed - state[:, 0]
        # q = the quiet process noise, plus a share of what R cannot explain of y^2
        surprise = np.maximum(innovation**2 - FILTER.gate * variances, 0)
        density = process_noise + adaptive_gain * surprise / max(noise.item(0), 1e-4)
        # P = F P F' + q Q
        covariance = advance @ self.covariance @ advance.T + density[:, None, None] * noise

        # K = P h / (h' P h + R), where h = (1, 0, 0) picks x from the state
        gain = covariance[:, :, 0] / (covariance[:, 0, 0] + variances)[:, None]
        # s = s + K y
        self.state = state + gain * innovation[:, None]
        # P = P - K h' P
        self.covariance = covariance - gain[:, :, None] * covariance[:, None, 0]

    def values(self, ahead: float = 0.0) -> NDArray[np.float64]:
        """Each x, or its prediction some seconds ahead."""
        return self.state @ transition(ahead)[0] if ahead else self.state[:, 0]
