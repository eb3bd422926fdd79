"""A long video measured in pieces, which other processes can share and a later run can take up.

A *pass* is one Measurer going through the video from the start of some piece. Each piece gets a new pass,
which first measures a short lead-in before it. The last frame of the lead-in is the *seam*, which the pass
before has measured too. If the two differ there, or that frame is not a clear view of the person first
chosen, the earlier pass goes on through this piece instead. It remembers who is who, and what is covered.

One process follows the same rule as many, so the numbers do not depend on how the work was shared.
"""

import itertools
import math
import zipfile
import zlib
from collections import deque
from collections.abc import Iterator
from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mien.capture.frame import Frame
from mien.capture.video import VideoFile
from mien.files import PathLike, replacing
from mien.tracking.fit import fitted
from mien.tracking.measures.measurement import Measurement, packed, unpacked
from mien.tracking.measures.vector import COUNT
from mien.tracking.measuring.measurer import Measurer
from mien.tracking.settings import TrackerSettings

# Shorter pieces share the work more evenly and lose less when a run is stopped, but need more lead-ins.
PIECE_SECONDS = 30.0
_LEAD_SECONDS = 0.5  # raising it lets a profile settle to the day's light, but costs more for each piece
_SAME_PLACE = 0.02  # the share of the face's size by which landmarks may differ at a seam
_SAME_AMOUNT = 0.1  # the amount by which a profile's measures may differ at a seam
_FULL = TrackerSettings(quality="full")

Measured = tuple[float, Measurement | None]  # a frame's time, and its measures if it has a face


class _Seam(NamedTuple):
    """What a pass made of the last frame before a piece. It is empty unless that was a clear view."""

    picture: NDArray[Any] = np.zeros(0)
    """The frame's time, and a checksum of its pixels."""
    landmarks: NDArray[Any] = np.zeros(0)
    taught: NDArray[Any] = np.zeros(0)

    def matches(self, other: "_Seam") -> bool:
        return bool(
            self.picture.size
            and np.array_equal(self.picture, other.picture)
            and np.abs(self.landmarks - other.landmarks).max()
            < _SAME_PLACE * np.ptp(self.landmarks, axis=0).max()
            and np.allclose(self.taught, other.taught, rtol=0, atol=_SAME_AMOUNT)
        )


@dataclass(frozen=True)
class _Piece:
    times: NDArray[Any]
    records: NDArray[Any]
    """The packed Measurements of the frames that have a face."""
    opening: _Seam
    closing: _Seam
    is_last: bool
    is_damaged: bool

    def frames(self) -> Iterator[Measured]:
        records = {int(record["index"]): record for record in self.records}
        for index, time in enumerate(self.times.tolist()):
            yield time, unpacked(records[index], time) if index in records else None

    def save(self, path: Path) -> None:
        with replacing(path) as scratch:
            np.savez(
                scratch,
                self.times,
                self.records,
                *self.opening,
                *self.closing,
                [self.is_last, self.is_damaged],
            )

    @classmethod
    def load(cls, path: Path) -> "_Piece | None":
        """Load a stored piece. Return None if it is missing or damaged, so that it is measured again."""
        with suppress(OSError, ValueError, EOFError, zipfile.BadZipFile), path.open("rb") as file:
            times, records, *seams, flags = np.load(file, allow_pickle=False).values()
            return cls(times, records, _Seam(*seams[:3]), _Seam(*seams[3:]), *flags.tolist())
        return None


