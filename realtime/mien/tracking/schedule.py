"""When a frame must be a keyframe: a threshold on novelty, which rises while keyframes are many or
needless."""

import enum
import math
from dataclasses import dataclass

from mien.face.channels import CHANNEL_INDEX
from mien.tracking.flow.mesh_tracker import MeshTracker
from mien.tracking.geometry.regions import CHEEKS, LEFT_EYE, MOUTH, REGIONS, RIGHT_EYE
from mien.tracking.landmarker.keyframe import BLINK
from mien.tracking.regressor import Reading
from mien.tracking.settings import QUALITIES


@dataclass(frozen=True)
class ScheduleParameters:
    """Each trades CPU for accuracy: a lower threshold gives more keyframes."""

    tolerance: tuple[float, ...] = (0.34, 0.41, 0.41, 0.18, 0.6)
    """Novelty at which a region needs a keyframe, in the order of REGIONS."""
    quality_factors: tuple[float, float, float] = (1.7, 1.0, 0.35)
    """On the tolerance, for each of QUALITIES."""
    idle_factor: float = 0.5
    """Factor on the tolerance when there has been no keyframe for long."""
    warm_factor: float = 1.5
    """Factor on the tolerance with a profile's templates of talk, unless it has a faint expression. At about
    1.5 the gain in accuracy that they bring is spent."""
    factor_per_run: float = 0.07
    """Added to that for each keyframe a second."""
    factor_per_own_run: float = 0.45
    """Added again for each one a second that this region asked for, so that noise cannot keep asking."""
    errors: tuple[float, float] = (0.1, 0.2)
    """Channel units by which a keyframe changes the output: under the first it was needless, over the
    second late."""
    trust_step: float = 1.3
    """Factor on a region's tolerance for each needless one that it asked for; a late one undoes two."""
    most_trust: float = 2.2
    """The cap on their product. A profile with a faint expression gets none."""
    rate_seconds: float = 2.0
    """Time constant of those rates. More allows longer bursts."""
    just_ran: float = 3.0
    """Added factor right after a keyframe: in a quick movement, every other frame teaches nearly as much."""
    just_ran_seconds: float = 0.06
    """Its time constant."""
    nearly_shut: tuple[float, float] = (-0.02, 0.06)
    """The jawOpen within which the lips may or may not have met, which a viewer sees at once."""
    nearly_shut_factor: float = 0.5
    """Factor on the mouth's tolerance there."""
    far_scale: float = 5.5
    """Pixels per cm under which a face is far, and shows too little of a change."""
    half_shut: tuple[float, float] = (0.4, 0.7)
    """The closure of both lids within which they may be looking down, squinting or shutting."""
    far_factor: float = 0.42
    """Factor on the eyes' tolerance in either case."""
    hidden_factor: float = 2.5
    """Factor on a hidden region's tolerance: a hand on the move is ever new. More sees it leave later."""
    plain_size: float = 24.0
    """Noise units: a taught expression fainter than this lowers the tolerance in proportion."""
    faint_factor: float = 0.4
    """The floor of that factor."""
    faint_cheeks: float = 0.5
    """A further factor on the cheeks' tolerance then. More lets a puff linger while the cheeks go down."""
    most_late: float = 0.06
    """Seconds that the second thread may fall behind before a frame waits. More loses blinks under load."""
    stale_seconds: float = 2.0
    """Movement after which KLT is anchored again anyway."""
    most_misfit: float = 0.12
    """Centimetres by which its step may miss a rigid motion. Less keeps the pose true in a quick turn."""
    least_inliers: float = 0.3
    """Share of the nodes that KLT must keep."""
    abrupt: float = 0.9
    """Novelty in every region at once that may be another person, as after a cut. Less doubts oftener."""


SCHEDULE = ScheduleParameters()
_JAW_OPEN = CHANNEL_INDEX["jawOpen"]


class Need(enum.Enum):
    NONE = enum.auto()
    SOON = enum.auto()
    NOW = enum.auto()  # KLT has lost the face, so there is nothing to show without one


