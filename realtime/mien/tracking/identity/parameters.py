"""Tuned numbers of choosing a face, and of telling cover, blur and strangers."""

from dataclasses import dataclass


@dataclass(frozen=True)
class IdentityParameters:
    keen_frames: int = 12
    """Frames after a loss with two detector passes each. More finds a far face sooner, at more CPU."""
    return_seconds: float = 0.5
    """Between looks for the chosen person while a stand-in is tracked. Less is prompter, at more CPU."""
    patience_seconds: float = 3.0
    """Before a bystander may stand in. More waits longer for the user, with no face meanwhile."""
    unmistakable: float = 0.94
    """Correlation of skin maps that outranks place. Less follows a user who changed seats, and look-
    alikes."""
    scene_seconds: float = 0.7
    """Between the small copies of the picture that show who was a bystander. Less is fresher, at more
    CPU."""
    same_person: float = 0.84
    """Correlation of skin maps that counts as one person. Less survives new light, and admits strangers."""
    new_turn: float = 8.0
    """Degrees from every stored look at which another is stored. Less fits closer, and fills the store."""
    turn_tolerance: float = 70.0
    """Degrees of turn that double the mismatch allowed. More sees cover in a turn, and false cover too."""
    certainty_falls: tuple[float, float] = (1.5, 4.0)
    """Falls in the network's face logit, which a hand causes and a grimace seldom does. Less sees more
    cover."""
    cover_mismatch: tuple[float, float] = (1.0, 0.48)
    """The mismatch that counts as cover at each of those falls. Less sees thin cover, and grimaces too."""
    surely_clear: float = 0.75
    """Share of that mismatch under which a cover ends. Less flickers less, and recovers later."""
    flat_energy: float = 0.6
    """Local energy of a skin map below which differences count less. More ignores noise on smooth skin."""
    blurred: float = 0.65
    """Share of the usual sharpness that counts as blur. More keeps soft templates out, and some good
    ones."""
    new_look_seconds: float = 8.0
    """After which a change is glasses or a lamp, not a hand. Less recovers sooner, and learns a resting
    hand."""


IDENTITY = IdentityParameters()
