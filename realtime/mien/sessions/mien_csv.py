"""Mien's own CSV: a row for each frame."""

import logging
import math
import re
from collections.abc import Iterator

from mien.face import CHANNELS, FaceState, Pose
from mien.face.channels import CHANNEL_INDEX, channel_named
from mien.files import PathLike
from mien.sessions.session import POSE_COLUMNS, pose_values
from mien.sessions.stream import USUAL_FPS, StateStream, usual_rate
from mien.sessions.table import Table, decimals, write_table
from mien.textfile import Row, as_spreadsheet_text, from_spreadsheet_text, name_key

log = logging.getLogger(__name__)

_LEADING = ("frame", "time", "found", "confidence", *POSE_COLUMNS[:3])
_RESERVED = re.compile(
    "|".join([*map(name_key, _LEADING + POSE_COLUMNS), r"[xy]\d+", "timecode", "timestamp", "take", ""])
)
_TAUGHT = "expression:"  # marks a taught expression whose name would be read as another column


def _heading(name: str) -> str:
    if name in CHANNEL_INDEX:
        return name
    ambiguous = _RESERVED.fullmatch(name_key(name)) or channel_named(name) or name.startswith((_TAUGHT, "'"))
    return _TAUGHT + name if ambiguous else as_spreadsheet_text(name)


def write_csv(path: PathLike, stream: StateStream, *, landmarks: bool = False) -> None:
    """`landmarks` adds the head's position and each node's pixels, which are empty where there is no face."""
    count = stream.landmark_count if landmarks else 0
    header = [*_LEADING, *map(_heading, stream.channel_names), *(POSE_COLUMNS[3:] if landmarks else ())]
    header += [f"{axis}_{node}" for node in range(count) for axis in "xy"]

    def line(number: int, state: FaceState) -> str:
        pose = pose_values(state.pose)
        cells = [f"{number},{state.time:z.6f},{state.found:d},{state.confidence:.4f}", decimals(pose[:3], 3)]
        cells.append(decimals([state.channels.get(name, 0.0) for name in stream.channel_names], 4))
        if landmarks:
            cells.append(decimals(pose[3:], 4))
        if count:
            known = len(state.landmarks) == count
            cells.append(decimals(state.landmarks.ravel().tolist(), 2) if known else "," * (2 * count - 1))
        return ",".join(cells)

    write_table(path, header, (line(*numbered) for numbered in enumerate(stream)))


def read_csv(table: Table) -> StateStream:
    """Needs `time` or `frame`, and a channel. Whatever else is absent is 0, or found and confident."""
    channels = {**table.channels, **_taught_columns(table)}
    names = (*CHANNELS, *(name for name in channels if name not in CHANNEL_INDEX))
    pose = [table.columns.get(name_key(name)) for name in POSE_COLUMNS]
    points = table.landmark_columns()
    clock, tick = ("time", 1.0) if "time" in table.columns else ("frame", 1 / USUAL_FPS)

    def timed() -> Iterator[tuple[float, Row]]:
        return table.in_order(
            (table.numbers(row, [table.columns[clock]])[0] * tick, row) for row in table.rows()
        )

    def read() -> Iterator[FaceState]:
        for time, row in timed():
            if not table.truth(row, "found"):
                yield FaceState(time, found=False, channels=dict.fromkeys(names, 0.0))
                continue
            has_points = any(row[1][column] for column in points[:2] if column < len(row[1]))
            yield FaceState(
                time,
                True,
                table.confidence(row),
                table.shares(row, channels),
                Pose(*table.numbers(row, pose)),
                table.points(row, points if has_points else []),
            )

    fps = usual_rate(time for time, _ in timed())
    return StateStream(read, fps, table.estimated_rows(), names, len(points) // 2, source=table.path.name)


def _taught_columns(table: Table) -> dict[str, int]:
    """Other columns that hold nothing but numbers from 0 to 1. Those that a user added are passed over."""
    candidates = {
        column: from_spreadsheet_text(heading).removeprefix(_TAUGHT)
        for column, heading in enumerate(table.names)
        if not (_RESERVED.fullmatch(name_key(heading)) or channel_named(heading))
    }
    for row in table.rows() if candidates else ():
        for column in list(candidates) if table.truth(row, "found") else ():
            cell = row[1][column] if column < len(row[1]) else ""
            if not _is_share(cell):
                message = "%s, line %d: the column %r is left out, as %r is not a number from 0 to 1"
                log.warning(message, table.path, row[0], candidates.pop(column), cell[:20])
        if not candidates:
            break
    return {name: column for column, name in candidates.items()}


def _is_share(cell: str) -> bool:
    try:
        number = float(cell.replace(",", "."))
    except ValueError:
        return False
    return 0 <= number <= 1 or not math.isfinite(number)  # reading it says what is wrong with that
