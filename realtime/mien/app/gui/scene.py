"""What the live view and the training share: the window, the avatar and the camera's picture."""

import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from functools import partial
from typing import Any

from slimgui import imgui

from mien.app.gui.blitter import Blitter
from mien.app.gui.camera_view import CameraView
from mien.app.gui.output import OutputWindow
from mien.app.gui.theme import (
    ACCENT,
    AMBER,
    DIM,
    MARGIN,
    RAIL,
    RED,
    SMALL,
    TEXT,
    Box,
    badge,
    packed,
    take_hint,
)
from mien.app.gui.window import DEFAULT_FPS, Window
from mien.app.runtime.controller import LiveController, is_built_in
from mien.app.runtime.loop import Pace
from mien.app.runtime.signals import StopRequest
from mien.app.runtime.sources import NoSource
from mien.face.state import FaceState
from mien.render import BACKGROUND, TRANSPARENT, Avatar, Stage, load_avatar

_TITLE = "Mien"
_SIDEBAR_WIDTH = 372
_TOOLBAR_HEIGHT = 48
_FOOTER_LINE = 17  # the height of one line of hints
_ONE_LINE_WIDTH = 900  # in a narrower window, hints get two lines
_TALL_SHARE = 0.48  # of a tall window's height, for the sidebar
_PICTURE_SHARE = 0.35  # of the sidebar's height
# The main window's frame rate while there is an output window. A higher one would cost that window frames.
_PREVIEW_FPS = 20.0
_UNSURE = 0.5  # the confidence below which the status says that the face is partly hidden


