"""Tuned numbers of the Kalman filter. A channel runs from 0 to 1."""

from dataclasses import dataclass


@dataclass(frozen=True)
class FilterParameters:
    noise: float = 0.016
    """The standard deviation, in a clear keyframe, of the head's pose and of the quick channels: the eyes,
    the jaw and the lips' gap. Raising it steadies them, but adds lag."""
    skin_noise: float = 0.04
    """The same for the other channels, which have fainter evidence and move more slowly."""
    gate: float = 2.0
    """The squared innovation, in multiples of the observation's variance, that is treated as noise. Raising
    it is steadier, but delays small movements."""
    process_noise: float = 2e-2
    """The variance that a muscle's activation gains each second in a quiet face. Raising it follows slow
    changes better, but adds jitter."""
    adaptive_gains: tuple[float, float, float] = (0.08, 0.012, 0.3)
    """The share of an unexplained squared innovation that becomes process noise: for the quick channels, the
    other channels and the pose. Raising one responds sooner, but lets spikes through."""
    pose_units: tuple[float, ...] = (25.0, 25.0, 20.0, 0.08, 0.08, 0.3)
    """The degrees of yaw, pitch and roll, and the metres of x, y and z, that count as a whole channel.
    Raising one steadies that value, but adds lag."""
    most_pose_variance: float = 4.0
    """The largest factor on the pose's variance. Raising it steadies a far or covered head, but adds lag."""
    dead_zone: float = 0.02
    """The amount taken off each channel, so that a resting one is exactly 0. Raising it hides noise, but also
    faint movements."""
    ease_seconds: float = 0.12
    """The time constant with which a hidden region relaxes. Raising it keeps the expression while a hand
    passes, but leaves a stale one for longer."""
    two_way_noise: float = 60.0
    """The ratio of process noise per second to measurement noise, for `--smooth`. Raising it keeps blinks
    sharp, but also keeps noise."""


FILTER = FilterParameters()
