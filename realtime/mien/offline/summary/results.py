"""From recordings to people's means, and from those to a study's tests."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from mien.face.measures import MEASURES
from mien.files import natural_key
from mien.offline.study.notes import Notes, counted, listed
from mien.offline.study.recording import Recording
from mien.offline.study.report import Row
from mien.offline.summary.comparisons import (
    Cell,
    People,
    against_baseline,
    between_cells,
    check_names,
    corrected,
)
from mien.offline.summary.digest import Digest
from mien.offline.summary.epochs import EventWindow
from mien.offline.summary.inference import mean_of_known
from mien.offline.summary.measures import SIGNALS, TITLES, USUAL_TESTS, Floats
from mien.sessions.rest import SURE_REST

_LEAST_TRACKED = 0.5  # share of a take that must have a face, for it to count in its person's mean
# A take gets a warning if the face is clear (not covered or blurred) for less than this share of the time in
# which it is tracked.
_LEAST_CLEAR = 0.8


@dataclass(frozen=True)
class Results:
    digests: Mapping[Recording, Digest]
    window: EventWindow
    takes: list[Row]
    means: Mapping[Cell, People]
    """Each person's mean measures in each cell, in the order of TITLES."""
    curves: Mapping[Cell, People]
    """Each person's mean change around the events of each cell, as offsets x SIGNALS."""
    tests: list[Row]
    event_tests: list[Row]
    """`tests` and `event_tests` are separate families for the correction for multiple tests."""
    planned: Sequence[str]
    """The measures that the user named; none if the usual ones were tested."""
    notes: Notes


def analyse(
    digests: Mapping[Recording, Digest],
    window: EventWindow,
    compare: Sequence[str] | None,
    notes: Notes,
    planned: Sequence[str] = (),
) -> Results:
    takes, tested = list(_takes(digests)), planned or USUAL_TESTS
    means = _by_person(
        (Cell(take["group"], take["condition"]), take["person"], _measures(take), 1)
        for take in _usable(takes, notes)
    )
    curves = _by_person(_curves(digests, notes))
    if doubtful := [one.name for one, digest in digests.items() if has_doubtful_rest(digest)]:
        cause = "it comes from too little of a relaxed face, or from one that shows an expression"
        advice = "Look at it in the review, and give the person a neutral photo or video"
        notes.add(listed(doubtful), f"rest is doubtful, since {cause}. {advice}")
    if compare:
        check_names(compare, [*means, *curves])
    places = [list(TITLES).index(name) for name in tested]
    chosen = {cell: {person: own[places] for person, own in people.items()} for cell, people in means.items()}
    tests = corrected(between_cells(chosen, [{"measure": name} for name in tested], compare, notes))
    event_tests = corrected(_event_tests(curves, window, tested, compare, notes))
    return Results(digests, window, takes, means, curves, tests, event_tests, planned, notes)


def has_doubtful_rest(digest: Digest) -> bool:
    return any(measures["rest_confidence"] < SURE_REST for _, measures in digest.takes)


def _takes(digests: Mapping[Recording, Digest]) -> Iterator[Row]:
    """Yield a row for each take.

    A labelled take's condition is its label. If the recordings differ in condition, it is CONDITION/LABEL.
    """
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
        if take["excluded"] == 1:
            notes.add(name, "the table excludes all of it, so it is in no mean or test")
            continue
        if not take["tracked"] >= _LEAST_TRACKED:
            share = f"{100 * np.nan_to_num(take['tracked']):.0f} %"
            notes.add(name, f"it has a face for only {share} of the time, so it is in no mean or test")
            continue
        if take["clear"] < _LEAST_CLEAR * take["tracked"]:
            share = f"{100 - 100 * take['clear'] / take['tracked']:.0f} %"
            notes.add(name, f"the face is covered or blurred for {share} of its time")
        yield take


def _measures(take: Row) -> Floats:
    return np.array([take[f"{name}_mean" if name in MEASURES else name] for name in TITLES])


def _curves(digests: Mapping[Recording, Digest], notes: Notes) -> Iterator[tuple[Cell, str, Floats, int]]:
    for recording, digest in digests.items():
        counts = Counter(event.label for event, _ in digest.trials)
        if lost := digest.events - len(digest.trials):
            cause = (
                "it is excluded or outside the recording, or there is no face at it or for most of the "
                "time after"
            )
            notes.add(recording.name, f"{lost} of {counted(digest.events, 'event')} left out: {cause}")
        for label, curve in digest.curves.items():
            yield Cell(recording.group, recording.condition, label), recording.person, curve, counts[label]


def _by_person(entries: Iterable[tuple[Cell, str, Floats, int]]) -> dict[Cell, People]:
    """Each person's weighted mean in each cell, from entries of a cell, a person, values and a weight."""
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


def _event_tests(
    curves: Mapping[Cell, People],
    window: EventWindow,
    tested: Sequence[str],
    compare: Sequence[str] | None,
    notes: Notes,
) -> Iterator[Row]:
    """Test the mean change in each quarter of the time after an event, against baseline and between cells."""
    if not (places := [at for at, name in enumerate(SIGNALS) if name in tested]):
        return
    quarters = window.quarters
    edges = np.linspace(0, window.offsets[-1], len(quarters) + 1).tolist()
    columns = [
        {"measure": SIGNALS[at], "start": start, "end": end}
        for start, end in itertools.pairwise(edges)
        for at in places
    ]
    changes = {
        cell: {
            person: np.concatenate([mean_of_known(curve[quarter])[places] for quarter in quarters])
            for person, curve in people.items()
        }
        for cell, people in curves.items()
    }
    for cell, people in changes.items():
        yield from against_baseline(cell, people, columns)
    yield from between_cells(changes, columns, compare, notes)
