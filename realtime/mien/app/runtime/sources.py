"""Opens the SOURCE that is typed on the command line: a camera, a stream, a video or a recorded take."""

import re
import time
from collections.abc import Generator
from pathlib import Path
from typing import Any

from mien.capture.camera import DEFAULT_FPS, DEFAULT_SIZE, Camera, list_cameras
from mien.capture.live import LiveSource, Playback
from mien.errors import MienError, file_error
from mien.face.state import FaceState
from mien.sessions.inputs import TAKE_SUFFIXES, open_states


class Replay(Playback[FaceState]):
    """Plays a session, a CSV take or a FAP file in real time."""

    def __init__(self, path: str, *, loop: bool) -> None:
        self.states = open_states(path)
        super().__init__(self.states, fps=self.states.fps, name=path, loop=loop)

    def take_at(self, time: float) -> str | None:
        """The label of the take that plays at this time."""
        markers = self.states.markers
        return next((each.label for each in markers if each.start <= time - self._shift <= each.end), None)


class NoSource(LiveSource[Any]):
    """Stands in while there is nothing to track. Its `fault` says why."""

    def __init__(self, why: str, *, opening: bool = False) -> None:
        super().__init__("nothing", DEFAULT_FPS)
        self.fault = why
        self.opening = opening
        """Whether a real source is being opened."""
        self._stamp(time.perf_counter())

    @property
    def ended(self) -> bool:
        return False

    def read(self, timeout: float | None = None) -> None:
        self._closing.wait(timeout)

    def _produce(self) -> Generator[Any, None, None]:
        yield from ()


def is_replay(source: str | None) -> bool:
    """Whether the source holds FaceStates, and so needs no tracker."""
    return (
        source is not None and Path(source).suffix.lower() in TAKE_SUFFIXES and source_kind(source) == "file"
    )


def open_source(
    source: str | None,
    *,
    size: tuple[int, int] | None = None,
    fps: float | None = None,
    loop: bool = False,
    rotate: int = 0,
) -> LiveSource[Any]:
    """Open a camera (the default one for None), a stream, or a file played in real time.

    Only a file can `loop`.
    """
    kind = source_kind(source)
    if kind != "camera" and (size or fps):
        raise MienError("--camera-size and --camera-fps apply only to cameras.")
    if kind == "camera" or source is None:
        return Camera(source, size=size or DEFAULT_SIZE, fps=fps or DEFAULT_FPS, rotate=rotate)
    if kind == "stream":
        from mien.capture.stream import Stream

        return Stream(source, rotate=rotate)
    if is_replay(source):
        return Replay(source, loop=loop)
    from mien.capture.video import open_frames

    frames = open_frames(source, rotate=rotate)
    return Playback(frames, fps=frames.fps, name=source, loop=loop)


def source_kind(source: str | None) -> str:
    if source is None or source.isdecimal() or source.startswith(("/dev/video", "/dev/v4l/")):
        return "camera"
    if re.match(r"[A-Za-z][\w+.-]+://", source):
        return "stream"
    if not source.strip():
        raise MienError("The source is empty. Leave it out to use the first camera.")
    if Path(source).exists():
        return "file"
    cameras = list_cameras()
    if any(source.strip().casefold() in camera.name.casefold() for camera in cameras):
        return "camera"
    if re.search(r"[/\\]|\.\w{2,4}$", source):
        return "file"
    found = f"Found {', '.join(map(str, cameras))}." if cameras else "No camera was found."
    raise file_error(source, f"no such file, and no camera has that name. {found}")
