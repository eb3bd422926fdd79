"""Everything that `mien stats` writes."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from mien.files import PathLike
from mien.offline.statistics.study import Study
from mien.offline.study.report import check_output, write_tables


def write_report(study: Study, folder: PathLike, *, avatar: bool = True) -> Path:
    """Write a study's report.html, summary.json, FAP files, tables and figures.

    Args:
        study: From `analyse` or `analyse_folder`.
        folder: Where they go.
        avatar: Whether to draw each median on the built-in head, which needs OpenGL.

    Returns:
        The path of report.html.

    Raises:
        MienError: If they cannot be written.
    """
    from mien.offline.statistics.report import figures, films, page, summary, tables
    from mien.offline.statistics.report.names import FileNames
    from mien.sessions.formats.fap import write_fap

    folder = check_output(folder)
    names = FileNames(study)
    for name, expression in study.expressions.items():
        for group, median in (("", expression), *expression.groups.items()):
            write_fap(folder / names.fap(name, group), median.faps())
    summary.write_summary(folder / "summary.json", study, names)
    written = write_tables(folder / "tables", tables.TABLES, study)
    with ThreadPoolExecutor(1) as worker:  # OpenGL draws while Matplotlib does
        filming = worker.submit(films.write_films, folder / "figures", study, names) if avatar else None
        drawn = figures.write_figures(folder / "figures", study, names.stems)
        filmed, fault = filming.result() if filming else ({}, "it was not asked for")
    page.write_page(folder / "report.html", study, names, drawn | filmed, written, fault)
    return folder / "report.html"
