"""Any input as FaceStates: a session, a CSV take, a FAP file, or pictures to track."""

from collections.abc import Iterator
from contextlib import closing, nullcontext
from pathlib import Path

from mien.errors import file_error
from mien.face import CHANNELS, FaceState
from mien.face.wireframe import wireframe
from mien.files import PathLike
from mien.progress import progress
from mien.sessions.livelink_csv import read_livelink
from mien.sessions.mien_csv import read_csv
from mien.sessions.openface_csv import read_openface
from mien.sessions.session import Session
from mien.sessions.store import SESSION_SUFFIX, read_session
from mien.sessions.stream import USUAL_FPS, StateStream
from mien.sessions.table import Table

TABLE_SUFFIXES = frozenset({".csv", ".tsv", ".txt"})
TAKE_SUFFIXES = TABLE_SUFFIXES | {SESSION_SUFFIX, ".fap"}
"""Files that hold FaceStates already. Anything else is tracked."""


def open_states(path: PathLike, *, profile: PathLike | None = None, face: int = 0) -> StateStream:
    """Stream an input's states. Pictures are tracked as they are read, with `profile`, on that `face`."""
    path = Path(path)
    suffix = "" if path.is_dir() else path.suffix.lower()
    if suffix not in TAKE_SUFFIXES:
        return track(path, profile=profile, face=face)
    if profile:
        raise file_error(path, "is tracked already; a profile applies only to videos and pictures")
    if suffix == SESSION_SUFFIX:
        return read_session(path)
    if suffix == ".fap":
        from mien.sessions.fap_take import read_fap_take

        return read_fap_take(path)
    table = Table(path)
    if not table.channels:
        return read_openface(table, face)
    return read_livelink(table) if "timecode" in table.columns else read_csv(table)


def load(path: PathLike, *, profile: PathLike | None = None, face: int = 0) -> Session:
    """A session, a CSV take or a FAP file in memory. A video or a folder of pictures is tracked first."""
    return Session.from_states(with_progress(open_states(path, profile=profile, face=face), Path(path).name))


def with_progress(stream: StateStream, label: str) -> StateStream:
    return stream.through(lambda states: progress(states, label, stream.frame_count))


def track(
    path: PathLike, *, profile: PathLike | None = None, face: int = 0, fps: float = USUAL_FPS
) -> StateStream:
    """One state for each frame of a video, or for each picture of a folder at `fps`."""
    from mien.capture.video import open_frames
    from mien.tracking import Tracker

    frames = open_frames(path, fps=fps)
    names = CHANNELS
    if profile:
        with closing(Tracker(profile)) as tracker:
            names = tracker.channel_names

    def read() -> Iterator[FaceState]:
        with (
            closing(Tracker(profile, face=face))
            if hasattr(Tracker, "close")
            else nullcontext(Tracker()) as tracker
        ):
            for frame in frames:
                yield tracker.process(frame.image, frame.time)

    count = frames.frame_count or None
    return StateStream(
        read, frames.fps, count, names, len(wireframe().names), source=Path(path).resolve().name
    )
