"""Tuned numbers of correlation and interpolation. Distances are between unit vectors: sqrt(2 - 2 NCC)."""

from dataclasses import dataclass


@dataclass(frozen=True)
class MatchingParameters:
    basis: tuple[float, float] = (0.6, 6.0)
    """The weights of r and of r squared in the radial basis. Raising the second extrapolates a movement past
    the outermost template, but amplifies noise."""
    nugget: float = 0.042
    """The value of the basis between two crops of one expression, which stands for their noise. Raising it
    averages noisy templates, but blunts peaks."""
    capacity: int = 128
    """The templates kept for each region, besides a profile's. Raising it saves keyframes, but lengthens the
    search."""
    old_age: int = 2560
    """The age, in keyframes, at which a template is evicted first, however unusual it is. Lowering it forgets
    past lighting sooner, but also rare expressions."""
    taught: int = 80
    """The templates that a profile gives each region. Raising it saves keyframes, but lengthens the
    search."""
    neighbours: int = 14
    """How many templates are interpolated. Raising it is smoother, but needs a larger solve."""
    max_reach: tuple[float, float] = (3.0, 1.3)
    """The largest sum of the weights' absolute values: for a familiar view, and for one that is waiting for
    its keyframe. Raising it extrapolates further, but amplifies the keyframes' noise."""
    reach_novelties: tuple[float, float] = (0.25, 0.4)
    """The novelties at which those two limits apply."""
    shift_cost: float = 0.1
    """The squared distance that is charged for a shift of one patch pixel. Lowering it tolerates KLT's drift,
    but hides a moved brow."""


MATCHING = MatchingParameters()
