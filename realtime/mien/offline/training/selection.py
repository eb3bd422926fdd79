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

# A view holds the expression only if it has at least this share of the take's peak strength.
_LET_GO = 0.4
# The hold starts at the first view with this share of the usual strength.
_RISEN = 0.85
# Shares of the usual strength. The hold ends at the last view that has _FALLEN. A view outside the hold shows
# the expression part-way if it has more than _STIRRING.
_FALLEN, _STIRRING = 0.7, 0.2
_MOST_PART_WAY = 10
# A view is a blink if its eye closure is this much above the take's median.
_BLINKING = 0.2
# A view of a neutral take is dropped if it is farther from the take's median view than this many times the
# median distance.
_STRAYING = 1.5
_MOST_VIEWS = {NEUTRAL: 40, TURN: 72, FREE: 240}  # for an expression, over all its takes
_USUAL_VIEWS = 32
_LEAST_VIEWS = 2  # that a take is thinned to, however many takes share its expression


def at_rest(keyframes: Sequence[Keyframe], turning: bool) -> list[Keyframe]:
    """The views of a take of rest, without blinks. Unless the head is `turning`, outliers are dropped too."""
    closure = np.array([each.reading[BLINK].max() for each in keyframes])
    kept = closure <= np.median(closure) + _BLINKING
    if not turning:
        rows = np.array([features(each) for each in keyframes])[:, feature_parts() >= 0]
        distances = np.linalg.norm(rows - np.median(rows[kept], axis=0), axis=1)
        kept &= distances <= _STRAYING * np.median(distances[kept])
    return list(compress(keyframes, kept))


def plateau(keyframes: Sequence[Keyframe], expression: Expression, resting: RestingFace) -> TrainingTake:
    """Make a take from the views that hold the expression in full, with a few that show it part-way.

    Not every view will do, because a user starts late and a label's times are imprecise.
    """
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
    # A score needs two views. With only one, a twitch would be learned without being checked.
    if np.count_nonzero(held) < _LEAST_VIEWS:
        held[np.argsort(strengths)[-_LEAST_VIEWS:]] = True
    passing = ~held & (strengths > _STIRRING * np.median(strengths[held]))
    part_way = list(compress(keyframes, passing))
    return TrainingTake(
        expression, tuple(compress(keyframes, held)), tuple(part_way[:: 1 + len(part_way) // _MOST_PART_WAY])
    )


def thinned(takes: Sequence[TrainingTake]) -> list[TrainingTake]:
    """Thin each take to its share of the views that a profile keeps for its expression, in their order."""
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
