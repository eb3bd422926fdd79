"""Tuned numbers of estimating rest. A *distance* between two faces is roughly in channel units."""

from dataclasses import dataclass


@dataclass(frozen=True)
class RestParameters:
    quiet_share: float = 0.5
    """The share of the frames, quietest mouth first, that counts. Less keeps more talk and smiles out of
    rest, and leans toward pressed lips."""
    calm_share: float = 0.4
    """The share of those, calmest first, from which the search for the usual face starts. Less finds a rest
    that is seldom shown, and sooner takes a passing movement for it."""
    bandwidth: float = 0.18
    """The distance within which two frames show the same face. Less keeps fainter expressions out of rest,
    and leaves fewer frames to average."""
    shifts: int = 3
    """Steps of the search for the usual face. More leaves the calmest frames further behind."""
    effort: tuple[float, float] = (0.7, 0.3)
    """The activity for each per cent of the furrow between the brows, and of that beside the nose. More sees
    a scowl that the network misses, and prefers blurred frames."""
    calmer: float = 0.36
    """By how much less active a face must be to count although it is unlike rest. Less recovers sooner from
    a start in an expression, and lets a held one that looks calm fade."""
    open_share: float = 0.75
    """The share of the usual lid gap at which a frame counts half. More keeps glances down out of rest, and
    leans toward wide eyes."""
    half_turn: float = 25.0
    """Degrees from the camera at which a frame counts half. Less prefers a frontal face to a usual one."""
    restoring: float = 2.5
    """How much of an expression is restored for each unit by which its sign passes the limit of resting
    faces. More keeps an expression that fills a clip, and makes rest less repeatable near the limit."""
    sure_seconds: float = 2.0
    """Seconds of quiet frames that give a confidence of 0.63. More doubts short clips."""
    most_frames: int = 1500
    """Frames of a file that are weighed, spread evenly over it. More is more repeatable, and takes memory."""
    sample_seconds: float = 0.15
    """Seconds between the frames that are kept live. Less is more repeatable, and remembers less time."""
    most_samples: int = 400
    """Frames that are kept live. More is steadier, adapts to a new light later, and takes memory."""
    growth: float = 0.2
    """The share of new frames after which the statistic is taken again live. Less costs more CPU."""
    settling_seconds: float = 8.0
    """Seconds of frames after which a face that is unlike rest hardly counts, unless it is calmer. Less
    keeps held expressions sooner, and depends more on how the stream began."""
    least_weight: float = 0.02
    """What such a face still counts for. More adopts a lasting change sooner, and fades a held expression."""
    profile_seconds: float = 1.5
    """Seconds of frames that a profile's rest counts for. More trusts it longer in another light."""
    glide_seconds: float = 0.5
    """The time in which rest moves evenly to a new estimate live. More is smoother, and recovers later."""
    steady_share: float = 0.85
    """The share of a calibration's frames that must be steady. More refuses a swallow or a blink too."""
    most_spread: float = 0.2
    """The distance from their median within which a frame is steady. Less refuses more
    talk, and more noisy cameras."""
    smiling_build: float = 0.3
    """How much of a smile, by the limits of resting faces, a calibration may hold. More admits a face that
    always seems to smile, and a smile too."""
    parted_build: float = 0.55
    """The same for parted lips, in centimetres. More admits lips that never meet, and talk too."""
    most_turn: float = 5.0
    """The same for the head's turn, in degrees. Less refuses more turns, and more fidgeting."""


REST = RestParameters()
