"""The steps of the guided training, and what the avatar shows in each."""

import math
from dataclasses import dataclass

from mien.face import FaceState, Pose
from mien.face.easing import ramp
from mien.tracking.personal.expressions import NEUTRAL, TURN, expression_named

_TURN_YAW, _TURN_PITCH = 32.0, 20.0
_JAW_FOR_TONGUE = 0.35


@dataclass(frozen=True)
class Step:
    """One step of guided training: an expression for the user to copy."""

    expression: str
    """Its name, for `Trainer.begin`."""
    prompt: str
    """What the user is told to do."""
    seconds: float = 1.4
    """For how long it is recorded."""
    onset: float = 0.4
    """Seconds that the avatar takes to make the expression."""

    def shown(self, time: float) -> FaceState:
        """What the avatar shows for the user to copy.

        Args:
            time: Seconds into the step.

        Returns:
            The face at that moment.
        """
        if self.expression == TURN:
            return FaceState(time, pose=_circling(time / self.seconds))
        expression = expression_named(self.expression)
        strength = float(ramp(time, 0, self.onset))
        channels = {} if expression.is_new else dict.fromkeys(expression.channels, strength)
        if "tongueOut" in channels:
            channels["jawOpen"] = _JAW_FOR_TONGUE * strength
        return FaceState(time, channels=channels)


def _circling(share: float) -> Pose:
    """The head's pose at a `share` of the way through the turn step: out from the middle, round, and back."""
    reach = math.sin(math.pi / 2 * min(1.0, max(0.0, 5 * min(share, 1 - share))))
    angle = 1.4 * math.tau * share
    return Pose(_TURN_YAW * reach * math.cos(angle), _TURN_PITCH * reach * math.sin(angle))


GUIDE = (
    Step(NEUTRAL, "Relax your face and look at the screen", 2.0),
    Step(TURN, "Stay relaxed, and slowly draw a wide circle with your nose", 8.0),
    Step("blink", "Shut your eyes, count to two, and open them", 1.8),
    Step("winkLeft", "Shut your left eye only"),
    Step("winkRight", "Shut your right eye only"),
    Step("browsUp", "Raise your brows"),
    Step("browsDown", "Pull your brows down"),
    Step("lookLeft", "Keep your head still and look to your left"),
    Step("lookRight", "Keep your head still and look to your right"),
    Step("lookUp", "Keep your head still and look up"),
    Step("lookDown", "Keep your head still and look down"),
    Step("smile", "Smile broadly"),
    Step("frown", "Pull the corners of your mouth down"),
    Step("jawOpen", "Slowly open your mouth wide", 2.2, 1.1),
    Step("mouthPucker", "Pucker your lips, as for a kiss"),
    Step("sneer", "Wrinkle your nose"),
    Step("cheekPuff", "Puff out your cheeks"),
    Step("tongueOut", "Stick out your tongue"),
)
"""The steps of the guided training, in order."""


def custom_step(name: str) -> Step:
    """Make a step for an expression of the user's own.

    Args:
        name: What they call it.

    Returns:
        A step like those in `GUIDE`.
    """
    expression = expression_named(name).name
    known = next((step for step in GUIDE if step.expression == expression), None)
    return known or Step(expression, f"Show your expression: {expression}", 2.0)