class Scene:
    def __init__(
        self,
        controller: LiveController,
        make_avatar: Callable[[], Avatar],
        size: tuple[int, int] | None = None,
        fps: float | None = None,
    ) -> None:
        self.controller = controller
        self.footer = ""
        """What the bottom line says while there is no hint."""
        self.drawn = Pace()
        self.latency = Pace()
        """Measures the delay from a frame's capture until the first picture of it is handed to the screen."""
        self.output: OutputWindow | None = None
        self._fps = fps
        self._moment = self._presented = controller.loop.latest
        self._pastes: list[Callable[[], None]] = []
        self._footer_box: Box | None = None  # None if this frame has no footer
        last: Any = None if size else controller.store.current.window_size
        with ExitStack() as stack:
            self.window = stack.enter_context(
                Window(_TITLE, size or last or None, fps, remembered=bool(last))
            )
            self.stage = Stage(make_avatar())
            stack.callback(lambda: self.stage.close())
            self._blitter = stack.enter_context(closing(Blitter()))
            self._camera = stack.enter_context(closing(CameraView()))
            stack.callback(self.close_output)
            self._cleanup = stack.pop_all()

    def frames(self, stop: StopRequest, until: Callable[[], bool]) -> Iterator[None]:
        """Yield once for each frame to draw, until `until()` is true.

        It also ends when the window closes, when the source ends, and when a stop is requested.
        """
        while not until() and self.window.next_frame(self._note_presented):
            if stop or not self.controller.loop.running:
                return
            yield
            self._draw_footer()
            # Paste last of all, so that OpenGL draws the avatar while the widgets are laid out.
            while self._pastes:
                self._pastes.pop()()

    def open_output(self) -> None:
        """Open the output window.

        The avatar is then drawn only there, and the main window shows a copy of it at a lower frame rate.
        """
        self.output = self.output or OutputWindow(self.controller, self._fps)
        self.window.fps = min(self.window.fps, _PREVIEW_FPS)

    def close_output(self) -> None:
        output, self.output, self.window.fps = self.output, None, self._fps or DEFAULT_FPS
        if output:
            output.close()

    def avatar_box(self, view: Box) -> Box:
        """The box for the live avatar: the whole view, or its largest part with the output window's shape."""
        return view.fitted(*self.output.size) if self.output and view.width > 0 < view.height else view

    def change_avatar(self, avatar: Avatar) -> None:
        """Replace the avatar. Call it before this frame's `show_avatar`."""
        old, self.stage = self.stage, Stage(avatar)
        old.close()

    @contextmanager
    def built_in_head(self) -> Iterator[None]:
        """Show the built-in head inside the `with` block, whichever avatar is chosen."""
        usual = self.stage
        with ExitStack() as stack:
            if not is_built_in(usual):
                self.stage = stack.enter_context(closing(Stage(load_avatar())))
                stack.callback(setattr, self, "stage", usual)
            yield

    def retitle(self, subject: str = "") -> None:
        self.window.retitle(f"{_TITLE} - {subject}" if subject else _TITLE)

    def layout(self, sidebar_width: float = _SIDEBAR_WIDTH) -> tuple[Box, Box, Box]:
        """Divide the window into the view, the toolbar under it, and the sidebar.

        In a tall window, the sidebar lies under the other two.
        """
        box = self.window.box
        lines = 1 if box.width >= _ONE_LINE_WIDTH else 2
        rest, self._footer_box = box.cut_at_y(round(box.height) - 8 - lines * _FOOTER_LINE)
        if box.height > box.width:
            main, sidebar = rest.cut_at_y(round(rest.height * (1 - _TALL_SHARE)))
        else:
            main, sidebar = rest.cut_at_x(round(rest.width - sidebar_width))
        return *main.cut_at_y(main.height - _TOOLBAR_HEIGHT), sidebar

    def show_avatar(
        self,
        box: Box,
        *,
        example: FaceState | None = None,
        mirror: bool = False,
        clean: bool = False,
        on_air: bool = False,
    ) -> None:
        """Draw the avatar in `box`, copying the user's face or showing an `example`.

        A transparent background lets the desktop through only if `clean`. `on_air` applies the user's
        framing, head gain and switched-on expressions.
        """
        self.controller.dress(self.stage, as_example=not on_air)
        self.stage.mirror |= mirror
        if self.stage.background.strip().casefold() == TRANSPARENT and not clean:
            self.stage.background = BACKGROUND
        self._moment = self.controller.loop.latest
        if self.output and on_air and not (example or clean):
            self._show_preview(self.output, box)
            return
        state = self.controller.performed(self._moment.state) if on_air else self._moment.state
        self.stage.update(replace(example or state, time=time.perf_counter()))
        if region := self.window.region(box):
            self.stage.draw(*region.size)
            self._pastes.append(partial(self._blitter.paste_stage, self.stage, region))

    def show_camera(self, box: Box) -> None:
        """Draw the camera preview. Call it after `show_avatar`, whose moment and mirroring it shares."""
        settings = self.controller.store.current
        if region := self.window.region(box):
            shown = {"camera": settings.show_camera, "lines": settings.show_wireframe}
            self._camera.paint(self._moment, region.size, mirror=self.stage.mirror, **shown)
            self._pastes.append(partial(self._camera.paste, region))

    def show_camera_atop(self, sidebar: Box) -> Box:
        """Draw the camera preview at the top of the sidebar, and return the rest of the sidebar."""
        if not self.controller.has_picture:
            return sidebar
        picture, rest = sidebar.cut_at_y(round(min(sidebar.height * _PICTURE_SHARE, sidebar.width)))
        self.show_camera(picture)
        return rest

    def show_status(self, view: Box) -> Box:
        """Draw the tracking status in the view's top left corner, and return the badge's box."""
        at = view.at(0, 0, MARGIN, MARGIN)
        loop, state = self.controller.loop, self._moment.state
        if isinstance(source := loop.source, NoSource):
            return badge(source.fault if source.opening else "No camera", at, dot=DIM, size=SMALL)
        if loop.trouble:
            return badge(loop.trouble, at, dot=RED, size=SMALL, wrap=0.7 * view.width)
        if not state.found:
            return badge("No face", at, dot=AMBER, size=SMALL)
        if hidden := getattr(loop.tracker, "hidden", ()):
            return badge(f"Cannot see: {', '.join(hidden).replace('_', ' ')}", at, dot=AMBER, size=SMALL)
        if state.confidence < _UNSURE:
            return badge("Face partly hidden", at, dot=AMBER, size=SMALL)
        return badge("Tracking" if loop.tracker else "Replay", at, dot=ACCENT, size=SMALL)

    def _show_preview(self, output: OutputWindow, box: Box) -> None:
        if region := self.window.region(box):
            output.ask_for_preview(region.size)
            if (picture := output.preview) is not None:
                self._blitter.write(picture)
                self._pastes.append(partial(self._blitter.paste, region))

    def _draw_footer(self) -> None:
        box, self._footer_box, text = self._footer_box, None, take_hint()
        if box:
            canvas, at = imgui.get_background_draw_list(), box.at(0, 0, MARGIN, 5)
            canvas.add_rect_filled(box.start, box.end, packed(RAIL))
            colour, wrap = packed(TEXT if text else DIM), box.width - 2 * MARGIN
            canvas.add_text(imgui.get_font(), SMALL, at, colour, text or self.footer, wrap)

    def _note_presented(self) -> None:
        self.drawn.tick()
        if self._moment is not self._presented and not self._moment.gap:
            self._presented = self._moment
            self.latency.tick(self.controller.loop.source.now() - self._moment.state.time)

    def close(self) -> None:
        self._cleanup.close()
