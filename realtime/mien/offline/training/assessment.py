"""How well a profile reads views that it was not fitted to."""

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.offline.training.advice import Cause, Fault, confusion
from mien.tracking.landmarker.keyframe import Keyframe
from mien.tracking.personal.expressions import NEUTRAL, TURN, Expression
from mien.tracking.personal.features import CHANNEL_PARTS
from mien.tracking.personal.model import PersonalModel
from mien.tracking.personal.profile import Profile, TrainingTake

GOOD_SCORE = 0.7
# An expression that reads more strongly than this in another's take is confused with it.
_CONFUSED = 0.35
# Two expressions look alike if the cosine between their changes from rest is above this.
_ALIKE = 0.93
# An expression is too faint if its change from rest is smaller than this, in units of noise.
_FAINT = 6.0


def assess(old: Sequence[TrainingTake], new: Sequence[TrainingTake]) -> tuple[dict[str, float], list[Fault]]:
    """Score each expression, and find the faults behind low scores.

    The model is fitted to one half of every take and reads the other half, and then the halves swap. A score
    is how strongly the expression reads in its own views, times one minus its strongest reading in a take
    where it does not belong. Rest scores one minus its strongest channel. An expression that has `new` takes
    is judged only on those, so that good `old` takes cannot hide bad new ones.
    """
    renewed = {take.expression for take in new}
    judged = [*(take for take in old if take.expression not in renewed), *new]
    readings: dict[Expression, list[NDArray[Any]]] = {}
    for fold in (0, 1):
        halves = tuple(TrainingTake(take.expression, _half(take, fold)) for take in (*old, *new))
        model = PersonalModel(Profile(halves))
        for take in judged:
            if len(take.keyframes) > 1:
                readings.setdefault(take.expression, []).extend(map(model.read, _half(take, 1 - fold)))
    means = {expression: np.clip(rows, 0, 1).mean(axis=0) for expression, rows in readings.items()}
    scores, faults = {}, []
    for expression, mean in means.items():
        name = expression.name
        if expression.channels:
            own = [model.names.index(channel) for channel in expression.channels]
            rivals = {other: means[other][own].mean() for other in means if _rivals(expression, other, model)}
            rival = max(rivals, key=rivals.__getitem__, default=expression)
            scores[name] = float(mean[own].mean() * (1 - rivals.get(rival, 0)))
            if np.linalg.norm(model.directions[expression]) < _FAINT:
                faults.append(Fault(Cause.FAINT, (name,)))
            elif rivals.get(rival, 0) > _CONFUSED:
                faults.append(confusion(name, rival.name))
            elif scores[name] < GOOD_SCORE:
                faults.append(Fault(Cause.UNSTEADY, (name,)))
        else:
            counted = [not channel.startswith("eyeLook") for channel in model.names]
            scores[name] = float(1 - mean[counted].max())
            if scores[name] < GOOD_SCORE:
                faults.append(Fault(Cause.NOT_AT_REST, (name,)))
    faults += _look_alikes(model, scores)
    faults += [
        Fault(Cause.ONE_FRAME, (take.expression.name,)) for take in judged if take.expression not in means
    ]
    return scores, faults


def _half(take: TrainingTake, which: int) -> tuple[Keyframe, ...]:
    if len(take.keyframes) == 1:
        return take.keyframes
    if take.expression.name == TURN:  # each half needs the whole range of poses
        return take.keyframes[which::2]
    middle = len(take.keyframes) // 2
    return take.keyframes[middle:] if which else take.keyframes[:middle]


def _parts(expression: Expression, model: PersonalModel) -> set[int]:
    return {int(CHANNEL_PARTS[model.names.index(name)]) for name in expression.channels}


def _rivals(expression: Expression, other: Expression, model: PersonalModel) -> bool:
    """Whether the expression should read nothing in the other's take."""
    if other.name in (NEUTRAL, TURN):
        return not (other.name == TURN and expression.channels[0].startswith("eyeLook"))
    if set(expression.channels) & set(other.channels):
        return False
    if expression.is_new or other.is_new:
        return expression.is_new  # a custom expression may well include a known one, such as a smile
    if expression.name == "jawOpen" and other.name in ("tongueOut", "smile"):
        return False
    hidden_gaze = expression.channels[0].startswith("eyeLook") and other.channels[0].startswith("eyeBlink")
    return not hidden_gaze and bool(_parts(expression, model) & _parts(other, model))


def _look_alikes(model: PersonalModel, scores: dict[str, float]) -> list[Fault]:
    return [
        confusion(first.name, second.name)
        for (first, one), (second, other) in itertools.combinations(model.directions.items(), 2)
        if not set(first.channels) & set(second.channels)
        and min(scores.get(first.name, 0), scores.get(second.name, 0)) < GOOD_SCORE
        and one @ other > _ALIKE * np.linalg.norm(one) * np.linalg.norm(other)
    ]
