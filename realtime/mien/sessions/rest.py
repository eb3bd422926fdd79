"""`--rest SECONDS|PICTURE|VIDEO|auto`: what shows a video's person at rest."""

import math
from collections.abc import Generator, Iterator
from contextlib import closing, contextmanager
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from mien.errors import MienError, file_error
from mien.files import PathLike, fingerprint
from mien.progress import progress

if TYPE_CHECKING:
    from mien.capture import ImageFolder, VideoFile
    from mien.capture.frame import Image
    from mien.sessions.pieces import Measured
    from mien.tracking import Tracker
    from mien.tracking.rest.statistic import Rest
    from mien.tracking.settings import Quality
    from mien.tracking.whole import MeasuredVideo


AUTO = "auto"
SURE_REST = 0.4
"""The confidence in rest that about three seconds of a relaxed face give. Less is doubtful."""
RestChoice = float | PathLike
"""Seconds from the first frame, a photo, a video, or "auto"; also as the text that a user typed."""


def parse_rest(rest: RestChoice) -> float | Path | str:
    """Seconds, the path of a file or folder that exists, or AUTO."""
    if isinstance(rest, str) and rest.strip().casefold() == AUTO:
        return AUTO
    try:
        seconds = float(str(rest).replace(",", ".").removesuffix("s"))
    except ValueError:
        if not (str(rest).strip() and Path(str(rest)).exists()):
            cause = f"--rest takes seconds, a picture, a video or auto, and there is no file {rest}"
            raise MienError(cause) from None
        return Path(str(rest))
    if not 0 <= seconds < math.inf:
        raise MienError(f"--rest counts seconds from 0, so {rest} is no moment of a video")
    return seconds


def is_auto(rest: RestChoice | None) -> bool:
    return rest is None or parse_rest(rest) == AUTO


def is_video(rest: RestChoice) -> bool:
    """Whether a choice of rest names a video or a folder of pictures. A photo may have any suffix."""
    from mien.capture.images import IMAGE_SUFFIXES, read_image

    if not isinstance(asked := parse_rest(rest), Path) or asked.suffix.lower() in IMAGE_SUFFIXES:
        return False
    try:
        read_image(asked)
    except MienError:
        return True
    return False


def is_cut_up(frames: "VideoFile | ImageFolder", quality: "Quality") -> bool:
    """Whether a video is measured in pieces.

    That needs the quality `full`, since at a lower one each piece would have to learn its templates anew.
    """
    from mien.capture.video import VideoFile
    from mien.sessions.pieces import piece_count

    return quality == "full" and isinstance(frames, VideoFile) and piece_count(frames) > 1


@contextmanager
def measured(
    frames: "VideoFile | ImageFolder",
    profile: PathLike | None = None,
    face: int = 0,
    quality: "Quality" = "full",
    pieces: Path | None = None,
) -> Iterator["MeasuredVideo"]:
    """Measure one face in every frame, and yield the measures, which last as long as the `with` block.

    `pieces` is a folder in which the finished pieces of a long video are kept, or are found.
    """
    from mien.tracking.whole import MeasuredVideo

    with MeasuredVideo() as video, closing(_measurements(frames, profile, face, quality, pieces)) as each:
        for time, measurement in progress(each, f"Measuring {frames.path.name}", frames.frame_count or None):
            video.add(time, measurement)
        yield video


def _measurements(
    frames: Any, profile: PathLike | None, face: int, quality: "Quality", folder: Path | None
) -> Generator["Measured", None, None]:
    from mien.sessions.pieces import Pieces
    from mien.tracking import TrackerSettings
    from mien.tracking.fit import fitted
    from mien.tracking.measuring.measurer import Measurer

    if is_cut_up(frames, quality):
        with closing(Pieces(frames, profile, face, folder)) as pieces:
            yield from pieces.frames()
        return
    measurer, settings = (
        Measurer(fitted(profile) if profile else None, face),
        TrackerSettings(quality=quality),
    )
    for frame in frames:
        yield frame.time, measurer.measure(frame.image, frame.time, settings)


class NeutralVideo(NamedTuple):
    rest: "Rest"
    nearest_time: float
    """The time of the frame that is most like that rest."""


def neutral_video(path: Path, face: int = 0, rotate: int = 0) -> NeutralVideo:
    """Find the rest that a whole video shows. It is cached, since a study uses it for many takes."""
    return _neutral_video(path, (path.resolve(), path.stat().st_mtime_ns, fingerprint(path)), face, rotate)


@lru_cache(maxsize=256)  # each entry takes 12 kB
def _neutral_video(path: Path, _identity: object, face: int, rotate: int) -> NeutralVideo:
    from mien.capture.video import open_frames

    with open_frames(path, rotate=rotate) as frames, measured(frames, face=face) as video:
        if video.main_person is None:
            raise file_error(path, "shows no face to take as rest")
        rest = video.rest_to_give(video.main_person)
        return NeutralVideo(rest, video.time_nearest(video.main_person, rest))


def rest_picture(rest: RestChoice, frames: "VideoFile | ImageFolder") -> "Image":
    """The picture that shows rest: the photo, or the video's own frame at that moment.

    A photo is not rotated with the video.
    """
    from mien.capture.images import read_image

    if isinstance(asked := parse_rest(rest), Path):
        return read_image(asked)
    assert not isinstance(asked, str)
    half, last = 0.5 / frames.fps, None
    for last in frames:
        if last.time + half > asked:
            break
    frames.close()
    if last is None or asked > last.time + 2 * half:
        raise file_error(frames.path, f"ends at {last.time if last else 0:.2f} s, before --rest {asked:g}")
    return last.image


def chosen_rest(
    rest: RestChoice, frames: "VideoFile | ImageFolder", profile: PathLike | None, face: int, rotate: int
) -> "Rest":
    """The rest that a moment, a photo or a video shows, for any choice but auto."""
    from mien.tracking.fit import fitted
    from mien.tracking.measuring.measurer import Measurer
    from mien.tracking.rest.statistic import given_rest

    if is_video(rest):
        return neutral_video(Path(str(rest)), face, rotate).rest
    picture = rest_picture(rest, frames)
    if view := Measurer(fitted(profile) if profile else None, face).measure_portrait(picture):
        return given_rest([view])
    raise no_face_at(rest, frames.path)


def no_face_at(rest: RestChoice, source: PathLike) -> MienError:
    if isinstance(asked := parse_rest(rest), Path):
        return file_error(asked, "shows no face to take as rest")
    return file_error(source, f"shows no face at --rest {rest}")


def set_rest(
    tracker: "Tracker", rest: RestChoice, frames: "VideoFile | ImageFolder", face: int, rotate: int
) -> None:
    """Give a tracker that will follow these frames live the rest that the user chose."""
    if is_auto(rest):
        with measured(frames, face=face) as video:
            if video.main_person is not None:
                tracker.set_rest(video.rest(video.main_person))
    elif is_video(rest):
        tracker.set_rest(neutral_video(Path(str(rest)), face, rotate).rest)
    elif not tracker.set_rest(rest_picture(rest, frames)):
        raise no_face_at(rest, frames.path)
