"""Tuned numbers of the Kalman filter. A channel runs from 0 to 1."""

from dataclasses import dataclass


@dataclass(frozen=True)
class FilterParameters:
    noise: float = 0.016
    """The standard deviation of a quick channel in a clear keyframe: the eyes, the jaw and the lips' gap. The
    head's pose has it too. More is steadier, and lags."""
    skin_noise: float = 0.04
    """The same for the other channels, which rest on fainter evidence and move more slowly."""
    gate: float = 2.0
    """The squared innovation, in variances, that is put down to noise. More is steadier, and late on small
    moves."""
    process_noise: float = 2e-2
    """A quiet activation's variance per second. More follows slow changes, and jitters."""
    adaptive_gains: tuple[float, float, float] = (0.08, 0.012, 0.3)
    """The share of an unexplained squared innovation that becomes process noise: for the quick channels, the
    others and the pose. More is prompt, and passes spikes."""
    pose_units: tuple[float, ...] = (25.0, 25.0, 20.0, 0.08, 0.08, 0.3)
    """The degrees and metres of the pose that count as a whole channel. More is steadier, and lags."""
    most_pose_variance: float = 4.0
    """The cap on the factor on the pose's variance. More steadies a far or covered head, which then lags."""
    dead_zone: float = 0.02
    """Taken off each channel, so that a resting one is exactly 0. More hides noise, and faint movements."""
    ease_seconds: float = 0.12
    """The time constant in which a hidden region relaxes. More rides out a passing hand, and lingers."""
    two_way_noise: float = 60.0
    """Process noise a second over measurement noise, for `--smooth`. More keeps blinks sharp, and noise
    too."""


FILTER = FilterParameters()
