"""Webcams, by index or by name."""

import itertools
import os
import re
import sys
import time
from collections.abc import Generator, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import cv2

from mien.capture.frame import Frame, check_rotation, rotated
from mien.capture.live import LiveSource
from mien.capture.permission import MACOS_SETTING, require_camera_permission
from mien.errors import MienError

DEFAULT_SIZE = (640, 480)
DEFAULT_FPS = 30.0
_BACKEND = {"win32": cv2.CAP_DSHOW, "darwin": cv2.CAP_AVFOUNDATION}.get(sys.platform, cv2.CAP_V4L2)
_PRIVACY = {
    "win32": ", and let desktop apps use the camera in Settings > Privacy & security > Camera",
    "darwin": f", and {MACOS_SETTING}",
}.get(sys.platform, "")
# Other programs' outputs, Mien's own among them, and macOS's view of the desk. They may be listed first.
_VIRTUAL = re.compile(
    r"virtual|\bobs\b|loopback|dummy video|unity video capture|vseeface|vtubestudio|warudo|desk view", re.I
)
_MJPG = int.from_bytes(b"MJPG", "little")
_MAX_INDEX = 99  # OpenCV reads the hundreds of an index as a backend
_WAKING_SECONDS = 2.0  # cameras fail some reads while they start
_GLITCH_SECONDS = 0.3
_MAX_DRIVER_DELAY = 0.5
OTHER_SOURCES = "or give a video, or try `mien demo`"
"""Advice for the command line, where there is no camera. The window shows buttons in its place."""


class NoCameraError(MienError):
    """This computer has no camera at all."""


def _no_camera() -> NoCameraError:
    return NoCameraError(f"No camera was found. Plug one in{_PRIVACY}; {OTHER_SOURCES}.")


@dataclass(frozen=True)
class CameraInfo:
    index: int
    name: str = ""
    path: str = ""

    def __str__(self) -> str:
        return f"camera {self.index}" + (f" ({self.name})" if self.name else "")


def list_cameras() -> list[CameraInfo]:
    """Ask the system which cameras it has. None of them is opened.

    Returns:
        Each camera's `index`, `name` and `path`, in the order of their indices.
    """
    from cv2_enumerate_cameras import enumerate_cameras

    found = [CameraInfo(each.index, each.name or "", each.path or "") for each in enumerate_cameras(_BACKEND)]
    return sorted(found, key=lambda camera: camera.index)


def find_camera(device: int | str | None) -> CameraInfo:
    """The camera with this index, device path or part of a name; with None, the first that is not virtual."""
    cameras = list_cameras()
    if device is None and cameras:
        return min(cameras, key=lambda camera: bool(_VIRTUAL.search(camera.name)))
    wanted = "" if device is None else str(device).strip()
    if wanted.isdecimal():
        matches = [camera for camera in cameras if camera.index == int(wanted)]
        if not cameras and sys.platform != "linux" and int(wanted) <= _MAX_INDEX:
            return CameraInfo(int(wanted))  # OpenCV may open a camera that the system does not list
    else:
        key = wanted.casefold()
        paths = {wanted, str(Path(wanted).resolve())} - {""}  # as typed, and where a link leads
        matches = [camera for camera in cameras if key == camera.name.casefold() or camera.path in paths]
        matches = matches or [camera for camera in cameras if key in camera.name.casefold()]
    if len({camera.name for camera in matches}) == 1:
        return matches[0]
    if matches:
        raise MienError(f"{wanted!r} could be {' or '.join(map(str, matches))}; give its number.")
    if not cameras:
        raise _no_camera()
    raise MienError(f"There is no camera {device!r}. Found {', '.join(map(str, cameras))}.")


