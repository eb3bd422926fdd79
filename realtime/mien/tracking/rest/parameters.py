"""Tuned numbers of estimating rest. A *distance* between two faces is roughly in channel units."""

from dataclasses import dataclass


@dataclass(frozen=True)
class RestParameters:
    quiet_share: float = 0.5
    """The share of the frames that is used, starting from those with the quietest mouth. Lowering it keeps
    more talk and smiles out of rest, but leans toward pressed lips."""
    calm_share: float = 0.4
    """The share of those frames, calmest first, from which the search for the usual face starts. Lowering it
    finds a rest that is seldom shown, but more readily mistakes a passing movement for it."""
    bandwidth: float = 0.18
    """The distance within which two frames show the same face. Lowering it keeps fainter expressions out of
    rest, but leaves fewer frames to average."""
    shifts: int = 3
    """The steps of mean shift in the search for the usual face. Raising it moves the result further from the
    calmest frames."""
    effort: tuple[float, float] = (0.7, 0.3)
    """The activity for each per cent of the furrow between the brows, and of that beside the nose. Raising it
    finds a scowl that the network misses, but favours blurred frames."""
    calmer: float = 0.36
    """How much less active than rest a face must be to count, although it is unlike rest. Lowering it
    recovers sooner from a start in an expression, but lets a held expression fade if it looks calm."""
    open_share: float = 0.75
    """The share of the usual lid gap at which a frame counts half. Raising it keeps glances down out of rest,
    but leans toward wide eyes."""
    half_turn: float = 25.0
    """The degrees from the camera at which a frame counts half. Lowering it favours a frontal face over the
    usual one."""
    restoring: float = 2.5
    """How much of an expression is taken out of rest for each unit by which its sign passes the limit of
    resting faces. Raising it preserves an expression that fills a clip, but makes rest less repeatable near
    the limit."""
    sure_seconds: float = 2.0
    """The seconds of quiet frames that give a confidence of 0.63. Raising it gives short clips less."""
    most_frames: int = 1500
    """The most frames of a file that are used, spread evenly over it. Raising it is more repeatable, but
    takes memory."""
    sample_seconds: float = 0.15
    """Seconds between the frames that are kept live. Lowering it is more repeatable, but covers less time."""
    most_samples: int = 400
    """The most frames that are kept live. Raising it is steadier, but adapts to new light later and takes
    memory."""
    growth: float = 0.2
    """The share of new frames after which the live rest is estimated again. Lowering it costs CPU."""
    settling_seconds: float = 8.0
    """The seconds of frames after which a face that is unlike rest hardly counts, unless it is calmer.
    Lowering it protects held expressions sooner, but depends more on how the stream began."""
    least_weight: float = 0.02
    """The weight that such a face still has. Raising it adopts a lasting change sooner, but fades a held
    expression."""
    profile_seconds: float = 1.5
    """The seconds of frames that a profile's rest counts for. Raising it trusts that rest for longer in other
    lighting."""
    glide_seconds: float = 0.5
    """The time in which the live rest moves evenly to a new estimate. Raising it is smoother, but recovers
    later."""
    steady_share: float = 0.85
    """The share of a calibration's frames that must be steady. Raising it rejects even a swallow or a
    blink."""
    most_spread: float = 0.2
    """The distance from the calibration's median within which a frame is steady. Lowering it rejects more
    talk, but also more noisy cameras."""
    smiling_build: float = 0.3
    """How much of a smile a calibration may hold, judged by the limits of resting faces. Raising it admits a
    face that always seems to smile, but also a real smile."""
    parted_build: float = 0.55
    """The same for parted lips, in centimetres. Raising it admits lips that never meet, but also talk."""
    most_turn: float = 5.0
    """The degrees from the calibration's median rotation within which a frame is steady. Lowering it rejects
    more turns, but also more fidgeting."""


REST = RestParameters()
