"""The rule for when the finder must run."""

import enum
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

# Novelty at which a region needs the finder, in the order of REGIONS. Brows change their channels most for
# the least change in the picture.
_TOLERANCE = np.array([0.19, 0.30, 0.30, 0.34, 0.65])
_STALE_SECONDS = 1.0
_MIN_KEPT = 0.45  # share of the nodes
_RATE_SECONDS = 2.0  # over which the finder's rate is taken
_IDLE_FACTOR, _FACTOR_PER_RUN = (
    0.75,
    0.055,
)  # on the tolerance: with the finder idle, and for each run a second
_URGENT = 1.8  # times the tolerance


class Need(enum.Enum):
    NONE = enum.auto()
    SOON = enum.auto()
    NOW = enum.auto()


class Schedule:
    """The busier the finder has been, the more novelty it takes, so a noisy camera cannot keep it running."""

    def __init__(self) -> None:
        self._rate = 0.0  # runs a second, at the last anchor
        self._anchored = -math.inf

    def _rate_at(self, time: float) -> float:
        return self._rate * math.exp(-abs(time - self._anchored) / _RATE_SECONDS)

    def need(self, time: float, novelty: NDArray[Any], kept: float) -> Need:
        factor = _IDLE_FACTOR + _FACTOR_PER_RUN * min(self._rate_at(time), 60)
        excess = float((novelty / _TOLERANCE).max()) / factor
        age = time - self._anchored
        if excess > _URGENT or kept < _MIN_KEPT or not 0 <= age < 2 * _STALE_SECONDS:
            return Need.NOW
        return Need.SOON if excess > 1 or age > _STALE_SECONDS else Need.NONE

    def anchored(self, time: float) -> None:
        self._rate, self._anchored = self._rate_at(time) + 1 / _RATE_SECONDS, time
