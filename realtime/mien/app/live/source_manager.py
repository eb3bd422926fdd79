"""What is being tracked: a camera, a video, a stream or the demo. It can change while the loop runs."""

import logging
import math
import threading
import time
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from mien.app.runtime.cameras import camera_named, name_of, named_cameras
from mien.app.runtime.controller import LiveController
from mien.app.runtime.preferences import CameraMode, LiveSettings
from mien.app.runtime.sources import NoSource, open_source, source_kind
from mien.capture.camera import CameraInfo, find_camera, list_cameras
from mien.capture.live import LiveSource
from mien.errors import MienError

log = logging.getLogger(__name__)

_POLL_SECONDS = 0.05
_LISTING_SECONDS = 1.5  # between looks for a camera that has been plugged in


@dataclass(frozen=True)
class Choice:
    kind: str
    """`camera`, `video`, `stream` or `demo`."""
    name: str = ""
    """A camera's name, a path or a URL. For a camera, an empty name means the first that is not virtual."""
    loop: bool = False


def remembered_choice(settings: LiveSettings) -> Choice:
    name = {"camera": settings.camera, "video": settings.video}.get(settings.source, "")
    return Choice(settings.source, name, loop=settings.source == "video")


def typed_choice(source: str, *, loop: bool) -> Choice:
    kind = source_kind(source)
    if kind == "camera":
        return Choice(kind, name_of(find_camera(source)), loop)
    return Choice("video" if kind == "file" else kind, source, loop)


class SourceManager:
    """Opens, changes and closes the source of the live loop. Use it only from the main thread."""

    def __init__(self, controller: LiveController, choice: Choice, flags: Mapping[str, Any]) -> None:
        """`flags` are fields of CameraMode. For the first source, they override the remembered mode."""
        self.choice = choice
        self._controller, self._flags = controller, dict(flags)
        self._performer: Any = None
        self._listed: tuple[list[str], float] = [], 0.0  # the cameras, and when that list expires
        self._resources = ExitStack()
        self._opening = threading.Lock()  # a camera must be let go before it is opened again
        self._request: object = None
        self._plugged = threading.Event()
        self._closing = threading.Event()

    @property
    def mode(self) -> CameraMode:
        return replace(self._remembered_mode, **self._flags)

    @property
    def cameras(self) -> list[str]:
        """The names of the cameras. The list is cached, so it is cheap to read every frame."""
        if time.monotonic() > self._listed[1]:
            self._listed = list(named_cameras()), time.monotonic() + _LISTING_SECONDS
        return self._listed[0]

    @property
    def _key(self) -> str:
        if self.choice.kind == "video":
            return str(Path(self.choice.name).absolute())
        return self.choice.name if self.choice.kind == "camera" else ""

    @property
    def _remembered_mode(self) -> CameraMode:
        return self._controller.store.current.modes.get(self._key, CameraMode())

    def open_now(self) -> None:
        """Open the source on this thread, and raise if that fails. It is for a source that the run needs."""
        self._attach(self._opener()())

    def open_soon(self) -> None:
        """Open the source on another thread.

        If that fails, the loop gets a NoSource that says why. If the source was a camera, it is tried again
        when one is plugged in.
        """
        loop, request = self._controller.loop, object()
        self._request, loop.forgiving = request, True
        try:
            opener = self._opener()
        except MienError as error:
            opener = partial(_raise, error)
        name = {"demo": "the demo", "stream": "the stream"}.get(self.choice.kind) or Path(
            self.choice.name
        ).name
        old, loop.source = loop.source, NoSource(f"Opening {name or 'the camera'}…", opening=True)
        threading.Thread(
            target=self._open, args=(request, old, opener), name="mien-opening", daemon=True
        ).start()

    def choose(self, kind: str, name: str = "") -> None:
        self.choice, self._flags = Choice(kind, name, loop=kind == "video"), {}
        self._controller.change(source=kind, **({} if kind == "demo" else {kind: name}))
        self.open_soon()

    def change_mode(self, **changes: Any) -> None:
        if self._key:
            self._flags = {name: value for name, value in self._flags.items() if name not in changes}
            self._remember_mode(**changes)
        else:  # a stream's URL may hold a password, so it is not stored
            self._flags |= changes
        self.open_soon()

    def attend(self) -> None:
        """Try the source again if it had failed and the list of cameras has changed. Call it now and then."""
        if self._plugged.is_set():
            self._plugged.clear()
            if isinstance(self._controller.loop.source, NoSource):
                self.open_soon()

    def close(self) -> None:
        self._request = None
        self._closing.set()
        if self._opening.acquire(timeout=2):  # a driver that hangs must not hold up the exit
            self._opening.release()
        self._controller.loop.source.close()
        self._resources.close()

    def _opener(self) -> Callable[[], LiveSource[Any]]:
        """Do the part of opening that needs the main thread, and return a function for the slow part."""
        if self.choice.kind == "demo":
            from mien.app.demo.command import FILM_SIZE, FilmedPerformance, performer

            self._performer = self._performer or self._resources.enter_context(performer(FILM_SIZE))
            return partial(FilmedPerformance, self._performer, math.inf)
        if self.choice.kind == "video" and source_kind(self.choice.name) != "file":
            raise MienError(f"{self.choice.name}: no such file")
        source, asked = self.choice.name, self._flags.keys() - {"rotate"}
        if self.choice.kind == "camera":
            source, asked = str(self._find_camera().index), {"width", "fps"}
        mode = self.mode
        size, fps = (
            (mode.width, mode.height) if "width" in asked else None,
            mode.fps if "fps" in asked else None,
        )
        return partial(open_source, source, size=size, fps=fps, loop=self.choice.loop, rotate=mode.rotate)

    def _find_camera(self) -> CameraInfo:
        camera = camera_named(self.choice.name)
        self.choice = replace(self.choice, name=self.choice.name or name_of(camera))
        if "rotate" in self._flags:
            self._remember_mode(rotate=self._flags.pop("rotate"))
        return camera

    def _remember_mode(self, **changes: Any) -> None:
        self._controller.store.change_entry("modes", self._key, replace(self._remembered_mode, **changes))

    def _attach(self, source: LiveSource[Any]) -> None:
        self._controller.loop.source, self._controller.recordings.source = source, source.name

    def _open(self, request: object, old: LiveSource[Any], opener: Callable[[], LiveSource[Any]]) -> None:
        try:
            with self._opening, ExitStack() as unwanted:
                old.close()
                if request is not self._request:
                    return
                source = unwanted.enter_context(opener())
                while request is self._request and not source.ready(_POLL_SECONDS):
                    if source.ended:
                        raise MienError(f"{source.name}: holds no frames")
                self._renew_tracker()
                if request is self._request:
                    unwanted.pop_all()
                    self._attach(source)
        except (MienError, OSError) as error:
            if request is self._request:
                print(error, flush=True)  # the clean view shows no message
                self._controller.loop.source = NoSource(str(error))
                self._watch_cameras(request)

    def _renew_tracker(self) -> None:
        """Start a new tracker, since the old one's clock, templates and rest belong to the last source."""
        controller = self._controller
        if controller.loop.pace.count:
            try:
                controller.use_profile(controller.profile)
            except MienError as error:
                log.warning("%s", error)
                controller.use_profile(None)

    def _watch_cameras(self, request: object) -> None:
        if self.choice.kind == "camera":
            listed = list_cameras()
            while not self._closing.wait(_LISTING_SECONDS) and request is self._request:
                if list_cameras() != listed:
                    self._plugged.set()
                    return


def _raise(error: MienError) -> LiveSource[Any]:
    raise error
