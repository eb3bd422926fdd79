"""What a fit leaves on disk: its points, and the wireframe drawn on the picture or the video."""

import logging
from collections import deque
from collections.abc import Iterator
from pathlib import Path

from mien.capture.frame import Frame, Image
from mien.capture.images import ImageFolder
from mien.capture.video import VideoFile
from mien.errors import file_error
from mien.face.wireframe import Wireframe
from mien.media.overlay import with_wireframe
from mien.media.pictures import STILL_SUFFIXES, PictureSink, write_image
from mien.offline.fitting.correspondences import write_correspondences
from mien.offline.fitting.fit import Points, follow_fit
from mien.progress import progress
from mien.sessions.formats.landmarks import filling, write_pts

log = logging.getLogger(__name__)

_MOVIE = "wireframe.mp4"


def still_paths(picture: Path, output: Path) -> tuple[Path, Path]:
    """Where the points and the overlay go. `output` names either one, or a folder for both."""
    suffix = output.suffix.lower()
    if output.is_dir() or not suffix:
        return output / f"{picture.stem}.pts", output / f"{picture.stem}.wireframe.png"
    if suffix in STILL_SUFFIXES:
        return output.with_suffix(".pts"), output
    if suffix not in (".pts", ".csv"):
        raise file_error(output, "give a .pts, .csv or picture name, or a folder")
    return output, output.with_suffix(".wireframe.png")


def check_take_folder(output: Path) -> None:
    if not output.is_dir() and (output.exists() or output.suffix.lower() in (".pts", ".csv", ".png", ".mp4")):
        raise file_error(output, "a video's fit is a file for each frame, so give the name of a folder")


def write_still(paths: tuple[Path, Path], image: Image, nodes: Points, mesh: Wireframe) -> None:
    points, overlay = paths
    if points.suffix.lower() == ".csv":
        write_correspondences(points, nodes, mesh)
    else:
        write_pts(points, nodes)
    write_image(overlay, with_wireframe(image, nodes, mesh=mesh))


def write_followed(
    folder: Path, source: VideoFile | ImageFolder, start: Points, mesh: Wireframe, *, deform: bool
) -> int:
    """Follow the fit through every frame, and write a folder that can be read as a take.

    Returns the number of frames.
    """
    waiting: deque[Frame] = deque()  # itertools.tee would hold dozens of pictures

    def images() -> Iterator[Image]:
        for frame in progress(source, "Following", source.frame_count or None):
            waiting.append(frame)
            yield frame.image

    with filling(folder) as scratch, PictureSink(scratch / _MOVIE, source.fps) as movie:
        for nodes in follow_fit(images(), start, wireframe=mesh, deform=deform):
            frame = waiting.popleft()
            write_pts(_frame_path(scratch, frame.index), nodes)
            movie.write(with_wireframe(frame.image, nodes, mesh=mesh), frame.time)
    if (stale := _frame_path(folder, movie.count)).exists():
        log.warning("%s and the files after it are from an earlier, longer fit; remove them", stale)
    return movie.count


def _frame_path(folder: Path, index: int) -> Path:
    return folder / f"frame_{index:05d}.pts"
