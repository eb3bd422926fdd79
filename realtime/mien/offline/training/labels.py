"""The labels file: rows of start, end and expression, in seconds."""

import itertools
import re
from dataclasses import dataclass

from mien.errors import MienError, file_error
from mien.files import MEGABYTE, PathLike, name_passed_over
from mien.textfile import (
    TIME_UNITS,
    Row,
    best_header,
    from_spreadsheet_text,
    is_comment,
    is_spaced,
    name_key,
    parse_seconds,
    read_lines,
    split_rows,
    trimmed,
    unread_headings,
)
from mien.tracking.personal.expressions import expression_named

MAX_LABELS = 200
_STARTS = ("start", "begin", "from", "onset")
_ENDS = ("end", "stop", "to", "offset", "finish")
_LENGTHS = ("duration", "length")
_NAMES = ("expression", "label", "emotion", "annotation", "name")
_PLAIN_ENDING = re.compile(f"(?:time|name|label|text)?(?:in)?({'|'.join(TIME_UNITS)})?")
_UNITS = {"", "-", "s", "sec", "secs", "second", "seconds", "text", "name"}


@dataclass(frozen=True)
class _Columns:
    start: int = 0
    end: int = 1
    name: int = 2
    units: tuple[float, float] = (1.0, 1.0)  # the seconds in one unit of the start and end columns
    end_is_length: bool = False


@dataclass(frozen=True)
class Label:
    start: float
    end: float
    expression: str
    line: int


def read_labels(path: PathLike) -> list[Label]:
    """Read the labels, sorted by time. The header is optional; with one, the columns may be in any order."""
    rows = [(line, trimmed(cells)) for line, cells in split_rows(path, read_lines(path, MEGABYTE))]
    header = best_header(rows, lambda keys: _columns(keys) is not None)
    header_line, headings = header or (0, ["start", "end", "expression"])
    columns = _columns([name_key(cell) for cell in headings]) or _Columns()
    read = (columns.start, columns.end, columns.name)
    if any("frame" in name_key(headings[column]) for column in read[:2]):
        raise file_error(path, "the spans must be in seconds, not in frames", header_line)
    rows = _spans(path, [row for row in rows if row[0] > header_line], columns, titled=not header)
    if is_spaced(path):
        rows = [_rejoined(path, row, len(headings), columns) for row in rows]
    headings += [""] * (max((len(cells) for _, cells in rows), default=0) - len(headings))
    name_passed_over(path, "columns", unread_headings(headings, read))
    if not rows:
        raise file_error(path, "holds no labels. Write rows of start,end,expression, in seconds.")
    if len(rows) > MAX_LABELS:
        raise file_error(path, f"holds {len(rows)} labels; the limit is {MAX_LABELS}")
    labels = sorted((_label(path, line, cells, columns) for line, cells in rows), key=lambda each: each.start)
    for earlier, later in itertools.pairwise(labels):
        if later.start < earlier.end:
            raise file_error(path, f"this span overlaps the one on line {earlier.line}", later.line)
    return labels


def _columns(keys: list[str]) -> _Columns | None:
    start, end, length, name = (_heading(keys, words) for words in (_STARTS, _ENDS, _LENGTHS, _NAMES))
    last = end or length
    if not (start and last and name):
        return None
    return _Columns(start[0], last[0], name[0], (start[1], last[1]), end is None)


def _heading(keys: list[str], words: tuple[str, ...]) -> tuple[int, float] | None:
    """Find the column headed by one of the words, and return its index and its unit in seconds.

    An exact heading, such as `End (s)`, wins over one that only starts with the word.
    """
    found = []
    for (rank, word), (column, key) in itertools.product(enumerate(words), enumerate(keys)):
        exact = _PLAIN_ENDING.fullmatch(key.removeprefix(word))
        if key.startswith(word) and (exact or word != "to"):
            found.append((not exact, rank, column, TIME_UNITS[exact[1]] if exact and exact[1] else 1.0))
    return min(found)[2:] if found else None


def _spans(path: PathLike, rows: list[Row], columns: _Columns, *, titled: bool) -> list[Row]:
    """Drop the rows that are not spans: comments, a row of units, or the titles atop a `titled` file."""
    first_is_text = min(columns.start, columns.end, columns.name) > 0
    comments = {line: cells for line, cells in rows if is_comment(cells, first_is_text=first_is_text)}
    spans = [line for line, cells in comments.items() if len(cells) > 2 and any(map(_is_time, cells))]
    name_passed_over(path, "rows that start with #", (f"line {line}" for line in spans))
    rows = [row for row in rows if row[0] not in comments]
    if titled:
        return list(itertools.dropwhile(lambda row: not any(map(_is_time, row[1][:2])), rows))
    return rows[1:] if rows and all(cell.strip("([])").casefold() in _UNITS for cell in rows[0][1]) else rows


def _rejoined(path: PathLike, row: Row, width: int, columns: _Columns) -> Row:
    """Rejoin a name of several words in a row of a file whose cells are separated by spaces."""
    line, cells = row
    cells = list(itertools.takewhile(lambda cell: cell != "#", cells))  # a comment may end the row
    if len(cells) <= width:
        return line, cells
    if width > 3 and not columns.name == width - 1 == max(columns.start, columns.end) + 1:
        raise file_error(path, f"has {len(cells)} words for {width} columns; separate them by commas", line)
    end = columns.name + len(cells) - width + 1
    return line, [*cells[: columns.name], " ".join(cells[columns.name : end]), *cells[end:]]


def _is_time(cell: str) -> bool:
    return bool(re.fullmatch(r"-?[\d:.,]*\d\s*(m?s)?", cell))


def _label(path: PathLike, line: int, cells: list[str], columns: _Columns) -> Label:
    if len(cells) <= max(columns.start, columns.end, columns.name):
        raise file_error(path, "a row needs a start, an end and an expression", line)
    first, last, word = cells[columns.start], cells[columns.end], cells[columns.name]
    start = parse_seconds(first, path, line, "the start", columns.units[0])
    end = parse_seconds(last, path, line, "the end", columns.units[1])
    if columns.end_is_length:
        end = round(start + end, 9)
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
