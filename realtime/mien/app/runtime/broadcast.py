"""Feeds the avatar to a virtual camera or a video file.

Both draw off screen, so the window may be minimised.
"""

import itertools
import logging
import threading
import time
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path

from mien.app.runtime.controller import LiveController
from mien.capture.frame import Image
from mien.capture.sound import Sound
from mien.errors import MienError
from mien.face.state import FaceState
from mien.render import Avatar, OffscreenRenderer
from mien.render.look import parse_background

log = logging.getLogger(__name__)

DEFAULT_FPS = 30.0
DEFAULT_SIZE = (1280, 720)


class _Nobody:
    """A placeholder avatar that is instant to make, so that the real one can load on the feed's thread."""

    def update(self, state: FaceState) -> None: ...

    def draw(self, width: int, height: int) -> None: ...

    def close(self) -> None: ...


class _Feed:
    """Draws the chosen avatar on a thread, and gives `write` each picture with its time from the start."""

    def __init__(
        self,
        controller: LiveController,
        size: tuple[int, int],
        fps: float,
        write: Callable[[Image, float], object],
        *,
        background: str = "",
        first: Callable[[], Avatar] | None = None,
    ) -> None:
        """`background` overrides the one in the settings.

        If `first` is given, the first avatar is made with it before the thread starts, so that an error
        reaches the caller.
        """
        self.fault = ""
        """The error that stopped the feed; empty if there was none."""
        self._controller, self._fps, self._write, self._background = controller, fps, write, background
        self._avatar: str | None = None
        self._stopping = threading.Event()
        self.start = time.perf_counter()
        with ExitStack() as stack:
            self._renderer = stack.enter_context(OffscreenRenderer(size, _Nobody))
            if first:
                self._renderer.change_avatar(first)
                self._avatar = controller.store.current.avatar
            thread = threading.Thread(target=self._run, name="mien-feed")
            thread.start()
            stack.callback(thread.join)
            stack.callback(self._stopping.set)
            self.close = stack.pop_all().close

    def _follow_avatar(self) -> None:
        if (chosen := self._controller.store.current.avatar) != self._avatar:
            self._renderer.change_avatar(lambda: self._controller.make_avatar(chosen))
            self._avatar = chosen

    def _run(self) -> None:
        due = time.perf_counter()
        try:
            for index in itertools.count():
                self._follow_avatar()
                stage, now = self._renderer.stage, time.perf_counter()
                self._controller.dress(stage)
                stage.background = self._background or stage.background
                picture = self._renderer.render(self._controller.face_at(now))
                self._write(picture, now - self.start if index else 0.0)
                due = max(due + 1 / self._fps, time.perf_counter())
                if self._stopping.wait(due - time.perf_counter()):
                    return
        except MienError as error:
            self.fault = str(error)
            log.warning("%s", error)


class Broadcast:
    """The virtual camera, which can be switched on and off. Main thread only."""

    def __init__(self, controller: LiveController, size: tuple[int, int] | None, fps: float | None) -> None:
        self._controller, self._size, self._fps = controller, size or DEFAULT_SIZE, fps or DEFAULT_FPS
        self._running = ExitStack()
        self._feed: _Feed | None = None

    @property
    def fault(self) -> str:
        """The error that stopped the virtual camera; empty if there was none."""
        return self._feed.fault if self._feed else ""

    def start(self, first: Callable[[], Avatar] | None = None) -> None:
        from mien.outputs import VirtualCamera

        self.close()
        with ExitStack() as stack:
            camera = stack.enter_context(VirtualCamera(self._size, self._fps))
            self._feed = _Feed(
                self._controller,
                camera.size,
                self._fps,
                lambda image, _: camera.write(image),
                first=first,
            )
            stack.callback(self._feed.close)
            self._running = stack.pop_all()
        self._controller.virtual_camera = camera.device

    def close(self) -> None:
        self._running.close()
        self._feed, self._controller.virtual_camera = None, ""


class AvatarFilm:
    """A video of the avatar, beside a session. It keeps the background that it starts with."""

    def __init__(self, controller: LiveController, session: Path, size: tuple[int, int]) -> None:
        from mien.media.pictures import PictureSink

        background = controller.store.current.background
        suffix = ".mp4" if parse_background(background)[3] else ".mov"
        names = (
            f"{session.stem}-avatar{f'-{number}' * (number > 1)}{suffix}" for number in itertools.count(1)
        )
        self.path = next(path for path in map(session.with_name, names) if not path.exists())
        with ExitStack() as stack:
            self._sink = stack.enter_context(PictureSink(self.path, DEFAULT_FPS))
            self._feed = _Feed(controller, size, DEFAULT_FPS, self._sink.write, background=background)
            stack.callback(self._feed.close)
            self._cleanup = stack.pop_all()

    def close(self, sound: Sound | None) -> None:
        self._sink.sound = sound and sound.shifted(self._feed.start)
        self._cleanup.close()
