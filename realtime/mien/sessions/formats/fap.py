"""MPEG-4 FAP files in ASCII. Every known dialect is read, and the most portable one is written."""

import re
from array import array
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from mien.errors import file_error
from mien.face.mpeg4 import EXPRESSIONS, FAP_COUNT, VISEMES, FapSequence
from mien.files import MEGABYTE, PathLike, replacing
from mien.textfile import parse_number, read_lines

MAX_FAP_FRAMES = 1_000_000
_MAX_BYTES = 512 * MEGABYTE
_MAX_VALUE = 1e7
_FPS_RANGE = (0.1, 1000)
_LONGEST_GAP = 3600  # seconds between one written frame and the next
_FULL = 63  # the largest blend or intensity of FAPs 1 and 2
_PRESETS = len(VISEMES) + len(EXPRESSIONS)

_Rows = Iterator[tuple[int, list[str]]]


def write_fap(path: PathLike, sequence: FapSequence, *, fps: float | None = None) -> None:
    """Write the most portable dialect.

    That is version 2.1, with a one-word name, a whole rate, one mask throughout, frames numbered from 0,
    integer values, and FAPs 1 and 2 off.
    """
    fps = max(1, round(fps or sequence.fps))
    values = sequence.values
    if fps != sequence.fps:
        times = np.arange(round((len(values) - 1) * fps / sequence.fps) + 1) / fps
        values = _interpolate(times, np.arange(len(values)) / sequence.fps, values)
    name = sequence.name.rpartition("\\")[2] or Path(path).stem  # Xface names a file by its Windows path
    name = re.sub(r"[^A-Za-z0-9_.-]+", "_", name).strip("_")[:60] or "mien"
    mask = " ".join(str(int(flag)) for flag in sequence.mask)
    with replacing(path) as scratch, scratch.open("w", encoding="ascii", newline="\n") as file:
        file.write(f"2.1 {name} {fps} {len(values)}\n")
        for number, frame in enumerate(values):
            whole = np.rint(frame[sequence.mask]).astype(int).tolist()
            file.write(f"{mask}\n{' '.join(map(str, [number, *whole]))}\n")


def read_fap(path: PathLike) -> FapSequence:
    """Read a FAP file.

    A FAP that a frame leaves unset holds its value. Frames that the numbering skips are interpolated.
    """
    path = Path(path)
    rows = _rows(path)
    header_line, name, fps, declared = _header(path, rows)
    numbers: list[float] = []
    stored = array("d")
    current = np.zeros(FAP_COUNT + _PRESETS)
    ever_set = np.zeros(FAP_COUNT, np.bool_)
    for mask_line, flags in rows:
        if len(numbers) == declared:
            raise file_error(path, f"the header declares {declared} frames, but more follow", mask_line)
        mask = _mask(path, mask_line, flags)
        line, cells = next(rows, (mask_line, []))
        number = _read_frame(path, line, cells, mask, current)
        if numbers and not 0 < number - numbers[-1] <= _LONGEST_GAP * fps:
            raise file_error(path, f"frame {number:g} cannot follow frame {numbers[-1]:g}", line)
        if numbers and number - numbers[0] >= MAX_FAP_FRAMES:
            raise file_error(path, f"frame {number:g} is past the limit of {MAX_FAP_FRAMES}", line)
        numbers.append(number)
        stored.frombytes(current.tobytes())
        ever_set |= mask[:FAP_COUNT]
    if len(numbers) != declared:
        raise file_error(path, f"declares {declared} frames but holds {len(numbers)}", header_line)
    frames = np.frombuffer(stored).reshape(declared, -1)
    if numbers[-1] - numbers[0] >= declared:
        frames = _interpolate(np.arange(numbers[0], numbers[-1] + 1), np.array(numbers), frames)
    presets = frames[:, FAP_COUNT:].copy() if frames[:, FAP_COUNT:].any() else None
    return FapSequence(frames[:, :FAP_COUNT], fps, mask=ever_set, name=name, presets=presets)


def _interpolate(
    wanted: NDArray[np.float64], known: NDArray[np.float64], rows: NDArray[np.float64]
) -> NDArray[np.float64]:
    return np.column_stack([np.interp(wanted, known, column) for column in rows.T])


