"""What resting faces are known to show. Whatever lies beyond that is an expression, however long it lasts.

Each expression has a *sign*: a weighted sum of measures that grows with it and needs no rest. The lip gap is
in several, because a face whose lips never meet is not relaxed, which makes any expression likelier. The
usual values and the limits are those of 77 neutral photos (Face Research Lab London Set, by Lisa DeBruine and
Benedict Jones) and of the frontal faces of Pointing'04 (Gourier, Hall and Crowley). The changes are means
over posed smiles and acted emotions. Lengths are millimetres, furrows are per cent of brightness, and the
names of channels stand for the network's scores.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.face import CHANNELS
from mien.tracking.measures import skin
from mien.tracking.measures.vector import AXES, DISTANCE_NAMES, DISTANCES, LINES, SCORES, UNITS
from mien.tracking.rest.parameters import REST

UPPER, EYES, LOWER = PARTS = range(3)
"""The parts of the face whose rest is found independently."""


@dataclass(frozen=True)
class RestingLimit:
    part: int
    sign: dict[str, float]
    """The weight of each measure in the sign."""
    usual: tuple[float, float]
    """The values, in the median resting face, of the sign and of the first measure in it."""
    limit: float
    """The value of the sign that hardly any resting face exceeds."""
    change: dict[str, float]
    """What the whole expression does to each measure."""


# fmt: off
LIMITS = {
    "smile": RestingLimit(
        LOWER, {"mouthSmile": 1, "corner_curl": 0.05, "lip_gap": 0.03}, usual=(-0.06, 0), limit=0.48,
        change={
            "mouthSmile": 0.9, "corner_out": 7, "corner_lift": 11, "corner_curl": 7.5, "lip_raise": 3.5,
            "lip_thickness": -3, "cheek_up": 3.5, "nose_furrow": 0.2, "eye_furrow": 0.5,
        },
    ),
    "scowl": RestingLimit(
        UPPER,
        {
            "browDown": 1, "glabella_furrow": 0.35, "nose_furrow": 0.2, "lid_gap": -0.06, "lip_gap": 0.035,
            "mouthSmile": -0.4,
        },
        usual=(-0.27, 0.07), limit=0.5,
        change={
            "browDown": 0.7, "inner_brow_up": -3, "outer_brow_up": -2.6, "inner_brow_out": -1,
            "glabella_furrow": 0.3,
        },
    ),
    "raised brows": RestingLimit(
        UPPER, {"browInnerUp": 0.6, "browOuterUp": 0.4, "lip_gap": 0.055, "mouthSmile": 0.2},
        usual=(0.03, 0.01), limit=0.76,
        change={
            "browInnerUp": 0.85, "browOuterUp": 0.6, "inner_brow_up": 8, "outer_brow_up": 8,
            "inner_brow_out": 2.5,
        },
    ),
    "parted lips": RestingLimit(
        LOWER, {"lip_gap": 0.1}, usual=(0.01, 0.1), limit=0.1,
        change={
            "lip_gap": 10, "jawOpen": 0.17, "lip_raise": 0.8, "corner_lift": -2, "corner_curl": 1,
            "chin_up": -5,
        },
    ),
    "corners down": RestingLimit(
        LOWER, {"corner_curl": -0.2}, usual=(0.27, -1.35), limit=0.75,
        change={"corner_curl": -3, "corner_lift": -3},
    ),
    "pucker": RestingLimit(
        LOWER, {"mouthPucker": 0.6, "corner_out": -0.06}, usual=(-1.5, 0.02), limit=-0.85,
        change={"mouthPucker": 0.9, "corner_out": -5, "lip_thickness": 3},
    ),
    "pressed lips": RestingLimit(
        LOWER, {"mouthPress": 1, "mouthRollLower": 0.3, "mouthRollUpper": 0.3}, usual=(0.08, 0.06), limit=0.6,
        change={"mouthPress": 0.6, "mouthRollLower": 0.3, "mouthRollUpper": 0.3, "lip_thickness": -3},
    ),
    "shut eyes": RestingLimit(
        EYES, {"lid_gap": -0.11}, usual=(-1.0, 9.2), limit=-0.5,
        change={"lid_gap": -9, "lower_lid": 1.3},
    ),
}
# fmt: on
_NAMES = (*DISTANCE_NAMES, *skin.FURROWS)
_FURROWS = slice(DISTANCES.stop, 2 * len(_NAMES))
_USUAL, _USUAL_FIRST, _LIMIT, _PART = np.array(
    [(*each.usual, each.limit, each.part) for each in LIMITS.values()]
).T


def summary(values: NDArray[Any]) -> NDArray[np.float32]:
    """Reduce measures to the distances on the average face, the furrows and the scores.

    It takes one vector or many rows.
    """
    units = values[..., UNITS][..., AXES.repeat(2)]
    furrows = values[..., LINES] @ skin.FURROW_MEANS.T
    return np.concatenate((values[..., DISTANCES] * units, furrows, values[..., SCORES]), axis=-1)


def spread_over(amounts: dict[str, float], *, as_mean: bool = False) -> NDArray[np.float32]:
    """A vector laid out like `summary`'s, with each named amount on both sides of its measure.

    With `as_mean`, the sides share the amount instead.
    """
    names = np.array([*np.repeat(_NAMES, 2), *(_without_side(name) for name in CHANNELS)])
    vector = np.zeros(len(names), np.float32)
    for name, amount in amounts.items():
        vector[names == name] = amount / (np.count_nonzero(names == name) if as_mean else 1)
    return vector


def _without_side(channel: str) -> str:
    return channel.removesuffix("Left").removesuffix("Right")


_SIGNS = np.array([spread_over(each.sign, as_mean=True) for each in LIMITS.values()])
_FIRSTS = np.array([spread_over({next(iter(each.sign)): 1}, as_mean=True) for each in LIMITS.values()])
_CHANGES = np.array([spread_over(each.change) for each in LIMITS.values()])
# The weight of each furrow in its part's activity. On any face, a deeper furrow means more effort.
_EFFORT = np.array(
    [
        spread_over(each, as_mean=True)
        for each in ({"glabella_furrow": REST.effort[0]}, {}, {"nose_furrow": REST.effort[1]})
    ]
).T


def activity(summaries: NDArray[Any]) -> NDArray[Any]:
    """Rows x PARTS: how far from relaxed each part looks, with no rest to compare it to."""
    beyond_usual = np.maximum(summaries @ _SIGNS.T - _USUAL, 0)
    return beyond_usual @ (_PART[:, None] == PARTS) + summaries @ _EFFORT


def amounts_in(face: NDArray[Any]) -> NDArray[Any]:
    """How much of each expression in LIMITS a `summary` must hold, judged by the limits of resting faces.

    An amount rises from 0 at its sign's limit, until the sign's first measure is left at its usual value.
    There is no step, so two faces that are nearly alike keep nearly the same rest.
    """
    whole = (_FIRSTS @ face - _USUAL_FIRST) / np.vecdot(_FIRSTS, _CHANGES)
    return np.minimum(REST.restoring * (_SIGNS @ face - _LIMIT), whole).clip(0)


def take_out(amounts: NDArray[Any], values: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    """Remove these amounts of the expressions from a vector of measures.

    Also return the depth that those expressions add to each furrow.
    """
    values, change = values.copy(), amounts @ _CHANGES
    values[DISTANCES] -= change[DISTANCES] / values[UNITS][AXES.repeat(2)]
    scores = values[SCORES]
    most = np.maximum(scores, 0)
    scores -= np.minimum(change[_FURROWS.stop :], most)
    return values, change[_FURROWS]
