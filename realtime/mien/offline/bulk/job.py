"""The job of tracking one video. It runs the same way in this process, in another, or on a cluster."""

import errno
import itertools
import logging
import shutil
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, ClassVar, Self

from mien import __version__
from mien.capture.sound import Sound
from mien.capture.video import VideoFile, open_frames
from mien.errors import MienError, file_error
from mien.face import FaceState
from mien.files import check_not_input
from mien.offline.bulk.origin import digest, is_same_source, origin_of
from mien.offline.bulk.plan import OVERLAY_ENDING
from mien.sessions.formats.mien_csv import write_csv
from mien.sessions.formats.openface_csv import write_openface
from mien.sessions.formats.store import (
    SESSION_SUFFIX,
    check_replaceable,
    read_meta,
    read_session,
    write_session,
)
from mien.sessions.inputs import track, with_progress
from mien.sessions.people import track_people
from mien.sessions.pieces import Pieces, piece_count
from mien.sessions.rest import is_cut_up
from mien.sessions.stream import USUAL_FPS, StateStream
from mien.tracking.settings import Quality

# These loggers do not know which file is being tracked, so its name is put before their messages.
_NAMELESS = ("tracking.landmarker.landmarker", "tracking.people")
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
# BGR, by face number: green, orange, blue, pink, yellow.
_COLOURS = ((190, 255, 120), (60, 170, 255), (255, 170, 90), (220, 130, 255), (80, 240, 250))


@dataclass(frozen=True, kw_only=True)
class Options:
    profile: Path | None = None
    face: int = 0
    everyone: bool = False
    """Whether to write a take for each person, instead of only for the one that `face` chooses."""
    rotate: int = 0
    rest: float | Path | str | None = None
    """Where the resting face comes from, in the form that `parse_rest` returns."""
    quality: Quality = "full"
    openface: bool = False
    """Whether a CSV is in OpenFace's form."""
    fps: float = USUAL_FPS
    """The frame rate that is assumed for folders of pictures."""
    smooth: bool = False
    landmarks: bool = False
    overlay: bool = False
    subject: str = ""
    voice: bool = False

    @property
    def files(self) -> dict[str, Path]:
        """The options that name a file."""
        return {name: value for name, value in vars(self).items() if isinstance(value, Path)}


@dataclass(frozen=True)
class Job:
    source: Path
    output: Path
    options: Options = Options()
    overwrite: bool = False
    is_cache: bool = False
    """Whether the output is in one of Mien's own folders, where stale files are replaced without asking."""

    counts_faces: ClassVar[bool] = True
    """Whether the job's Result counts the frames with a face. If so, a count of 0 gives a warning."""

    @property
    def overlay(self) -> Path | None:
        return self.output.with_name(self.output.stem + OVERLAY_ENDING) if self.options.overlay else None

    @property
    def inputs(self) -> list[Any]:
        """Everything that determines the output, except Mien's version. A Path stands for its content."""
        return [self.source, *vars(self.options).items()]

    @property
    def unfinished(self) -> Path:
        """The hidden folder beside the output that holds a long video's pieces until the job is done."""
        return self.output.with_name(f".{self.output.name}.pieces")

    def pieces_folder(self) -> Path:
        """The subfolder of `unfinished` for this job's pieces.

        Its name is a digest of everything that affects the measures, so a stale piece is never used.
        """
        options = self.options
        return self.unfinished / digest(
            [__version__, self.source, options.profile, options.face, options.rotate]
        )

    def take_of(self, person: int) -> Path:
        return self.output.with_name(f"{self.output.stem}.face{person}{self.output.suffix}")

    def takes(self, result: "Result") -> list[Path]:
        """The files of tracked frames that the job wrote: one for each person, or just `output`."""
        return [self.take_of(person) for person in range(result.people)] or [self.output]

    def absolute(self) -> Self:
        """A copy with absolute paths, for a worker that has a different current folder."""
        files: dict[str, Any] = {name: path.absolute() for name, path in self.options.files.items()}
        options = replace(self.options, **files)
        return replace(self, source=self.source.absolute(), output=self.output.absolute(), options=options)

    def run(self, result: "Result") -> None:
        """Track the video and fill in `result`. A subclass may do other work on the same runners."""
        _track(self, result)


