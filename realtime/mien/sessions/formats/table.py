"""What the CSV dialects share: finding the header, and reading rows of numbers."""

import csv
import itertools
import logging
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from mien.errors import file_error
from mien.face.channels import channel_named
from mien.files import MEGABYTE, PathLike, name_passed_over, replacing
from mien.sessions.stream import LONGEST_GAP
from mien.textfile import (
    TIME_UNITS,
    Row,
    best_header,
    is_comment,
    name_key,
    parse_number,
    read_lines,
    split_rows,
    trimmed,
    unread_headings,
)

log = logging.getLogger(__name__)

Key = TypeVar("Key")
TIME_HEADING = re.compile(
    f"(?:(?:frame|elapsed|video)?time(?:stamp)?|elapsed|t|(?=sec|milli|ms$))(?:in)?({'|'.join(TIME_UNITS)})?"
)
FRAME_HEADING = re.compile("frame(?:s|id|idx|index|no|nr|num|number)?")
_BLANKS = frozenset(
    {"", "nan", "NaN", "NAN", "-nan", "-nan(ind)", "NA", "N/A", "#N/A", "None", "null", "NULL"}
)
_MAX_BYTES = 16_384 * MEGABYTE
_MAX_NUMBER = 1e10
_CHANNEL_SLACK = 0.5  # other programs overshoot 0 and 1 a little
_ANALYSED = re.compile(r"pose[rt][xyz]|gaze(?:[01]|angle)[xyz]|au\d\d[rc]?")  # by OpenFace or py-feat
_ANGLE = re.compile("(?:head)?(?:yaw|pitch|roll)")
_TRUTHS = {"1": True, "true": True, "yes": True, "0": False, "false": False, "no": False}


def _is_header(keys: list[str]) -> bool:
    timed = any(
        key == "timecode" or TIME_HEADING.fullmatch(key) or FRAME_HEADING.fullmatch(key) for key in keys
    )
    if any(key == "x0" or _ANALYSED.fullmatch(key) for key in keys):
        return timed or bool({"face", "faceid", "facescore"} & set(keys))
    return timed and any(map(channel_named, keys))


def _header(path: PathLike, *, quiet: bool) -> Row | None:
    return best_header(split_rows(path, read_lines(path, _MAX_BYTES, quiet=quiet)), _is_header)


def has_header(path: PathLike) -> bool:
    return _header(path, quiet=True) is not None


def is_blank(cells: list[str], column: int) -> bool:
    """Empty, or one of the ways in which programs write that a value is missing."""
    return column >= len(cells) or cells[column] in _BLANKS


