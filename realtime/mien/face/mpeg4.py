"""MPEG-4 facial animation: the 68 parameters (FAPs), their units (FAPUs), and points to and from them.

Points are N x 2 or N x 3, upright in the head's frame: +x the subject's left, +y up, +z forward. Negate a
picture's y first. In an array of FAP values, FAP n is at index n - 1.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.errors import MienError
from mien.resources import read_model

FAP_COUNT = 68
ANGLE_UNITS_PER_DEGREE = math.radians(1) / 1e-5
VISEMES = ("none", "p", "f", "T", "t", "k", "tS", "s", "n", "r", "A:", "e", "I", "Q", "U")
"""What FAP 1 selects."""
EXPRESSIONS = ("neutral", "joy", "sadness", "anger", "fear", "disgust", "surprise")
"""What FAP 2 selects."""

_AXES = {"left": (0, 1), "right": (0, -1), "up": (1, 1), "down": (1, -1), "forward": (2, 1)}
_OPEN_JAW, _DEPRESS_CHIN = 2, 17  # indices of two FAPs; the second lifts the chin's flesh relative to the jaw
_STEPS = 1024  # FAPUs in a distance of the neutral face
_IRIS_SHARE = 0.16  # of the eye separation, where the lids are unknown or shut

FeaturePoints = Mapping[str, int]
"""Maps a feature point, such as "8.3", to its row among the points."""


@dataclass(frozen=True)
class Fap:
    number: int
    name: str
    unit: str = ""
    """IRISD, ES, ENS, MNS, MW, or AU (1e-5 rad). FAPs 1 and 2 have none."""
    direction: str = ""
    """Which way a positive value moves."""
    point: str = ""
    range: tuple[int, int] = (0, 0)
    """The least and greatest values that the standard can code."""

    @property
    def index(self) -> int:
        return self.number - 1


@cache
def fap_table() -> tuple[Fap, ...]:
    rows = read_model("fap_table.json")["faps"]
    return tuple(Fap(**{**row, "range": tuple(row.get("range", (0, 0)))}) for row in rows)


@cache
def fap_named(name: str) -> Fap:
    return {fap.name: fap for fap in fap_table()}[name]


def clip_faps(values: NDArray[Any]) -> NDArray[np.float64]:
    """... x 68 values, held within what the standard can code."""
    return np.clip(values, *np.array([fap.range for fap in fap_table()], np.float64).T)


def fap_units(neutral: NDArray[Any], feature_points: FeaturePoints) -> dict[str, float]:
    """The five FAPUs of a neutral face, in the points' own unit. Eye corners stand in for absent pupils."""

    def at(*choices: str) -> NDArray[np.float64]:
        """The mean of the first group of feature points that this face has."""
        for names in map(str.split, choices):
            if all(name in feature_points for name in names):
                return np.mean([neutral[feature_points[name]] for name in names], axis=0)
        raise MienError(f"the face lacks MPEG-4 feature point {choices[0]}, which its FAP units need")

    left, right = at("3.5", "3.7 3.11"), at("3.6", "3.8 3.12")
    nose = at("9.15", "9.4 9.5", "9.1 9.2")
    distances = {
        "ES": left[0] - right[0],
        "ENS": (left[1] + right[1]) / 2 - nose[1],
        "MNS": nose[1] - at("2.2", "8.3 8.4")[1],
        "MW": at("8.3", "2.4")[0] - at("8.4", "2.5")[0],
    }
    if not all(distance > 0 for distance in distances.values()):
        raise MienError("the neutral face is not upright and facing forward, so it has no FAP units")
    usual_iris = _IRIS_SHARE * distances["ES"]
    has_lids = all(name in feature_points for name in ("3.1", "3.2", "3.3", "3.4"))
    lid_gap = at("3.1 3.2")[1] - at("3.3 3.4")[1] if has_lids else 0.0
    distances["IRISD"] = lid_gap if lid_gap > usual_iris / 3 else usual_iris
    return {unit: float(distance) / _STEPS for unit, distance in distances.items()}


class FapMeter:
    """Converts between one face's displacements and FAP values, in that face's own FAPUs."""

    def __init__(self, neutral: NDArray[Any], feature_points: FeaturePoints) -> None:
        self._shape = neutral.shape
        self.units = fap_units(neutral, feature_points)
        faps = [
            fap
            for fap in fap_table()
            if fap.point in feature_points
            and fap.direction in _AXES
            and _AXES[fap.direction][0] < neutral.shape[1]
        ]
        self._indices = [fap.index for fap in faps]
        self._rows = [feature_points[fap.point] for fap in faps]
        self._axes = [_AXES[fap.direction][0] for fap in faps]
        self._steps = np.array([_AXES[fap.direction][1] * self.units[fap.unit] for fap in faps])
        self.mask = np.isin(np.arange(FAP_COUNT), self._indices)
        """Which of the 68 FAPs these points show."""
        self._chin_rides_jaw = bool(self.mask[_OPEN_JAW] and self.mask[_DEPRESS_CHIN])
        self.moved = np.zeros(neutral.shape, np.bool_)
        """N x D: the coordinates that a FAP moves."""
        self.moved[self._rows, self._axes] = True

    def values(self, displacements: NDArray[Any]) -> NDArray[np.float64]:
        """... x N x D displacements from the neutral face to ... x 68 values; 0 outside `mask`."""
        values = np.zeros((*displacements.shape[:-2], FAP_COUNT))
        values[..., self._indices] = displacements[..., self._rows, self._axes] / self._steps
        if self._chin_rides_jaw:
            values[..., _DEPRESS_CHIN] += values[..., _OPEN_JAW]
        return values

    def displacements(self, values: NDArray[Any]) -> NDArray[np.float64]:
        """... x 68 values to ... x N x D displacements; 0 outside `moved`."""
        if self._chin_rides_jaw:
            values = np.array(values, np.float64)
            values[..., _DEPRESS_CHIN] -= values[..., _OPEN_JAW]
        displacements = np.zeros((*values.shape[:-1], *self._shape))
        displacements[..., self._rows, self._axes] = values[..., self._indices] * self._steps
        return displacements


@dataclass(frozen=True, eq=False, init=False)
class FapSequence:
    """FAP values at a fixed rate. Without a `mask`, the FAPs that are ever other than 0 are the ones set."""

    values: NDArray[np.float64]
    """T x 68; 0 for FAPs 1 and 2 and for those not set."""
    fps: float
    mask: NDArray[np.bool_]
    """68: the FAPs that are set. A player is free to move the others."""
    name: str
    presets: NDArray[np.float64] | None
    """FAPs 1 and 2, where a file uses them: T x 22 weights of VISEMES, then EXPRESSIONS."""

    def __init__(
        self,
        values: NDArray[Any],
        fps: float = 25,
        *,
        mask: NDArray[np.bool_] | None = None,
        name: str = "",
        presets: NDArray[np.float64] | None = None,
    ) -> None:
        values = np.atleast_2d(np.asarray(values, np.float64))
        if values.ndim != 2 or values.shape[1] != FAP_COUNT or not np.isfinite(values).all():
            raise ValueError(f"FAP values must be T x {FAP_COUNT} finite numbers, not {values.shape}")
        if not fps > 0:
            raise ValueError(f"the rate must be above 0, not {fps}")
        mask = np.array(values.any(axis=0) if mask is None else mask, np.bool_).reshape(FAP_COUNT)
        mask[:2] = False
        vars(self).update(values=values * mask, fps=fps, mask=mask, name=name, presets=presets)

    def __len__(self) -> int:
        return len(self.values)
