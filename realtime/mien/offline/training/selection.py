"""Which of a take's frames are kept: those that hold the expression in full, and some varied others."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from mien.face.channels import CHANNEL_INDEX
from mien.tracking.geometry.sampling import farthest_points
from mien.tracking.landmarker.keyframe import BLINK, Keyframe
from mien.tracking.personal.expressions import FREE, NEUTRAL, TURN, Expression
from mien.tracking.personal.features import CHANNEL_PARTS, feature_parts, features
from mien.tracking.personal.profile import TrainingTake
from mien.tracking.personal.resting_face import RestingFace

_LET_GO = 0.4  # of the take's peak
_RISEN = 0.85  # of its usual strength: until then, the expression is still coming
_FALLEN, _STIRRING = 0.7, 0.2
_MOST_PART_WAY = 10
_BLINKING = 0.2  # above the take's usual closure
_STRAYING = 1.5  # times a neutral take's median distance from its middle
_MOST_VIEWS = {NEUTRAL: 40, TURN: 72, FREE: 240}  # for an expression, over all its takes
_USUAL_VIEWS = 32
_LEAST_VIEWS = 2  # for a take


def at_rest(keyframes: Sequence[Keyframe], turning: bool) -> list[Keyframe]:
    """Without blinks; and, for a still head, without the views that stray from the usual."""
    closure = np.array([each.reading[BLINK].max() for each in keyframes])
    kept = closure <= np.median(closure) + _BLINKING
    if not turning:
        rows = np.array([features(each) for each in keyframes])[:, feature_parts() >= 0]
        distances = np.linalg.norm(rows - np.median(rows[kept], axis=0), axis=1)
        kept &= distances <= _STRAYING * np.median(distances[kept])
    return list(compress(keyframes, kept))


def plateau(keyframes: Sequence[Keyframe], expression: Expression, resting: RestingFace) -> TrainingTake:
    """The views that hold the expression: a user starts late, and a label's ends are loose."""
    counted = feature_parts() >= 0
    if not expression.is_new:
        counted = np.isin(
            feature_parts(), CHANNEL_PARTS[[CHANNEL_INDEX[name] for name in expression.channels]]
        )
    changes = np.array([features(each) - resting.at(each.turn) for each in keyframes])[:, counted]
    strengths = np.linalg.norm(changes, axis=1)
    held = strengths >= _LET_GO * np.quantile(strengths, 0.9, method="higher")
    held[: np.argmax(strengths >= _RISEN * np.median(strengths[held]))] = False
    held[len(held) - np.argmax(strengths[::-1] >= _FALLEN * np.median(strengths[held])) :] = False
    passing = ~held & (strengths > _STIRRING * np.median(strengths[held]))
    part_way = list(compress(keyframes, passing))
    return TrainingTake(
        expression, tuple(compress(keyframes, held)), tuple(part_way[:: 1 + len(part_way) // _MOST_PART_WAY])
    )


def thinned(takes: Sequence[TrainingTake]) -> list[TrainingTake]:
    """Each take's share of the views that a profile keeps, in their order."""
    counts = Counter(take.expression.name for take in takes)
    return [_thinned(take, counts[take.expression.name]) for take in takes]


def _thinned(take: TrainingTake, takes: int) -> TrainingTake:
    keyframes, expression = take.keyframes, take.expression.name
    count = min(len(keyframes), max(_MOST_VIEWS.get(expression, _USUAL_VIEWS) // takes, _LEAST_VIEWS))
    if expression == TURN:
        picks = farthest_points(np.array([each.turn for each in keyframes]), count)
    elif expression == FREE:
        picks = farthest_points(np.array([each.coefficients[:, 0].ravel() for each in keyframes]), count)
    else:
        picks = np.linspace(0, len(keyframes) - 1, count).round().astype(int).tolist()
    return replace(take, keyframes=tuple(keyframes[index] for index in sorted(picks)))
