"""A human coder's FACS codes: a plain table, or ELAN's annotations."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path

from mien.errors import file_error
from mien.face.measures import UNITS
from mien.files import name_passed_over
from mien.offline.study.annotations import Annotation, Annotations, exported, read_eaf
from mien.offline.study.notes import Notes, listed
from mien.offline.study.recording import Recording, row_key
from mien.offline.study.roster import find_columns
from mien.offline.study.scopes import COLUMNS, Cells, Scope, Scopes, fill_down, tables_in
from mien.offline.summary.agreement import STRONGEST, UNRATED, Code
from mien.sessions.formats.elan import INTENSITIES
from mien.textfile import (
    Row,
    best_header,
    is_missing,
    name_key,
    named_rows,
    parse_number,
    parse_seconds,
    read_lines,
    split_rows,
    time_headings,
    unread_headings,
    without_thousands,
)

_TIMES = {
    "start": time_headings("start", "starttime", "onset", "begin", "begintime", "from", "time"),
    "end": time_headings("end", "endtime", "offset", "stop", "to"),
}
# Matches the `name_key` of a heading or tier that names a unit, such as `AU12_c` or `AU4 brow`.
_UNIT = re.compile(r"au0*(\d{1,2})(?:[a-z][a-z]*)?")
_IN_FACS = re.compile(r"(?:AU\s*)?[LRUABT]?(\d{1,2})([A-E]?)", re.IGNORECASE)  # one unit of `6+R12B`
_WORDS = dict.fromkeys(("yes", "y", "true", "x", "present"), UNRATED)
_WORDS |= dict.fromkeys(("no", "n", "false", "absent"), 0.0)
_WORDS |= {letter.lower(): float(level) for level, letter in enumerate(INTENSITIES, 1)}
_UNSCORABLE = 9  # as BP4D and other FACS data sets write it


def read_codes(path: Path, recordings: Sequence[Recording], notes: Notes) -> dict[Recording, list[Code]]:
    """Read each recording's codes from a table, or a folder of tables. A row may fit only one recording."""
    scopes, by_scope = Scopes(recordings), defaultdict(list)
    for table in tables_in(path, "codes"):
        own = scopes.named_by(table, path if table != path else path.parent) or Scope()
        for scope, code in _codes_in(table, scopes, notes):
            by_scope[
                scope if scope.take else scope._replace(take=own.take, person=scope.person or own.person)
            ].append(code)
    if not by_scope:
        raise file_error(path, f"has no code for a unit that Mien measures: {', '.join(UNITS)}")
    for scope in by_scope:
        if (fits := scopes.fitting(scope))[1:]:
            cause = (
                f"the codes{f' for {scope}' * any(scope)} could be of {listed([one.name for one in fits], 3)}"
            )
            raise file_error(
                path, f"{cause}. Name the take with its folder, in a column `take` or in the file's name"
            )
    return scopes.share_out(path, by_scope, notes)


def _codes_in(path: Path, scopes: Scopes, notes: Notes) -> Iterator[tuple[Scope, Code]]:
    if path.suffix.lower() == ".eaf":
        return _annotated(path, read_eaf(path), scopes)
    rows = list(split_rows(path, read_lines(path)))
    if annotations := exported(path, rows):
        return _annotated(path, annotations, scopes)
    header = best_header(rows, lambda keys: any(map(_UNIT.fullmatch, keys)))
    if not header:
        raise file_error(
            path, "needs a header with `take` and units such as `AU12`, or to be an export from ELAN"
        )
    return _tabled(path, rows, header, notes)


def _unit_named(name: str) -> str | None:
    match = _UNIT.fullmatch(name_key(name))
    return f"AU{int(match[1]):02}" if match else None


def _tabled(path: Path, rows: list[Row], header: Row, notes: Notes) -> Iterator[tuple[Scope, Code]]:
    keys = [name_key(cell) for cell in header[1]]
    columns = find_columns(keys, COLUMNS)
    for name, headings in _TIMES.items():
        columns |= next(({name: keys.index(key)} for key in headings if key in keys), {})
    for at, heading in enumerate(header[1]):
        if (unit := _unit_named(heading)) in UNITS and columns.setdefault(str(unit), at) != at:
            raise file_error(path, f"has two columns for {unit}; keep one", header[0])
    if any(key.startswith(("frame", "startframe")) for key in keys) and "start" not in columns:
        raise file_error(path, "numbers frames; give `start` and `end` in seconds instead", header[0])
    name_passed_over(path, "columns", unread_headings(header[1], columns.values()))
    table = list(named_rows(path, rows, header, columns, first_is_text=True))
    fill_down(path, table, notes)
    starts, ends = (
        _seconds(path, table, name, _TIMES[name][keys[columns[name]]] if name in columns else 1)
        for name in _TIMES
    )
    spans: list[tuple[float, float] | None] = []
    for (line, _), start, end in zip(table, starts, ends, strict=True):
        if end is not None and (start is None or end < start):
            raise file_error(path, "a span needs a start that is before its end", line)
        spans.append(None if start is None else (start, start if end is None else end))
    for unit in (unit for unit in UNITS if unit in columns):
        values = _on_one_scale([_value(row.get(unit, ""), unit, path, line) for line, row in table])
        for (_, row), span, value in zip(table, spans, values, strict=True):
            if not math.isnan(value):
                yield Scope.of(row), Code(unit, value, span)


