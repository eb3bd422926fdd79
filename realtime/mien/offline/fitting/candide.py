"""Reading Candide-3 `.wfm` files.

A file is a series of blocks, each a count followed by that many rows. Only the vertices and faces are needed.
"""

import itertools
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from mien.errors import file_error
from mien.face.layouts import candide_layout
from mien.face.wireframe import Wireframe
from mien.files import MEGABYTE, PathLike
from mien.textfile import parse_number, read_lines

_MAX_BYTES = 8 * MEGABYTE
_MAX_COUNTS = {"vertices": 2000, "faces": 10_000}
_MAX_COORDINATE = 1e6

_Rows = Iterator[tuple[int, list[str]]]


def read_wfm(path: PathLike) -> Wireframe:
    """Read the Candide-3 wireframe, or a model that starts with its vertices.

    Args:
        path: Its .wfm file.

    Returns:
        The wireframe. The vertices that match Mien's nodes get their names.

    Raises:
        MienError: If it cannot be read, or is not Candide-3.
    """
    path = Path(path)
    rows = _rows(path)
    vertices, _ = _block(path, rows, "vertices")
    faces, lines = _block(path, rows, "faces")
    wrong = ((faces < 0) | (faces >= len(vertices)) | (faces % 1 != 0)).any(axis=1)
    if wrong.any():
        cause = f"a face must name three vertices from 0 to {len(vertices) - 1}"
        raise file_error(path, cause, lines[wrong.argmax()])
    layout = candide_layout()
    if len(vertices) < layout.size:
        raise file_error(path, f"has {len(vertices)} vertices; Candide-3 has {layout.size}")
    (right, left), mouth = layout.eye_centres(vertices), layout.mouth_centre(vertices)
    if not (right[0] < mouth[0] < left[0] and mouth[1] < min(right[1], left[1])):
        raise file_error(path, "its eyes and mouth are not at Candide-3's vertices, with +y up")
    names = replace(layout, size=len(vertices)).names
    return Wireframe(names, vertices, faces.astype(np.int32), layout.feature_points)


def _rows(path: Path) -> _Rows:
    for line, text in enumerate(read_lines(path, _MAX_BYTES), 1):
        if cells := re.findall(r"[^\s;\x1a]+", text.partition("#")[0]):
            yield line, [cell.strip(",") for cell in cells]


def _block(path: Path, rows: _Rows, what: str) -> tuple[NDArray[np.float64], list[int]]:
    """Read the next block. Returns its rows of three numbers, and the line number of each row."""
    first, header = next(rows, (0, []))
    if len(header) != 1 or not re.fullmatch("[0-9]{1,9}", header[0]):
        found = repr(" ".join(header)[:40]) if header else "the end of the file"
        raise file_error(path, f"expected the number of {what}, as in a Candide file, not {found}", first)
    count = int(header[0])
    if not 0 < count <= _MAX_COUNTS[what]:
        raise file_error(path, f"the number of {what} must be from 1 to {_MAX_COUNTS[what]}", first)
    block = list(itertools.takewhile(lambda row: len(row[1]) == 3, itertools.islice(rows, count)))
    if len(block) != count:
        cause = f"declares {count} {what}, but {len(block)} rows of three numbers follow"
        raise file_error(path, cause, first)
    values = np.array([[parse_number(cell, path, line) for cell in cells] for line, cells in block])
    if np.abs(values).max() > _MAX_COORDINATE:
        raise file_error(path, f"the {what} hold a number above {_MAX_COORDINATE:.0f}", first)
    return values, [line for line, _ in block]
