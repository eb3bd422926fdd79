"""ELAN's annotations: from its own file (.eaf), or from either form of its tab-delimited export."""

import itertools
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote
from xml.etree import ElementTree

from mien.errors import file_error
from mien.files import check_readable, name_passed_over
from mien.textfile import MAX_TEXT_BYTES, Row, best_header, is_comment, name_key, parse_seconds

# The ways in which ELAN writes a time: hh:mm:ss.ms, seconds, milliseconds and timecode.
_TIME_FORMS = (r"\d+:\d\d:\d\d[.,]\d+", r"\d+[.,]\d+", r"\d+", r"\d+(:\d\d){2}[:;]\d\d")
_TIME_HEADING = re.compile(r"(begintime|endtime|duration)(hhmmssms|ssmsec|msec|pal.*|ntsc.*)?")
_FILE_HEADINGS = ("file", "filepath")


class Annotation(NamedTuple):
    line: int
    """The line number in an exported table. It is 0 for an .eaf file."""
    tier: str
    start: float
    end: float
    """Like `start`, in seconds."""
    value: str
    source: str = ""
    """The name of the video or of the .eaf file, where it is given."""


class Annotations(NamedTuple):
    tiers: list[str]
    """The names of the tiers, including empty ones if the file lists them."""
    spans: list[Annotation]
    source: str = ""
    """The name of the video, if the whole file is about one."""


def read_eaf(path: Path) -> Annotations:
    try:
        root = ElementTree.parse(check_readable(path, MAX_TEXT_BYTES)).getroot()
        times = {
            slot.get("TIME_SLOT_ID"): float(slot.get("TIME_VALUE", "nan")) for slot in root.iter("TIME_SLOT")
        }
    except (ElementTree.ParseError, ValueError, LookupError) as error:
        raise file_error(path, f"is not an ELAN file ({error})") from error
    if root.tag != "ANNOTATION_DOCUMENT":
        raise file_error(path, "is not an ELAN file")
    aligned = {each.get("ANNOTATION_ID"): each for each in root.iter("ALIGNABLE_ANNOTATION")}
    tiers, spans, untimed = [], [], []
    for tier in root.iter("TIER"):
        tiers.append(tier.get("TIER_ID", ""))
        for each in tier.iterfind("ANNOTATION/*"):
            timed = aligned.get(each.get("ANNOTATION_REF"), each)  # a dependent tier has its parent's times
            start, end = (times.get(timed.get(f"TIME_SLOT_REF{end}"), float("nan")) / 1000 for end in (1, 2))
            if start <= end:
                spans.append(
                    Annotation(0, tiers[-1], start, end, each.findtext("ANNOTATION_VALUE", "").strip())
                )
            else:
                untimed.append(each.get("ANNOTATION_ID", ""))
    name_passed_over(path, "annotations with no time", untimed)
    media = next((each.get("MEDIA_URL", "") for each in root.iter("MEDIA_DESCRIPTOR")), "")
    return Annotations(tiers, spans, unquote(media).rpartition("/")[2])


def exported(path: Path, rows: Sequence[Row]) -> Annotations | None:
    """Read the rows of a table that ELAN exported, or return None if it is not one.

    Rows that start with `#` only name the media, and are skipped.
    """
    if header := best_header(rows, lambda keys: any(key.startswith("begintime") for key in keys)):
        return _in_columns(path, header, [row for row in rows if row[0] > header[0]])
    rows = [row for row in rows if not is_comment(row[1])]
    rows = list(itertools.dropwhile(lambda row: sum(map(bool, row[1])) < 3, rows))  # titles
    spans = [_in_row(path, *row) for row in rows]
    if not spans or not spans[0]:
        return None
    if None in spans:
        raise file_error(
            path, "is not a tier, times and an annotation, as the first row is", rows[spans.index(None)][0]
        )
    found = list(filter(None, spans))
    return Annotations(list(dict.fromkeys(span.tier for span in found)), found)


def _in_row(path: Path, line: int, cells: list[str]) -> Annotation | None:
    """Parse one row of an export that has no header, or return None if it does not fit.

    A row holds a tier, perhaps a participant, the start, end and duration, and then the value. Each time is
    repeated in every form that was chosen for the export.
    """
    forms = [next((form for form in _TIME_FORMS if re.fullmatch(form, cell)), None) for cell in cells]
    for first in (2, 1):
        if (
            len(cells) < first + 2
            or forms[0]
            or forms[first] not in _TIME_FORMS[:3]
            or forms[first] not in forms[first + 1 :]
        ):
            continue
        width = forms.index(forms[first], first + 1) - first
        if (first == 2 and forms[1] and forms[1] == forms[1 + width]) or None in forms[
            first : first + 2 * width
        ]:
            continue  # the times began a cell earlier
        start, end = (_seconds(cells[at], path, line) for at in (first, first + width))
        after = first + 2 * width
        if (
            forms[after:]
            and forms[after] == forms[first]
            and abs(_seconds(cells[after], path, line) - (end - start)) < 0.002
        ):
            after += width
        value, source, *_ = (*cells[after:], "", "")
        return Annotation(line, cells[0], start, end, value, source.removesuffix(".eaf"))
    return None


def _in_columns(path: Path, header: Row, rows: Sequence[Row]) -> Annotations | None:
    """Parse an export that has a header, or return None if the header is not ELAN's.

    Each tier has its own column, unless there are columns headed `tier` and `annotation`.
    """
    keys = [name_key(cell) for cell in header[1]]
    timed = {at: match for at, key in enumerate(keys) if (match := _TIME_HEADING.fullmatch(key))}
    starts, ends = (
        [at for at, match in timed.items() if match[1] == kind] for kind in ("begintime", "endtime")
    )
    if not (starts and ends) or " - " not in header[1][starts[0]]:
        return None
    others = [at for at, key in enumerate(keys) if at not in timed and key not in _FILE_HEADINGS]

    def spans() -> Iterator[Annotation]:
        for line, cells in rows:
            cells += [""] * (len(keys) - len(cells))
            row = dict(zip(keys, cells, strict=False))
            unit = 1e-3 if timed[starts[0]][2] == "msec" else 1.0
            start, end = (parse_seconds(cells[at[0]], path, line, "the time", unit) for at in (starts, ends))
            values = {header[1][at]: cells[at] for at in others if cells[at]}
            if {"tier", "annotation"} <= row.keys():
                values = {row["tier"]: row["annotation"]}
            for tier, value in values.items():
                yield Annotation(line, tier, start, end, value, row.get("file", "").removesuffix(".eaf"))

    found = list(spans())
    tiers = [span.tier for span in found] if "tier" in keys else [header[1][at] for at in others]
    return Annotations(list(dict.fromkeys(tiers)), found)


def _seconds(cell: str, path: Path, line: int) -> float:
    return parse_seconds(cell, path, line, "the time", 1e-3 if cell.isdecimal() else 1.0)
