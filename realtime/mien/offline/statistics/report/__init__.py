"""Everything that `mien stats` writes."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from mien.errors import file_error
from mien.files import PathLike, check_writable
from mien.offline.statistics.study import Study


def write_report(study: Study, folder: PathLike, *, avatar: bool = True) -> Path:
    """Write summary.json, the FAP files, tables/, figures/ and report.html, whose path is returned."""
    from mien.offline.statistics.report import figures, films, page, summary, tables
    from mien.offline.statistics.report.names import FileNames
    from mien.sessions.formats.fap import write_fap

    folder = check_output(folder)
    names = FileNames(study)
    for name, expression in study.expressions.items():
        for group, median in (("", expression), *expression.groups.items()):
            write_fap(folder / names.fap(name, group), median.faps())
    summary.write_summary(folder / "summary.json", study, names)
    written = tables.write_tables(folder / "tables", study)
    with ThreadPoolExecutor(1) as worker:  # OpenGL draws while Matplotlib does
        filming = worker.submit(films.write_films, folder / "figures", study, names) if avatar else None
        drawn = figures.write_figures(folder / "figures", study, names.stems)
        filmed, fault = filming.result() if filming else ({}, "it was not asked for")
    page.write_page(folder / "report.html", study, names, drawn | filmed, written, fault)
    return folder / "report.html"


def check_output(folder: PathLike) -> Path:
    folder = Path(folder)
    if blocking := [path for path in (folder, *folder.parents) if path.exists() and not path.is_dir()]:
        raise file_error(blocking[0], "is a file; the report needs a folder")
    check_writable(folder / "report.html")
    return folder
