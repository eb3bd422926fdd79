"""Landmark files: one face's points. In memory they are N x 2 pixels from 0, x right and y down."""

import itertools
import re
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.capture.images import IMAGE_SUFFIXES, read_image
from mien.errors import file_error
from mien.files import MEGABYTE, PathLike, check_readable, write_text
from mien.textfile import parse_number, read_lines

LANDMARK_SUFFIXES = frozenset({".pts", ".tem", ".asf", ".txt"})
MAX_POINTS = 10_000
_MAX_BYTES = 4 * MEGABYTE
_MAX_COORDINATE = 1e6
_PTS_ORIGIN = 1.0  # .pts files count pixels from 1, as MATLAB does
_ASF_SIZE = (640, 480)  # of the IMM face database, whose format this is
_CLEAN = re.compile(
    rb"(?:version: *1\s+n_points: *(?P<count>[0-9]{1,4})\s+\{\r?\n)?"
    rb"(?P<rows>(?:[ \t]*+[-+.0-9eE]++[ \t]++[-+.0-9eE]++[ \t\r]*+\n){1,%d}+)\}?\s*" % MAX_POINTS
)

Points = NDArray[np.float64]
_Rows = Iterator[tuple[int, list[str]]]


def read_landmarks(path: PathLike) -> Points:
    """Read one face's landmarks.

    Args:
        path: A `.pts`, `.tem` or `.asf` file, or bare `x y` rows such as Cohn-Kanade's `*_landmarks.txt`.

    Returns:
        N x 2 pixels.

    Raises:
        MienError: If it cannot be read. The message names the line.
    """
    path = Path(path)
    if path.suffix.lower() not in (".tem", ".asf") and (points := _read_clean(path)) is not None:
        return points
    readers: dict[str, Callable[[Path, _Rows], Points]] = {".tem": _read_counted, ".asf": _read_asf}
    return readers.get(path.suffix.lower(), _read_listed)(path, _rows(path))


def write_pts(path: PathLike, points: NDArray[Any]) -> None:
    rows = "".join(f"{x:.3f} {y:.3f}\n" for x, y in np.asarray(points, np.float64) + _PTS_ORIGIN)
    write_text(path, f"version: 1\nn_points: {len(points)}\n{{\n{rows}}}\n")


@contextmanager
def filling(folder: Path) -> Iterator[Path]:
    """Yield a scratch folder, whose files are moved into `folder` only if the block succeeds.

    Otherwise a half-written take would look like a whole one.
    """
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".mien-", dir=folder) as scratch:
            yield Path(scratch)
            for file in list(Path(scratch).iterdir()):
                file.replace(folder / file.name)
    except OSError as error:
        raise file_error(folder, f"cannot be written: {error.strerror or error}") from error


def _read_clean(path: Path) -> Points | None:
    """Read a tidily written file quickly, since a take may have thousands.

    Return None for any other file, which is left to the careful reader.
    """
    parts = _CLEAN.fullmatch(check_readable(path, _MAX_BYTES).read_bytes())
    if not parts:
        return None
    try:
        points = np.array(parts["rows"].split(), np.float64).reshape(-1, 2)
    except ValueError:
        return None
    if len(points) != int(parts["count"] or len(points)) or np.abs(points).max() > _MAX_COORDINATE:
        return None
    return points - (_PTS_ORIGIN if parts["count"] or path.suffix.lower() == ".pts" else 0.0)


def _rows(path: Path) -> _Rows:
    for line, text in enumerate(read_lines(path, _MAX_BYTES), 1):
        text = text.partition("#")[0].replace('"', " ").replace("\x1a", " ").strip()
        cells = [cell.strip(",") for cell in re.split(r"[\s;]+", text) if cell.strip(",")]
        if len(cells) == 1:  # only then is a comma a separator, not a decimal mark
            cells = cells[0].split(",")
        if cells:
            yield line, cells


def _count(path: Path, line: int, cell: str) -> int:
    count = parse_number(cell, path, line, "the number of points")
    if not (count.is_integer() and 1 <= count <= MAX_POINTS):
        raise file_error(path, f"the number of points must be from 1 to {MAX_POINTS}, not {cell[:20]}", line)
    return int(count)


def _point(path: Path, line: int, cells: list[str]) -> tuple[float, float]:
    if len(cells) != 2:
        raise file_error(path, f"expected a point, `x y`, not {' '.join(cells)[:40]!r}", line)
    x, y = (parse_number(cell, path, line, "a coordinate") for cell in cells)
    if max(abs(x), abs(y)) > _MAX_COORDINATE:
        raise file_error(path, f"the point {x:g} {y:g} lies outside any picture", line)
    return x, y


def _read_listed(path: Path, rows: _Rows) -> Points:
    """Read a .pts file, or the same rows with no header."""
    declared: tuple[int, int] | None = None
    points: list[tuple[float, float]] = []
    for line, cells in rows:
        if cells == ["}"]:
            break
        if stated := re.match(r"n_points\s*:?\s*(\S*)", " ".join(cells), re.IGNORECASE):
            declared = line, _count(path, line, stated[1])
        elif points or not re.match(r"(?!nan\b|inf\b)[^\W\d]|\{$", cells[0], re.IGNORECASE):
            points.append(_point(path, line, cells))
        if len(points) > MAX_POINTS:
            raise file_error(path, f"holds more than {MAX_POINTS} points", line)
    if declared and declared[1] != len(points):
        raise file_error(path, f"declares {declared[1]} points but holds {len(points)}", declared[0])
    if not points:
        raise file_error(path, "holds no points; expected rows of `x y`")
    return np.array(points) - (_PTS_ORIGIN if declared or path.suffix.lower() == ".pts" else 0.0)


def _read_counted(path: Path, rows: _Rows, columns: slice = slice(None)) -> Points:
    """Read a count, then that many rows. What follows, such as a .tem file's curves, is not needed."""
    first, header = next(rows, (1, []))
    if len(header) != 1:
        raise file_error(path, "must start with the number of points", first)
    count = _count(path, first, header[0])
    points = [_point(path, line, cells[columns]) for line, cells in itertools.islice(rows, count)]
    if len(points) != count:
        raise file_error(path, f"declares {count} points but holds {len(points)}", first)
    return np.array(points)


def _read_asf(path: Path, rows: _Rows) -> Points:
    """Rows are `path type x y number from to`, with x and y as shares of the picture's size."""
    points = _read_counted(path, rows, slice(2, 4))
    if np.abs(points).max() > 2:  # some programs write pixels
        return points
    named = " ".join(next(rows, (0, []))[1])
    names = [re.split(r"[\\/]", named)[-1]]
    names += [path.stem + case for suffix in sorted(IMAGE_SUFFIXES) for case in (suffix, suffix.upper())]
    for name in names:
        if Path(name).suffix.lower() in IMAGE_SUFFIXES and (path.parent / name).is_file():
            return points * read_image(path.parent / name).shape[1::-1]
    return points * _ASF_SIZE
