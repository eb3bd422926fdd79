"""Mien's own CSV: a row for each frame. Other programs' tables of the same channels read alike."""

import itertools
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from mien.face import CHANNELS, FaceState, Pose
from mien.face.channels import CHANNEL_INDEX, channel_named
from mien.files import PathLike
from mien.sessions.formats.table import FRAME_HEADING, TIME_HEADING, Table, decimals, write_table
from mien.sessions.formats.timeline import Timeline
from mien.sessions.session import POSE_COLUMNS, Session, pose_values
from mien.sessions.stream import StateStream
from mien.textfile import as_spreadsheet_text, from_spreadsheet_text, name_key

_LEADING = ("frame", "time", "found", "confidence", *POSE_COLUMNS[:3])
_RESERVED = re.compile(
    "|".join(
        [*map(name_key, _LEADING + POSE_COLUMNS), r"[xy]\d+", "timecode", "timestamp", "take", "heard", ""]
    )
)
_BLOCK = 512  # frames held at once
_FOUND = ("found", "success", "detected", "facedetected", "facefound", "hasface")
_TAUGHT = "expression:"  # marks a taught expression whose name would be read as another column


def _heading(name: str) -> str:
    if name in CHANNEL_INDEX:
        return name
    ambiguous = _RESERVED.fullmatch(name_key(name)) or channel_named(name) or name.startswith((_TAUGHT, "'"))
    return _TAUGHT + name if ambiguous else as_spreadsheet_text(name)


def write_csv(path: PathLike, stream: StateStream, *, landmarks: bool = False) -> None:
    """Write Mien's CSV.

    `landmarks` adds the head's position and each node's pixels, which are empty where there is no face.
    """
    count = stream.landmark_count if landmarks else 0
    header = [*_LEADING, *map(_heading, stream.channel_names), *(POSE_COLUMNS[3:] if landmarks else ())]
    header += [f"{axis}_{node}" for node in range(count) for axis in "xy"]
    header += ["heard"] * stream.has_voice

    def line(number: int, state: FaceState) -> str:
        cells = [_leading(number, state)]
        cells.append(decimals([state.channels.get(name, 0.0) for name in stream.channel_names], 4))
        if landmarks:
            cells.append(decimals(pose_values(state.pose)[3:], 4))
        if count:
            known = len(state.landmarks) == count
            cells.append(decimals(state.landmarks.ravel().tolist(), 2) if known else "," * (2 * count - 1))
        return ",".join(cells + [f"{state.heard:d}"] * stream.has_voice)

    write_table(path, header, (line(*numbered) for numbered in enumerate(stream)))


def write_chosen(path: PathLike, stream: StateStream, names: Sequence[str]) -> None:
    """Write only the named channels, action units, scores or gaze. An unknown value is an empty cell."""

    def lines() -> Iterator[str]:
        states, count = iter(stream), 0
        while len(
            block := Session.from_states(replace(stream, read=lambda: itertools.islice(states, _BLOCK)))
        ):
            for state, row in zip(block, np.column_stack([*map(block.channel, names)]).tolist(), strict=True):
                yield (
                    f"{_leading(count, state)},{decimals(row, 4).replace('nan', '')}"
                    + f",{state.heard:d}" * stream.has_voice
                )
                count += 1

    headings = (_heading(name) if name in stream.channel_names else name for name in names)
    write_table(path, [*_LEADING, *headings, *["heard"] * stream.has_voice], lines())


def _leading(number: int, state: FaceState) -> str:
    angles = decimals(pose_values(state.pose)[:3], 3)
    return f"{number},{state.time:z.6f},{state.found:d},{state.confidence:.4f},{angles}"


def read_csv(table: Table, face: int = 0) -> StateStream:
    """Read a table of channels, which needs a time or a frame number, and at least one channel.

    Any other column may be absent. Its value is then 0, except that the face is found with full confidence.
    """
    timeline = Timeline(table, face)
    found = next((key for key in _FOUND if key in table.columns), "found")
    pose = [table.columns.get(name_key(name)) for name in POSE_COLUMNS]
    points = table.landmark_columns()
    known = {*timeline.columns, *map(table.columns.get, (found, "confidence", "heard")), *pose, *points}
    candidates = [
        at for at, name in enumerate(table.names) if at not in known and _may_be_taught(table, name)
    ]
    channels = {**table.channels, **_taught_columns(table, candidates, found)}
    names = (*CHANNELS, *(name for name in channels if name not in CHANNEL_INDEX))
    table.name_unread([*known, *channels.values()])

    has_voice = "heard" in table.columns

    def read() -> Iterator[FaceState]:
        for time, row in timeline:
            heard = bool(has_voice and row and table.truth(row, "heard"))
            if not (row and table.shows_face(row) and table.truth(row, found)):
                spoken = table.shares(row, channels) if row and heard else {}
                yield FaceState(time, found=False, channels=dict.fromkeys(names, 0.0) | spoken, heard=heard)
                continue
            shares, head = table.shares(row, channels), Pose(*table.numbers(row, pose))
            yield FaceState(
                time, True, table.confidence(row), shares, head, table.points(row, points), heard=heard
            )

    count = table.estimated_rows()
    return StateStream(
        read, timeline.fps, count, names, len(points) // 2, source=table.path.name, has_voice=has_voice
    )


def _may_be_taught(table: Table, heading: str) -> bool:
    """Whether a heading may name a taught expression.

    In another program's table, MediaPipe's `_neutral` and a second clock do not.
    """
    key = name_key(heading)
    if _RESERVED.fullmatch(key) or channel_named(key):
        return False
    foreign = (
        key in ("neutral", "index", "unnamed0") or TIME_HEADING.fullmatch(key) or FRAME_HEADING.fullmatch(key)
    )
    return table.is_miens or not foreign


def _taught_columns(table: Table, columns: list[int], found: str) -> dict[str, int]:
    """The columns that hold only numbers from 0 to 1, by the name of the expression in each."""
    for row in table.rows() if columns else ():
        if table.shows_face(row) and table.truth(row, found):
            columns = [at for at in columns if at < len(row[1]) and _is_share(row[1][at])]
        if not columns:
            break
    return {from_spreadsheet_text(table.names[at]).removeprefix(_TAUGHT): at for at in columns}


def _is_share(cell: str) -> bool:
    try:
        number = float(cell.replace(",", "."))
    except ValueError:
        return False
    # An infinity is accepted here, so that reading it reports the error.
    return 0 <= number <= 1 or math.isinf(number)
