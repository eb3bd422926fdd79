"""The rule for when the finder must run."""

import enum
import math

# Novelty at which a region needs the finder, in the order of REGIONS. Brows and lips change their channels
# most for the least change in the picture.
_TOLERANCE = (0.3, 0.41, 0.41, 0.16, 0.5)
# Factors on the tolerance: with the finder idle, and more for each run a second, and for the region's own.
_IDLE_FACTOR, _FACTOR_PER_RUN, _FACTOR_PER_OWN_RUN = 0.5, 0.055, 0.45
_RATE_SECONDS = 2.0  # over which those rates are taken
_JUST_RAN, _JUST_RAN_SECONDS = 3.0, 0.06  # in a quick movement, every other frame teaches nearly as much
_FAR_SCALE, _FAR_FACTOR = 5.5, 0.42  # pixels per cm: a coarser face shows too little of a change
_PLAIN_SIZE, _MOST_CARE = 24.0, 0.4  # a fainter expression than this lowers the tolerance, down to that
_URGENT = 1.8  # times the tolerance
_STALE_SECONDS = 2.0
_MIN_KEPT = 0.3  # share of the nodes


class Need(enum.Enum):
    NONE = enum.auto()
    SOON = enum.auto()
    NOW = enum.auto()


class Schedule:
    """The more runs a region has called for, the more novelty it takes: noise cannot keep the finder busy."""

    def __init__(self, faintest: float = math.inf) -> None:
        """`faintest` is the size of the faintest taught expression, in units of noise."""
        self._care = min(max(faintest / _PLAIN_SIZE, _MOST_CARE), 1)
        self._rates = [0.0] * len(_TOLERANCE)  # runs a second that each region called for, at the last anchor
        self._excess = [0.0] * len(_TOLERANCE)
        self._anchored = self._time = -math.inf
        self._age = 0.0  # seconds of movement since the last anchor: KLT drifts only then

    def need(self, time: float, novelty: list[float], kept: float, scale: float) -> Need:
        """`kept` is the share of the nodes that KLT kept, and `scale` the face's pixels per cm."""
        since = abs(time - self._anchored)
        fading = math.exp(-since / _RATE_SECONDS)
        shared = _IDLE_FACTOR + _FACTOR_PER_RUN * fading * sum(self._rates)
        factor = _FAR_FACTOR if scale < _FAR_SCALE else 1 + _JUST_RAN * math.exp(-since / _JUST_RAN_SECONDS)
        self._excess = [
            amount / (tolerance * self._care * factor * (shared + _FACTOR_PER_OWN_RUN * fading * rate))
            for amount, tolerance, rate in zip(novelty, _TOLERANCE, self._rates, strict=True)
        ]
        self._age, self._time = self._age + abs(time - self._time), time
        excess = max(*self._excess, self._age / _STALE_SECONDS)
        if excess > _URGENT or kept < _MIN_KEPT:
            return Need.NOW
        return Need.SOON if excess > 1 else Need.NONE

    def rested(self, time: float) -> None:
        """For a frame in which nothing moved."""
        self._time = time

    def anchored(self, time: float) -> None:
        fading = math.exp(-abs(time - self._anchored) / _RATE_SECONDS)
        callers = [excess > 1 for excess in self._excess]
        share = 1 / (_RATE_SECONDS * max(sum(callers), 1))
        self._rates = [
            min(fading * rate + share * called, 60) for rate, called in zip(self._rates, callers, strict=True)
        ]
        self._anchored, self._time, self._age = time, time, 0.0
