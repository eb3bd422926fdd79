"""From recordings to people, and from people to tests. The person is the unit of every interval and test."""

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from mien.errors import MienError
from mien.files import natural_key
from mien.offline.statistics.resampling import holm_adjusted
from mien.offline.study.notes import Notes, counted, listed
from mien.offline.study.recording import Recording
from mien.offline.study.report import Row
from mien.offline.summary.digest import Digest
from mien.offline.summary.epochs import Window
from mien.offline.summary.inference import Estimate, count_known, mean_of_known, one_sample, unpaired
from mien.offline.summary.measures import SIGNALS, TITLES, Floats

People = Mapping[str, Floats]
"""Each person's values in one cell."""

_LEAST_TRACKED = 0.5  # share of a take that must have a face, for it to count in its person's mean
_LEAST_CLEAR = 0.8  # share of its face that must be clear, or else it is warned of
_MOST_LEVELS = 12  # of one factor; more are not compared in pairs


class Cell(NamedTuple):
    group: str
    condition: str
    event: str = ""

    def __str__(self) -> str:
        return ", ".join(filter(None, self)) or "everyone"


@dataclass(frozen=True)
class Results:
    digests: Mapping[Recording, Digest]
    window: Window
    takes: list[Row]
    means: Mapping[Cell, People]
    """In the order of TITLES."""
    curves: Mapping[Cell, People]
    """Offsets x SIGNALS."""
    tests: list[Row]
    event_tests: list[Row]
    notes: Notes


def analyse(
    digests: Mapping[Recording, Digest], window: Window, compare: Sequence[str] | None, notes: Notes
) -> Results:
    takes = list(_takes(digests))
    means = _by_person(
        (Cell(take["group"], take["condition"]), take["person"], _measures(take), 1)
        for take in _usable(takes, notes)
    )
    curves = _by_person(_curves(digests, notes))
    if compare:
        _check_names(compare, [*means, *curves])
    tests = [
        row
        for first, second in _pairs(list(means), compare, notes)
        for row in _compared(first, second, means, [{"measure": name} for name in TITLES])
    ]
    return Results(
        digests,
        window,
        takes,
        means,
        curves,
        _corrected(tests),
        _event_tests(curves, window, compare, notes),
        notes,
    )


def _takes(digests: Mapping[Recording, Digest]) -> Iterator[Row]:
    """A take's label is its condition, within its recording's if those differ."""
    several = len({recording.condition for recording in digests}) > 1
    for recording, digest in digests.items():
        for label, measures in digest.takes:
            own = recording.condition if several or not label else ""
            yield {
                "recording": recording.name,
                "take": label,
                "person": recording.person,
                "group": recording.group,
                "condition": "/".join(filter(None, (own, label))),
                **measures,
            }


def _usable(takes: Iterable[Row], notes: Notes) -> Iterator[Row]:
    for take in takes:
        name = take["recording"] + f" ({take['take']})" * bool(take["take"])
        if not take["tracked"] >= _LEAST_TRACKED:
            share = f"{100 * np.nan_to_num(take['tracked']):.0f} %"
            notes.add(name, f"it has a face for only {share} of the time, so it is in no mean or test")
            continue
        if take["clear"] < _LEAST_CLEAR * take["tracked"]:
            share = f"{100 - 100 * take['clear'] / take['tracked']:.0f} %"
            notes.add(name, f"the face is covered or blurred for {share} of its time")
        yield take


def _measures(take: Row) -> Floats:
    return np.array([take[f"{name}_mean" if name in SIGNALS else name] for name in TITLES])


def _curves(digests: Mapping[Recording, Digest], notes: Notes) -> Iterator[tuple[Cell, str, Floats, int]]:
    for recording, digest in digests.items():
        counts = Counter(event.label for event, _ in digest.trials)
        if lost := digest.events - len(digest.trials):
            cause = "no face at it, or for most of the time after it, or it lies outside the recording"
            notes.add(recording.name, f"{lost} of {counted(digest.events, 'event')} left out: {cause}")
        for label, curve in digest.curves.items():
            yield Cell(recording.group, recording.condition, label), recording.person, curve, counts[label]


def _by_person(entries: Iterable[tuple[Cell, str, Floats, int]]) -> dict[Cell, People]:
    """Each entry is a cell, a person, values and their weight."""
    cells: dict[Cell, dict[str, list[tuple[Floats, int]]]] = defaultdict(lambda: defaultdict(list))
    for cell, person, values, weight in entries:
        cells[cell][person].append((values, weight))
    return {
        cell: {
            person: mean_of_known(np.array([values for values, _ in own]), [weight for _, weight in own])
            for person, own in cells[cell].items()
        }
        for cell in sorted(
            cells, key=lambda cell: [natural_key(Path(name.replace("/", " "))) for name in cell]
        )
    }