def _rows(path: Path) -> _Rows:
    for line, text in enumerate(read_lines(path, _MAX_BYTES), 1):
        cells = text.replace("\x1a", " ").split()
        if cells and not cells[0].startswith("#"):
            yield line, cells


def _header(path: Path, rows: _Rows) -> tuple[int, str, float, int]:
    """Read the header, and return its line number, name, rate and frame count.

    The name may hold spaces, so the numbers are counted from the end.
    """
    line, cells = next(rows, (1, []))
    if not (3 <= len(cells) < FAP_COUNT and re.fullmatch(r"[0-9]+([.,][0-9]+)?", cells[0])):
        raise file_error(path, "a FAP file starts with `version name rate frames`, as `2.1 joy 25 108`", line)
    fps = parse_number(cells[-2], path, line, "the frame rate")
    count = parse_number(cells[-1], path, line, "the frame count")
    if not _FPS_RANGE[0] <= fps <= _FPS_RANGE[1]:
        raise file_error(path, f"the frame rate must be from {_FPS_RANGE[0]} to {_FPS_RANGE[1]}", line)
    if not (count.is_integer() and 1 <= count <= MAX_FAP_FRAMES):
        raise file_error(path, f"the frame count must be from 1 to {MAX_FAP_FRAMES}, not {count:g}", line)
    return line, " ".join(cells[1:-2]), fps, int(count)


def _mask(path: Path, line: int, flags: list[str]) -> NDArray[np.bool_]:
    if len(flags) not in (FAP_COUNT, FAP_COUNT + 1):  # Greta writes a 69th
        raise file_error(path, f"a frame starts with {FAP_COUNT} flags, not {len(flags)}", line)
    if stray := set(flags) - {"0", "1"}:
        raise file_error(path, f"a flag must be 0 or 1, not {min(stray)[:20]!r}", line)
    return np.frombuffer("".join(flags).encode(), np.uint8) == ord("1")


def _read_frame(
    path: Path, line: int, cells: list[str], mask: NDArray[np.bool_], current: NDArray[np.float64]
) -> float:
    """Update `current` from a line of values, and return its frame number."""
    if not cells:
        raise file_error(path, "the file ends after these flags, with no values", line)
    number, *values = (parse_number(cell, path, line) for cell in cells)
    if not (number.is_integer() and 0 <= number <= _MAX_VALUE):
        raise file_error(path, f"{cells[0][:20]} is not a frame number", line)
    if max(map(abs, values), default=0) > _MAX_VALUE:
        raise file_error(path, f"{max(values, key=abs):g} is far outside the range of any FAP", line)
    flagged = int(mask.sum())
    # The standard gives FAP 1 four values and FAP 2 six; Greta and VREng give each one.
    sizes = (int(mask[0]), int(mask[1])) if len(values) == flagged else (4 * int(mask[0]), 6 * int(mask[1]))
    expected = sum(sizes) + int(mask[2:].sum())
    if len(values) != expected:
        raise file_error(path, f"the flags call for {expected} values, but there are {len(values)}", line)
    visemes, expressions = np.split(current[FAP_COUNT:], [len(VISEMES)])
    for weights, given in ((visemes, values[: sizes[0]]), (expressions, values[sizes[0] : sum(sizes)])):
        if given:
            weights[:] = _preset_weights(path, line, given, len(weights))
    low_level = 2 + np.flatnonzero(mask[2:FAP_COUNT])
    current[low_level] = values[sum(sizes) : sum(sizes) + len(low_level)]
    return number


def _preset_weights(path: Path, line: int, given: list[float], count: int) -> NDArray[np.float64]:
    if len(given) == 1:
        pairs = [(given[0], float(_FULL))] if 0 <= given[0] < count else []
    elif len(given) == 4:
        pairs = [(given[0], given[2]), (given[1], _FULL - given[2])]
    else:
        pairs = [(given[0], given[1]), (given[2], given[3])]
    weights = np.zeros(count)
    for choice, amount in pairs:
        if not (0 <= choice < count and 0 <= amount <= _FULL):
            raise file_error(path, f"FAP 1 or 2 must select 0 to {count - 1}, by 0 to {_FULL}", line)
        weights[int(choice)] += amount / _FULL
    weights[0] = 0  # no viseme, and the neutral face
    return weights