class Camera(LiveSource[Frame]):
    """A webcam, which is read on a thread of its own. Use it in a `with` block.

    Iterating yields the newest `Frame` each time, stamped with its capture time. If the camera is unplugged,
    iteration waits until it is back.
    """

    def __init__(
        self,
        device: int | str | None = None,
        *,
        size: tuple[int, int] = DEFAULT_SIZE,
        fps: float = DEFAULT_FPS,
        rotate: int = 0,
    ) -> None:
        """Open a camera. It gives the mode that is nearest to the one asked for.

        Args:
            device: Its number, a part of its name, or its path. None is the first camera that is not virtual.
            size: The width and height to ask for, in pixels.
            fps: The frames a second to ask for.
            rotate: Degrees by which to turn each picture clockwise: 0, 90, 180 or 270.

        Raises:
            MienError: If there is no such camera, or it is busy or refused.
        """
        self.rotate = check_rotation(rotate)
        """Degrees by which each picture is turned clockwise. It may be changed at any time."""
        if _BACKEND == cv2.CAP_AVFOUNDATION:
            require_camera_permission()
        self.info = find_camera(device)
        """Which camera it is, as `list_cameras` describes it."""
        self.pixel_format = ""
        """What the camera agreed to send, such as MJPG."""
        self._asked = size, fps
        self._indices = itertools.count()
        self._capture: Any = self._open()
        rate = self._capture.get(cv2.CAP_PROP_FPS)
        super().__init__(str(self.info), rate if 1 <= rate <= 1000 else fps)

    def _produce(self) -> Generator[Frame, None, None]:
        with _opencv_quiet():
            yield from self._reconnecting(self._frames)

    def _open(self) -> Any:
        start = _start_directshow if _BACKEND == cv2.CAP_DSHOW else _start
        with _opencv_quiet():
            capture = start(self.info.index, *self._asked)
            if not capture.isOpened():
                capture.release()
                raise self._refusal("cannot be opened") if list_cameras() else _no_camera()
        code = (int(capture.get(cv2.CAP_PROP_FOURCC)) & 0xFFFFFFFF).to_bytes(4, "little")
        self.pixel_format = code.decode() if code.isalnum() else ""
        return capture

    def _frames(self) -> Iterator[Frame]:
        capture, self._capture = self._capture or self._reopen(), None
        deadline = time.perf_counter() + _WAKING_SECONDS
        try:
            while not self._closing.is_set():
                if frame := self._grab(capture):
                    deadline = time.perf_counter() + _GLITCH_SECONDS
                    yield frame
                elif time.perf_counter() > deadline:
                    raise self._refusal("gives no picture")
                else:
                    self._closing.wait(0.02)
        finally:
            capture.release()

    def _grab(self, capture: Any) -> Frame | None:
        try:
            if not capture.grab():
                return None
            moment = time.perf_counter()
            decoded, image = capture.retrieve()
        except cv2.error:  # a torn JPEG
            return None
        if not decoded or image is None:
            return None
        if _BACKEND == cv2.CAP_DSHOW:  # its grab returns at once, and retrieve waits for the frame
            moment = time.perf_counter()
        # V4L2 stamps a frame on the same clock when it arrives, which is steadier and earlier than ours.
        stamped = capture.get(cv2.CAP_PROP_POS_MSEC) / 1000
        if _BACKEND == cv2.CAP_V4L2 and 0 <= moment - stamped < _MAX_DRIVER_DELAY:
            moment = stamped
        if image.ndim == 2:  # infrared cameras
            image = cv2.cvtColor(image, cv2.COLOR_GRAY2BGR)
        return Frame(rotated(image, self.rotate), self._stamp(moment), next(self._indices))

    def _reopen(self) -> Any:
        """Find the camera again by its name, and open it.

        A camera that is plugged in again may have a new index, and another may have taken its old one.
        """
        if self.info.name:
            same = [camera for camera in list_cameras() if camera.name == self.info.name]
            if not same:
                raise MienError(f"{self.info} is not plugged in.")
            self.info = min(same, key=lambda camera: camera.index != self.info.index)
        return self._open()

    def _refusal(self, what: str) -> MienError:
        path = self.info.path
        if sys.platform == "linux" and Path(path).exists() and not os.access(path, os.R_OK | os.W_OK):
            advice = "Join the video group (sudo usermod -aG video $USER) and log in again"
            return MienError(f"{self.info}: no permission to use {path}. {advice}.")
        return MienError(f"{self.info} {what}: it may be busy. Close other programs that use it{_PRIVACY}.")


def _start(index: int, size: tuple[int, int], fps: float) -> Any:
    capture = cv2.VideoCapture(index, _BACKEND)
    if capture.isOpened():
        capture.set(cv2.CAP_PROP_FOURCC, _MJPG)  # first, since V4L2 chooses a size within the current format
        _set_size(capture, size)
        capture.set(cv2.CAP_PROP_FPS, fps)
    return capture


def _start_directshow(index: int, size: tuple[int, int], fps: float) -> Any:
    """Open a camera through DirectShow.

    Every setting restarts the camera, so the size and format go to the constructor, which takes no rate.
    """
    mode = [cv2.CAP_PROP_FRAME_WIDTH, size[0], cv2.CAP_PROP_FRAME_HEIGHT, size[1], cv2.CAP_PROP_FOURCC, _MJPG]
    capture = cv2.VideoCapture(index, cv2.CAP_DSHOW, mode)
    if not capture.isOpened():
        return capture
    rate = capture.get(cv2.CAP_PROP_FPS)  # may be 0 until one is set; the driver then runs at its usual rate
    if round(fps) != round(rate if rate >= 1 else DEFAULT_FPS):
        capture.set(cv2.CAP_PROP_FPS, fps)  # forgets the size and the format
        if (capture.get(cv2.CAP_PROP_FRAME_WIDTH), capture.get(cv2.CAP_PROP_FRAME_HEIGHT)) != tuple(size):
            _set_size(capture, size)  # forgets the format
        capture.set(cv2.CAP_PROP_FOURCC, _MJPG)
    return capture


def _set_size(capture: Any, size: tuple[int, int]) -> None:
    capture.set(cv2.CAP_PROP_FRAME_WIDTH, size[0])
    capture.set(cv2.CAP_PROP_FRAME_HEIGHT, size[1])


@contextmanager
def _opencv_quiet() -> Iterator[None]:
    """Silence OpenCV's log, whose reports of a failed or unplugged camera only muddle Mien's messages."""
    logger: Any = getattr(cv2.utils, "logging", cv2)  # up to 4.12, setLogLevel is in cv2 itself
    level = logger.setLogLevel(0)  # LOG_LEVEL_SILENT
    try:
        yield
    finally:
        logger.setLogLevel(level)
