"""One video's work, which runs alike in this process, in another, or on a cluster."""

import logging
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Self

from mien.capture.video import open_frames
from mien.errors import MienError
from mien.face import FaceState
from mien.files import check_not_input
from mien.offline.bulk.plan import OVERLAY_ENDING
from mien.sessions.formats.mien_csv import write_csv
from mien.sessions.formats.openface_csv import write_openface
from mien.sessions.formats.store import SESSION_SUFFIX, check_replaceable, write_session
from mien.sessions.inputs import track, with_progress
from mien.sessions.stream import USUAL_FPS


@dataclass(frozen=True, kw_only=True)
class Options:
    profile: Path | None = None
    face: int = 0
    rotate: int = 0
    rest: float | Path | str | None = None
    """As `parse_rest` gives it."""
    openface: bool = False
    """Whether a CSV is in OpenFace's form."""
    fps: float = USUAL_FPS
    """The rate of picture folders."""
    smooth: bool = False
    landmarks: bool = False
    overlay: bool = False
    subject: str = ""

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

    @property
    def overlay(self) -> Path | None:
        return self.output.with_name(self.output.stem + OVERLAY_ENDING) if self.options.overlay else None

    def absolute(self) -> Self:
        """For a worker whose current folder is another."""
        files: dict[str, Any] = {name: path.absolute() for name, path in self.options.files.items()}
        options = replace(self.options, **files)
        return replace(self, source=self.source.absolute(), output=self.output.absolute(), options=options)

    def run(self, result: "Result") -> None:
        """Track. A subclass may do other work, on the same runners."""
        _track(self, result)


@dataclass
class Result:
    frames: int = 0
    faces: int = 0
    """Frames with a face."""
    error: str = ""
    warnings: list[str] = field(default_factory=list)
    resumed: bool = False
    """Done by an earlier run."""
    product: Any = None
    """What other work than tracking hands back. The ledger does not keep it."""


def run_job(job: Job) -> Result:
    """Never raises for a bad file: the result says what went wrong."""
    result = Result()
    try:
        with _collecting(result.warnings):
            job.run(result)
    except MienError as error:
        result.error = str(error)
    except OSError as error:
        result.error = f"{error.filename or job.source}: {error.strerror or error}"
    except Exception as error:  # one odd file must not end a night's work
        result.error = f"{job.source}: {type(error).__name__}: {error}"
    if not (result.error or result.faces):
        result.warnings.append(f"{job.source}: no face was found in any frame")
    return result


def _track(job: Job, result: Result) -> None:
    options = job.options
    stream = track(
        job.source,
        profile=options.profile,
        face=options.face,
        fps=options.fps,
        rotate=options.rotate,
        rest=options.rest,
    )
    for output in filter(None, (job.output, job.overlay)):
        check_not_input(output, job.source, *options.files.values())
    stream = with_progress(replace(stream, subject=options.subject), job.source.name)
    if options.smooth:
        from mien.tracking.filtering.smoothing import smooth_states

        stream = stream.through(smooth_states)
    if job.overlay:
        stream = stream.through(lambda states: _drawn(states, job))
    stream = stream.through(lambda states: _counted(states, result))
    if job.output.suffix.lower() == SESSION_SUFFIX:
        if not job.overwrite:
            check_replaceable(job.output, tracked_from=stream.source)
        write_session(job.output, stream, origin="tracked")
    elif options.openface:
        write_openface(job.output, stream)
    else:
        write_csv(job.output, stream, landmarks=options.landmarks)


def _counted(states: Iterable[FaceState], result: Result) -> Iterator[FaceState]:
    for state in states:
        result.frames += 1
        result.faces += state.found
        yield state


def _drawn(states: Iterable[FaceState], job: Job) -> Iterator[FaceState]:
    """Pass the states on, and draw each on its frame. Decoding again spares holding frames for smoothing."""
    from mien.media.overlay import with_wireframe
    from mien.media.pictures import PictureSink

    assert job.overlay
    frames = open_frames(job.source, fps=job.options.fps, rotate=job.options.rotate)
    with frames, PictureSink(job.overlay, frames.fps) as sink:
        for state, frame in zip(states, frames, strict=True):
            sink.write(with_wireframe(frame.image, state.landmarks), frame.time)
            yield state


@contextmanager
def _collecting(warnings: list[str]) -> Iterator[None]:
    """Hold back this thread's warnings, for the process that reports on the job."""
    thread = threading.get_ident()

    def hold(record: logging.LogRecord) -> bool:
        if record.thread == thread and record.getMessage() not in warnings:
            warnings.append(record.getMessage())
        return record.thread != thread

    loggers = [logging.getLogger(f"mien.{name}") for name in ("capture.video", "capture.images", "files")]
    for logger in loggers:
        logger.addFilter(hold)
    try:
        yield
    finally:
        for logger in loggers:
            logger.removeFilter(hold)
