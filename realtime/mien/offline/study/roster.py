"""The user's table that gives each take's person, group and condition, and whatever else is known of it."""

import math
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from mien.errors import file_error
from mien.files import PathLike, name_passed_over
from mien.offline.study.notes import Notes, counted, listed
from mien.offline.study.recording import Recording, Span, row_key
from mien.textfile import (
    best_header,
    is_missing,
    name_key,
    named_rows,
    parse_number,
    parse_seconds,
    read_lines,
    split_rows,
    unread_headings,
)

Headings = Mapping[str, Sequence[str]]
"""Each column's name, and the words that may head it."""
WHOSE: Headings = {
    "take": ("take", "file", "video", "clip", "recording", "path", "photo", "image"),
    "person": ("person", "subject", "participant", "patient", "actor"),
    "group": ("group",),
}
_ENDING = "(?:id|name|code|no|nr|number|label|frame)"


@dataclass(frozen=True, eq=False)
class _Row:
    line: int
    expression: str
    take: str
    person: str
    """`expression`, `take` and `person` say what the row is about, as `row_key` spells them."""
    values: dict[str, Any]

    @property
    def precision(self) -> tuple[bool, bool, bool, int]:
        """A sort key for how closely the row names a take. Of two rows about one take, the closer wins."""
        return bool(self.take), bool(self.expression), "#" in self.take, self.take.count("/")


class Roster:
    """The user's table of takes. A row describes one take or, if it names only a person, all their takes."""

    def __init__(self, path: PathLike, columns: Sequence[str]) -> None:
        """Read the table. `columns` are the names of the columns to read besides those in WHOSE."""
        self._path = Path(path)
        self._doubts: dict[str, list[str]] = defaultdict(list)
        self._rows = self._read({**WHOSE, **{name: (name,) for name in columns}})
        self._used: set[_Row] = set()
        self._of_person: dict[str, list[_Row]] = defaultdict(list)
        self._of_file: dict[Path, list[_Row]] = defaultdict(list)

    @property
    def takes(self) -> set[str]:
        """The takes that the rows name, as `row_key` spells them."""
        return {row.take for row in self._rows} - {""}

    def match(self, recordings: Sequence[Recording]) -> Self:
        """Find the recordings that each row is about.

        Each recording's `person` must still be the one that its path or its session gives.
        """
        named = defaultdict(list)
        for recording in recordings:
            for alias in recording.aliases:
                named[alias].append(recording)
        people = {row_key(recording.person) for recording in recordings} - {""}
        renames = people.isdisjoint(row.person for row in self._rows)
        for row in self._rows:
            if not row.take:
                self._of_person[row.person].append(row)
                continue
            fits = named[row.take] or named[row.take.rpartition("#")[0]]
            for recording in self._meant(row, fits, renames):
                self._of_file[recording.path].append(row)
        return self

    def values(self, recording: Recording, label: str = "", number: int = 0) -> dict[str, Any]:
        """The table's values for a recording and its person.

        For a labelled take within a session, give the take's `label` and `number` too.
        """
        expressions = ("", row_key(label or recording.condition))
        rows = [
            row
            for row in self._of_file[recording.path]
            if row.expression in expressions
            if row.take in recording.aliases or row.take.endswith(f"#{number}")
        ]
        person = row_key(self._merged(rows).get("person", recording.person))
        return self._merged(
            [*rows, *(row for row in self._of_person[person] if row.expression in expressions)]
        )

    def note_doubts(self, notes: Notes) -> None:
        """Note doubtful cells and unused rows. Call it after `values` has been called for every take."""
        for doubt, lines in self._doubts.items():
            notes.add(self._path.name, f"{doubt}, on {'lines' if lines[1:] else 'line'} {listed(lines)}")
        unused = [
            f"{'/'.join(filter(None, (row.expression, row.person, row.take)))} on line {row.line}"
            for row in self._rows
            if row not in self._used
        ]
        if unused:
            notes.add(
                self._path.name, f"no take was read for {counted(len(unused), 'row')}: {listed(unused)}"
            )

    def _meant(self, row: _Row, fits: list[Recording], renames: bool) -> list[Recording]:
        """Choose the recordings that a row is about, among the `fits`, whose names match its take.

        A row that names a person means that person's take. It can assign a recording to a different person
        only if it names the recording in full, or if the table `renames` people, which means that none of the
        table's people is named by a path.
        """
        if not row.person:
            return fits
        owners = {row_key(one.person) for one in fits} - {""}
        if row.person in owners:
            return [one for one in fits if row_key(one.person) in ("", row.person)]
        in_full = [one for one in fits if not one.person or row.take.count("/") >= one.own_name.count("/")]
        if in_full or not renames:
            return in_full
        if len(owners) > 1:
            cause = f"{row.take} could be {listed([one.name for one in fits], 3)}, and none is {row.person}'s"
            raise file_error(self._path, f"{cause}. Give the take with its folder", row.line)
        return fits

    def _merged(self, rows: list[_Row]) -> dict[str, Any]:
        self._used.update(rows)
        givers: dict[str, _Row] = {}
        spans: tuple[Span, ...] = ()  # the excluded spans of all the rows add up
        for row in sorted(rows, key=lambda row: row.precision):
            for column, value in row.values.items():
                earlier, givers[column] = givers.get(column, row), row
                if column == "exclude":
                    spans += value
                elif earlier.precision == row.precision and _key(earlier.values[column]) != _key(value):
                    raise file_error(self._path, f"the row contradicts line {earlier.line}", row.line)
        values = {column: row.values[column] for column, row in givers.items()}
        return values | {"exclude": spans} if spans else values

    def _read(self, known: Headings) -> list[_Row]:
        def is_header(keys: list[str]) -> bool:
            columns = find_columns(keys, known).keys() - {"expression"}
            return len(columns) > 1 and bool(columns & {"take", "person"})

        rows = list(split_rows(self._path, read_lines(self._path)))
        if (header := best_header(rows, is_header)) is None:
            *others, last = (name for name in known if name not in ("expression", "take"))
            cause = f"needs a header with `take` or `person`, and {', '.join(others)} or {last}"
            raise file_error(self._path, cause)
        columns = find_columns([name_key(cell) for cell in header[1]], known)
        name_passed_over(self._path, "columns", unread_headings(header[1], columns.values()))
        return [self._row(*row) for row in named_rows(self._path, rows, header, columns, first_is_text=True)]

    def _row(self, line: int, cells: dict[str, str]) -> _Row:
        values: dict[str, Any] = {name: cell for name, cell in cells.items() if not _is_blank(name, cell)}
        for column in sorted(cells.keys() & {"group", "condition"}):
            if is_missing(cells[column]):
                self._doubts[f"the {column} is missing ({cells[column]})"].append(str(line))
            elif cells[column] == "NA":
                doubt = f"NA is taken for a {column}'s name; leave the cell empty if it is missing"
                self._doubts[doubt].append(str(line))
        if "exclude" in values:
            values["exclude"] = _spans(values["exclude"], self._path, line)
        expression, take = row_key(values.pop("expression", "")), row_key(values.pop("take", ""))
        if not (take or "person" in values):
            raise file_error(self._path, "the row names neither a take nor a person", line)
        for column in values.keys() & {"onset", "apex"}:
            frame = parse_number(values[column], self._path, line, f"the {column}")
            if frame < 0 or not frame.is_integer():
                cause = f"the {column} is a frame's number, from 0, not {values[column][:20]}"
                raise file_error(self._path, cause, line)
            values[column] = int(frame)
        return _Row(line, expression, take, row_key(values.get("person", "")), values)


