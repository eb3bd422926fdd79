"""How much a face resembles each of six posed expressions, or rest. It does not tell what a person feels."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.face.action_units import ACTION_UNITS

# Each unit's size in a strong pose. An expression's first prototype follows the median movements of posed
# faces in Cohn-Kanade (Lucey and others, 2010); the others are its common variants in FACS.
_PROTOTYPES: Mapping[str, Sequence[Mapping[int, float]]] = {
    "anger": (
        {4: 0.85, 6: 0.15, 7: 0.45, 9: 0.3, 15: 0.2, 17: 0.65, 23: 0.5},
        {4: 0.85, 5: 0.4, 7: 0.15, 9: 0.1, 23: 0.2, 25: 0.3, 26: 0.1},  # a glare
        {4: 0.85, 7: 0.3, 9: 0.2, 17: 0.15, 23: 0.15},  # a scowl
        {4: 0.3, 7: 0.25, 17: 0.5, 23: 0.8},  # pressed lips
    ),
    "disgust": (
        {4: 0.85, 6: 0.7, 7: 0.7, 9: 0.9, 15: 0.1, 17: 0.25, 25: 0.05},
        {4: 0.4, 6: 0.4, 7: 0.4, 9: 0.6, 15: 0.25, 20: 0.15, 25: 0.4},  # with parted lips
        {4: 0.6, 6: 0.3, 7: 0.4, 9: 0.9, 15: 0.15, 17: 0.15},  # the nose alone
    ),
    "fear": (
        {1: 0.4, 2: 0.1, 4: 0.35, 5: 0.35, 6: 0.1, 12: 0.15, 15: 0.15, 20: 0.65, 25: 0.5, 26: 0.15},
        {1: 0.7, 2: 0.35, 4: 0.35, 5: 0.7, 20: 0.3, 25: 0.4, 26: 0.15},  # mostly in the eyes
        {1: 0.55, 2: 0.1, 4: 0.35, 5: 0.15, 15: 0.1, 20: 0.2, 25: 0.5, 26: 0.15},  # with little stretch
        {1: 0.15, 4: 0.5, 6: 0.25, 7: 0.25, 12: 0.2, 15: 0.15, 20: 0.8, 25: 0.5},  # a grimace
    ),
    "joy": (
        {6: 0.75, 7: 0.45, 12: 1.0, 20: 0.1, 25: 0.6, 26: 0.1},
        {6: 0.3, 7: 0.15, 12: 0.7, 14: 0.2},  # with shut lips
        {1: 0.4, 2: 0.4, 6: 0.7, 12: 0.9, 25: 0.6, 26: 0.15},  # with raised brows
    ),
    "sadness": (
        {1: 0.4, 2: 0.05, 4: 0.35, 7: 0.08, 15: 0.5, 17: 0.5, 23: 0.2},
        {1: 0.6, 4: 0.45, 7: 0.15, 15: 0.15, 17: 0.15},  # mostly in the brows
        {1: 0.1, 4: 0.1, 15: 0.7, 17: 0.6, 23: 0.1},  # mostly in the mouth
    ),
    "surprise": (
        {1: 0.95, 2: 0.9, 5: 0.7, 25: 1.0, 26: 0.65},
        {1: 0.8, 2: 0.8, 5: 0.4, 25: 0.2, 26: 0.1},  # with little jaw
    ),
}
EXPRESSIONS = (*_PROTOTYPES, "neutral")

# Each unit's weight, where that is not 1. Talk moves 25 and 26, and any narrowed eye moves 6 and 7. Unit 10
# has no weight, because its estimate does not agree with human coders.
_TELLING = {1: 1.2, 6: 0.7, 7: 0.6, 10: 0.0, 12: 1.4, 14: 0.3, 23: 0.8, 25: 0.5, 26: 0.5, 28: 0.0, 45: 0.0}
_SPOKEN = (25, 26)  # these alone do not make an expression
# The value above which a unit counts by its square root. Lowering it heeds faint units more, but also noise.
_KNEE = 0.1
_TEMPERATURE = 0.05  # in cosine: the lead that makes one expression's score e times another's
# The strength at which neutral scores 0.5. Lowering it names faint expressions, but also fidgets.
_HALF_REST = 0.27
_LEAST_MEASURED = 0.7  # the share of the units' weights that must be measured for a face to be scored

_WEIGHTS = np.array([_TELLING.get(unit, 1.0) for unit in ACTION_UNITS])
_SILENT = ~np.isin(ACTION_UNITS, _SPOKEN)
_FIRSTS = np.cumsum([0, *map(len, _PROTOTYPES.values())])[:-1]


def _weighed(units: NDArray[Any]) -> NDArray[np.float64]:
    """Weight the units and compress them by a square root, since presence tells more than strength."""
    return np.asarray(_WEIGHTS * (np.sqrt(units + _KNEE) - np.sqrt(_KNEE)))


_SHAPES = _weighed(
    np.array([[one.get(unit, 0) for unit in ACTION_UNITS] for kind in _PROTOTYPES.values() for one in kind])
)


def score_table(units: NDArray[Any]) -> NDArray[np.float64]:
    """Frames x EXPRESSIONS, from frames x ACTION_UNITS. A row adds up to 1, or is NaN with too few units.

    The direction of the units chooses among the expressions, and their length sets that against rest.
    """
    measured, faces = ~np.isnan(units), _weighed(np.nan_to_num(units))

    def along_shapes(heeded: NDArray[Any]) -> NDArray[np.float64]:
        return np.asarray((heeded * faces) @ _SHAPES.T / np.sqrt(heeded @ (_SHAPES**2).T + 1e-12))

    cosines = along_shapes(measured) / (np.linalg.norm(faces, axis=1, keepdims=True) + 1e-12)
    likeness = np.exp(np.maximum.reduceat(cosines, _FIRSTS, axis=1) / _TEMPERATURE)
    strength = along_shapes(measured & _SILENT).max(axis=1, keepdims=True)
    rest = 1 / (1 + (strength / _HALF_REST) ** 4)
    scores = np.hstack([(1 - rest) * likeness / likeness.sum(axis=1, keepdims=True), rest])
    return np.where((measured @ _WEIGHTS >= _LEAST_MEASURED * _WEIGHTS.sum())[:, None], scores, np.nan)
