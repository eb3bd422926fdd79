"""The user's table of who performed each take, in which group, and from which frame to which."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from typing import Any

from mien.errors import file_error
from mien.files import PathLike, name_passed_over
from mien.offline.statistics.sources import WHOLE_TAKES
from mien.offline.statistics.takes import Notes, Take, counted, listed
from mien.textfile import (
    best_header,
    name_key,
    named_rows,
    parse_number,
    read_lines,
    split_rows,
    unread_headings,
)

Headings = Mapping[str, Sequence[str]]
"""Each column's name, and the words that may head it."""
HEADINGS: Headings = {
    "expression": ("expression",),
    "take": ("take", "file", "video", "clip"),
    "person": ("person", "subject", "participant", "patient", "actor"),
    "group": ("group",),
    "onset": ("onset",),
    "apex": ("apex",),
}
_ENDING = "(?:id|name|code|no|nr|number|label|frame)"


@dataclass(frozen=True)
class _Row:
    line: int
    values: dict[str, Any]


class Roster:
    """A row names a take (in one expression, or in all), or else a person, whose takes it then describes."""

    def __init__(self, path: PathLike, known: Headings = HEADINGS) -> None:
        self._path = Path(path)
        self._rows: dict[tuple[str, str, str], _Row] = {}
        self._used: set[int] = set()
        rows = list(split_rows(path, read_lines(path)))
        header = best_header(rows, lambda keys: _is_header(keys, known))
        if header is None:
            *others, last = (name for name in known if name not in ("expression", "take"))
            raise file_error(
                path, f"needs a header with `take` or `person`, and {', '.join(others)} or {last}"
            )
        _, headings = header
        columns = find_columns([name_key(cell) for cell in headings], known)
        name_passed_over(path, "columns", unread_headings(headings, columns.values()))
        for line, given in named_rows(path, rows, header, columns, first_is_text=True):
            self._add(line, {name: cell for name, cell in given.items() if not _is_blank(name, cell)})

    def apply(self, take: Take) -> Take:
        expression, name = row_key(take.expression), row_key(take.name)
        unnumbered = name.rpartition("#")[0] or name  # a session's row serves all its takes
        names = (unnumbered, name, f"{expression}/{name}")
        return replace(take, **self.values(names, take.person, expression, name))

    def values(
        self, names: Sequence[str], person: str, expression: str = "", own: str = ""
    ) -> dict[str, Any]:
        """What the rows say of a take that goes by these names, and of its person. Later names win.

        `own` is the take's name within `expression`.
        """
        values: dict[str, Any] = {}
        for key in (*(("", row_key(name)) for name in names), (expression, own)):
            values |= self._values((*key, ""))
        for key in (("", ""), (expression, "")):
            values |= self._values((*key, row_key(values.get("person", person))))
        return values

    def note_unused(self, notes: Notes) -> None:
        unused = [
            f"{'/'.join(filter(None, key))} on line {row.line}"
            for key, row in self._rows.items()
            if row.line not in self._used
        ]
        if unused:
            notes.add(
                self._path.name, f"no take was read for {counted(len(unused), 'row')}: {listed(unused)}"
            )

    def _values(self, key: tuple[str, str, str]) -> dict[str, Any]:
        if (row := self._rows.get(key)) is None:
            return {}
        self._used.add(row.line)
        return row.values

    def _add(self, line: int, values: dict[str, Any]) -> None:
        expression, take = row_key(values.pop("expression", "")), row_key(values.pop("take", ""))
        key = (expression, take, "" if take else row_key(values.get("person", "")))
        if not any(key[1:]):
            raise file_error(self._path, "the row names neither a take nor a person", line)
        for column in ("onset", "apex"):
            if column in values:
                frame = parse_number(values[column], self._path, line, f"the {column}")
                if frame < 0 or not frame.is_integer():
                    cause = f"the {column} is a frame's number, from 0, not {values[column][:20]}"
                    raise file_error(self._path, cause, line)
                values[column] = int(frame)
        if (earlier := self._rows.setdefault(key, _Row(line, values))).values != values:
            raise file_error(self._path, f"the row contradicts line {earlier.line}", line)


def find_columns(keys: list[str], known: Headings) -> dict[str, int]:
    """Where each column is. `person` wins over `person_id`, and both over `subject`."""
    columns = {}
    for name, words in known.items():
        patterns = [word + ending for word in words for ending in ("", _ENDING)]
        found = (at for pattern in patterns for at, key in enumerate(keys) if re.fullmatch(pattern, key))
        if (column := next(found, None)) is not None:
            columns[name] = column
    return columns


def _is_header(keys: list[str], known: Headings) -> bool:
    columns = find_columns(keys, known).keys() - {"expression"}
    return len(columns) > 1 and bool(columns & {"take", "person"})


def _is_blank(column: str, cell: str) -> bool:
    """R and pandas write NA or NaN for what is not known. A group may really be called NA."""
    return not cell or (column in ("person", "onset", "apex") and name_key(cell) in ("na", "nan"))


def row_key(name: str) -> str:
    """Without letter case, a recording's suffix, or the leading zeros that a spreadsheet drops."""
    name = unicodedata.normalize("NFC", name).strip().casefold().replace("\\", "/")
    if PurePosixPath(name).suffix in WHOLE_TAKES:
        name = name.rpartition(".")[0]
    return "/".join(part.lstrip("0") or "0" if part.isdecimal() else part for part in name.split("/"))
