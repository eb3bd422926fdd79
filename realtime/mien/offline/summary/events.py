"""The user's tables of stimulus times: plain, or as BIDS, PsychoPy, E-Prime or ELAN write them."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from mien.errors import MienError, did_you_mean, file_error
from mien.files import name_passed_over
from mien.offline.study.annotations import Annotations, exported, read_eaf
from mien.offline.study.notes import Notes, counted, listed
from mien.offline.study.recording import Recording, row_key
from mien.offline.study.roster import find_columns
from mien.offline.study.scopes import COLUMNS, Scope, Scopes, fill_down, tables_in
from mien.offline.summary.epochs import Event
from mien.textfile import (
    TIME_UNITS,
    Row,
    best_header,
    is_missing,
    name_key,
    named_rows,
    parse_seconds,
    read_lines,
    split_rows,
    time_headings,
    unread_headings,
    without_thousands,
)

_LABELS = ("event", "label", "trialtype", "eventtype", "type", "marker", "stimulus", "stim", "name")
_TIMES = time_headings(
    "onset", "time", "start", "onsettime", "starttime", "timestamp", "stimulusonset", "eventtime", "t", ""
)
# The endings of PsychoPy's and E-Prime's onset headings, each with its unit in seconds.
_PROGRAM_TIMES = {".started": 1.0, ".onsettime": 1e-3}
# An event later than this many times the recording's length cannot be due to a camera that stopped early.
_FAR_TOO_LATE = 10
_MOST_LABELS = 100  # kinds of event; each kind needs a curve for every person
# Labels of up to this many letters are case-sensitive, so `A` and `a` are different kinds of event.
_LONGEST_CODE = 2


@dataclass(frozen=True)
class EventColumns:
    """The columns and time unit that the user names, for a table whose headings do not make them clear."""

    onset: str | None = None
    label: str | None = None
    unit: str | None = None
    """A key of TIME_UNITS."""

    def __post_init__(self) -> None:
        if self.unit and self.unit not in TIME_UNITS:
            raise MienError(f"--time-unit takes s, ms, us, ns or min, not {self.unit!r}")


def read_events(
    path: Path, recordings: Sequence[Recording], notes: Notes, columns: EventColumns | None = None
) -> dict[Recording, list[Event]]:
    """Read each recording's events from a table, or a folder of tables.

    A row applies to every recording that matches whichever of take, person, group and condition it gives. In
    a folder, a table that is named after a take or a person applies only to that one.
    """
    scopes, found = Scopes(recordings), list[tuple[Scope, Event]]()
    for table in tables_in(path, "events"):
        rows = list(_events_in(table, scopes, columns or EventColumns(), notes))
        if not rows:
            raise file_error(table, "has no events")
        if table != path and (own := scopes.named_by(table, path)):
            rows = [
                (Scope(*(a or b for a, b in zip(own, scope, strict=True))), event) for scope, event in rows
            ]
        elif table != path and not all(scope.take or scope.person for scope, _ in rows):
            raise file_error(table, "is named after no take or person, and has no column that names one")
        found += rows
    spellings, by_scope = _spellings(path, [event.label for _, event in found], notes), defaultdict(list)
    for scope, event in found:
        by_scope[scope].append(Event(event.time, spellings[event.label]))
    events = {one: sorted(set(own)) for one, own in scopes.share_out(path, by_scope, notes).items()}
    if bare := [one.name for one in recordings if not events[one]]:
        notes.add(path.name, f"it has no event for {counted(len(bare), 'recording')}: {listed(bare)}")
    return events


def check_times_fit(
    path: Path, events: Mapping[Recording, Sequence[Event]], ends: Mapping[Recording, float]
) -> None:
    """Refuse times that must be in another unit, or on another clock, than the recordings' seconds."""
    times = [(event.time, end) for one, end in ends.items() for event in events[one]]
    late = [(time, end) for time, end in times if time > end]
    far = [time for time, end in late if time > _FAR_TOO_LATE * end]
    if late and (len(late) == len(times) or 2 * len(far) >= len(times)):
        time, end = max(late)
        cause = f"its times, read as seconds, reach {time:g} in a recording that ends at {end:.1f} s"
        advice = "If they are milliseconds, add --time-unit ms. They must count from the recording's start"
        raise file_error(path, f"{cause}. {advice}")


def _spellings(path: Path, labels: list[str], notes: Notes) -> dict[str, str]:
    """Map each label to its first spelling, which merges labels that differ only in letter case."""
    firsts: dict[str, str] = {}
    spellings = {
        label: firsts.setdefault(label.casefold() if len(label) > _LONGEST_CODE else label, label)
        for label in labels
    }
    if merged := [f"{label} as {first}" for label, first in spellings.items() if label != first]:
        notes.add(path.name, f"events that differ only in letter case are one kind: {listed(merged)}")
    if len(firsts) > _MOST_LABELS:
        cause = f"names {len(firsts)} kinds of event, and the limit is {_MOST_LABELS}"
        raise file_error(
            path, f"{cause}; give trials of one kind one name, or name its column with --event-column"
        )
    return spellings


