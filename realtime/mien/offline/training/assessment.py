"""How well a profile reads views that it was not fitted to, and what the user can do about it."""

import itertools
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.tracking.landmarker.keyframe import Keyframe
from mien.tracking.personal.expressions import FREE, NEUTRAL, TURN, Expression
from mien.tracking.personal.features import CHANNEL_PARTS
from mien.tracking.personal.model import PersonalModel
from mien.tracking.personal.profile import Profile, Take

_GOOD = 0.7
_CONFUSED = 0.35  # how strongly one expression may read in another's take
_ALIKE = 0.93  # cosine of two expressions' changes from rest
_FAINT = 6.0  # an expression's change from rest, in units of noise


def assess(profile: Profile) -> tuple[dict[str, float], list[str]]:
    """Scores by expression, and advice. Fits on each half of every take in turn, and reads the other half.

    A score is how strongly the expression reads in its own views, times one less its strongest reading in a
    take where it does not belong. Rest scores one less its strongest channel.
    """
    takes = [take for take in profile.takes if take.expression.name != FREE]
    readings: dict[Expression, list[NDArray[Any]]] = {}
    for fold in (0, 1):
        model = PersonalModel(Profile(tuple(Take(take.expression, _half(take, fold)) for take in takes)))
        for take in takes:
            if len(take.keyframes) > 1:
                readings.setdefault(take.expression, []).extend(map(model.read, _half(take, 1 - fold)))
    means = {expression: np.clip(rows, 0, 1).mean(axis=0) for expression, rows in readings.items()}
    scores, advice = {}, []
    for expression, mean in means.items():
        if expression.channels:
            own = [model.names.index(name) for name in expression.channels]
            rivals = {other: means[other][own].mean() for other in means if _rivals(expression, other, model)}
            rival = max(rivals, key=rivals.__getitem__, default=expression)
            scores[expression.name] = float(mean[own].mean() * (1 - rivals.get(rival, 0)))
            if np.linalg.norm(model.directions[expression]) < _FAINT:
                advice.append(
                    f"{expression.name} looks like rest. Make it stronger, or light your face better."
                )
            elif rivals.get(rival, 0) > _CONFUSED:
                advice.append(_confusion(expression, rival))
            elif scores[expression.name] < _GOOD:
                advice.append(f"{expression.name} was not steady. Hold it still for the whole take.")
        else:
            counted = [not name.startswith("eyeLook") for name in model.names]
            scores[expression.name] = float(1 - mean[counted].max())
    advice += _look_alikes(model, scores)
    advice += [
        f"{name} has one frame only, too few to score. Give it half a second or more."
        for name in profile.expressions
        if name not in scores and name != FREE
    ]
    if TURN not in profile.expressions:
        advice.append(
            f"Add a take named {TURN}, a relaxed face turning slowly, to keep nods out of the brows."
        )
    return scores, list(dict.fromkeys(advice))


def _half(take: Take, which: int) -> tuple[Keyframe, ...]:
    if len(take.keyframes) == 1:
        return take.keyframes
    if take.expression.name == TURN:  # each half needs the whole range of poses
        return take.keyframes[which::2]
    middle = len(take.keyframes) // 2
    return take.keyframes[middle:] if which else take.keyframes[:middle]


def _parts(expression: Expression, model: PersonalModel) -> set[int]:
    return {CHANNEL_PARTS[model.names.index(name)] for name in expression.channels}


def _rivals(expression: Expression, other: Expression, model: PersonalModel) -> bool:
    """Whether the expression should read nothing in the other's take."""
    if other.name in (NEUTRAL, TURN):
        return not (other.name == TURN and expression.channels[0].startswith("eyeLook"))
    if set(expression.channels) & set(other.channels):
        return False
    if expression.is_new or other.is_new:
        return expression.is_new  # a new expression may well hold a smile
    if expression.name == "jawOpen" and other.name in ("tongueOut", "smile"):
        return False
    hidden_gaze = expression.channels[0].startswith("eyeLook") and other.channels[0].startswith("eyeBlink")
    return not hidden_gaze and bool(_parts(expression, model) & _parts(other, model))


def _look_alikes(model: PersonalModel, scores: dict[str, float]) -> list[str]:
    return [
        _confusion(first, second)
        for (first, one), (second, other) in itertools.combinations(model.directions.items(), 2)
        if not set(first.channels) & set(second.channels)
        and min(scores.get(first.name, 0), scores.get(second.name, 0)) < _GOOD
        and one @ other > _ALIKE * np.linalg.norm(one) * np.linalg.norm(other)
    ]


def _confusion(first: Expression, second: Expression) -> str:
    names = " and ".join(sorted((first.name, second.name)))
    return f"{names} cannot be told apart well. Take them again, and make them differ more."
