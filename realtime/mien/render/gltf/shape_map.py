"""The shape-map file: rows of `channel, shape, weight`, for rigs whose names Mien does not know."""

import re
from dataclasses import dataclass
from pathlib import Path

from mien.errors import MienError, file_error
from mien.files import MEGABYTE, PathLike
from mien.textfile import from_spreadsheet_text, name_key, parse_number, read_rows

VERSION = 1
MAX_WEIGHT = 10.0
_ARROW = re.compile(r"\s*(?:=>?|->|:(?:\s|$))\s*")


@dataclass(frozen=True)
class MapRow:
    """`source` is a channel, a taught expression or a bone; `target` is what it moves on the avatar."""

    source: str
    target: str
    weight: float
    path: Path
    line: int

    def error(self, cause: str) -> MienError:
        return file_error(self.path, cause, self.line)


def read_shape_map(path: PathLike) -> list[MapRow]:
    table = [(line, _cells(cells)) for line, cells in read_rows(path, MEGABYTE)]
    for line, cells in table:
        if len(cells) == 2 and name_key(cells[0]) == "version":
            version = parse_number(cells[1], path, line, "the version")
            if version > VERSION:
                raise file_error(
                    path, f"is a version {version:g} shape map; this Mien reads {VERSION}. Update it."
                )
    headers = [index for index, (_, cells) in enumerate(table) if cells and name_key(cells[0]) == "channel"]
    columns = _columns(table[headers[0]][1]) if headers else (0, 1, 2)
    rows = [
        _row(Path(path), line, cells, columns)
        for index, (line, cells) in enumerate(table)
        if cells
        and index > (headers[0] if headers else -1)
        and index not in headers
        and name_key(cells[0]) != "version"
    ]
    if not rows:
        raise file_error(path, "has no rows; each is a channel, a shape and an optional weight")
    return rows


def _cells(cells: list[str]) -> list[str]:
    """`a = b` and `a -> b` read as `a, b`."""
    parts = [*_ARROW.split(cells[0], 1), *cells[1:]]
    return [from_spreadsheet_text(part) for part in parts if part and not _ARROW.fullmatch(part)]


def _columns(header: list[str]) -> tuple[int, int, int]:
    return (0, 2, 1) if len(header) == 3 and name_key(header[1]) == "weight" else (0, 1, 2)


def _row(path: Path, line: int, cells: list[str], columns: tuple[int, int, int]) -> MapRow:
    if len(cells) not in (2, 3):
        raise file_error(
            path, "a row is a channel, a shape and an optional weight, as in `jawOpen, Ah, 0.8`", line
        )
    if len(cells) == 2:
        return MapRow(cells[0], cells[1], 1.0, path, line)
    source, target, text = (cells[column] for column in columns)
    weight = parse_number(text.removesuffix("%"), path, line, "the weight") / (
        100 if text.endswith("%") else 1
    )
    if not 0 <= weight <= MAX_WEIGHT:
        raise file_error(path, f"the weight must be from 0 to {MAX_WEIGHT:g}, not {text}", line)
    return MapRow(source, target, weight, path, line)
