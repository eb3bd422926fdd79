"""Text and tables as people save them: any common encoding, separator and decimal mark."""

import codecs
import csv
import itertools
import locale
import logging
import math
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path

from mien.errors import file_error
from mien.files import MEGABYTE, PathLike, check_readable

log = logging.getLogger(__name__)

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
_CODE_PAGES = {
    "cp1252": "Windows-1252", "cp932": "Shift-JIS", "gb18030": "GBK", "cp949": "cp949", "big5hkscs": "Big5",
    "cp1250": "Windows-1250", "cp1251": "Windows-1251", "cp1253": "Windows-1253", "cp1254": "Windows-1254",
    "cp1255": "Windows-1255", "cp1256": "Windows-1256", "cp1257": "Windows-1257", "cp874": "Windows-874",
    "mac-roman": "Mac Roman",
}  # fmt: skip
_SUPERSETS = {"gbk": "gb18030", "cp950": "big5hkscs"}  # wider encodings to use for Windows' own code pages
_HOME_ODDS = 2.0  # how much likelier the system's own code page is taken to be than another
# `_WESTERN` matches text that looks Western European: one or two accented letters in a Latin word, or one on
# its own. Other scripts seldom look like that when they are misread as Windows-1252.
_ACCENT = r"(?:(?![\xd0\xd7\xdd\xde\xf0\xf7\xfd\xfe])[\xc0-\xff\xa0\xb0\xb5\u2013\u2019\u201c\u201d\u20ac])"
_WESTERN = re.compile(
    rf"(?:[ -~]|(?<=[A-Za-z]){_ACCENT}{{2}}(?=[ -~])|{_ACCENT}{{2}}(?=[a-z])|{_ACCENT}(?=[ -~]))*+"
)
# A cell that starts with # is a comment, unless it is a spreadsheet's error such as #N/A or #DIV/0!.
_COMMENT = re.compile(r"#(?!N/A$|[A-Z/0]+[!?]$)")
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
# Matches a drop-frame timecode, whose semicolons must not be taken for column separators.
_DROP_FRAME = re.compile(r"\d:\d\d:\d\d;\d\d|^[0-2]\d(;[0-5]\d){3}(?=[.,][^;]*$)")
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")  # 1,234.5 or 1.234.567
_CLOCK = re.compile(r"(?:(\d{1,3}):)?(\d{1,3}):(\d{1,2}(?:[.,]\d+)?)")

TIME_UNITS = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1.0),
    **dict.fromkeys(("ms", "msec", "millis", "millisecond", "milliseconds"), 1e-3),
    **dict.fromkeys(("us", "\u03bcs", "usec", "micros", "microseconds"), 1e-6),
    **dict.fromkeys(("ns", "nanos", "nanoseconds"), 1e-9),
    **dict.fromkeys(("min", "minutes"), 60.0),
}
"""Seconds in each unit that may end a heading, as `name_key` spells it."""

Row = tuple[int, list[str]]  # line number from 1, cells


def _encoding(path: Path, least_confidence: float) -> tuple[str, str]:
    """Detect a file's encoding. Also returns a warning, which is empty unless the guess is in doubt."""
    with path.open("rb") as file:
        start = file.read(_SNIFFED_BYTES)
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding, ""
    if b"\0" in start:
        even, odd = start[0::2].count(0), start[1::2].count(0)
        if max(even, odd) > len(start) / 4 > 8 * min(even, odd):
            return "utf-16-le" if odd > even else "utf-16-be", ""
        raise file_error(path, "is not a text file")
    wide = re.sub(r"[\0-\x7f]+", "", codecs.getincrementaldecoder("utf-8")("replace").decode(start))
    # Two bytes of a legacy encoding may be valid UTF-8, but they then often decode to an unassigned code
    # point.
    faults = sum(
        each == "\ufffd" or (each < "\u0800" and unicodedata.category(each) == "Cn") for each in wide
    )
    if not faults or 2 * faults < len(wide):  # a few stray bytes do not rule out UTF-8
        return "utf-8", ""
    return _code_page(start, least_confidence)


