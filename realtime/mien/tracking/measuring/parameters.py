"""Tuned numbers of measuring: when the network runs, and how far a frame without it is trusted.

Novelty is how unlike any mix of its templates a region's picture is: 0 on a template, and over 1 for
another face.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class MeasuringParameters:
    tolerance: tuple[float, ...] = (0.18, 0.28, 0.28, 0.13, 0.6)
    """The novelty at which a region needs a keyframe, in the order of REGIONS. Lowering it is more accurate,
    but costs CPU."""
    passing_tolerance: tuple[float, ...] = (0.24, 0.48, 0.48, 0.24, 0.9)
    """The same, just after a keyframe. Raising it saves keyframes on the brief shapes of speech, but shows
    them less exactly. An expression that is held, or that grows slowly, is not affected."""
    passing_seconds: float = 0.3
    """Seconds after a keyframe over which `passing_tolerance` narrows to `tolerance`."""
    quality_factors: tuple[float, float, float] = (1.6, 1.0, 0.5)
    """Factors on the tolerance at the qualities light, balanced and best."""
    plain_size: float = 24.0
    """The size of the faintest taught expression, in units of noise, below which the tolerance is lowered in
    proportion. Raising it follows puffed cheeks more closely, but costs CPU."""
    faint_factor: float = 0.5
    """The least factor by which a faint expression may scale the tolerance."""
    stale_seconds: float = 2.0
    """Seconds of KLT after which a keyframe is needed. Raising it saves CPU, but lets the pose drift."""
    most_misfit: float = 0.12
    """The centimetres by which KLT's step may differ from a rigid motion before a keyframe is needed.
    Lowering it keeps the pose true in a quick turn."""
    least_inliers: float = 0.3
    """The share of its nodes that KLT must keep. Lowering it follows through blur, but also through a cut."""
    abrupt: float = 1.25
    """The novelty, in every region at once, that suggests another person, as after a cut. Lowering it
    questions who the person is more often."""
    most_late: float = 0.06
    """Seconds that the second thread may fall behind before a frame waits for it. Raising it loses blinks
    under load."""
    settling_runs: int = 2
    """Further runs of the network on a newly found face. Lowering it leaves the face's first frame unlike the
    later ones."""
    mirror_interval: int = 20
    """Keyframes between runs of the network on the mirror image. Lowering it measures the network's bias more
    exactly, but costs CPU."""
    near_scale: float = 8.0
    """The pixels per cm below which the assumed noise grows as the face shrinks. Raising it steadies far
    faces, but makes them lag."""
    doubling_novelty: float = 0.33
    """The novelty that doubles a region's variance. Lowering it relies more on keyframes, and lags between
    them."""


MEASURING = MeasuringParameters()
