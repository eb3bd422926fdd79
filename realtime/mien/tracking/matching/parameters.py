"""Tuned numbers of correlation and interpolation. Distances are between unit vectors: sqrt(2 - 2 NCC)."""

from dataclasses import dataclass


@dataclass(frozen=True)
class MatchingParameters:
    basis: tuple[float, float] = (0.6, 6.0)
    """The weights of r and of r squared in the radial basis. More of the second carries a movement on past
    the outermost template, and amplifies noise."""
    nugget: float = 0.042
    """The basis between two crops of one expression. More averages noisy templates, and blunts peaks."""
    capacity: int = 128
    """Templates kept for each region, besides a profile's. More saves keyframes, and costs a longer
    search."""
    old_age: int = 2560
    """Keyframes after which a template goes first, however unusual. Less forgets a past light sooner, and
    rare expressions with it."""
    taught: int = 80
    """Templates that a profile gives each region. More saves keyframes, and costs a longer search."""
    neighbours: int = 14
    """Templates that are interpolated. More is smoother, and costs a larger solve."""
    max_reach: tuple[float, float] = (3.0, 1.3)
    """Cap on the weights' absolute sum, for a familiar view and for one that waits for its keyframe. More
    extrapolates further, with the keyframes' noise."""
    reach_novelties: tuple[float, float] = (0.25, 0.4)
    """The novelties at which those two caps hold."""
    shift_cost: float = 0.1
    """Squared distance charged for a shift of one patch pixel. Less forgives KLT's drift, and hides a moved
    brow."""


MATCHING = MatchingParameters()
