"""A video tracked whole: every frame is measured first, so that each person has one rest throughout."""

import math
import tempfile
from array import array
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import Any, Self

import numpy as np

from mien.errors import MienError
from mien.face import FaceState
from mien.tracking.interpreter import Interpreter
from mien.tracking.landmarker.keyframe import LOOK
from mien.tracking.measures.measurement import Measurement, packed, unpacked
from mien.tracking.measures.vector import COUNT, SCORES
from mien.tracking.personal.model import PersonalModel
from mien.tracking.rest.limits import summary
from mien.tracking.rest.parameters import REST
from mien.tracking.rest.statistic import Rest, distances, estimated_rest, median_rotation, seen_parts, welcome
from mien.tracking.settings import TrackerSettings
from mien.tracking.voice.voice import Voice


class _Sample:
    """An even sample of one person's records, which never holds more than REST.most_frames."""

    def __init__(self) -> None:
        self.records: list[int] = []
        self.offered, self._stride = 0, 1

    def offer(self, record: int) -> None:
        if self.offered % self._stride == 0:
            self.records.append(record)
        self.offered += 1
        if len(self.records) > REST.most_frames:
            self.records, self._stride = self.records[::2], 2 * self._stride


class MeasuredVideo:
    """A video's Measurements, which wait in a temporary file so that memory does not grow with its length.

    The file has no name, takes 3.5 kB for each frame with a face, and goes at the end of the `with` block.
    """

    def __init__(self, faceless: Iterable[float] = ()) -> None:
        """`faceless` is the times of earlier frames, in which there was no face."""
        self.times = array("d", faceless)
        self._file = tempfile.TemporaryFile(prefix="mien-")  # noqa: SIM115
        self._layout: np.dtype[Any] | None = None
        self._records = 0
        self._samples: dict[int, _Sample] = defaultdict(_Sample)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with suppress(OSError):  # closing may fail on a full disk, but the data is no longer needed
            self._file.close()

    def add(self, time: float, frame: Measurement | None) -> None:
        """Add the next frame, or None if it has no face. Add every frame before reading anything."""
        if frame:
            record = packed(len(self.times), frame)
            self._layout = record.dtype
            try:
                self._file.write(record.tobytes())
                self._file.flush()
            except OSError as error:
                cause = f"cannot hold a video's measures while it is tracked: {error.strerror or error}"
                raise MienError(
                    f"{tempfile.gettempdir()}: {cause}. Free some space, or set TMPDIR"
                ) from error
            self._samples[frame.person].offer(self._records)
            self._records += 1
        self.times.append(time)

    def states(
        self, model: PersonalModel | None = None, given: Rest | None = None, voice: Voice | None = None
    ) -> Iterator[FaceState]:
        """Yield a state for every frame. `model` is the personal model that the video was measured with."""

        @lru_cache(maxsize=8)
        def rest_of(person: int) -> Rest:
            if given and given.has_open_eyes:
                return given
            found = self.rest(person, model.rest if model else None)
            return given.with_eyes_of(found) if given else found

        interpreter, settings = Interpreter(model), TrackerSettings()
        interpreter.voice = voice
        faces = map(self._read, range(self._records))
        due, frame = next(faces, (-1, None))
        for index, time in enumerate(self.times):
            if frame and index == due:
                rest = rest_of(frame.person)
                yield interpreter.filter(interpreter.read(frame, rest), frame, rest, settings)
                due, frame = next(faces, (-1, None))
            else:
                yield interpreter.no_face(time, settings)

    @property
    def main_person(self) -> int | None:
        """The number of the person who was seen longest, or None if nobody was seen."""
        return max(self._samples, key=lambda person: self._samples[person].offered, default=None)

    def rest(self, person: int, known: Rest | None = None) -> Rest:
        """Estimate a person's rest from all their frames, and from a profile's `known` rest."""
        frames, frame_seconds = self._frames_of(person), np.ptp(self.times) / max(len(self.times) - 1, 1)
        values, counts = np.array([each.values[:COUNT] for each in frames]), seen_parts(frames)
        seconds = (self._samples[person].offered - 1) * frame_seconds
        if known:
            copies = math.ceil(len(frames) * REST.profile_seconds / max(seconds, REST.sample_seconds))
            counts = np.vstack((counts * welcome(summary(values), known), np.ones((copies, counts.shape[1]))))
            values, seconds = np.vstack((values, [known.measures] * copies)), seconds + REST.profile_seconds
        return estimated_rest(values, counts, frames[-1].bias, seconds, known)

    def rest_to_give(self, person: int) -> Rest:
        """A person's rest, for reading other videos.

        Their usual gaze and head angles count as straight ahead.
        """
        rest = self.rest(person)
        return replace(
            rest, gaze=rest.measures[SCORES][LOOK], rotation=median_rotation(self._frames_of(person))
        )

    def time_nearest(self, person: int, rest: Rest) -> float:
        """The time of the person's frame that is most like `rest`."""
        frames = self._frames_of(person)
        apart = distances(summary(np.array([each.values for each in frames])), rest.summary)
        return frames[int(apart.sum(axis=1).argmin())].time

    def _frames_of(self, person: int) -> list[Measurement]:
        return [self._read(record)[1] for record in self._samples[person].records]

    def _read(self, record: int) -> tuple[int, Measurement]:
        """The frame's index, and its Measurement."""
        assert self._layout
        self._file.seek(record * self._layout.itemsize)
        row = np.frombuffer(self._file.read(self._layout.itemsize), self._layout)[0]
        index = int(row["index"])
        return index, unpacked(row, self.times[index])
