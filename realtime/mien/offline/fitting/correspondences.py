"""Files that say where some nodes lie in a picture."""

import itertools
import re
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from mien.errors import MienError, file_error
from mien.face.wireframe import Wireframe
from mien.files import MEGABYTE, PathLike, write_text
from mien.offline.fitting.fit import GUIDE, node_number, shared_points
from mien.sessions.formats.landmarks import LANDMARK_SUFFIXES, read_landmarks
from mien.textfile import Row, best_header, name_key, parse_number, read_rows

_MAX_BYTES = 4 * MEGABYTE
_NODE_HEADINGS = ("node", "name", "vertex", "point", "landmark", "index", "id")

Correspondences = dict[int, NDArray[np.float64]]


def read_correspondences(path: PathLike, mesh: Wireframe) -> Correspondences:
    """Read where some nodes lie in a picture, keyed by node number.

    The file holds rows of `node, x, y`, rows of `x, y` in the order of GUIDE, or landmarks in a known layout.
    """
    path = Path(path)
    if path.suffix.lower() in LANDMARK_SUFFIXES - {".txt"}:
        return _in_order(path, read_landmarks(path), mesh)
    rows = _table(path)
    if not rows:
        raise file_error(path, "holds no points; expected rows of `node, x, y`")
    if len(rows[0][1]) == 2 and _is_number(rows[0][1][0]):
        return _in_order(path, np.array([_place(path, line, cells) for line, cells in rows]), mesh)
    placed: Correspondences = {}
    for line, (node, *cells) in rows:
        place = _place(path, line, cells)
        try:
            number = node_number(mesh, node)
        except MienError as error:
            raise file_error(path, str(error), line) from error
        if number in placed:
            raise file_error(path, f"{mesh.names[number]} is given twice", line)
        placed[number] = place
    return placed


def write_correspondences(path: PathLike, nodes: NDArray[np.float64], mesh: Wireframe) -> None:
    rows = "".join(f"{name},{x:.3f},{y:.3f}\n" for name, (x, y) in zip(mesh.names, nodes, strict=True))
    write_text(path, f"node,x,y\n{rows}")


def _table(path: Path) -> list[Row]:
    """The rows after any title and header, with their cells in the order node, x, y."""
    rows = list(read_rows(path, _MAX_BYTES))
    if header := best_header(rows, lambda keys: {"x", "y"} <= set(keys)):
        keys = [name_key(cell) for cell in header[1]]
        others = [key for key in keys if key not in ("x", "y")]
        node = [key for key in _NODE_HEADINGS if key in keys][:1] or others[:1]
        columns = [keys.index(key) for key in (*node, "x", "y")]
        rows = rows[rows.index(header) + 1 :]
        return [(line, [cells[at] if at < len(cells) else "" for at in columns]) for line, cells in rows]
    split = ((line, cells[0].split() if len(cells) == 1 else cells) for line, cells in rows)
    return list(itertools.dropwhile(lambda row: _is_title(row[1]), split))


def _is_title(cells: list[str]) -> bool:
    return sum(map(_is_number, cells)) < min(2, max(1, len(cells) - 1))


def _is_number(cell: str) -> bool:
    return bool(re.fullmatch(r"[-+\u2212]?[0-9.,]+([eE][-+]?[0-9]+)?", cell))


def _place(path: Path, line: int, cells: list[str]) -> NDArray[np.float64]:
    if len(cells) != 2:
        raise file_error(path, "expected a node, then x and y", line)
    return np.array([parse_number(cell, path, line, axis) for cell, axis in zip(cells, "xy", strict=True)])


def _in_order(path: Path, points: NDArray[np.float64], mesh: Wireframe) -> Correspondences:
    try:
        named = dict(zip(GUIDE, points, strict=False)) if len(points) <= len(GUIDE) else None
        named = named or shared_points(points, mesh)
    except MienError as error:
        raise file_error(path, f"{error}. Name each point's node: `node, x, y`") from error
    return {mesh.names.index(name): place for name, place in named.items()}