class Schedule:
    def __init__(self, faintest: float = math.inf, warm: bool = False) -> None:
        """`faintest` is the size of the faintest taught expression, in units of noise."""
        self._faint_factor = min(max(faintest / SCHEDULE.plain_size, SCHEDULE.faint_factor), 1)
        self.warm = warm and self._faint_factor == 1
        """Whether the templates already hold this person's everyday faces."""
        self._tolerance = list(SCHEDULE.tolerance)
        if self._faint_factor < 1:
            self._tolerance[CHEEKS] *= SCHEDULE.faint_cheeks
        self._rates = [0.0] * len(REGIONS)  # keyframes a second that each called for, at the last anchor
        self._excess, self._trust = [0.0] * len(REGIONS), [1.0] * len(REGIONS)
        self._anchored = self._time = -math.inf
        self.quality = "balanced"
        self._age = 0.0  # seconds of KLT since the last anchor: only KLT drifts

    @property
    def leniency(self) -> float:
        """Factor on what counts as no change: less for a faint taught expression, and at a higher quality."""
        return self._faint_factor * SCHEDULE.quality_factors[QUALITIES.index(self.quality)]

    def need(self, time: float, mesh: MeshTracker, reading: Reading) -> Need:
        novelty, channels = reading.novelty.tolist(), reading.channels
        jaw, closure = channels.item(_JAW_OPEN), min(map(channels.item, BLINK))
        since = abs(time - self._anchored)
        fading = math.exp(-since / SCHEDULE.rate_seconds)
        shared = SCHEDULE.idle_factor + SCHEDULE.factor_per_run * fading * sum(self._rates)
        factor = self.leniency * (1 + SCHEDULE.just_ran * math.exp(-since / SCHEDULE.just_ran_seconds))
        factor *= SCHEDULE.warm_factor if self.warm else 1
        self._excess = [
            amount / (tolerance * trust * factor * (shared + SCHEDULE.factor_per_own_run * fading * rate))
            for amount, tolerance, trust, rate in zip(
                novelty, self._tolerance, self._trust, self._rates, strict=True
            )
        ]
        if mesh.pose.scale < SCHEDULE.far_scale or SCHEDULE.half_shut[0] < closure < SCHEDULE.half_shut[1]:
            self._excess[LEFT_EYE] /= SCHEDULE.far_factor
            self._excess[RIGHT_EYE] /= SCHEDULE.far_factor
        if SCHEDULE.nearly_shut[0] < jaw < SCHEDULE.nearly_shut[1]:
            self._excess[MOUTH] /= SCHEDULE.nearly_shut_factor
        for region in reading.hidden:
            self._excess[region] /= SCHEDULE.hidden_factor
        self._age, self._time = self._age + mesh.used_klt * abs(time - self._time), time
        if mesh.inlier_ratio < SCHEDULE.least_inliers or min(novelty) > SCHEDULE.abrupt:
            return Need.NOW
        adrift = self._age > SCHEDULE.stale_seconds or mesh.misfit > SCHEDULE.most_misfit
        return Need.SOON if adrift or max(self._excess) > 1 else Need.NONE

    def anchored(self, time: float, errors: list[float]) -> None:
        """`errors` are each region's worst channel, as the templates read it less as the keyframe does."""
        most = SCHEDULE.most_trust if self._faint_factor == 1 else 1
        for region, (error, excess) in enumerate(zip(errors, self._excess, strict=True)):
            if error > SCHEDULE.errors[1]:
                self._trust[region] = max(self._trust[region] / SCHEDULE.trust_step**2, 1)
            elif error < SCHEDULE.errors[0] and excess > 1:
                self._trust[region] = min(self._trust[region] * SCHEDULE.trust_step, most)
        fading = math.exp(-abs(time - self._anchored) / SCHEDULE.rate_seconds)
        callers = [excess > 1 for excess in self._excess]
        share = 1 / (SCHEDULE.rate_seconds * max(sum(callers), 1))
        self._rates = [
            min(fading * rate + share * called, 60) for rate, called in zip(self._rates, callers, strict=True)
        ]
        self._anchored, self._time, self._age = time, time, 0.0
