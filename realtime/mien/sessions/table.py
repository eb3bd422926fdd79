"""What the three CSV dialects share: finding the header, and reading rows of numbers."""

import csv
import itertools
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from mien.errors import file_error
from mien.face.channels import channel_named
from mien.files import MEGABYTE, PathLike, replacing
from mien.sessions.stream import LONGEST_GAP
from mien.textfile import Row, find_header, name_key, parse_number, read_rows

Key = TypeVar("Key")
_MAX_BYTES = 16_384 * MEGABYTE
_MAX_NUMBER = 1e10
_CHANNEL_SLACK = 0.5  # other programs overshoot 0 and 1 a little
_OPENFACE_COLUMN = re.compile(r"poserx|gaze0x|x0|au\d\d[rc]")
_TRUTHS = {"1": True, "true": True, "yes": True, "0": False, "false": False, "no": False}


def _is_header(keys: list[str]) -> bool:
    if {"timestamp", "frame"} & set(keys) and any(map(_OPENFACE_COLUMN.fullmatch, keys)):
        return True
    return bool({"time", "timecode", "frame"} & set(keys) and any(map(channel_named, keys)))


def has_header(path: PathLike) -> bool:
    return find_header(read_rows(path, _MAX_BYTES), _is_header) is not None


class Table:
    """A CSV take, with its columns found by name in any order and letter case."""

    def __init__(self, path: PathLike) -> None:
        self.path = Path(path)
        header = find_header(read_rows(path, _MAX_BYTES), _is_header)
        if header is None:
            raise file_error(path, "has no header row of a Mien, Live Link Face or OpenFace CSV")
        self.header_line, self.names = header
        self.columns: dict[str, int] = {}
        """Each name's key, as `name_key` gives it, to its first column."""
        for column, name in enumerate(self.names):
            self.columns.setdefault(name_key(name), column)
        self.channels = {
            channel: column for key, column in self.columns.items() if (channel := channel_named(key))
        }
        if next(self.rows(), None) is None:
            raise file_error(path, "has a header but no frames", self.header_line)

    def rows(self) -> Iterator[Row]:
        rows = read_rows(self.path, _MAX_BYTES)
        for line, cells in itertools.dropwhile(lambda row: row[0] <= self.header_line, rows):
            if len(cells) > len(self.names):
                raise file_error(self.path, f"has {len(cells)} values for {len(self.names)} columns", line)
            yield line, cells

    def estimated_rows(self) -> int:
        """From the file's size and the first rows' length."""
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

    def confidence(self, row: Row) -> float:
        column = self.columns.get("confidence")
        return 1.0 if column is None else self.shares(row, {0: column})[0]

    def truth(self, row: Row, key: str) -> bool:
        """A 0 or 1 column; true where the file lacks it."""
        if (column := self.columns.get(key)) is None:
            return True
        if column < len(row[1]) and (word := row[1][column].lower()) in _TRUTHS:
            return _TRUTHS[word]
        if (number := self._number(row, column)) not in (0, 1):
            raise file_error(self.path, f"{self.names[column]} must be 0 or 1, not {number:g}", row[0])
        return bool(number)

    def landmark_columns(self) -> list[int]:
        """The columns x_0, y_0, x_1, ... OpenFace's X_0, Y_0 and Z_0 are others: millimetres in space."""
        if "z0" in self.columns and [*map(name_key, self.names)].count("x0") == 1:
            return []
        count = next(node for node in itertools.count() if f"x{node}" not in self.columns)
        keys = [f"{axis}{node}" for node in range(count) for axis in "xy"]
        if missing := [key for key in keys if key not in self.columns]:
            raise file_error(self.path, f"has no column y_{missing[0][1:]}", self.header_line)
        lower_case = {name_key(name): column for column, name in enumerate(self.names) if name.islower()}
        return [lower_case.get(key, self.columns[key]) for key in keys]

    def points(self, row: Row, columns: Sequence[int]) -> NDArray[np.float32]:
        return np.array(self.numbers(row, columns), np.float32).reshape(-1, 2)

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