def _code_page(start: bytes, least_confidence: float) -> tuple[str, str]:
    """Guess the legacy code page of some text. Also returns a warning if the guess is in doubt.

    Only words with non-ASCII bytes are examined, since ASCII headings and numbers would outweigh them.
    """
    import chardet

    words = [word for word in dict.fromkeys(re.split(rb"[\0-/:-?]+", start)) if not word.isascii()][:1000]
    sample = b" ".join(words)
    home = codecs.lookup(locale.getencoding()).name
    home = _SUPERSETS.get(home, home if home in _CODE_PAGES else "cp1252")
    scores = {"cp1252": 0.0}
    for guess in chardet.detect_all(sample, True, compat_names=False, include_encodings=_CODE_PAGES):
        if guess["encoding"] and (page := codecs.lookup(guess["encoding"]).name) in _CODE_PAGES:
            scores[page] = max(scores.get(page, 0.0), guess["confidence"])
    western = _WESTERN.fullmatch(sample.decode("cp1252", "replace") + " ")
    if home in scores and (western or home != "cp1252"):
        scores[home] *= _HOME_ODDS
    ranked = sorted(scores, key=lambda page: -scores[page])
    if western and ranked[0] == "cp1252":
        return "cp1252", ""
    chosen = "cp1252" if (western and home == "cp1252") or scores[ranked[0]] < least_confidence else ranked[0]
    rivals = [page for page in ranked[:3] if page != chosen and scores[page] > scores[ranked[0]] / 2]
    example = b" ".join(words[:3]).decode(chosen, "replace")[:40]
    perhaps = " or ".join(_CODE_PAGES[page] for page in rivals)
    return chosen, (
        f"is not Unicode; read as {_CODE_PAGES[chosen]}, it has {example!r}. "
        f"If that is wrong{f' (it may be {perhaps})' if rivals else ''}, save it as UTF-8"
    )


def read_lines(
    path: PathLike, max_bytes: int = MAX_TEXT_BYTES, *, quiet: bool = False, least_confidence: float = 0.0
) -> Iterator[str]:
    """Stream a file's lines, each ending in LF.

    A legacy encoding is guessed, with a warning unless `quiet`. If the guess's confidence is below
    `least_confidence`, from 0 to 1, Windows-1252 is used instead.
    """
    path = check_readable(path, max_bytes)
    encoding, doubt = _encoding(path, least_confidence)
    if doubt and not quiet:
        log.warning("%s: %s", path, doubt)
    warned = quiet or bool(doubt)
    with path.open(encoding=encoding, errors="replace") as file:
        for number, line in enumerate(file, 1):
            if not warned and "\ufffd" in line:
                warned = True
                log.warning("%s, line %d: a letter is not %s, and is lost", path, number, encoding.upper())
            yield line if line.isascii() else line.replace("\ufeff", "").replace("\xa0", " ")


def read_text(path: PathLike, max_bytes: int = MAX_TEXT_BYTES) -> str:
    return "".join(read_lines(path, max_bytes)).rstrip("\x1a")


def _separator(lines: list[str]) -> str:
    """The separator found on the most lines. The comma loses a tie, since it may be a decimal mark."""
    if lines and (declared := re.fullmatch(r'"?sep=(.)"?\s*', lines[0], re.IGNORECASE)):
        return declared[1]
    lines = [line for line in lines if line.strip() and not line.startswith("#")] or lines
    unquoted = [_DROP_FRAME.sub("", re.sub(r'"[^"]*"', "", line)) for line in lines]
    best = max(_SEPARATORS, key=lambda mark: sum(mark in line for line in unquoted))
    return best if any(best in line for line in unquoted) else " "


def is_spaced(path: PathLike) -> bool:
    """Whether only spaces separate the table's cells, so that a name of two words is split in two."""
    return _separator(list(itertools.islice(read_lines(path, quiet=True), _SNIFFED_LINES))) == " "


def split_rows(path: PathLike, lines: Iterator[str]) -> Iterator[Row]:
    """Split lines into rows of stripped cells, skipping empty rows.

    Comments and trailing empty cells are kept.
    """
    start = list(itertools.islice(lines, _SNIFFED_LINES))
    separator = _separator(start)
    reader = csv.reader(itertools.chain(start, lines), delimiter=separator, skipinitialspace=True)
    try:
        for row in reader:
            cells = [cell.strip(" \t\x1a") for cell in row]
            if separator == " " and cells[:1] == ["#"]:
                cells[:2] = [" ".join(cells[:2])]
            if any(cells) and cells[0][:4].lower() != "sep=":
                yield reader.line_num, cells
    except csv.Error as error:
        raise file_error(path, f"is not a table ({error})", reader.line_num) from error


def trimmed(cells: list[str], width: int = 0) -> list[str]:
    """Drop the empty cells at the end of a row, but keep at least the first `width` cells."""
    end = len(cells)
    while end > width and not cells[end - 1]:
        end -= 1
    return cells[:end]


def is_comment(cells: list[str], *, first_is_text: bool = False) -> bool:
    """Whether a row is a `#` comment.

    With `first_is_text`, the first column holds free text, so a row that starts with `#1` is data. It is
    still a comment if a space follows the `#`, or if its other cells are empty.
    """
    if not _COMMENT.match(cells[0]):
        return False
    return not (first_is_text and cells[0][1:2].strip() and any(cells[1:]))


def read_rows(path: PathLike, max_bytes: int = MAX_TEXT_BYTES) -> Iterator[Row]:
    """Stream a table's rows of stripped cells, without empty rows, `#` comments or trailing empty cells."""
    rows = split_rows(path, read_lines(path, max_bytes))
    return ((line, trimmed(cells)) for line, cells in rows if not is_comment(cells))