def find_columns(keys: list[str], known: Headings) -> dict[str, int]:
    """Find each known column's index. The heading `person` wins over `person_id`, and both over `subject`."""
    columns = {}
    for name, words in known.items():
        patterns = [word + ending for word in words for ending in ("", _ENDING)]
        found = (at for pattern in patterns for at, key in enumerate(keys) if re.fullmatch(pattern, key))
        if (column := next(found, None)) is not None:
            columns[name] = column
    return columns


def _key(value: Any) -> Any:
    return row_key(value) if isinstance(value, str) else value


def _is_blank(column: str, cell: str) -> bool:
    """Whether a cell holds no value.

    R writes NA for an unknown value, but a group, condition, expression or take may really be called NA.
    """
    may_be_na = column in ("group", "condition", "expression", "take")
    return not cell or is_missing(cell) or (not may_be_na and name_key(cell) in ("na", "nan"))


def _spans(cell: str, path: Path, line: int) -> tuple[Span, ...]:
    """Parse an `exclude` cell, such as `12-15; 1:02 to 1:10` or `all`, into spans of seconds."""
    if name_key(cell) in ("all", "yes", "true", "1"):
        return ((-math.inf, math.inf),)
    if name_key(cell) in ("no", "none", "false", "0", ""):
        return ()
    spans = []
    cell = re.sub(r"(?i)\s*(?:[-\u2013\u2014]|to)\s*", "-", cell)
    for text in filter(None, re.split(r"\s*(?:;|,\s)\s*|(?<=\d)\s+(?=\d)", cell)):
        if not re.fullmatch(r"\d[^-]*-(\d[^-]*|end)", text):
            raise file_error(
                path, f"`exclude` holds spans such as 12 to 15; 1:02 to 1:10, not {text[:40]!r}", line
            )
        start, end = (
            math.inf if time == "end" else parse_seconds(time, path, line, "a time in `exclude`")
            for time in text.split("-")
        )
        if end < start:
            raise file_error(path, f"the span {text[:40]} in `exclude` ends before it starts", line)
        spans.append((start, end))
    return tuple(spans)
