"""A report's files: tidy tables, with one observation a row, and a page that needs no script or network."""

import base64
import csv
import itertools
import math
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import mien
from mien.errors import file_error
from mien.files import PathLike, check_writable, replacing, write_text
from mien.offline.study.notes import counted
from mien.textfile import as_spreadsheet_text

Row = dict[str, Any]
Rows = Iterator[Row]
_Results = TypeVar("_Results")
_TYPES = {".svg": "image/svg+xml", ".jpg": "image/jpeg", ".webp": "image/webp"}
_MOST_ROWS = 200  # in one table of the page; the CSV files hold all


def check_output(folder: PathLike) -> Path:
    folder = Path(folder)
    if blocking := [path for path in (folder, *folder.parents) if path.exists() and not path.is_dir()]:
        raise file_error(blocking[0], "is a file; the report needs a folder")
    check_writable(folder / "report.html")
    return folder


def write_tables(
    folder: Path, tables: Mapping[Callable[[_Results], Rows], str], results: _Results
) -> dict[str, str]:
    """Write each table that has rows as a CSV file. Returns the files' names, each with its description."""
    return {
        f"{folder.name}/{path.name}": meaning
        for table, meaning in tables.items()
        if _write_rows(path := folder / f"{table.__name__}.csv", partial(table, results))
    }


def fill_page(path: Path, template: Path, pictures: Mapping[str, Path], **values: Any) -> None:
    """Write a page from a template that extends base.html."""
    import jinja2

    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader([template.parent, Path(__file__).parent]),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters |= {"number": _number, "counted": counted}
    text = templates.get_template(template.name).render(
        pictures={name: _data_address(file) for name, file in pictures.items()},
        most_rows=_MOST_ROWS,
        version=mien.__version__,
        **values,
    )
    write_text(path, text.encode(errors="replace").decode())  # a folder's name may not be Unicode


def _write_rows(path: Path, table: Callable[[], Rows]) -> bool:
    """Write a table as CSV, and return whether it had rows. If it had none, remove any earlier file."""
    rows = table()
    if (first := next(rows, None)) is None:
        path.unlink(missing_ok=True)
        return False
    # Spreadsheets need a byte-order mark for text beyond ASCII; other readers prefer none.
    plain = all(cell.isascii() for row in table() for cell in row.values() if isinstance(cell, str))
    with (
        replacing(path) as scratch,
        scratch.open("w", encoding="utf-8" if plain else "utf-8-sig", errors="replace", newline="") as file,
    ):
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(first)
        writer.writerows(map(_cell, row.values()) for row in itertools.chain([first], rows))
    return True


def _cell(value: Any) -> Any:
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value:z.6f}"
    return as_spreadsheet_text(value) if isinstance(value, str) else value


def _number(value: float | None, places: int = 3) -> str:
    if value is None or math.isnan(value):
        return "\u2013"
    return f"{value:z.{places}f}".replace("-", "\u2212")


def _data_address(path: Path) -> str:
    return f"data:{_TYPES[path.suffix]};base64,{base64.b64encode(path.read_bytes()).decode()}"
