"""Which cells of a study are compared, and by which test.

A cell is one combination of group, condition and event. Every test takes people as its observations.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from mien.errors import MienError
from mien.offline.statistics.resampling import holm_adjusted
from mien.offline.study.notes import Notes, listed
from mien.offline.study.report import Row
from mien.offline.summary.inference import MeanEstimate, contrast, count_known, mean_of_known, one_sample
from mien.offline.summary.measures import Floats

People = Mapping[str, Floats]
"""Each person's values in one cell."""

NOISE = 0.005
"""A measure that varies by less than this (root mean square) is not tested.

Video compression alone moves a still face that much, and at the same moments for everyone. Raising it would
hide faint but real effects.
"""
_MOST_LEVELS = 12  # a factor with more levels than this is not compared in pairs


class Cell(NamedTuple):
    group: str
    condition: str
    event: str = ""

    def __str__(self) -> str:
        return ", ".join(filter(None, self)) or "everyone"


class _Sides(NamedTuple):
    """People x columns, for the two sides of a comparison."""

    a: Floats
    b: Floats
    paired: bool

    @property
    def terms(self) -> list[tuple[Floats, float]]:
        """Independent samples, with weights such that the weighted sum of their means is `b` minus `a`."""
        return [(self.b - self.a, 1.0)] if self.paired else [(self.a, -1.0), (self.b, 1.0)]

    @property
    def variation(self) -> Floats:
        """People x columns: the paired differences, or else the deviations from the mean of both sides.

        Their size does not depend on which side is which, so selecting measures by it biases no test.
        """
        both = np.vstack([self.a, self.b])
        return self.b - self.a if self.paired else both - mean_of_known(both)

    @property
    def counts(self) -> Floats:
        return np.array([count_known(self.a), count_known(self.b)])

    @property
    def means(self) -> Floats:
        return np.array([mean_of_known(self.a), mean_of_known(self.b)])


def check_names(compare: Sequence[str], cells: Sequence[Cell]) -> None:
    known = list(dict.fromkeys(name for cell in cells for name in cell if name))
    for name in compare:
        if name.casefold() not in map(str.casefold, known):
            there = f"there are {listed(known, 12)}" if known else "there are none"
            raise MienError(f"--compare: no group, condition or event is called {name!r}; {there}")
    if not any(_pairs(cells, compare, Notes())):
        raise MienError(
            f"--compare: {' and '.join(compare)} are not two groups, conditions or events of one kind"
        )


def against_baseline(cell: Cell, people: People, columns: list[Row]) -> Iterator[Row]:
    changes = np.array(list(people.values()))
    about = {"within": str(cell), "a": "baseline", "b": "after", "test": "baseline"}
    sides = _Sides(0 * changes, changes, paired=True)
    return _test_rows(about, columns, [sides], [1], sides.counts, sides.means)


def between_cells(
    cells: Mapping[Cell, People], columns: list[Row], compare: Sequence[str] | None, notes: Notes
) -> Iterator[Row]:
    """Test each pair of cells that differ in one factor.

    If several groups have the same pair, also test its effect pooled over the groups, and its interaction
    with group.
    """
    in_groups: dict[tuple[Cell, Cell], dict[str, _Sides]] = defaultdict(dict)
    for first, second in _pairs(list(cells), compare, notes):
        sides = _sides(cells[first], cells[second], len(columns))
        about = _about(first, second) | {"test": "paired" if sides.paired else "unpaired"}
        yield from _test_rows(about, columns, [sides], [1], sides.counts, sides.means)
        if first.group and first.group == second.group and min(len(sides.a), len(sides.b)) > 1:
            in_groups[first._replace(group=""), second._replace(group="")][first.group] = sides
    members = {(person, cell.group) for cell, people in cells.items() for person in people}
    crossed = {pair: groups for pair, groups in in_groups.items() if 1 < len(groups) <= _MOST_LEVELS}
    if crossed and len(members) > len(dict(members)):
        notes.add("groups", "some people are in two of them, so no pooled effect or interaction is tested")
        return
    for (first, second), groups in crossed.items():
        yield from _across_groups(_about(first, second), groups, columns)


def corrected(tests: Iterable[Row]) -> list[Row]:
    """Add `p_holm` to each test: its p value after Holm's correction, with these tests as one family."""
    tests = list(tests)
    adjusted = holm_adjusted([test["p"] for test in tests])
    return [test | {"p_holm": p} for test, p in zip(tests, adjusted, strict=True)]


