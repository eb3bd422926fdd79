"""The rule for when the finder must run."""

import enum
import math

# Novelty at which a region needs the finder, in the order of REGIONS. Brows and lips change their channels
# most for the least change in the picture.
_TOLERANCE = (0.2, 0.33, 0.33, 0.14, 0.28)
_STALE_SECONDS = 1.0
_MIN_KEPT = 0.45  # share of the nodes
_RATE_SECONDS = 2.0  # over which the finder's rate is taken
# Factors on the tolerance: with the finder idle, and more for each run a second, and for the region's own.
_IDLE_FACTOR, _FACTOR_PER_RUN, _FACTOR_PER_OWN_RUN = 0.45, 0.02, 0.38
_EAGER_FACTOR, _EAGER_TEMPLATES = 0.5, 50  # with no templates; it rises to 1 at this many
_URGENT = 1.8  # times the tolerance


class Need(enum.Enum):
    NONE = enum.auto()
    SOON = enum.auto()
    NOW = enum.auto()


class Schedule:
    """The more runs a region has called for, the more novelty it takes: noise cannot keep the finder busy."""

    def __init__(self) -> None:
        self._rates = [0.0] * len(_TOLERANCE)  # runs a second that each region called for, at the last anchor
        self._excess = [0.0] * len(_TOLERANCE)
        self._anchored = self._time = -math.inf
        self._age = 0.0  # seconds of movement since the last anchor: KLT drifts only then

    def _fading(self, time: float) -> float:
        return math.exp(-abs(time - self._anchored) / _RATE_SECONDS)

    def need(self, time: float, novelty: list[float], kept: float, templates: int) -> Need:
        fading = self._fading(time)
        eagerness = _EAGER_FACTOR + (1 - _EAGER_FACTOR) * min(templates / _EAGER_TEMPLATES, 1)
        shared = _IDLE_FACTOR + _FACTOR_PER_RUN * fading * sum(self._rates)
        self._excess = [
            amount / (tolerance * eagerness * (shared + _FACTOR_PER_OWN_RUN * fading * rate))
            for amount, tolerance, rate in zip(novelty, _TOLERANCE, self._rates, strict=True)
        ]
        self._age, self._time = self._age + abs(time - self._time), time
        excess, age = max(self._excess), self._age
        if excess > _URGENT or kept < _MIN_KEPT or age > 2 * _STALE_SECONDS:
            return Need.NOW
        return Need.SOON if excess > 1 or age > _STALE_SECONDS else Need.NONE

    def rested(self, time: float) -> None:
        """For a frame in which nothing moved."""
        self._time = time

    def anchored(self, time: float) -> None:
        fading, callers = self._fading(time), [excess > 1 for excess in self._excess]
        share = 1 / (_RATE_SECONDS * max(sum(callers), 1))
        self._rates = [
            min(fading * rate + share * called, 60) for rate, called in zip(self._rates, callers, strict=True)
        ]
        self._anchored, self._time, self._age = time, time, 0.0
