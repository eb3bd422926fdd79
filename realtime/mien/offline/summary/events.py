"""The user's table of stimulus times."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from mien.errors import file_error
from mien.files import name_passed_over
from mien.offline.study.notes import Notes, counted, listed
from mien.offline.study.recording import Recording, row_key
from mien.offline.study.roster import WHOSE, find_columns
from mien.offline.summary.epochs import Event
from mien.textfile import (
    TIME_UNITS,
    best_header,
    name_key,
    named_rows,
    parse_seconds,
    read_lines,
    split_rows,
    unread_headings,
)

COLUMNS = {**WHOSE, "condition": ("condition",)}
_LABELS = ("event", "label", "trialtype", "eventtype", "type", "marker", "stimulus", "stim", "name")
_TIMES = (
    "onset",
    "time",
    "start",
    "onsettime",
    "starttime",
    "timestamp",
    "stimulusonset",
    "eventtime",
    "t",
    "",
)
_TIME_UNITS = {
    f"{word}{joint}{unit}": TIME_UNITS.get(unit, 1.0)
    for word in _TIMES
    for joint, unit in (("", ""), *((joint, unit) for unit in TIME_UNITS for joint in ("", "in")))
    if word + unit
}
_MOST_LABELS = 100  # each is a curve for every person

Scope = tuple[str, str, str, str]  # the take, person, group and condition that a row is for; empty for any


def read_events(path: Path, recordings: Sequence[Recording], notes: Notes) -> dict[Recording, list[Event]]:
    """A row is for every recording that its take, person, group and condition fit, where it has them."""
    by_scope = _rows(path, {row_key(recording.condition) for recording in recordings})
    used, events = set(), {}
    for recording in recordings:
        about = (recording.person, recording.group, recording.condition)
        person, group, condition = ({"", row_key(value)} for value in about)
        takes = {"", *recording.aliases}
        scopes = {
            (t, p, g, c) for t in takes for p in person for g in group for c in condition
        } & by_scope.keys()
        events[recording] = sorted({event for scope in scopes for event in by_scope[scope]})
        used |= scopes
    unused = ["/".join(filter(None, scope)) for scope in by_scope if scope not in used]
    if not used:
        known = listed([recording.name for recording in recordings], 3)
        raise file_error(path, f"no row fits a recording: it names {listed(unused, 3)}, and they are {known}")
    if unused:
        notes.add(path.name, f"no recording fits the rows for {listed(unused)}")
    if bare := [recording.name for recording in recordings if not events[recording]]:
        notes.add(path.name, f"it has no event for {counted(len(bare), 'recording')}: {listed(bare)}")
    return events


def _is_timed(row: dict[str, str]) -> bool:
    return name_key(row.get("time", "")) not in ("", "na", "nan")


def _rows(path: Path, conditions: set[str]) -> dict[Scope, list[Event]]:
    rows = list(split_rows(path, read_lines(path)))
    header = best_header(rows, lambda keys: any(key in _TIME_UNITS for key in keys))
    if header is None:
        raise file_error(path, "needs a header with `time` or `onset`, and may have event, take and person")
    header_line, headings = header
    keys = [name_key(cell) for cell in headings]
    heading = next(key for key in _TIME_UNITS if key in keys)
    columns = find_columns(keys, {**COLUMNS, "event": _LABELS}) | {"time": keys.index(heading)}
    table = list(named_rows(path, rows, header, columns, first_is_text=columns["time"] > 0))
    # A condition that is no recording's own is that of a trial within it, and so the kind of event.
    given = {row_key(row.get("condition", "")) for _, row in table} - {""}
    label = "condition" if given and not given & conditions else "event"
    read = [at for key, at in columns.items() if key != "event" or label == key]
    name_passed_over(path, "columns", unread_headings(headings, read))
    by_scope, spellings = defaultdict(list), dict[str, str]()
    for line, row in table:
        name = row.pop(label, "") or "event"
        if _is_timed(row):
            time = parse_seconds(row["time"], path, line, "the time", _TIME_UNITS[heading])
            take, person, group, condition = (row_key(row.get(key, "")) for key in COLUMNS)
            by_scope[take, person, group, condition].append(
                Event(time, spellings.setdefault(name.casefold(), name))
            )
    name_passed_over(path, "rows with no time", (f"line {line}" for line, row in table if not _is_timed(row)))
    if not by_scope:
        raise file_error(path, "has a header but no events", header_line)
    if len(spellings) > _MOST_LABELS:
        cause = f"names {len(spellings)} kinds of event, and the limit is {_MOST_LABELS}"
        raise file_error(path, f"{cause}; give trials of one kind one name")
    return by_scope
