"""Tuned numbers of measuring: when the network runs, and how far a frame without it is trusted.

Novelty is how unlike any mix of its templates a region's picture is: 0 on a template, and over 1 for
another face.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class MeasuringParameters:
    tolerance: tuple[float, ...] = (0.18, 0.36, 0.36, 0.13, 0.6)
    """The novelty at which a region needs a keyframe, in the order of REGIONS. Less is more accurate, and
    costs more CPU."""
    passing_tolerance: tuple[float, ...] = (0.3, 0.48, 0.48, 0.34, 0.9)
    """The same, just after a keyframe. More spares keyframes for the passing shapes of speech, and shows
    them less exactly. An expression that is held, or that grows slowly, is not affected."""
    passing_seconds: float = 0.3
    """The time after a keyframe in which the one tolerance narrows to the other."""
    quality_factors: tuple[float, float, float] = (1.6, 1.0, 0.5)
    """Factors on the tolerance at the qualities light, balanced and best."""
    plain_size: float = 24.0
    """The size of a taught expression, in units of noise, under which it lowers the tolerance in proportion.
    More follows puffed cheeks more closely, and costs more CPU."""
    faint_factor: float = 0.5
    """The least such factor on the tolerance."""
    stale_seconds: float = 2.0
    """Seconds of KLT after which it is anchored again. More saves CPU, and lets the pose drift."""
    most_misfit: float = 0.12
    """Centimetres by which KLT's step may miss a rigid motion. Less keeps the pose true in a quick turn."""
    least_inliers: float = 0.3
    """The share of its nodes that KLT must keep. Less follows through blur, and through a cut."""
    abrupt: float = 1.25
    """Novelty in every region at once that may be another person, as after a cut. Less doubts oftener."""
    most_late: float = 0.06
    """Seconds that the second thread may fall behind before a frame waits. More loses blinks under load."""
    settling_runs: int = 2
    """Further runs of the network on a face that was searched for. Fewer leave its first frame unlike the
    later ones."""
    mirror_interval: int = 20
    """Keyframes between runs of the network on the mirror image. Fewer measure the network's
    bias more exactly, and cost more CPU."""
    near_scale: float = 8.0
    """Pixels per cm under which noise grows as the face shrinks. More steadies far faces, which then lag."""
    doubling_novelty: float = 0.33
    """The novelty that doubles a region's variance. Less leans on keyframes, and lags between them."""


MEASURING = MeasuringParameters()
