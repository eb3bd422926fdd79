"""When a frame must be a keyframe: a threshold on novelty, which rises with the recent keyframe rate."""

import enum
import math
from dataclasses import dataclass


@dataclass(frozen=True)
class ScheduleParameters:
    """Each trades CPU for accuracy: a lower threshold gives more keyframes."""

    tolerance: tuple[float, ...] = (0.3, 0.41, 0.41, 0.16, 0.5)
    """Novelty at which a region needs a keyframe, in the order of REGIONS."""
    idle_factor: float = 0.5
    """Factor on the tolerance when there has been no keyframe for long."""
    factor_per_run: float = 0.055
    """Added to that for each keyframe a second."""
    factor_per_own_run: float = 0.45
    """Added again for each one a second that this region asked for, so that noise cannot keep asking."""
    rate_seconds: float = 2.0
    """Time constant of those rates. More allows longer bursts."""
    just_ran: float = 3.0
    """Added factor right after a keyframe: in a quick movement, every other frame teaches nearly as much."""
    just_ran_seconds: float = 0.06
    """Its time constant."""
    far_scale: float = 5.5
    """Pixels per cm under which a face is far, and shows too little of a change."""
    far_factor: float = 0.42
    """Factor on a far face's tolerance."""
    plain_size: float = 24.0
    """Noise units: a taught expression fainter than this lowers the tolerance in proportion."""
    faint_factor: float = 0.4
    """The floor of that factor."""
    urgent: float = 1.8
    """Multiple of the tolerance at which the frame waits for its keyframe. Less has less lag, and stalls."""
    stale_seconds: float = 2.0
    """Movement after which KLT is anchored again anyway."""
    least_inliers: float = 0.3
    """Share of the nodes that KLT must keep."""
    abrupt: float = 0.9
    """Novelty in every region at once that may be another person, as after a cut. Less doubts oftener."""


SCHEDULE = ScheduleParameters()


class Need(enum.Enum):
    NONE = enum.auto()
    SOON = enum.auto()
    NOW = enum.auto()


class Schedule:
    def __init__(self, faintest: float = math.inf) -> None:
        """`faintest` is the size of the faintest taught expression, in units of noise."""
        self._faint_factor = min(max(faintest / SCHEDULE.plain_size, SCHEDULE.faint_factor), 1)
        self._rates = [0.0] * len(
            SCHEDULE.tolerance
        )  # runs a second that each region called for, at the last anchor
        self._excess = [0.0] * len(SCHEDULE.tolerance)
        self._anchored = self._time = -math.inf
        self._age = 0.0  # seconds of movement since the last anchor: KLT drifts only then

    def need(self, time: float, novelty: list[float], inlier_ratio: float, scale: float) -> Need:
        """`scale` is the face's pixels per cm."""
        since = abs(time - self._anchored)
        fading = math.exp(-since / SCHEDULE.rate_seconds)
        shared = SCHEDULE.idle_factor + SCHEDULE.factor_per_run * fading * sum(self._rates)
        factor = (
            SCHEDULE.far_factor
            if scale < SCHEDULE.far_scale
            else 1 + SCHEDULE.just_ran * math.exp(-since / SCHEDULE.just_ran_seconds)
        )
        self._excess = [
            amount
            / (
                tolerance
                * self._faint_factor
                * factor
                * (shared + SCHEDULE.factor_per_own_run * fading * rate)
            )
            for amount, tolerance, rate in zip(novelty, SCHEDULE.tolerance, self._rates, strict=True)
        ]
        self._age, self._time = self._age + abs(time - self._time), time
        excess = max(*self._excess, self._age / SCHEDULE.stale_seconds)
        if excess > SCHEDULE.urgent or inlier_ratio < SCHEDULE.least_inliers:
            return Need.NOW
        return Need.SOON if excess > 1 else Need.NONE

    def rested(self, time: float) -> None:
        """For a frame in which nothing moved."""
        self._time = time

    def anchored(self, time: float) -> None:
        fading = math.exp(-abs(time - self._anchored) / SCHEDULE.rate_seconds)
        callers = [excess > 1 for excess in self._excess]
        share = 1 / (SCHEDULE.rate_seconds * max(sum(callers), 1))
        self._rates = [
            min(fading * rate + share * called, 60) for rate, called in zip(self._rates, callers, strict=True)
        ]
        self._anchored, self._time, self._age = time, time, 0.0
