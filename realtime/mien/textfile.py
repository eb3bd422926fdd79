"""Text and tables as people save them: any common encoding, separator and decimal mark."""

import codecs
import csv
import itertools
import math
import re
from collections.abc import Callable, Iterator
from pathlib import Path

from mien.errors import file_error
from mien.files import MEGABYTE, PathLike, check_readable

MAX_TEXT_BYTES = 64 * MEGABYTE
_SNIFFED_BYTES = MEGABYTE
_SNIFFED_LINES = 50
_SEPARATORS = "\t;,|"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# A spreadsheet's error, such as #N/A or #DIV/0!, is a bad value and no comment.
_COMMENT = re.compile(r"(?i:sep=)|#(?!N/A$|[A-Z/0]+[!?]$)")
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")

Row = tuple[int, list[str]]  # line number from 1, cells


def _encoding(path: Path) -> str:
    with path.open("rb") as file:
        start = file.read(_SNIFFED_BYTES)
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    if b"\0" in start:
        even, odd = start[0::2].count(0), start[1::2].count(0)
        if max(even, odd) > len(start) / 4 > 8 * min(even, odd):
            return "utf-16-le" if odd > even else "utf-16-be"
        raise file_error(path, "is not a text file")
    text = codecs.getincrementaldecoder("utf-8")("replace").decode(start)
    faults, wide = text.count("\ufffd"), len(text) - len(text.encode("ascii", "ignore"))
    return "cp1252" if faults and 2 * faults >= wide else "utf-8"  # a stray byte leaves UTF-8 what it is


def read_lines(path: PathLike, max_bytes: int = MAX_TEXT_BYTES) -> Iterator[str]:
    """Stream a file's lines, each ending in LF. Text that is not Unicode is read as Windows-1252."""
    path = check_readable(path, max_bytes)
    with path.open(encoding=_encoding(path), errors="replace") as file:
        for line in file:
            yield line if line.isascii() else line.replace("\ufeff", "").replace("\xa0", " ")


def read_text(path: PathLike, max_bytes: int = MAX_TEXT_BYTES) -> str:
    return "".join(read_lines(path, max_bytes)).rstrip("\x1a")


def _separator(lines: list[str]) -> str:
    """The separator found on the most lines. A tie goes against the comma, which may be a decimal mark."""
    if lines and (declared := re.fullmatch(r'"?sep=(.)"?\s*', lines[0], re.IGNORECASE)):
        return declared[1]
    unquoted = [re.sub(r'"[^"]*"', "", line) for line in lines if not line.startswith("#")]
    best = max(_SEPARATORS, key=lambda mark: sum(mark in line for line in unquoted))
    return best if any(best in line for line in unquoted) else " "


def read_rows(path: PathLike, max_bytes: int = MAX_TEXT_BYTES) -> Iterator[Row]:
    """Stream a table's rows with trimmed cells. Empty rows, `#` comments and trailing empty cells go."""
    lines = read_lines(path, max_bytes)
    start = list(itertools.islice(lines, _SNIFFED_LINES))
    reader = csv.reader(itertools.chain(start, lines), delimiter=_separator(start), skipinitialspace=True)
    try:
        for row in reader:
            cells = [cell.strip(" \t\x1a") for cell in row]
            while cells and not cells[-1]:
                cells.pop()
            if cells and not _COMMENT.match(cells[0]):
                yield reader.line_num, cells
    except csv.Error as error:
        raise file_error(path, f"is not a table ({error})", reader.line_num) from error


def find_header(rows: Iterator[Row], is_header: Callable[[list[str]], bool]) -> Row | None:
    """Consume title rows and the header; `is_header` gets cells in the form of `name_key`."""
    for line, cells in itertools.islice(rows, _SNIFFED_LINES):
        if is_header([name_key(cell) for cell in cells]):
            return line, cells
    return None


def name_key(name: str) -> str:
    """A name without letter case, spaces or punctuation: `Jaw open` and `jawOpen` share a key."""
    return "".join(letter for letter in name.casefold() if letter.isalnum())


def parse_number(cell: str, path: PathLike, line: int | None = None, what: str = "a value") -> float:
    """A finite number, with a decimal point or comma."""
    try:
        number = float(cell.replace(",", ".").replace("\u2212", "-"))
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise file_error(path, f"{what} must be a finite number, not {cell[:40]!r}", line)
    return number


def as_spreadsheet_text(text: str) -> str:
    """Users' text for a CSV cell: an apostrophe keeps a spreadsheet from running it as a formula."""
    return f"'{text}" if text.startswith(_FORMULA_STARTS) else text


def from_spreadsheet_text(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and cell[1:].startswith(_FORMULA_STARTS) else cell
