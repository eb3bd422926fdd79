"""Which of a take's frames are kept: those that hold the expression in full, and some varied others."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from mien.face.channels import CHANNEL_INDEX
from mien.tracking.expressions import FREE, NEUTRAL, TURN, Expression
from mien.tracking.features import CHANNEL_PARTS, feature_parts, features
from mien.tracking.picking import most_varied
from mien.tracking.profile import Take
from mien.tracking.resting_face import RestingFace
from mien.tracking.sighting import BLINK, Sighting

_LET_GO = 0.4  # of the take's peak
_RISEN = 0.85  # of its usual strength: until then, the expression is still coming
_FALLEN, _STIRRING = 0.7, 0.2
_MOST_PART_WAY = 10
_BLINKING = 0.2  # above the take's usual closure
_STRAYING = 1.5  # times a neutral take's median distance from its middle
_MOST_VIEWS = {NEUTRAL: 40, TURN: 72, FREE: 240}  # for an expression, over all its takes
_USUAL_VIEWS = 32
_LEAST_VIEWS = 2  # for a take


def at_rest(sightings: Sequence[Sighting], turning: bool) -> list[Sighting]:
    """Without blinks; and, for a still head, without the views that stray from the usual."""
    closure = np.array([each.reading[BLINK].max() for each in sightings])
    kept = closure <= np.median(closure) + _BLINKING
    if not turning:
        rows = np.array([features(each) for each in sightings])[:, feature_parts() >= 0]
        distances = np.linalg.norm(rows - np.median(rows[kept], axis=0), axis=1)
        kept &= distances <= _STRAYING * np.median(distances[kept])
    return list(compress(sightings, kept))


def plateau(sightings: Sequence[Sighting], expression: Expression, resting: RestingFace) -> Take:
    """The views that hold the expression: a user starts late, and a label's ends are loose."""
    counted = feature_parts() >= 0
    if not expression.is_new:
        counted = np.isin(
            feature_parts(), CHANNEL_PARTS[[CHANNEL_INDEX[name] for name in expression.channels]]
        )
    changes = np.array([features(each) - resting.at(each.turn) for each in sightings])[:, counted]
    strengths = np.linalg.norm(changes, axis=1)
    held = strengths >= _LET_GO * np.quantile(strengths, 0.9, method="higher")
    held[: np.argmax(strengths >= _RISEN * np.median(strengths[held]))] = False
    held[len(held) - np.argmax(strengths[::-1] >= _FALLEN * np.median(strengths[held])) :] = False
    passing = ~held & (strengths > _STIRRING * np.median(strengths[held]))
    part_way = list(compress(sightings, passing))
    return Take(
        expression, tuple(compress(sightings, held)), tuple(part_way[:: 1 + len(part_way) // _MOST_PART_WAY])
    )


def thinned(take: Take, takes: int) -> Take:
    """One take's share of the views that a profile keeps, in their order."""
    sightings, expression = take.sightings, take.expression.name
    count = min(len(sightings), max(_MOST_VIEWS.get(expression, _USUAL_VIEWS) // takes, _LEAST_VIEWS))
    if expression == TURN:
        picks = most_varied(np.array([each.turn for each in sightings]), count)
    elif expression == FREE:
        picks = most_varied(np.array([each.vectors.ravel() for each in sightings]), count)
    else:
        picks = np.linspace(0, len(sightings) - 1, count).round().astype(int).tolist()
    return replace(take, sightings=tuple(sightings[index] for index in sorted(picks)))
