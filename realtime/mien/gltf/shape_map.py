"""The shape-map file: rows of `channel, shape, weight`, for rigs whose names Mien does not know."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from mien.errors import MienError, file_error
from mien.files import MEGABYTE, PathLike, name_passed_over
from mien.textfile import (
    from_spreadsheet_text,
    is_comment,
    name_key,
    parse_number,
    read_lines,
    split_rows,
    trimmed,
    unread_headings,
)

VERSION = 1
MAX_WEIGHT = 10.0
_COLUMNS = ("channel", "shape", "weight")
# The least confidence at which a guessed text encoding is used. Below it, `names.as_meant` works out the
# encoding from the avatar's own names.
_SURE = 0.2
_ARROW = re.compile(r"\s*(?:=>?|->|:(?:\s|$))\s*")


@dataclass(frozen=True)
class MapRow:
    """One row. `source` is a channel, a taught expression or a bone, and `target` is what it moves."""

    source: str
    target: str
    weight: float
    path: Path
    line: int

    def error(self, cause: str) -> MienError:
        return file_error(self.path, cause, self.line)


def read_shape_map(path: PathLike) -> list[MapRow]:
    lines = read_lines(path, MEGABYTE, least_confidence=_SURE)
    table = [
        (line, _split_at_arrow(trimmed(cells)))
        for line, cells in split_rows(path, lines)
        if not is_comment(cells) or (cells[0] == "#" and _header(cells))
    ]
    first = next((line for line, cells in table if _header(cells)), 0)  # what is above it is a title
    columns: Sequence[str] = _COLUMNS
    rows = []
    for line, cells in table:
        filled = [cell for cell in cells if cell]
        if len(filled) == 2 and name_key(filled[0]) == "version":
            _check_version(path, line, filled[1])
        elif header := _header(cells):
            columns = header
            read = [at for at, column in enumerate(columns) if column in _COLUMNS]
            name_passed_over(path, "columns", unread_headings(cells, read))
        elif filled and line > first:
            rows.append(_row(Path(path), line, cells if first else cells[cells.index(filled[0]) :], columns))
    if not rows:
        raise file_error(path, "has no rows; each is a channel, a shape and an optional weight")
    return rows


def _split_at_arrow(cells: list[str]) -> list[str]:
    """`a = b` and `a -> b` read as `a, b`."""
    if len(cells) > 2 and (_ARROW.fullmatch(cells[1]) or cells[0].endswith(":")):
        # In a file with no commas the cells are words, and all that follows the arrow is one name.
        return _ARROW.split(" ".join(cells), 1)
    return [part for part in _ARROW.split(cells[0], 1) if part or not cells[0]] + cells[1:]


def _header(cells: list[str]) -> list[str]:
    keys = [name_key(cell).removesuffix("s") for cell in cells]
    if "channel" in keys and "shape" in keys:
        return keys if "weight" in keys else [*keys, "weight"]
    return list(_COLUMNS) if keys[:1] == ["channel"] and len(keys) > 1 else []


def _check_version(path: PathLike, line: int, text: str) -> None:
    if (version := parse_number(text, path, line, "the version")) > VERSION:
        raise file_error(path, f"is a version {version:g} shape map; this Mien reads {VERSION}. Update it.")


def _row(path: Path, line: int, cells: list[str], columns: Sequence[str]) -> MapRow:
    given = dict(zip(columns, map(from_spreadsheet_text, cells), strict=False))
    source, target, text = (given.get(column, "") for column in _COLUMNS)
    if not source or not target or len(cells) > len(columns):
        raise file_error(
            path, "a row is a channel, a shape and an optional weight, as in `jawOpen, Ah, 0.8`", line
        )
    weight = parse_number(text.removesuffix("%"), path, line, "the weight") if text else 1.0
    weight /= 100 if text.endswith("%") else 1
    if not 0 <= weight <= MAX_WEIGHT:
        raise file_error(path, f"the weight must be from 0 to {MAX_WEIGHT:g}, not {text}", line)
    return MapRow(source, target, weight, path, line)
