"""How well the action units agree with a human coder's."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mien.face.measures import UNITS
from mien.offline.study.report import Row
from mien.offline.summary.measures import Block

STRONGEST = 5
"""The highest FACS intensity, E. It corresponds to a value of 1 in Mien's action units."""
UNRATED = -1.0
"""The code of a unit that is present, at no stated intensity."""
Pairs = dict[str, NDArray[np.float32]]
"""For each unit, a row for each observation: the code, Mien's value, and whether Mien finds it present."""
_ROUNDING = 6e-4  # seconds: ELAN keeps whole milliseconds


class Code(NamedTuple):
    """A human coder's rating of one action unit.

    `value` is 0 for absent, an intensity up to STRONGEST, UNRATED, or NaN for unscorable.
    """

    unit: str
    value: float
    span: tuple[float, float] | None
    """From its start until just before its end, in seconds; None for a whole take."""


class Matcher:
    """Pairs a coder's codes with Mien's values, block by block. Where spans overlap, the later code wins.

    Each frame of a span is one observation. A code for a whole take is a single observation, and is paired
    with the take's peak.
    """

    def __init__(self, codes: Sequence[Code], fps: float) -> None:
        self._whole = {code.unit: code.value for code in codes if not code.span}
        self._timed = [code for code in codes if code.span]
        self._spans = np.array([code.span for code in self._timed]).reshape(-1, 2) - _ROUNDING
        # A span with no length is one frame.
        self._spans += np.outer(self._spans[:, 0] == self._spans[:, 1], [-0.5 / fps, 0.5 / fps])
        self._rows: dict[str, list[NDArray[Any]]] = defaultdict(list)
        self._peaks = np.full((2, len(UNITS)), np.nan)

    def add(self, block: Block) -> None:
        times, measured = block.frames.times, np.stack([block.values[:, : len(UNITS)], block.present])
        self._peaks = np.fmax(self._peaks, np.fmax.reduce(measured, axis=1))
        coded: dict[str, NDArray[Any]] = defaultdict(lambda: np.full(len(times), np.nan))
        edges = times.searchsorted(self._spans)
        for at in np.flatnonzero(edges[:, 0] < edges[:, 1]):
            coded[self._timed[at].unit][slice(*edges[at])] = self._timed[at].value
        for unit, codes in coded.items():
            self._keep(unit, np.column_stack([codes, *measured[:, :, UNITS.index(unit)]]))

    def finish(self) -> Pairs:
        for unit, code in self._whole.items():
            self._keep(unit, np.array([[code, *self._peaks[:, UNITS.index(unit)]]]))
        return {unit: np.vstack(rows) for unit, rows in self._rows.items()}

    def _keep(self, unit: str, rows: NDArray[Any]) -> None:
        if len(known := rows[~np.isnan(rows).any(axis=1)]):
            self._rows[unit].append(known.astype(np.float32))


def agreement_rows(recordings: Iterable[Pairs]) -> Iterator[Row]:
    """A row for each unit that was coded, over the observations of all the recordings together."""
    recordings = list(recordings)
    for unit in UNITS:
        if not (own := [pairs[unit] for pairs in recordings if unit in pairs]):
            continue
        codes, values, found = np.vstack(own).T.astype(np.float64)
        coded, count = codes != 0, len(codes)
        hits, by_coder, by_mien = (found * coded).sum(), coded.sum(), found.sum()
        by_chance = (by_coder * by_mien + (count - by_coder) * (count - by_mien)) / count**2
        rated = codes != UNRATED
        yield {
            "unit": unit,
            "f1": _ratio(2 * hits, by_coder + by_mien),
            "auc": _auc(values[coded], values[~coded]),
            "kappa": _ratio(np.mean(found == coded) - by_chance, 1 - by_chance),
            "icc": _icc(codes[rated], STRONGEST * values[rated]) if (codes > 0).any() else math.nan,
            "precision": _ratio(hits, by_mien),
            "recall": _ratio(hits, by_coder),
            "observations": count,
            "coded_present": int(by_coder),
            "recordings": len(own),
        }


def _ratio(part: float, whole: float) -> float:
    return float(part / whole) if whole else math.nan


def _auc(present: NDArray[Any], absent: NDArray[Any]) -> float:
    """The chance that a unit reads higher where it was coded present than where absent. A tie counts half."""
    absent = np.sort(absent)
    below = absent.searchsorted(present) + absent.searchsorted(present, "right")
    return _ratio(below.sum() / 2, len(present) * len(absent))


def _icc(first: NDArray[Any], second: NDArray[Any]) -> float:
    """Shrout and Fleiss's ICC(3,1), which for two raters is 2 cov / (var + var)."""
    first, second = first - first.mean(), second - second.mean()
    return _ratio(2 * first @ second, first @ first + second @ second)
