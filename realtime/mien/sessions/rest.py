"""`--rest SECONDS|PICTURE|auto`: the picture that shows a video's person at rest."""

import math
from pathlib import Path
from typing import TYPE_CHECKING

from mien.errors import MienError, file_error
from mien.files import PathLike
from mien.progress import progress

if TYPE_CHECKING:
    from mien.capture import ImageFolder, VideoFile
    from mien.capture.frame import Image
    from mien.tracking import Tracker
    from mien.tracking.people import PeopleTracker


AUTO = "auto"
Rest = float | PathLike
"""Seconds from the first frame, a photo, or "auto"; also as the text that a user typed."""


def parse_rest(rest: Rest) -> float | Path | str:
    """Seconds, the path of a file that exists, or AUTO."""
    if isinstance(rest, str) and rest.strip().casefold() == AUTO:
        return AUTO
    try:
        seconds = float(str(rest).replace(",", ".").removesuffix("s"))
    except ValueError:
        if not Path(str(rest)).is_file():
            raise MienError(f"--rest takes seconds, a picture or auto, and there is no file {rest}") from None
        return Path(str(rest))
    if not 0 <= seconds < math.inf:
        raise MienError(f"--rest counts seconds from 0, so {rest} is no moment of a video")
    return seconds


def rest_picture(rest: Rest | None, frames: "VideoFile | ImageFolder", face: int = 0) -> "Image | None":
    """None without `rest`, or where `auto` finds no face. A photo is not rotated with the video."""
    from mien.capture.images import read_image

    if rest is None:
        return None
    if isinstance(asked := parse_rest(rest), Path):
        return read_image(asked)
    if isinstance(asked, str):
        from mien.tracking.rest.search import calmest_picture

        return calmest_picture(progress(frames, "Finding rest", frames.frame_count or None), face=face)
    half, last = 0.5 / frames.fps, None
    for last in frames:
        if last.time + half > asked:
            break
    frames.close()
    if last is None or asked > last.time + 2 * half:
        raise file_error(frames.path, f"ends at {last.time if last else 0:.2f} s, before --rest {asked:g}")
    return last.image


def set_rest(
    tracker: "Tracker | PeopleTracker", picture: "Image | None", rest: Rest | None, source: PathLike
) -> None:
    """Give a new tracker what `rest_picture` made of `rest`. A picture without a face is an error."""
    if rest is None or picture is None or tracker.set_rest(picture):
        return
    if isinstance(asked := parse_rest(rest), Path):
        raise file_error(asked, "shows no face to take as rest")
    raise file_error(source, f"shows no face at --rest {rest}")
