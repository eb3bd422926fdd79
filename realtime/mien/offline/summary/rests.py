"""Choosing each video's rest.

A clip that starts in an expression cannot show its own rest, so one person's videos share a rest.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from mien.capture.images import list_images
from mien.capture.video import open_frames
from mien.errors import MienError, file_error
from mien.files import name_passed_over
from mien.media.pictures import write_image
from mien.offline.bulk.job import Job, Result
from mien.offline.study.recording import Recording
from mien.offline.summary.recordings import CALM, is_calm_photo
from mien.sessions.rest import AUTO, is_video, neutral_video, parse_rest, rest_picture

ParsedRest = float | Path | str | None


@dataclass(frozen=True)
class RestJob(Job):
    """Finds the rest in a neutral video, and writes the frame that is most like it for the user to check."""

    def run(self, result: Result) -> None:
        nearest = neutral_video(self.source, self.options.face, self.options.rotate).nearest_time
        with open_frames(self.source, rotate=self.options.rotate) as frames:
            write_image(self.output, rest_picture(nearest, frames))
        result.frames = result.faces = 1


def rest_in_table(recording: Recording, table: Path) -> ParsedRest:
    beside = table.parent / recording.rest.replace("\\", "/")
    try:
        return parse_rest(beside if beside.is_file() else recording.rest)
    except MienError as error:
        raise file_error(table, str(error).replace("--rest", "`rest`")) from error


def calm_photos(videos: Sequence[Recording]) -> dict[str, Path]:
    """Each person's photo named neutral, rest or baseline, from a folder that holds only their videos."""
    owners = defaultdict(set)
    for video in videos:
        owners[video.path.parent].add(video.person)
    photos: dict[str, Path] = {}
    for folder, (person, *others) in owners.items():
        calm = list(filter(is_calm_photo, list_images(folder)))
        if others:
            name_passed_over(folder, "files", (photo.name for photo in calm))
        elif calm:
            photos.setdefault(person, calm[0])
    return photos


def calm_videos(videos: Sequence[Recording]) -> dict[str, Recording]:
    """Each person's first video whose condition is named neutral, rest or baseline."""
    return {video.person: video for video in reversed(videos) if CALM.fullmatch(video.condition)}


def describe(rests: Mapping[Recording, ParsedRest]) -> str:
    """A sentence for the report's methods that says where the rests came from."""
    if not rests:
        return "Rest was as set when the takes were tracked."
    ways = (
        "the usual relaxed face of the video itself" if rest is None or rest == AUTO
        else "the usual relaxed face of a neutral video of the person" if is_video(rest)
        else "a picture of the person" if isinstance(rest, Path)
        else "a given moment of the video"
        for rest in rests.values()
    )  # fmt: skip
    return f"Rest was {', or else '.join(sorted(set(ways)))}."
