"""Tuned numbers of the Kalman filter, and of holding still through a blink. A channel runs from 0 to 1."""

from dataclasses import dataclass


@dataclass(frozen=True)
class FilterParameters:
    gate: float = 2.0
    """Squared innovation, in variances, that is put down to noise. More is steadier, and late on small
    moves."""
    noise: float = 0.016
    """A matched crop's standard deviation, in channel units. More is steadier, and lags."""
    near_scale: float = 8.0
    """Pixels per cm under which noise grows as 1 / scale. More steadies far faces, which then lag."""
    process_noise: float = 5e-3
    """A quiet activation's variance per second. More follows slow changes, and jitters."""
    adaptive_gain: float = 0.004
    """Share of an unexplained squared innovation that becomes process noise. More is prompt, and passes
    spikes."""
    quick_gain: float = 0.08
    """The same for lids, gaze and the lip gap, which move faster."""
    pose_gain: float = 0.3
    """The same for the head's pose."""
    vergence: float = 0.35
    """Difference between the eyes' gazes that is removed as noise. More never squints, and cannot cross."""
    dead_zone: float = 0.02
    """Taken off each channel. More hides the templates' noise at rest, and faint movements."""
    ease_seconds: float = 0.12
    """Time constant in which a hidden region comes to rest. More rides out a passing hand, and lingers."""
    lid_curve: tuple[float, float, float] = (0.92, 0.47, 1.0)
    """The closure at a slow lid's knee, the blink there, and the closure of a full one. A lower knee shuts
    slow and far eyes, also in a look down."""
    blink_depth: float = 0.58
    """Closure that a quick fall must reach to be a blink. Less finds blinks on far faces, and in glances
    down."""
    blink_fall: float = 0.45
    """The least such fall. The same trade."""
    open_closure: float = 0.3
    """The most closure from which it may start. More finds blinks in a squint, and in a look down."""
    closing_seconds: float = 0.14
    """The time that it may take. The same trade, reversed."""
    blink_evenness: float = 0.2
    """By which either lid may lag their mean. More joins uneven blinks, and turns winks into them."""
    longest_blink_seconds: float = 0.35
    """After which lids short of `held_closure` are read by the curve. More lengthens a glance down too."""
    held_closure: float = 0.84
    """Less keeps a far face's eyes shut, and a quick look down too."""
    iris_hidden: float = 0.6
    """Closure above which an eye's gaze is not read. Less holds gaze sooner, also in a squint."""
    lowered: float = 0.12
    """Closure under which a lid's speed is ignored. Less catches a blink's start, and noise too."""
    sliding_speed: float = 2.0
    """Lid travel a second that holds vertical gaze. Less keeps blinks out of it, and delays glances."""
    blinking_speed: float = 4.0
    """Lid travel a second that holds all gaze, and the brows. The same trade."""
    fall_seconds: float = 0.2
    """How long before the lids shut the held gaze is taken. More is cleaner, and staler."""
    opening_seconds: float = 0.16
    """How long after they open it is held. More hides the iris's return, and delays the next glance."""
    blink_seconds: float = 0.25
    """The longest that brows are held. More covers slow blinks, and delays a wince."""
    two_way_noise: float = 60.0
    """Process noise a second over measurement noise, for `--smooth`. More keeps blinks sharp, and noise
    too."""


FILTER = FilterParameters()
