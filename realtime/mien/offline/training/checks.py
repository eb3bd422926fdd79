"""Whether a take shows what was asked for, judged by what the untrained tracker reads in it.

A take's score cannot tell this, because a smile that is labelled as a wink scores as well as a real wink.
"""

from collections.abc import Sequence

import numpy as np

from mien.face.channels import CHANNEL_INDEX
from mien.offline.training.advice import Cause
from mien.tracking.landmarker.keyframe import BLINK, Keyframe
from mien.tracking.personal.expressions import NEUTRAL, TURN, expression_named
from mien.tracking.personal.model import PersonalModel
from mien.tracking.personal.profile import TrainingTake

# The least that the untrained tracker reads in a real attempt at each expression. Higher values would refuse
# the faces that training helps most.
_LEAST = {
    **dict.fromkeys(("blink", "winkLeft", "winkRight"), 0.3),
    **dict.fromkeys(("lookLeft", "lookRight", "lookUp", "lookDown", "smile", "jawOpen"), 0.15),
    **dict.fromkeys(("browsUp", "mouthPucker"), 0.1),
}
# The untrained tracker does not always see these expressions. So each is checked instead against expressions
# that the tracker does see, and that cannot be made at the same time.
_EXCLUDED = {
    "browsDown": ("browsUp",),
    "frown": ("smile", "jawOpen"),
    "sneer": ("jawOpen",),
    "cheekPuff": ("smile", "jawOpen"),
}
_PLAIN = 0.5  # above this reading, one of those conflicting expressions is surely present
_WINK_LEAD = 0.15  # how much more shut the winking eye must be than the other, which narrows too
_RESTING = {"jawOpen": 0.35, "smile": 0.7, "blink": 0.85}  # the most that a face at rest reads, uncalibrated
# The least range of yaw or pitch that a `turn` take must cover, in degrees.
_LEAST_TURN = 12.0


def rest_fault(take: TrainingTake) -> Cause | None:
    """What is wrong with a take of rest (`neutral` or `turn`), or None if nothing is."""
    usual = np.median([each.reading for each in take.keyframes], axis=0)
    if any(usual[_channels(name)].min() > most for name, most in _RESTING.items()):
        return Cause.NOT_AT_REST
    if take.expression.name == TURN and _sweep(take.keyframes) < _LEAST_TURN:
        return Cause.NO_TURN
    return None


def expression_fault(take: TrainingTake, untaught: PersonalModel) -> Cause | None:
    """What is wrong with a take of an expression, or None if nothing is.

    `untaught` is a model that knows the user's rest and nothing else.
    """
    name = take.expression.name
    usual = np.median([untaught.read(each) for each in take.keyframes], axis=0).clip(0, 1)
    if name in ("winkLeft", "winkRight"):
        own, other = usual[BLINK if name == "winkLeft" else BLINK[::-1]]
        if max(own, other) >= _LEAST[name] and own - other < _WINK_LEAD:
            return Cause.OTHER_EYE
    if name in _LEAST and usual[_channels(name)].mean() < _LEAST[name]:
        return Cause.ABSENT
    if any(usual[_channels(other)].mean() > _PLAIN for other in _EXCLUDED.get(name, ())):
        return Cause.ABSENT
    return None


def is_rest(take: TrainingTake) -> bool:
    return take.expression.name in (NEUTRAL, TURN)


def _channels(expression: str) -> list[int]:
    return [CHANNEL_INDEX[name] for name in expression_named(expression).channels]


def _sweep(keyframes: Sequence[Keyframe]) -> float:
    return float(np.ptp([each.turn for each in keyframes], axis=0).max())