def _check_names(compare: Sequence[str], cells: Sequence[Cell]) -> None:
    known = list(dict.fromkeys(name for cell in cells for name in cell if name))
    for name in compare:
        if name.casefold() not in map(str.casefold, known):
            there = f"there are {listed(known, 12)}" if known else "there are none"
            raise MienError(f"--compare: no group, condition or event is called {name!r}; {there}")
    if not any(_pairs(cells, compare, Notes())):
        raise MienError(
            f"--compare: {' and '.join(compare)} are not two groups, conditions or events of one kind"
        )


def _pairs(cells: Sequence[Cell], compare: Sequence[str] | None, notes: Notes) -> Iterator[tuple[Cell, Cell]]:
    """Cells that differ in one factor alone."""
    for at, factor in enumerate(Cell._fields):
        if compare:
            wanted = [name.casefold() for name in compare]
            sides = ([cell for cell in cells if cell[at].casefold() == name] for name in wanted)
            pairs: Iterable[tuple[Cell, ...]] = itertools.product(*sides)
        elif (levels := len({cell[at] for cell in cells})) > _MOST_LEVELS:
            notes.add(f"{factor}s", f"{levels} are too many to compare in pairs; choose two with --compare")
            continue
        else:
            pairs = itertools.combinations([cell for cell in cells if cell[at]], 2)
        for first, second in pairs:
            if [a != b for a, b in zip(first, second, strict=True)] == [n == at for n in range(len(first))]:
                yield first, second


def _compared(first: Cell, second: Cell, cells: Mapping[Cell, People], columns: list[Row]) -> Iterator[Row]:
    """Paired, on those who are in both cells; or, if they are the fewer, unpaired and without them."""
    a, b = cells[first], cells[second]
    both = [person for person in a if person in b]
    paired = len(both) >= max(2, min(len(a), len(b)) - len(both))
    people = (
        (both, both) if paired else ([person for person in side if person not in both] for side in (a, b))
    )
    left, right = (
        np.array([side[person] for person in chosen]).reshape(-1, len(columns))
        for side, chosen in zip((a, b), people, strict=True)
    )
    if paired:
        lacking = np.isnan(left + right)
        left, right = np.where(lacking, np.nan, left), np.where(lacking, np.nan, right)
    at = next(at for at in range(len(first)) if first[at] != second[at])
    about = {"within": ", ".join(filter(None, first[:at] + first[at + 1 :])), "a": first[at], "b": second[at]}
    about["test"] = "paired" if paired else "unpaired"
    return _test_rows(
        about, columns, left, right, one_sample(right - left) if paired else unpaired(left, right)
    )


def _test_rows(about: Row, columns: list[Row], a: Floats, b: Floats, found: Estimate) -> Iterator[Row]:
    """A row for each column that could be tested."""
    low, high = found.interval
    values = {"people_a": count_known(a), "people_b": count_known(b)}
    values |= {"mean_a": mean_of_known(a), "mean_b": mean_of_known(b)}  # type: ignore[dict-item]
    figures = {"difference": found.value, "low": low, "high": high, "hedges_g": found.hedges_g}
    figures |= {"t": found.t, "df": found.freedom, "p": found.p}
    table = {name: column.tolist() for name, column in {**values, **figures}.items()}
    for at, column in enumerate(columns):
        if not math.isnan(table["p"][at]):
            yield about | column | {name: numbers[at] for name, numbers in table.items()}


def _event_tests(
    curves: Mapping[Cell, People], window: Window, compare: Sequence[str] | None, notes: Notes
) -> list[Row]:
    """Of the mean change in each quarter of the time after the event: from baseline, and between cells."""
    quarters = window.quarters
    edges = np.linspace(0, window.offsets[-1], len(quarters) + 1).tolist()
    columns = [
        {"measure": name, "start": start, "end": end}
        for start, end in itertools.pairwise(edges)
        for name in SIGNALS
    ]
    changes = {
        cell: {
            person: np.concatenate([mean_of_known(curve[quarter]) for quarter in quarters])
            for person, curve in people.items()
        }
        for cell, people in curves.items()
    }
    rows: list[Row] = []
    for cell, people in changes.items():
        values = np.array(list(people.values()))
        about = {"within": str(cell), "a": "baseline", "b": "after", "test": "baseline"}
        rows += _test_rows(about, columns, 0 * values, values, one_sample(values))
    for first, second in _pairs(list(changes), compare, notes):
        rows += _compared(first, second, changes, columns)
    return _corrected(rows)


def _corrected(tests: list[Row]) -> list[Row]:
    corrected = holm_adjusted([test["p"] for test in tests])
    return [test | {"p_holm": p} for test, p in zip(tests, corrected, strict=True)]