class Table:
    """A CSV take, with its columns found by name in any order and letter case."""

    def __init__(self, path: PathLike) -> None:
        self.path = Path(path)
        header = _header(path, quiet=False)
        if header is None:
            raise file_error(path, "has no header row of a Mien, Live Link Face, OpenFace or py-feat CSV")
        self.header_line, self.names = header
        self._warned: set[str] = set()
        self.columns: dict[str, int] = {}
        """Maps each name's key, as `name_key` gives it, to the first column with that key."""
        for column, name in enumerate(self.names):
            self.columns.setdefault(name_key(name), column)
        if next(self.rows(), None) is None:
            raise file_error(path, "has a header but no frames", self.header_line)
        self.is_miens = {"frame", "time", "found", "confidence"} <= self.columns.keys()
        """Whether Mien wrote it, so that nothing in it needs a guess."""
        self._measures = self._filled_measures()
        self.channels = {
            channel: column for key, column in self.columns.items() if (channel := channel_named(key))
        }

    def _filled_measures(self) -> list[int]:
        """The columns that describe the face. One that is blank in every row is dropped from `columns`."""
        measures = {
            key: column
            for key, column in self.columns.items()
            if channel_named(key) or _ANALYSED.fullmatch(key) or _ANGLE.fullmatch(key)
        }
        blank = list(measures)
        for _, cells in self.rows():
            blank = [key for key in blank if is_blank(cells, measures[key])]
            if not blank:
                break
        for key in blank if len(blank) < len(measures) else ():
            del self.columns[key], measures[key]
        # Where another column says whether there is a face, a blank action unit is only unmeasured.
        says_so = "success" in self.columns or self.is_miens
        return [column for key, column in measures.items() if not (says_so and key.startswith("au"))]

    def warn(self, cause: str, line: int | None = None) -> None:
        """Log a warning, once for each cause however often the rows are read."""
        if cause not in self._warned:
            self._warned.add(cause)
            log.warning("%s", file_error(self.path, cause, line))

    def name_unread(self, read: Iterable[int | None]) -> None:
        name_passed_over(self.path, "columns", unread_headings(self.names, read))

    def heading(self, pattern: re.Pattern[str]) -> list[str]:
        """The keys that match, the shortest first."""
        return sorted(filter(pattern.fullmatch, self.columns), key=len)

    def rows(self) -> Iterator[Row]:
        """Yield the rows under the header. A last row that stops short was cut off, and is left out."""
        width, count = len(self.names), self.columns.get("blendshapecount")
        held = previous = None
        for line, cells in split_rows(self.path, read_lines(self.path, _MAX_BYTES, quiet=True)):
            if line <= self.header_line:
                continue
            if is_comment(cells, first_is_text=not name_key(self.names[0])):
                if len(cells) == width:
                    self.warn("rows that start with # are passed over, from this one on", line)
                continue
            if len(cells) > width and len(cells := trimmed(cells, width)) > width:
                raise file_error(self.path, f"has {len(cells)} values for {width} columns", line)
            if held:
                yield held
            held, previous = (line, cells), held
        if held is None:
            return
        faceless = count is not None and held[1][count:] == ["0"]  # as Live Link Face writes it
        if previous and len(held[1]) < (len(previous[1]) if count is None else width) and not faceless:
            self.warn("the last row is cut off, and is passed over", held[0])
        else:
            yield held

    def shows_face(self, row: Row) -> bool:
        """Whether the row has all its measures. Blank ones are how most programs say "no face"."""
        line, cells = row
        if len(cells) == len(self.names) and _BLANKS.isdisjoint([cells[at] for at in self._measures]):
            return True
        blank = [column for column in self._measures if is_blank(cells, column)]
        if blank and len(blank) < len(self._measures):
            if blank[-1] >= len(cells):
                raise file_error(self.path, f"has {len(cells)} values for {len(self.names)} columns", line)
            self.warn(f"{self.names[blank[0]]} is blank, so this row and any like it have no face", line)
        return not blank

    def estimated_rows(self) -> int:
        """Estimate the number of rows from the file's size and the length of the first rows."""
        lengths = [len(",".join(cells)) + 1 for _, cells in itertools.islice(self.rows(), 50)]
        if len(lengths) < 50:
            return len(lengths)
        return round(self.path.stat().st_size * len(lengths) / sum(lengths))

    def numbers(self, row: Row, columns: Sequence[int | None]) -> list[float]:
        """The row's values in these columns; 0 for a column that the file lacks."""
        cells = row[1]
        try:
            values = [0.0 if column is None else float(cells[column]) for column in columns]
            if math.fsum(map(abs, values)) < _MAX_NUMBER:
                return values
        except (ValueError, IndexError, OverflowError):
            pass
        return [0.0 if column is None else self._number(row, column) for column in columns]

    def _number(self, row: Row, column: int) -> float:
        line, cells = row
        if column >= len(cells):
            raise file_error(self.path, f"has {len(cells)} values for {len(self.names)} columns", line)
        number = parse_number(cells[column], self.path, line, self.names[column])
        if abs(number) >= _MAX_NUMBER:
            raise file_error(self.path, f"{self.names[column]} is out of range: {number:g}", line)
        return number

    def shares(self, row: Row, columns: dict[Key, int], full: float = 1.0) -> dict[Key, float]:
        """Named values that run from 0 to `full`, as shares of it."""
        shares = {}
        for (name, column), value in zip(
            columns.items(), self.numbers(row, [*columns.values()]), strict=True
        ):
            if not 0 <= value <= full:
                if abs(value / full - 0.5) > 0.5 + _CHANNEL_SLACK:
                    cause = f"{self.names[column]} must be from 0 to {full:g}, not {value:g}"
                    raise file_error(self.path, cause, row[0])
                value = min(full, max(0.0, value))
            shares[name] = value / full
        return shares

    def confidence(self, row: Row, key: str = "confidence") -> float:
        column = self.columns.get(key)
        return 1.0 if column is None else self.shares(row, {0: column})[0]

    def truth(self, row: Row, key: str) -> bool:
        """Read a row's value in a column of 0 or 1. It is true if the file lacks that column."""
        if (column := self.columns.get(key)) is None:
            return True
        if column < len(row[1]) and (word := row[1][column].lower()) in _TRUTHS:
            return _TRUTHS[word]
        if (number := self._number(row, column)) not in (0, 1):
            raise file_error(self.path, f"{self.names[column]} must be 0 or 1, not {number:g}", row[0])
        return bool(number)

    def landmark_columns(self) -> list[int]:
        """The columns x_0, y_0, x_1 and so on, in pixels.

        OpenFace's X_0, Y_0 and Z_0 are not among them, since those are millimetres in space.
        """
        if "z0" in self.columns and [*map(name_key, self.names)].count("x0") == 1:
            return []
        count = next(node for node in itertools.count() if f"x{node}" not in self.columns)
        keys = [f"{axis}{node}" for node in range(count) for axis in "xy"]
        if missing := [key for key in keys if key not in self.columns]:
            raise file_error(self.path, f"has no column y_{missing[0][1:]}", self.header_line)
        lower_case = {name_key(name): column for column, name in enumerate(self.names) if name.islower()}
        return [lower_case.get(key, self.columns[key]) for key in keys]

    def points(self, row: Row, columns: Sequence[int]) -> NDArray[np.float32]:
        """N x 2 pixels; none where they are blank or all 0."""
        known = columns and not is_blank(row[1], columns[0])
        points = np.array(self.numbers(row, columns) if known else [], np.float32).reshape(-1, 2)
        return points if points.any() else points[:0]

    def in_order(self, timed: Iterable[tuple[float, Row]]) -> Iterator[tuple[float, Row]]:
        previous = None
        for time, row in timed:
            if previous is not None and not 0 <= time - previous <= LONGEST_GAP:
                raise file_error(self.path, f"the time {time:g} s cannot follow {previous:g} s", row[0])
            previous = time
            yield time, row


def write_table(path: PathLike, header: Sequence[str], lines: Iterable[str], separator: str = ",") -> None:
    """Stream lines of numbers under a header. Spreadsheets need a byte-order mark for names beyond ASCII."""
    encoding = "utf-8" if all(name.isascii() for name in header) else "utf-8-sig"
    with replacing(path) as scratch, scratch.open("w", encoding=encoding, newline="") as file:
        if separator == ",":
            csv.writer(file, lineterminator="\n").writerow(header)
        else:
            file.write(separator.join(header) + "\n")
        file.writelines(f"{line}\n" for line in lines)


def decimals(values: Iterable[float], places: int) -> str:
    """Comma-separated, with no exponent and no negative zero."""
    return ",".join([f"{value:z.{places}f}" for value in values])
