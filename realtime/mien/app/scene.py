"""What the live view and the training share: the window, the avatar and the camera's picture."""

import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing
from dataclasses import replace

from mien.app.camera_view import CameraView
from mien.app.loop import Pace
from mien.app.signals import StopRequest
from mien.app.studio import Studio
from mien.app.theme import ACCENT, AMBER, RED, SMALL, Box, Point, badge
from mien.app.window import Window
from mien.face.state import FaceState
from mien.render import BACKGROUND, TRANSPARENT, Avatar, Stage

SIDEBAR_WIDTH = 372
TOOLBAR_HEIGHT = 48
_UNSURE = 0.5  # confidence


class Scene:
    def __init__(
        self, studio: Studio, make_avatar: Callable[[], Avatar], size: tuple[int, int] | None
    ) -> None:
        self.studio = studio
        self.drawn = Pace()
        self.latency = Pace()
        """Its delay runs from a frame's capture until the first picture of it is handed to the screen."""
        self._moment = self._presented = studio.loop.latest
        with ExitStack() as stack:
            self.window = stack.enter_context(Window("Mien", size))
            self.stage = stack.enter_context(closing(Stage(make_avatar())))
            self._camera = stack.enter_context(closing(CameraView()))
            self._cleanup = stack.pop_all()

    def frames(self, stop: StopRequest) -> Iterator[None]:
        """Yield for each frame to draw, until the window closes, the source ends or a stop is asked for."""
        while self.window.next_frame(self._note_presented) and self.studio.loop.running and not stop:
            yield

    def show_avatar(
        self, box: Box, *, example: FaceState | None = None, mirror: bool = False, clean: bool = False
    ) -> None:
        """The avatar copies the user, or shows an `example`. Only a clean view lets the desktop through."""
        self.studio.dress(self.stage)
        self.stage.mirror |= mirror
        if self.stage.background.strip().casefold() == TRANSPARENT and not clean:
            self.stage.background = BACKGROUND
        self._moment = self.studio.loop.latest
        self.stage.update(replace(example or self._moment.state, time=time.perf_counter()))
        self.window.show(self.stage, box)

    def show_camera(self, box: Box) -> None:
        """After `show_avatar`: the same moment, mirrored if the avatar is."""
        settings, scale = self.studio.store.current, self.window.scale
        size = max(1, round(box.width * scale)), max(1, round(box.height * scale))
        self._camera.paint(self._moment, size, camera=settings.show_camera, lines=settings.show_wireframe)
        self._camera.draw(box, mirror=self.stage.mirror)

    def show_status(self, at: Point) -> Box:
        loop, state = self.studio.loop, self._moment.state
        if loop.trouble:
            return badge(loop.trouble, at, dot=RED, size=SMALL)
        if not state.found:
            return badge("No face", at, dot=AMBER, size=SMALL)
        if state.confidence < _UNSURE:
            return badge("Face partly hidden", at, dot=AMBER, size=SMALL)
        return badge("Tracking" if loop.tracker else "Replay", at, dot=ACCENT, size=SMALL)

    def _note_presented(self) -> None:
        self.drawn.tick()
        if self._moment is not self._presented and not self._moment.gap:
            self._presented = self._moment
            self.latency.tick(self.studio.loop.source.now() - self._moment.state.time)

    def close(self) -> None:
        self._cleanup.close()