def _seconds(path: Path, table: list[Cells], name: str, unit: float) -> list[float | None]:
    cells = without_thousands([row.get(name, "") for _, row in table], unit)
    return [
        None if name_key(cell) in ("", "na", "nan") else parse_seconds(cell, path, line, f"the {name}", unit)
        for (line, _), cell in zip(table, cells, strict=True)
    ]


def _value(cell: str, unit: str, path: Path, line: int | None) -> float:
    """Parse a cell into a code's value, which is NaN if it was not coded or was unscorable."""
    if name_key(cell) in ("", "na") or is_missing(cell):
        return math.nan
    if name_key(cell) in _WORDS:
        return _WORDS[name_key(cell)]
    if (
        not re.fullmatch(r"\d+([.,]\d+)?", cell)
        or STRONGEST < (number := parse_number(cell, path)) != _UNSCORABLE
    ):
        raise file_error(
            path, f"{unit} holds 0 or 1, or an intensity from 0 to 5 or A to E, not {cell[:20]!r}", line
        )
    return math.nan if number == _UNSCORABLE else number


def _on_one_scale(column: list[float]) -> list[float]:
    """Convert a column of codes to the scale of `Code.value`.

    A column of only 0 and 1 means absent and present. One with fractions and nothing above 1 holds shares of
    STRONGEST. Any other already holds intensities.
    """
    given = {value for value in column if value > 0}
    factor = 1 if max(given, default=0) > 1 else UNRATED if given == {1} else STRONGEST
    return [factor * value if value > 0 else value for value in column]


def _annotated(path: Path, annotations: Annotations, scopes: Scopes) -> Iterator[tuple[Scope, Code]]:
    """Turn ELAN's annotations into codes.

    A unit that has a tier, or that any annotation names, counts as absent wherever it is not annotated.
    """
    media = Scope(row_key(annotations.source))
    own = media if len(scopes.fitting(media)) == 1 else Scope()
    by_unit: dict[str, list[tuple[Annotation, float]]] = {
        unit: [] for unit in filter(None, map(_unit_named, annotations.tiers))
    }
    unread = []
    for span in annotations.spans:
        for unit, value in (found := _units_in(span, path)).items():
            by_unit.setdefault(unit, []).append((span, value))
        unread += [span.tier] * (not found)
    name_passed_over(path, "annotations on the tiers", dict.fromkeys(unread))
    name_passed_over(path, "units that Mien does not measure", sorted(by_unit.keys() - UNITS))
    scope_of = {span.source: Scope(row_key(span.source)) for span in annotations.spans if span.source} or {
        "": own
    }
    for unit in (unit for unit in UNITS if unit in by_unit):
        for scope in scope_of.values():
            yield scope, Code(unit, 0.0, (-math.inf, math.inf))
        is_presence = all(span.value in ("0", "1") for span, _ in by_unit[unit])
        for span, value in by_unit[unit]:
            yield (
                scope_of.get(span.source, own),
                Code(unit, value * UNRATED if is_presence else value, (span.start, span.end)),
            )


def _units_in(span: Annotation, path: Path) -> dict[str, float]:
    """The units that an annotation codes, with their values.

    On a unit's own tier, an annotation holds an intensity or nothing. On any other tier it names units, as in
    `6+12B` or `AU4`.
    """
    parts = [_IN_FACS.fullmatch(part) for part in re.split(r"\s*[+,]\s*", span.value)]
    named = {f"AU{int(part[1]):02}": _WORDS.get(part[2].lower(), UNRATED) for part in parts if part}
    if unit := _unit_named(span.tier):
        is_level = span.value.isdecimal() and int(span.value) <= STRONGEST
        if not span.value or (unit in named and not is_level):
            return {unit: named.get(unit, UNRATED)}
        return {unit: _value(span.value, unit, path, span.line or None)}
    is_facs = re.search(r"(?i)\b(aus?|facs|units?)\b|au\s*\d|\+", f"{span.tier} {span.value}")
    return named if is_facs and all(parts) else {}
