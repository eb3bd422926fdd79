"""Tuned numbers of finding rest unaided. Activity is a sum of the network's scores, 0 in a blank face."""

from dataclasses import dataclass


@dataclass(frozen=True)
class RestParameters:
    most_scores: tuple[float, float, float] = (0.5, 0.88, 0.55)
    """The smile, pucker, and press or roll that a face's build may give. More takes expressions for rest."""
    most_brows: tuple[float, float] = (0.78, 0.92)
    """The same for lowered and for raised brows, over a calm mouth."""
    busy_mouth_factor: float = 0.55
    """Factor on those over a busy one. Less waits for silence, and reads by the network meanwhile."""
    most_lip_gap_mm: float = 4.2
    """The same for the lip gap."""
    most_turn: float = 40.0
    """Degrees from the camera. More serves a camera far to the side, with a poorer picture of rest."""
    per_degree: float = 0.004
    """Activity for each of those degrees. More prefers a frontal face to a calm one."""
    per_mm: tuple[float, float] = (0.025, 0.06)
    """For each of the mouth's width, and of its corners' fall. More recovers from faint smiles, into
    puckers."""
    per_furrow: float = 0.4
    """Activity for each per cent of furrows. More recovers from a faint scowl, and prefers a blurred
    frame."""
    margin: float = 0.14
    """By which a moment must be calmer than rest. Less refines rest, and each change drops the templates."""
    hold_seconds: float = 0.2
    """For which it must last. More passes over a face on its way elsewhere, and recovers later."""
    trust_per_second: float = 0.02
    """Added to the margin for each second spent at rest, since the usual face is likely the relaxed one."""
    most_trust: float = 0.15
    """The cap on that. More never mistakes a raised brow for calm, and recovers less from a long scowl."""
    same_face: float = 0.2
    """Channel units within which the face has not changed. More lets a slow movement count as held."""
    profile_slack: float = 0.26
    """Activity added to a profile's rest, so that today's, in today's light, replaces it."""


REST = RestParameters()