def _events_in(
    path: Path, scopes: Scopes, asked: EventColumns, notes: Notes
) -> Iterator[tuple[Scope, Event]]:
    if path.suffix.lower() == ".eaf":
        return _annotated(read_eaf(path), scopes, asked.label)
    rows = list(split_rows(path, read_lines(path)))
    if header := _header(rows, asked.onset):
        return _tabled(path, rows, header, scopes, asked, notes)
    if not asked.onset and (annotations := exported(path, rows)):
        return _annotated(annotations, scopes, asked.label)
    if asked.onset:
        hint = did_you_mean(asked.onset, [cell for _, cells in rows[:3] for cell in cells])
        raise file_error(path, f"has no column {asked.onset!r}, which --onset names.{hint}")
    raise file_error(path, "needs a header with `time` or `onset`, or --onset to name the column of times")


def _annotated(annotations: Annotations, scopes: Scopes, tier: str | None) -> Iterator[tuple[Scope, Event]]:
    """Make an event of the start of each annotation.

    The label is the annotation's value, preceded by its tier if there are several tiers.
    """
    spans = [span for span in annotations.spans if not tier or name_key(span.tier) == name_key(tier)]
    several = len({name_key(span.tier) for span in spans}) > 1
    own = annotations.source * scopes.knows("take", [annotations.source])
    for span in spans:
        label = ": ".join(filter(None, (span.tier * several, span.value))) or span.tier
        yield Scope(row_key(span.source or own)), Event(span.start, label)


def _header(rows: list[Row], onset: str | None) -> Row | None:
    if onset:
        return best_header(rows, lambda keys: name_key(onset) in keys)
    return best_header(
        rows,
        lambda keys: any(key in _TIMES or key.endswith(("started", "onsettime", "onset")) for key in keys),
    )


def _onset_column(path: Path, header: Row, asked: EventColumns) -> tuple[int, float]:
    """The index of the column of onset times, and its unit in seconds."""
    keys = [name_key(cell) for cell in header[1]]
    if asked.onset:
        places = [keys.index(name_key(asked.onset))]
    else:
        places = [keys.index(key) for key in _TIMES if key in keys][:1]
        places = places or [
            at for at, key in enumerate(keys) if key.endswith(("started", "onsettime", "onset"))
        ]
    if places[1:]:
        names = listed([header[1][at] for at in places], 12)
        raise file_error(
            path, f"several columns could be the onset: {names}. Choose one with --onset", header[0]
        )
    heading = header[1][places[0]].casefold()
    units = [unit for ending, unit in _PROGRAM_TIMES.items() if heading.endswith(ending)]
    spelt = re.split(r"[\W_]+", heading.strip(")] "))[-1]
    implied = units[0] if units else _TIMES.get(name_key(heading), TIME_UNITS.get(spelt, 1.0))
    return places[0], TIME_UNITS[asked.unit] if asked.unit else implied


def _tabled(
    path: Path, rows: list[Row], header: Row, scopes: Scopes, asked: EventColumns, notes: Notes
) -> Iterator[tuple[Scope, Event]]:
    keys = [name_key(cell) for cell in header[1]]
    onset, unit = _onset_column(path, header, asked)
    columns = find_columns(keys, {**COLUMNS, "event": _LABELS}) | {"time": onset}
    if asked.label:
        if name_key(asked.label) not in keys:
            hint = did_you_mean(asked.label, header[1])
            raise file_error(path, f"has no column {asked.label!r}, which --event-column names.{hint}")
        chosen = keys.index(name_key(asked.label))
        columns = {name: at for name, at in columns.items() if at != chosen} | {"event": chosen}

    def is_foreign(column: str) -> bool:
        """Whether the column has values, but none of them matches a recording."""
        given = [row[column] for _, row in table if row.get(column)]
        return bool(given) and not scopes.knows(column, given)

    table = list(named_rows(path, rows, header, columns, first_is_text=onset > 0))
    # A condition that matches no recording describes a trial within one, so it names the kind of event.
    if is_foreign("condition"):
        trial_condition = columns.pop("condition")
        columns["event"] = columns["event"] if asked.label else trial_condition
    # Ignore columns that only seem to name recordings. E-Prime gives everyone a group, and an `image` or
    # `video` column often names the stimulus.
    for column in ("group", "take"):
        if (
            is_foreign(column)
            and "person" in columns
            and (column == "group" or keys[columns[column]] in ("image", "photo", "video"))
        ):
            del columns[column]
    name_passed_over(path, "columns", unread_headings(header[1], columns.values()))
    table = list(named_rows(path, rows, header, columns, first_is_text=onset > 0))
    name_passed_over(path, "rows with no time", (f"line {line}" for line, row in table if not _is_timed(row)))
    table = [(line, row) for line, row in table if _is_timed(row)]
    fill_down(path, table, notes)
    unnamed = []
    for (line, row), time in zip(
        table, without_thousands([row["time"] for _, row in table], unit), strict=True
    ):
        if is_missing(label := row.get("event") or "event") or label == "NA":
            unnamed.append(f"line {line}")
        else:
            yield Scope.of(row), Event(parse_seconds(time, path, line, "the time", unit), label)
    if unnamed:
        notes.add(path.name, f"the kind of event is missing (n/a), so these are left out: {listed(unnamed)}")


def _is_timed(row: dict[str, str]) -> bool:
    return name_key(row.get("time", "")) not in ("", "na", "nan", "none", "null")