def _pairs(cells: Sequence[Cell], compare: Sequence[str] | None, notes: Notes) -> Iterator[tuple[Cell, Cell]]:
    """Cells that differ in one factor alone."""
    for at, factor in enumerate(Cell._fields):
        if compare:
            sides = (
                [cell for cell in cells if cell[at] == name]
                or [cell for cell in cells if cell[at].casefold() == name.casefold()]
                for name in compare
            )
            pairs: Iterable[tuple[Cell, ...]] = itertools.product(*sides)
        elif (levels := len({cell[at] for cell in cells})) > _MOST_LEVELS:
            notes.add(f"{factor}s", f"{levels} are too many to compare in pairs; choose two with --compare")
            continue
        else:
            pairs = itertools.combinations([cell for cell in cells if cell[at]], 2)
        for first, second in pairs:
            if [a != b for a, b in zip(first, second, strict=True)] == [n == at for n in range(len(first))]:
                yield first, second


def _about(first: Cell, second: Cell) -> Row:
    at = next(at for at in range(len(first)) if first[at] != second[at])
    return {"within": ", ".join(filter(None, first[:at] + first[at + 1 :])), "a": first[at], "b": second[at]}


def _sides(a: People, b: People, width: int) -> _Sides:
    """Arrange two cells' people for a paired or an unpaired test.

    The test is paired, on the people who are in both cells, if they are at least two and at least half of the
    smaller cell. Otherwise it is unpaired, and leaves those people out.
    """
    both = [person for person in a if person in b]
    paired = len(both) >= max(2, min(len(a), len(b)) - len(both))
    left, right = (
        np.array([side[person] for person in (both if paired else side) if paired or person not in both])
        for side in (a, b)
    )
    left, right = left.reshape(-1, width), right.reshape(-1, width)
    if paired:
        lacking = np.isnan(left + right)
        left, right = np.where(lacking, np.nan, left), np.where(lacking, np.nan, right)
    return _Sides(left, right, paired)


def _across_groups(about: Row, groups: Mapping[str, _Sides], columns: list[Row]) -> Iterator[Row]:
    """Test the pooled effect and the interactions, as the contrasts of a two-way ANOVA.

    Each group has the same weight, whatever its size.
    """
    every, within = list(groups.values()), about["within"]
    yield from _test_rows(
        about | {"within": ", ".join(filter(None, ("all groups", within))), "test": "pooled"},
        columns,
        every,
        [1 / len(every)] * len(every),
        np.sum([sides.counts for sides in every], axis=0),
        np.mean([sides.means for sides in every], axis=0),
    )
    change = ", ".join(filter(None, (f"{about['b']} less {about['a']}", within)))
    for (a, first), (b, second) in itertools.combinations(groups.items(), 2):
        yield from _test_rows(
            {"within": change, "a": a, "b": b, "test": "interaction"},
            columns,
            [first, second],
            [-1, 1],
            np.array(
                [sides.counts[0] if sides.paired else sides.counts.sum(axis=0) for sides in (first, second)]
            ),
            np.array([sides.means[1] - sides.means[0] for sides in (first, second)]),
        )


def _test_rows(
    about: Row,
    columns: list[Row],
    parts: Sequence[_Sides],
    weights: Sequence[float],
    counts: Floats,
    means: Floats,
) -> Iterator[Row]:
    """Test the weighted sum of the parts' differences. Yields a row for each column that can be tested."""
    terms = [
        (sample, sign * weight)
        for sides, weight in zip(parts, weights, strict=True)
        for sample, sign in sides.terms
    ]
    found: MeanEstimate = contrast(*zip(*terms, strict=True)) if terms[1:] else one_sample(terms[0][0])
    varies = np.sqrt(mean_of_known(np.vstack([sides.variation for sides in parts]) ** 2)) >= NOISE
    low, high = found.interval
    values = {"people_a": counts[0], "people_b": counts[1], "mean_a": means[0], "mean_b": means[1]}
    values |= {"difference": found.value, "low": low, "high": high, "hedges_g": found.hedges_g}
    values |= {"t": found.t, "df": found.freedom, "p": found.p}
    table = {name: column.tolist() for name, column in values.items()}
    for at, column in enumerate(columns):
        if varies[at] and not math.isnan(table["p"][at]):
            yield about | column | {name: numbers[at] for name, numbers in table.items()}
