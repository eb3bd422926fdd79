"""Any input as FaceStates: a session, a CSV take, a FAP file, landmark files, or pictures to track."""

import logging
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from mien.capture.sound import Sound, SoundFeed, sound_of
from mien.errors import file_error
from mien.face import CHANNELS, FaceState
from mien.face.wireframe import wireframe
from mien.files import PathLike
from mien.progress import progress
from mien.sessions.formats.landmark_take import landmark_files, read_landmark_take
from mien.sessions.formats.livelink_csv import read_livelink
from mien.sessions.formats.mien_csv import read_csv
from mien.sessions.formats.openface_csv import read_openface
from mien.sessions.formats.pyfeat_csv import is_pyfeat, read_pyfeat
from mien.sessions.formats.store import SESSION_SUFFIX, read_session
from mien.sessions.formats.table import Table
from mien.sessions.rest import RestChoice, chosen_rest, is_auto, measured
from mien.sessions.session import Session
from mien.sessions.stream import USUAL_FPS, StateStream

if TYPE_CHECKING:
    from mien.tracking.settings import Quality

log = logging.getLogger(__name__)

TABLE_SUFFIXES = frozenset({".csv", ".tsv", ".txt"})
TAKE_SUFFIXES = TABLE_SUFFIXES | {SESSION_SUFFIX, ".fap"}
"""Files that hold FaceStates already."""


def open_states(
    path: PathLike,
    *,
    profile: PathLike | None = None,
    face: int = 0,
    rotate: int = 0,
    rest: RestChoice | None = None,
    quality: "Quality" = "full",
    voice: bool = False,
) -> StateStream:
    """Open a recording to be read frame by frame, so that memory does not grow with its length.

    Args:
        path: Anything that `load` takes. A video is tracked again in each loop over the result.
        profile: The file of a trained profile to track with.
        face: Which face to take: 0 is the largest, 1 the next, and so on.
        rotate: Degrees by which to turn each picture clockwise: 0, 90, 180 or 270.
        rest: What shows the person relaxed: a time in seconds, a photo or a video. None or `"auto"` finds
            their rest from all the frames.
        quality: `full` runs the network on every frame. `best`, `balanced` and `light` are quicker, and less
            exact.
        voice: Whether the video's sound moves a mouth that cannot be seen.

    Returns:
        Its states, with its rate, its markers and the like.

    Raises:
        MienError: As `load` does.
    """
    path = Path(path)
    suffix = "" if path.is_dir() else path.suffix.lower()
    points = landmark_files(path)
    if suffix not in TAKE_SUFFIXES and not points:
        return track(path, profile=profile, face=face, rotate=rotate, rest=rest, quality=quality, voice=voice)
    for option, given in (
        ("a profile", profile),
        ("--rotate", rotate),
        ("--voice", voice),
        ("--rest", rest is not None),
        ("--quality", quality not in ("balanced", "full")),
    ):
        if given:
            raise file_error(path, f"is tracked already; {option} applies only to videos and pictures")
    table = Table(path) if suffix in TABLE_SUFFIXES and not points else None
    if table and is_pyfeat(table):
        return read_pyfeat(table, face)
    if table and not table.channels:
        return read_openface(table, face)
    if table and "timecode" not in table.columns:
        return read_csv(table, face)
    if face:
        raise file_error(path, f"holds one face only, so there is no face {face}")
    if table:
        return read_livelink(table)
    if points:
        return read_landmark_take(path, points)
    if suffix == SESSION_SUFFIX:
        return read_session(path)
    from mien.sessions.formats.fap_take import read_fap_take

    return read_fap_take(path)


def load(
    path: PathLike,
    *,
    profile: PathLike | None = None,
    face: int = 0,
    rotate: int = 0,
    rest: RestChoice | None = None,
    quality: "Quality" = "full",
    voice: bool = False,
) -> Session:
    """Read a whole recording into memory. A video or pictures are tracked first.

    Args:
        path: A session, a CSV or FAP file, landmark files, a video, a picture, or a folder of pictures.
        profile: The file of a trained profile to track with.
        face: Which face to take: 0 is the largest, 1 the next, and so on.
        rotate: Degrees by which to turn each picture clockwise: 0, 90, 180 or 270.
        rest: What shows the person relaxed: a time in seconds, a photo or a video. None or `"auto"` finds
            their rest from all the frames.
        quality: `full` runs the network on every frame. `best`, `balanced` and `light` are quicker, and less
            exact.
        voice: Whether the video's sound moves a mouth that cannot be seen.

    Returns:
        Every frame of it.

    Raises:
        MienError: If it cannot be read, or an option for tracking is given for a file that is tracked
            already.
    """
    stream = open_states(
        path, profile=profile, face=face, rotate=rotate, rest=rest, quality=quality, voice=voice
    )
    return Session.from_states(with_progress(stream, Path(path).name))


def with_progress(stream: StateStream, label: str) -> StateStream:
    return replace(stream, read=lambda: progress(stream, label, stream.frame_count))


def track(
    path: PathLike,
    *,
    profile: PathLike | None = None,
    face: int = 0,
    fps: float = USUAL_FPS,
    rotate: int = 0,
    rest: RestChoice | None = None,
    quality: "Quality" = "full",
    voice: bool = False,
    pieces: Path | None = None,
) -> StateStream:
    """One state for each frame of a video, or for each picture of a folder at `fps`.

    `rotate` is in degrees clockwise. `rest` shows the person at rest: a time in seconds, a photo or a video.
    By default, or with "auto", rest is found from all the frames. Every frame is measured before the first
    state is given. With `voice`, the video's sound moves a mouth that cannot be seen. `pieces` is a folder in
    which the finished parts of a long video are kept, for a later run to take up.
    """
    from mien.capture.video import open_frames
    from mien.tracking import Profile, TrackerSettings
    from mien.tracking.fit import fitted
    from mien.tracking.voice.voice import Voice

    if Path(path).suffix.lower() in TAKE_SUFFIXES and Path(path).is_file():
        raise file_error(path, "holds no pictures to track; `mien export` converts takes")
    TrackerSettings(quality=quality)  # refuses an unknown quality before any work
    frames = open_frames(path, fps=fps, rotate=rotate)
    given = None if rest is None or is_auto(rest) else chosen_rest(rest, frames, profile, face, rotate)
    names = fitted(profile).model.names if profile else CHANNELS

    if voice and not sound_of(Path(path)):
        log.warning("%s: has no sound for --voice to use", path)
        voice = False

    def read() -> Iterator[FaceState]:
        if not voice:
            yield from states(None)
            return
        with closing(SoundFeed(Sound(Path(path)))) as feed:
            yield from states(Voice(feed.until, Profile.load(profile).voice if profile else None))

    def states(voice: Voice | None) -> Iterator[FaceState]:
        with measured(frames, profile, face, quality, pieces) as video:
            yield from video.states(fitted(profile).model if profile else None, given, voice)

    count = frames.frame_count or None
    return StateStream(
        read,
        frames.fps,
        count,
        names,
        len(wireframe().names),
        source=Path(path).resolve().name,
        has_voice=voice,
        sound=Sound(Path(path)) if Path(path).is_file() else None,
    )