def best_header(rows: Iterable[Row], is_header: Callable[[list[str]], bool]) -> Row | None:
    """Find the header among the first rows. `is_header` is given the `name_key` of each cell of a row.

    A row that starts with `#` is chosen only if no other row qualifies.
    """
    headers = (
        (line, trimmed(cells))
        for line, cells in itertools.islice(rows, _SNIFFED_LINES)
        if is_header([name_key(cell) for cell in cells])
    )
    return min(headers, key=lambda row: is_comment(row[1]), default=None)


def unread_headings(headings: list[str], read: Iterable[int | None]) -> list[str]:
    """The names of the columns whose indices are not in `read`.

    A first column that has no name, or is named `#`, is left out, since it only numbers the rows.
    """
    known = {*read, *([] if name_key(headings[0]) else [0])}
    return [name or f"column {at + 1}" for at, name in enumerate(headings) if at not in known]


def named_rows(
    path: PathLike, rows: Iterable[Row], header: Row, columns: Mapping[str, int], *, first_is_text: bool
) -> Iterator[tuple[int, dict[str, str]]]:
    """Yield the line number and the cells, by the names in `columns`, of each data row under the header."""
    header_line, headings = header
    for line, cells in rows:
        if line <= header_line or is_comment(cells, first_is_text=first_is_text):
            continue
        if (count := len(trimmed(cells))) > len(headings):
            raise file_error(path, f"has {count} values for {len(headings)} columns", line)
        yield line, {name: from_spreadsheet_text(cells[at]) for name, at in columns.items() if at < count}


def name_key(name: str) -> str:
    """A name without letter case, spaces or punctuation: `Jaw open` and `jawOpen` share a key."""
    return "".join(letter for letter in name.casefold() if letter.isalnum())


def time_headings(*words: str) -> dict[str, float]:
    """Map each heading that a column of times may have to its unit in seconds.

    A heading is the `name_key` of one of the words, alone or with a unit, as in `onset (ms)`.
    """
    return {
        f"{word}{joint}{unit}": TIME_UNITS.get(unit, 1.0)
        for word in words
        for joint, unit in (("", ""), *((joint, unit) for unit in TIME_UNITS for joint in ("", "in")))
        if word + unit
    }


def is_missing(cell: str) -> bool:
    """Whether the cell marks an unknown value, in the way that BIDS, a spreadsheet or pandas writes one."""
    return cell.casefold() in ("n/a", "n.a.", "#n/a", "<na>", "null") or cell in ("nan", "NaN")


def without_thousands(cells: Sequence[str], unit: float) -> list[str]:
    """Remove the thousands separators from a column of times, whose unit is `unit` seconds.

    `2,000` or `2.000` may also be 2 with three decimals. It is read as 2000 only if the unit is milliseconds
    or less, and every number in the column that has a point or comma could be grouped in thousands.
    """
    cells = [re.sub(r"(?<=\d)[ '\u2019\u202f](?=\d{3}(?!\d))", "", cell) for cell in cells]
    doubtful = {cell for cell in cells if re.fullmatch(r"\d+[.,]\d+", cell)}
    is_grouped = unit <= 1e-3 and all(map(_GROUPED.fullmatch, doubtful))

    def plain(cell: str) -> str:
        grouped = _GROUPED.fullmatch(cell)
        return cell.replace(grouped[1], "") if grouped and (is_grouped or cell not in doubtful) else cell

    return list(map(plain, cells))


def parse_number(cell: str, path: PathLike, line: int | None = None, what: str = "a value") -> float:
    """A finite number, with a decimal point or comma."""
    try:
        number = float(unicodedata.normalize("NFKC", cell).replace(",", ".").replace("\u2212", "-"))
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise file_error(path, f"{what} must be a finite number, not {cell[:40]!r}", line)
    return number


def parse_seconds(cell: str, path: PathLike, line: int, what: str, unit: float = 1.0) -> float:
    """Parse a time into seconds, from `h:mm:ss.s`, `m:ss.s`, `1.5 s`, or a bare number of `unit` seconds."""
    if clock := _CLOCK.fullmatch(cell):
        return 3600 * int(clock[1] or 0) + 60 * int(clock[2]) + float(clock[3].replace(",", "."))
    if (spelt := re.fullmatch(r"(.*\d)\s*([a-z]+)", cell)) and spelt[2] in TIME_UNITS:
        cell, unit = spelt[1], TIME_UNITS[spelt[2]]
    return parse_number(cell, path, line, what) * unit


def as_spreadsheet_text(text: str) -> str:
    """Escape a user's text for a CSV cell.

    A leading apostrophe stops a spreadsheet running it as a formula.
    """
    return f"'{text}" if text.startswith(_FORMULA_STARTS) else text


def from_spreadsheet_text(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and cell[1:].startswith(_FORMULA_STARTS) else cell
