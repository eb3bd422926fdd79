"""The labels file: rows of start, end and expression, in seconds."""

import itertools
import re
from dataclasses import dataclass

from mien.errors import MienError, file_error
from mien.files import MEGABYTE, PathLike
from mien.textfile import from_spreadsheet_text, name_key, parse_number, read_rows
from mien.tracking.expressions import expression_named

MAX_LABELS = 200
_HEADINGS = (
    ("start", "begin", "from", "onset"),
    ("end", "stop", "to", "offset"),
    ("expression", "label", "name"),
)
_UNITS = {"", "-", "s", "sec", "secs", "second", "seconds", "text", "name"}
_CLOCK = re.compile(r"(?:(\d{1,3}):)?(\d{1,3}):(\d{1,2}(?:[.,]\d+)?)")


@dataclass(frozen=True)
class Label:
    start: float
    end: float
    expression: str
    line: int


def read_labels(path: PathLike) -> list[Label]:
    """In order of time. The header may be absent; with one, the columns may come in any order."""
    rows = list(read_rows(path, MEGABYTE))
    columns = None
    for index, (_, cells) in enumerate(rows):
        if columns := _columns(cells):
            rows = rows[index + 1 :]
            if rows and all(cell.strip("([])").casefold() in _UNITS for cell in rows[0][1]):
                del rows[0]
            break
    else:  # title rows hold no times
        rows = list(itertools.dropwhile(lambda row: not any(map(_is_time, row[1][:2])), rows))
    if not rows:
        raise file_error(path, "holds no labels. Write rows of start,end,expression, in seconds.")
    if len(rows) > MAX_LABELS:
        raise file_error(path, f"holds {len(rows)} labels; the limit is {MAX_LABELS}")
    labels = sorted(
        (_label(path, line, cells, columns or (0, 1, 2)) for line, cells in rows), key=lambda each: each.start
    )
    for earlier, later in itertools.pairwise(labels):
        if later.start < earlier.end:
            raise file_error(path, f"this span overlaps the one on line {earlier.line}", later.line)
    return labels


def _columns(cells: list[str]) -> tuple[int, ...] | None:
    keys = [name_key(cell) for cell in cells]
    found = [
        next((index for index, key in enumerate(keys) if key.startswith(words)), -1) for words in _HEADINGS
    ]
    return tuple(found) if min(found) >= 0 else None


def _is_time(cell: str) -> bool:
    return bool(re.fullmatch(r"-?[\d:.,]*\d\s*s?", cell))


def _seconds(cell: str, path: PathLike, line: int, what: str) -> float:
    if clock := _CLOCK.fullmatch(cell):
        return 3600 * int(clock[1] or 0) + 60 * int(clock[2]) + float(clock[3].replace(",", "."))
    return parse_number(cell.removesuffix("s") if _is_time(cell) else cell, path, line, what)


def _label(path: PathLike, line: int, cells: list[str], columns: tuple[int, ...]) -> Label:
    if len(cells) <= max(columns):
        raise file_error(path, "a row needs a start, an end and an expression", line)
    first, last, word = (cells[column] for column in columns)
    start, end = _seconds(first, path, line, "the start"), _seconds(last, path, line, "the end")
    if not 0 <= start < end:
        raise file_error(
            path, f"a span must start at 0 or later and end after its start, not {first} to {last}", line
        )
    if _is_time(word):
        raise file_error(path, f"the expression must be a name, not the number {word}", line)
    try:
        return Label(start, end, expression_named(from_spreadsheet_text(word)).name, line)
    except MienError as error:
        raise file_error(path, str(error), line) from error