@dataclass(frozen=True)
class PieceJob(Job):
    """Measures one piece of a long video in advance, so that the video's own Job finds that piece done."""

    number: int = 0
    counts_faces: ClassVar[bool] = False

    def run(self, result: "Result") -> None:
        video = VideoFile(self.source, rotate=self.options.rotate)
        pieces = Pieces(video, self.options.profile, self.options.face, self.pieces_folder())
        pieces.measure_ahead(self.number)


def piece_jobs(job: Job) -> list[PieceJob]:
    """A job for each piece of the video, or none if it is not measured in pieces.

    An unreadable video also gives none, and its own job reports the error.
    """
    with suppress(MienError, OSError):
        if type(job) is Job and not job.options.everyone and job.source.is_file():
            frames = open_frames(job.source)
            if isinstance(frames, VideoFile) and is_cut_up(frames, job.options.quality):
                count = piece_count(frames)
                return [PieceJob(job.source, job.output, job.options, number=each) for each in range(count)]
    return []


@dataclass
class Result:
    frames: int = 0
    faces: int = 0
    """Frames with a face."""
    error: str = ""
    warnings: list[str] = field(default_factory=list)
    resumed: bool = False
    """Whether an earlier run had already done the job."""
    people: int = 0
    """With `everyone`, how many takes were written."""
    rest_confidence: float | None = None
    """The mean confidence in the rest, over the frames with a face.

    With `everyone`, each frame contributes the lowest confidence among its people.
    """
    product: Any = None
    """The value returned by a job that does something other than tracking. The ledger does not keep it."""

    def count(self, states: Iterable[FaceState]) -> None:
        """Add one frame, given each person's state in it."""
        self.frames += 1
        if confidences := [state.rest_confidence or 0.0 for state in states if state.found]:
            self.faces += 1
            mean = self.rest_confidence or 0.0
            self.rest_confidence = mean + (min(confidences) - mean) / self.faces


def run_job(job: Job) -> Result:
    """Run a job and return its result. A bad file never raises: the result says what went wrong."""
    result = Result()
    try:
        with _collecting(result.warnings, job.source):
            job.run(result)
    except MienError as error:
        result.error = str(error)
    except OSError as error:
        blamed = job.output if error.errno in _NO_ROOM else job.source
        result.error = f"{error.filename or blamed}: {error.strerror or error}"
    except Exception as error:  # one odd file must not end a night's work
        result.error = f"{job.source}: {type(error).__name__}: {error}"
    if job.counts_faces and not (result.error or result.faces):
        result.warnings.append(f"{job.source}: no face was found in any frame")
    return result


def _track(job: Job, result: Result) -> None:
    options = job.options
    for output in filter(None, (job.output, job.overlay)):
        check_not_input(output, job.source, *options.files.values())
    reading: dict[str, Any] = {name: getattr(options, name) for name in ("fps", "rotate", "rest", "quality")}
    if not options.everyone:
        reading["pieces"] = job.pieces_folder() if job.source.is_file() else None
        stream = track(job.source, profile=options.profile, face=options.face, voice=options.voice, **reading)
        stream = _finished(with_progress(stream, job.source.name), options)
        if job.overlay:
            stream = stream.through(lambda states: (state for (state,) in _drawn(zip(states), job)))
        _check_replaceable(job, job.output, stream)
        _write(job.output, stream.through(lambda states: _counted(states, result)), job)
        shutil.rmtree(job.unfinished, ignore_errors=True)
        return
    with track_people(job.source, **reading) as tracked:
        streams = [_finished(stream, options) for stream in tracked]
        result.people = len(streams)
        for path, stream in zip(job.takes(result), streams, strict=True):
            _check_replaceable(job, path, stream)
        for number, (path, stream) in enumerate(zip(job.takes(result), streams, strict=True)):
            _write(path, stream, job, face_id=number)
        moments = zip(*streams, strict=True)
        for states in _drawn(moments, job) if job.overlay else moments:
            result.count(states)
    if (stale := job.take_of(result.people)).exists():
        result.warnings.append(f"{stale} is from an earlier run that found more people; remove it")