class _Pass:
    def __init__(self, video: VideoFile, measurer: Measurer, first: int) -> None:
        self.first = self.number = first
        """The piece that it started with, and the one that it will measure next."""
        self.piece: _Piece | None = None
        """The piece that it finished last."""
        self._measurer, self._faults = measurer, list[Exception]()
        self._frames = video.frames_from(max(first * PIECE_SECONDS - _LEAD_SECONDS, 0), self._faults)
        self._next = next(self._frames, None)
        self._last: tuple[Frame, Measurement | None] | None = None
        if first:
            deque(self._until(first), maxlen=0)
            self._faults.clear()  # a seek can cause faults, and any real one belongs to the piece before
            measurer.liveness.proven = True  # or the pass before would not give way to this one
        self.seam = self._seam()

    def measure_piece(self) -> Iterator[Measured]:
        """Measure the next piece, and yield each frame as it goes, rounded just as a stored piece is."""
        self.number += 1
        times, records = list[float](), []
        for time, measurement in self._until(self.number):
            if measurement:
                records.append(packed(len(times), measurement))
            times.append(time)
            yield time, measurement and unpacked(records[-1], time)
        opening, self.seam = self.seam, self._seam()
        self.piece = _Piece(
            np.array(times), np.array(records), opening, self.seam, not self._next, bool(self._faults)
        )

    def close(self) -> None:
        self._frames.close()

    def _until(self, piece: int) -> Iterator[Measured]:
        while (frame := self._next) and frame.time < piece * PIECE_SECONDS:
            self._last = frame, self._measurer.measure(frame.image, frame.time, _FULL)
            self._next = next(self._frames, None)
            yield frame.time, self._last[1]

    def _seam(self) -> _Seam:
        frame, seen = self._last or (None, None)
        if not (frame and seen and self._measurer.liveness.proven) or seen.person or seen.hidden:
            return _Seam()
        return _Seam(np.array([frame.time, zlib.crc32(frame.image)]), seen.landmarks, seen.values[COUNT:])


def piece_count(video: VideoFile) -> int:
    """How many pieces a video has, by its declared length.

    A video that is only a little longer than a piece is not cut.
    """
    pieces = video.frame_count / video.fps / PIECE_SECONDS
    return math.ceil(pieces) if pieces > 1.5 else 1


class Pieces:
    """Measures one face in one video, piece by piece.

    If a `folder` is given, finished pieces are kept there. Nothing else may use that folder.
    """

    def __init__(
        self, video: VideoFile, profile: PathLike | None = None, face: int = 0, folder: Path | None = None
    ) -> None:
        self._video, self._profile, self._face, self._folder = video, profile, face, folder
        self._pass: _Pass | None = None  # the latest that this process ran

    def measure_ahead(self, number: int) -> None:
        """Measure a piece with a new pass and store it, unless it is stored already."""
        with closing(self):
            if not self._stored(number, number):
                deque(self._measure(self._new_pass(number)), maxlen=0)

    def frames(self) -> Iterator[Measured]:
        """Yield every frame in order.

        Person 0 is the same throughout, and the other people of each pass get new numbers.
        """
        first, seam, people = 0, _Seam(), {(0, 0): 0}
        count, length, is_damaged = 0, 0.0, False
        for number in itertools.count():
            if seam.picture.size and self._starts_anew(number, seam):
                first = number
            stored = self._stored(first, number)
            for time, seen in stored.frames() if stored else self._measure(self._pass_at(first, number)):
                if seen and seen.person:
                    seen = seen._replace(person=people.setdefault((first, seen.person), len(people)))
                count, length = count + 1, time + 1 / self._video.fps
                yield time, seen
            piece = stored or (self._pass and self._pass.piece)
            assert piece
            seam, is_damaged = piece.closing, is_damaged or piece.is_damaged
            if piece.is_last:
                break
        self._video.warn_of_damage(count, length, is_damaged)

    def close(self) -> None:
        if self._pass:
            self._pass.close()

    def _starts_anew(self, number: int, seam: _Seam) -> bool:
        if stored := self._stored(number, number):
            return seam.matches(stored.opening)
        new = self._new_pass(number)
        if not seam.matches(new.seam):
            new.close()
            return False
        self.close()
        self._pass = new
        return True

    def _pass_at(self, first: int, number: int) -> _Pass:
        """The pass that started at piece `first`, ready for piece `number`.

        Any earlier pieces of that pass that another process measured are measured again.
        """
        if not (self._pass and self._pass.first == first):
            self.close()
            self._pass = self._new_pass(first)
        while self._pass.number < number:
            deque(self._pass.measure_piece(), maxlen=0)
        return self._pass

    def _new_pass(self, first: int) -> _Pass:
        return _Pass(
            self._video, Measurer(fitted(self._profile) if self._profile else None, self._face), first
        )

    def _measure(self, running: _Pass) -> Iterator[Measured]:
        self._pass, path = running, self._path(running.first, running.number)
        yield from running.measure_piece()
        if path and running.piece:
            running.piece.save(path)

    def _stored(self, first: int, number: int) -> _Piece | None:
        path = self._path(first, number)
        return _Piece.load(path) if path else None

    def _path(self, first: int, number: int) -> Path | None:
        return self._folder and self._folder / f"{number}-from-{first}.npz"
