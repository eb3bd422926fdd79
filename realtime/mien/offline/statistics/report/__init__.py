"""Everything that `mien stats` writes."""

import re
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from mien.errors import file_error
from mien.files import PathLike, check_writable
from mien.offline.statistics.study import Study

_RESERVED = re.compile(r"(con|prn|aux|nul|com[0-9]|lpt[0-9])(\..*)?", re.IGNORECASE)  # on Windows
_LONGEST_STEM = 60


def write_report(study: Study, folder: PathLike, *, avatar: bool = True) -> Path:
    """Write summary.json, EXPRESSION.fap, tables/, figures/ and report.html, whose path is returned."""
    from mien.offline.statistics.report import figures, films, page, summary, tables
    from mien.sessions.formats.fap import write_fap

    folder = check_output(folder)
    stems = _file_stems(study.expressions)
    for name, expression in study.expressions.items():
        write_fap(folder / f"{stems[name]}.fap", expression.faps())
    summary.write_summary(folder / "summary.json", study, stems)
    written = tables.write_tables(folder / "tables", study)
    with ThreadPoolExecutor(1) as worker:  # OpenGL draws while Matplotlib does
        filming = worker.submit(films.write_films, folder / "figures", study, stems) if avatar else None
        drawn = figures.write_figures(folder / "figures", study, stems)
        filmed, fault = filming.result() if filming else ({}, "it was not asked for")
    page.write_page(folder / "report.html", study, stems, drawn | filmed, written, fault)
    return folder / "report.html"


def check_output(folder: PathLike) -> Path:
    folder = Path(folder)
    if blocking := [path for path in (folder, *folder.parents) if path.exists() and not path.is_dir()]:
        raise file_error(blocking[0], "is a file; the report needs a folder")
    check_writable(folder / "report.html")
    return folder


def _file_stems(names: Iterable[str]) -> dict[str, str]:
    """A safe and distinct file name for each expression."""
    stems: dict[str, str] = {}
    for name in names:
        safe = re.sub(r'[\x00-\x1f<>:"/\\|?*]', "_", name)[:_LONGEST_STEM].strip(". ") or "expression"
        stem = safe = f"_{safe}" if _RESERVED.fullmatch(safe) else safe
        number = 1
        while stem.casefold() in map(str.casefold, stems.values()):
            number += 1
            stem = f"{safe}-{number}"
        stems[name] = stem
    return stems