def _finished(stream: StateStream, options: Options) -> StateStream:
    stream = replace(stream, subject=options.subject)
    if not options.smooth:
        return stream
    from mien.tracking.filtering.smoothing import smooth_states

    return stream.through(smooth_states)


def _check_replaceable(job: Job, path: Path, stream: StateStream) -> None:
    """Refuse to replace a session that was not tracked from this video, unless the job may overwrite."""
    if path.suffix.lower() != SESSION_SUFFIX or job.overwrite or job.is_cache:
        return
    meta = read_meta(path)
    if meta.get("origin") != "tracked":
        check_replaceable(path)
    elif "source_content" in meta:
        if not is_same_source(meta, origin_of(job.source)):
            raise from_another_video(path, job.source)
    # Sessions from release 0.1 hold only the video's name, so the frame count is compared as well.
    elif (meta.get("source"), read_session(path).frame_count) != (stream.source, stream.frame_count):
        raise from_another_video(path, job.source)


def from_another_video(output: Path, source: Path) -> MienError:
    cause = f"already exists, and was tracked from another video than {source}"
    return file_error(output, f"{cause}. Choose another name or folder, or replace it with --overwrite")


def _write(path: Path, stream: StateStream, job: Job, face_id: int = 0) -> None:
    if path.suffix.lower() == SESSION_SUFFIX:
        write_session(path, stream, about={"origin": "tracked", **origin_of(job.source)})
    elif job.options.openface:
        write_openface(path, stream, face_id=face_id)
    else:
        write_csv(path, stream, landmarks=job.options.landmarks)


def _counted(states: Iterable[FaceState], result: Result) -> Iterator[FaceState]:
    for state in states:
        result.count([state])
        yield state


def _drawn(moments: Iterable[tuple[FaceState, ...]], job: Job) -> Iterator[tuple[FaceState, ...]]:
    """Pass on each frame's states, while drawing them into the overlay video.

    The source is decoded a second time, so that its pictures need not be held in memory during smoothing.
    """
    from mien.media.overlay import with_wireframe
    from mien.media.pictures import PictureSink

    assert job.overlay
    frames = open_frames(job.source, fps=job.options.fps, rotate=job.options.rotate)
    with frames, PictureSink(job.overlay, frames.fps, sound=Sound(job.source)) as sink:
        for states, frame in zip(moments, frames, strict=True):
            image = frame.image
            for state, colour in zip(states, itertools.cycle(_COLOURS)):
                image = with_wireframe(image, state.landmarks, colour=colour)
            sink.write(image, frame.time)
            yield states


@contextmanager
def _collecting(warnings: list[str], source: Path) -> Iterator[None]:
    """Collect this thread's warnings in `warnings` instead of logging them.

    The process that reports on the job shows them later.
    """
    thread = threading.get_ident()

    def hold(record: logging.LogRecord) -> bool:
        message = f"{source}: " * (record.name.removeprefix("mien.") in _NAMELESS) + record.getMessage()
        if record.thread == thread and message not in warnings:
            warnings.append(message)
        return record.thread != thread

    names = ("capture.video", "capture.images", "capture.sound", "sessions.inputs", "files")
    loggers = [logging.getLogger(f"mien.{name}") for name in (*names, *_NAMELESS)]
    for logger in loggers:
        logger.addFilter(hold)
    try:
        yield
    finally:
        for logger in loggers:
            logger.removeFilter(hold)
