"""When each row of a CSV take happened, and whose face it shows."""

import itertools
import re
import statistics
from collections.abc import Iterable, Iterator

from mien.errors import MienError, file_error
from mien.sessions.formats.table import FRAME_HEADING, TIME_HEADING, Table, is_blank
from mien.sessions.stream import LONGEST_GAP, USUAL_FPS, usual_rate
from mien.textfile import TIME_UNITS, Row, parse_seconds

_FACE_HEADING = re.compile("face(?:id|idx|index)")
_SAMPLE = 200  # rows from which the usual step is taken
_LONGEST_PLAIN_STEP = 2.0  # the step between rows above which a time with no unit may well not be in seconds
# The least and greatest step between rows that suggest each unit. The least is that of 125 fps.
_STEPS = {
    "milliseconds": (8, 1000),
    "microseconds": (8e3, 5e5),
    "nanoseconds": (8e6, 5e8),
}
_MOST_FILLED = 100_000  # the most frames without a face that are put into one gap


class Timeline:
    """Yields one face's rows with their seconds, and None for each frame that the face is missing from.

    `counts_from` is the number of a video's first frame. `face_key` is a column that numbers the faces.
    """

    def __init__(self, table: Table, face: int, *, counts_from: int = 0, face_key: str = "") -> None:
        self._table, self._face = table, face
        self._frame = self._column(table.heading(FRAME_HEADING))
        self._face_id = None if table.is_miens else self._column([*table.heading(_FACE_HEADING), face_key])
        self._width = table.columns.get("facerectwidth")
        self._sample = list(itertools.islice(table.rows(), _SAMPLE))
        self._time, self._unit, self._origin = self._clock()
        frames = [table.numbers(row, [self._frame])[0] for row in self._sample]
        self._frame_step, self._first_frame = _usual_step(frames), min(frames[0], counts_from)
        if self._time is None and self._sample[1:] and (self._frame_step or self._face_id is None):
            table.warn(f"has no times, so its frames are taken at {USUAL_FPS:g} a second")
        if not face and self._face_id is not None and next(self._own_rows(), None) is None:
            numbers = {table.numbers(row, [self._face_id])[0] for row in table.rows()}
            self._face = int(numbers.pop()) if len(numbers) == 1 else 0  # one person's take, of several
        if next(self._own_rows(), None) is None:
            if self._face_id is None and self._width is None:
                raise file_error(table.path, f"holds one face only, so there is no face {face}")
            which = "face" if self._face_id is None else table.names[self._face_id]
            raise file_error(table.path, f"has no rows with {which} {face}; choose another with --face")
        self.columns = [self._frame, self._face_id, self._time]
        """The columns that the timeline reads."""
        self.fps = usual_rate(time for time, _ in self)

    def _column(self, keys: list[str]) -> int | None:
        return next((self._table.columns[key] for key in keys if key and key in self._table.columns), None)

    def _clock(self) -> tuple[int | None, float, float]:
        """The column of times, its unit in seconds, and the seconds that count as 0."""
        table = self._table
        if table.is_miens:
            return table.columns["time"], 1.0, 0.0
        keys = sorted(table.heading(TIME_HEADING), key=lambda key: not key.startswith("time"))
        for key in keys:
            column = table.columns[key]
            stamped = [row for row in self._sample if not is_blank(row[1], column)]
            readable = any(self._is_time(row, column) for row in stamped)
            if not stamped or (not readable and (self._frame is not None or key != keys[-1])):
                continue  # such as dates, where there is another clock
            stamps = [self._seconds(row, column, 1.0) for row in stamped]
            if len(stamps) > 1 and not any(stamps):  # OpenFace stamps every picture of a folder 0
                continue
            named = TIME_HEADING.fullmatch(key)
            unit = (
                TIME_UNITS[named[1]] if named and named[1] else self._guessed_unit(column, stamps, stamped[0])
            )
            start = self._seconds(stamped[0], column, unit)
            return column, unit, start if start > LONGEST_GAP else 0.0  # as when counted from 1970
        return None, 1.0, 0.0

    def _guessed_unit(self, column: int, stamps: list[float], first: Row) -> float:
        step = _usual_step(stamps)
        if step <= _LONGEST_PLAIN_STEP or ":" in first[1][column]:
            return 1.0
        unit = next((name for name, (least, most) in _STEPS.items() if least <= step <= most), "seconds")
        self._table.warn(
            f"{self._table.names[column]} steps by {step:g}, and is read as {unit}. "
            "If that is wrong, head it time_s or time_ms"
        )
        return TIME_UNITS[unit]

    def _seconds(self, row: Row, column: int, unit: float) -> float:
        cell = "".join(row[1][column : column + 1])
        return parse_seconds(cell, self._table.path, row[0], self._table.names[column], unit)

    def _is_time(self, row: Row, column: int) -> bool:
        try:
            self._seconds(row, column, 1.0)
        except MienError:
            return False
        return True

    def _own_rows(self) -> Iterator[Row]:
        table, others = self._table, f"only face {self._face} is read; --face chooses another"
        if self._width is not None and self._face_id is None:
            for faces in self._faces_by_size(self._width):
                if len(faces) > 1:
                    table.warn(others)
                yield from faces[self._face : self._face + 1]
            return
        for row in table.rows():
            nobody = self._face_id is None or is_blank(row[1], self._face_id)
            if (0 if nobody else table.numbers(row, [self._face_id])[0]) == self._face:
                yield row
            elif not nobody:
                table.warn(others)

    def _faces_by_size(self, width: int) -> Iterator[list[Row]]:
        """Yield each frame's rows, the widest face first.

        py-feat does not number faces, but repeats the frame for each.
        """
        table = self._table
        shared = [at for at in (self._frame, self._time, table.columns.get("input")) if at is not None]
        for _, rows in itertools.groupby(
            table.rows(), lambda row: [row[1][at : at + 1] for at in shared] or row
        ):
            yield sorted(
                rows, key=lambda row: 0 if is_blank(row[1], width) else -table.numbers(row, [width])[0]
            )

    def _timed(self) -> Iterator[tuple[float, Row]]:
        for number, row in enumerate(self._own_rows()):
            if self._time is not None and is_blank(row[1], self._time) and not self._table.shows_face(row):
                self._table.warn("rows with neither a time nor a face are passed over", row[0])
            elif self._time is not None:
                yield self._seconds(row, self._time, self._unit) - self._origin, row
            elif self._frame_step:
                yield (self._table.numbers(row, [self._frame])[0] - self._first_frame) / USUAL_FPS, row
            else:
                yield number / USUAL_FPS, row

    def _ruler(self) -> tuple[int | None, float]:
        """The column that reveals missing frames (None for the time), and its usual step.

        The step is 0 where the rows may be an animation's keyframes, between which nothing is missing.
        """
        table = self._table
        if table.is_miens:
            return None, 0.0
        if self._frame_step:
            tracked = self._frame_step == 1 or self._face_id is not None or not table.channels
            return self._frame, self._frame_step * tracked
        if self._face_id is not None and self._time is not None:
            stamped = (row for row in self._sample if not is_blank(row[1], self._time))
            return None, _usual_step(self._seconds(row, self._time, self._unit) for row in stamped)
        return None, 0.0

    def __iter__(self) -> Iterator[tuple[float, Row | None]]:
        table, (column, step) = self._table, self._ruler()
        before = None
        for time, row in table.in_order(self._timed()):
            place = time if column is None or not step else table.numbers(row, [column])[0]
            if before and step and (steps := min(round((place - before[1]) / step), _MOST_FILLED)) > 1:
                table.warn("frames are missing before this row; they and any like them have no face", row[0])
                for missing in range(1, steps):
                    yield before[0] + (time - before[0]) * missing / steps, None
            before = time, place
            yield time, row


def _usual_step(values: Iterable[float]) -> float:
    steps = [after - before for before, after in itertools.pairwise(values) if after > before]
    return statistics.median_low(steps) if steps else 0.0
