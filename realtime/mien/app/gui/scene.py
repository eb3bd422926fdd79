"""What the live view and the training share: the window, the avatar and the camera's picture."""

import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from functools import partial

import cv2

from mien.app.gui.blitter import Blitter, Region
from mien.app.gui.camera_view import CameraView
from mien.app.gui.theme import ACCENT, AMBER, MARGIN, RED, SMALL, Box, badge
from mien.app.gui.window import Window
from mien.app.runtime.controller import LiveController, is_built_in
from mien.app.runtime.loop import Pace
from mien.app.runtime.signals import StopRequest
from mien.face.state import FaceState
from mien.render import BACKGROUND, TRANSPARENT, Avatar, Stage, load_avatar

_TITLE = "Mien"
_SIDEBAR_WIDTH = 372
_TOOLBAR_HEIGHT = 48
_PICTURE_SHARE = 0.35  # of the sidebar's height
_UNSURE = 0.5  # confidence


class Scene:
    def __init__(
        self,
        controller: LiveController,
        make_avatar: Callable[[], Avatar],
        size: tuple[int, int] | None = None,
        fps: float | None = None,
    ) -> None:
        self.controller = controller
        self.drawn = Pace()
        self.latency = Pace()
        """Its delay runs from a frame's capture until the first picture of it is handed to the screen."""
        self._moment = self._presented = controller.loop.latest
        self._pastes: list[Callable[[], None]] = []
        with ExitStack() as stack:
            self.window = stack.enter_context(Window(_TITLE, size, fps))
            self.stage = stack.enter_context(closing(Stage(make_avatar())))
            self._blitter = stack.enter_context(closing(Blitter()))
            self._camera = stack.enter_context(closing(CameraView()))
            self._cleanup = stack.pop_all()

    def frames(self, stop: StopRequest, until: Callable[[], bool]) -> Iterator[None]:
        """Yield for each frame to draw. It also ends with the window, with the source, and at a stop."""
        while not until() and self.window.next_frame(self._note_presented):
            if stop or not self.controller.loop.running:
                return
            yield
            while self._pastes:  # last of all, so that OpenGL draws the avatar while the widgets are laid out
                self._pastes.pop()()

    @contextmanager
    def built_in_head(self) -> Iterator[None]:
        """Show it through the block, whatever the avatar."""
        usual = self.stage
        with ExitStack() as stack:
            if not is_built_in(usual):
                self.stage = stack.enter_context(closing(Stage(load_avatar())))
                stack.callback(setattr, self, "stage", usual)
            yield

    def retitle(self, subject: str = "") -> None:
        self.window.retitle(f"{_TITLE} - {subject}" if subject else _TITLE)

    def layout(self) -> tuple[Box, Box, Box]:
        """The view, the toolbar under it, and the sidebar."""
        main, sidebar = self.window.box.cut_at_x(self.window.box.width - _SIDEBAR_WIDTH)
        return *main.cut_at_y(main.height - _TOOLBAR_HEIGHT), sidebar

    def show_avatar(
        self, box: Box, *, example: FaceState | None = None, mirror: bool = False, clean: bool = False
    ) -> None:
        """The avatar copies the user, or shows an `example`. Only a clean view lets the desktop through."""
        self.controller.dress(self.stage)
        self.stage.mirror |= mirror
        if self.stage.background.strip().casefold() == TRANSPARENT and not clean:
            self.stage.background = BACKGROUND
        self._moment = self.controller.loop.latest
        self.stage.update(replace(example or self._moment.state, time=time.perf_counter()))
        if region := self.window.region(box):
            self.stage.draw(*region.size)
            self._pastes.append(partial(self._paste_avatar, region))

    def show_camera(self, box: Box) -> None:
        """After `show_avatar`: the same moment, mirrored if the avatar is."""
        settings = self.controller.store.current
        if region := self.window.region(box):
            shown = {"camera": settings.show_camera, "lines": settings.show_wireframe}
            self._camera.paint(self._moment, region.size, mirror=self.stage.mirror, **shown)
            self._pastes.append(partial(self._camera.paste, region))

    def show_camera_atop(self, sidebar: Box) -> Box:
        """Returns what is left of the sidebar."""
        if not self.controller.has_picture:
            return sidebar
        picture, rest = sidebar.cut_at_y(round(min(sidebar.height * _PICTURE_SHARE, sidebar.width)))
        self.show_camera(picture)
        return rest

    def show_status(self, view: Box) -> Box:
        """In the top left corner."""
        at = view.at(0, 0, MARGIN, MARGIN)
        loop, state = self.controller.loop, self._moment.state
        if loop.trouble:
            return badge(loop.trouble, at, dot=RED, size=SMALL, wrap=0.7 * view.width)
        if not state.found:
            return badge("No face", at, dot=AMBER, size=SMALL)
        if state.confidence < _UNSURE:
            return badge("Face partly hidden", at, dot=AMBER, size=SMALL)
        return badge("Tracking" if loop.tracker else "Replay", at, dot=ACCENT, size=SMALL)

    def _paste_avatar(self, region: Region) -> None:
        if (pixels := self.stage.pixels()) is None:
            self.stage.show(region.left, region.bottom)
        else:
            self._blitter.write(pixels, cv2.COLOR_RGBA2BGRA, flip=0)
            self._blitter.paste(region)

    def _note_presented(self) -> None:
        self.drawn.tick()
        if self._moment is not self._presented and not self._moment.gap:
            self._presented = self._moment
            self.latency.tick(self.controller.loop.source.now() - self._moment.state.time)

    def close(self) -> None:
        self._cleanup.close()
