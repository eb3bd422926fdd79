"""Which of a take's frames are kept: those that hold the expression in full, and some varied others."""

from collections.abc import Sequence

import numpy as np

from mien.face.channels import CHANNEL_INDEX
from mien.tracking.expressions import FREE, NEUTRAL, TURN, Expression
from mien.tracking.features import CHANNEL_PARTS, feature_parts, features
from mien.tracking.picking import most_varied
from mien.tracking.resting_face import RestingFace
from mien.tracking.sighting import BLINK, Sighting

_PLATEAU = 0.8  # of the take's peak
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
    return [each for each, keep in zip(sightings, kept, strict=True) if keep]


def plateau(sightings: Sequence[Sighting], expression: Expression, resting: RestingFace) -> list[Sighting]:
    """The views near the expression's peak: a user starts late, and a label's ends are loose."""
    counted = feature_parts() >= 0
    if not expression.is_new:
        counted = np.isin(
            feature_parts(), CHANNEL_PARTS[[CHANNEL_INDEX[name] for name in expression.channels]]
        )
    changes = np.array([features(each) - resting.at(each.turn) for each in sightings])[:, counted]
    amounts = changes @ changes.mean(axis=0)
    peak = np.quantile(amounts, 0.85, method="higher")
    return [
        each for each, amount in zip(sightings, amounts, strict=True) if amount >= min(_PLATEAU * peak, peak)
    ]


def thinned(sightings: Sequence[Sighting], expression: str, takes: int) -> tuple[Sighting, ...]:
    """One take's share of the views that a profile keeps, in their order."""
    count = min(len(sightings), max(_MOST_VIEWS.get(expression, _USUAL_VIEWS) // takes, _LEAST_VIEWS))
    if expression == TURN:
        picks = most_varied(np.array([each.turn for each in sightings]), count)
    elif expression == FREE:
        picks = most_varied(np.array([each.vectors.ravel() for each in sightings]), count)
    else:
        picks = np.linspace(0, len(sightings) - 1, count).round().astype(int).tolist()
    return tuple(sightings[index] for index in sorted(picks))
