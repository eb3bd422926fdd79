"""Takes of the Live Link Face app: a timecode, 52 shapes and nine angles in radians on each row."""

import itertools
import math
import re
from collections.abc import Iterator

import numpy as np

from mien.errors import file_error
from mien.face import CHANNELS, FaceState, Pose
from mien.face.easing import RestEaser
from mien.files import PathLike
from mien.sessions.formats.table import Table, decimals, write_table
from mien.sessions.stream import StateStream, usual_rate
from mien.textfile import Row, name_key

CLOCK = 60
"""Timecode frames in a second, and the usual rate of a take."""
_CLOCKS = (CLOCK, 30, 25, 24, 50, 100, 120)
_DROP_FRAME_CLOCKS = (30, 60)
_DAY = 24 * 60 * 60
_TIMECODE = re.compile(r"([0-9]{1,2})[:;]([0-5][0-9])[:;]([0-5][0-9])[:;]([0-9]{1,3}(?:[.,][0-9]+)?)")
_ANGLES = [part + axis for part in ("Head", "LeftEye", "RightEye") for axis in ("Yaw", "Pitch", "Roll")]
_NAMES = [name[0].upper() + name[1:] for name in CHANNELS] + _ANGLES
# In the app's header, these two pairs have right before left, unlike in its packets.
_SWAPS = {"JawLeft": "JawRight", "JawRight": "JawLeft", "MouthLeft": "MouthRight", "MouthRight": "MouthLeft"}
_HEADINGS = [_SWAPS.get(name, name) for name in _NAMES]


def write_livelink(path: PathLike, stream: StateStream, *, fps: float | None = None) -> None:
    """Write a take at a fixed rate, since importers count rows.

    The format cannot say "no face", so a lost face eases to rest.
    """
    from mien.outputs.livelink import livelink_values

    fps = fps or CLOCK
    order = [_NAMES.index(heading) for heading in _HEADINGS]

    def line(number: int, state: FaceState) -> str:
        seconds, thousandths = divmod(round(number / fps * CLOCK * 1000), CLOCK * 1000)
        timecode = (
            f"{seconds // 3600 % 24:02}:{seconds // 60 % 60:02}:{seconds % 60:02}:{thousandths / 1000:06.3f}"
        )
        values = livelink_values(state)
        return f"{timecode},{len(order)},{decimals([values[index] for index in order], 10)}"

    lines = itertools.starmap(line, enumerate(map(RestEaser(), stream.resampled(fps))))
    write_table(path, ["Timecode", "BlendShapeCount", *_HEADINGS], lines)


def read_livelink(table: Table) -> StateStream:
    """Read a take, with times from its first row.

    The eyes' angles repeat the eyeLook shapes, and are not read.
    """
    drops = ";" in _stamp(table, next(table.rows()))
    clock = _clock(table, _DROP_FRAME_CLOCKS if drops else _CLOCKS)
    head = [table.columns.get(f"head{axis}") for axis in ("yaw", "pitch", "roll")]
    known = map(table.columns.get, ("timecode", "blendshapecount", *map(name_key, _ANGLES)))
    table.name_unread([*known, *table.channels.values()])

    def count(seconds: int) -> int:
        """Frames since midnight. Drop-frame timecode skips 2 numbers in 30 at each minute but every tenth."""
        return seconds * clock - drops * (clock // 15) * (seconds // 60 - seconds // 600)

    def timed() -> Iterator[tuple[float, Row]]:
        start, rate = None, clock / 1.001 if drops else clock
        for row in table.rows():
            seconds, frames = _timecode(table, row)
            start = start or (seconds, frames)
            whole = (count(seconds) - count(start[0])) % count(_DAY)  # a take may pass midnight
            yield (whole + frames - start[1]) / rate, row

    def read() -> Iterator[FaceState]:
        for time, row in table.in_order(timed()):
            if not table.shows_face(row):
                yield FaceState(time, found=False)
            else:
                pose = Pose(*map(math.degrees, table.numbers(row, head)))
                yield FaceState(time, channels=table.shares(row, table.channels), pose=pose)

    fps = usual_rate(time for time, _ in timed())
    return StateStream(read, fps, table.estimated_rows(), source=table.path.name)


def _stamp(table: Table, row: Row) -> str:
    return "".join(row[1][table.columns["timecode"] :][:1])


def _timecode(table: Table, row: Row) -> tuple[int, float]:
    """Seconds since midnight, and frames into that second."""
    text = _stamp(table, row)
    parts = _TIMECODE.fullmatch(text)
    if not parts or (frames := float(parts[4].replace(",", "."))) >= max(_CLOCKS):
        raise file_error(table.path, f"a timecode is HH:MM:SS:FF.fff, not {text[:30]!r}", row[0])
    return 3600 * int(parts[1]) + 60 * int(parts[2]) + int(parts[3]), frames


def _clock(table: Table, clocks: tuple[int, ...]) -> int:
    """Guess the timecode's frames a second, which the file does not state.

    The first of `clocks` that fits is taken, unless it spaces the rows unevenly and another spaces them
    evenly.
    """
    seconds, frames = np.array([_timecode(table, row) for row in itertools.islice(table.rows(), 300)]).T
    possible = [clock for clock in clocks if clock > frames.max()] or [max(_CLOCKS)]
    seconds = (seconds - seconds[0]) % _DAY
    turns = np.diff(seconds) == 1
    if not turns.any() or turns.all():
        return possible[0]

    def unevenness(clock: int) -> float:
        steps = np.diff(seconds * clock + frames)
        return abs(float(np.median(steps[turns]) - np.median(steps[~turns])))

    best = min(possible, key=unevenness)
    return best if unevenness(possible[0]) > 4 and unevenness(best) < 1 else possible[0]
