"""The output window: the live avatar and nothing else, for OBS to capture."""

import logging
import threading
import time
from contextlib import closing
from typing import Any, cast

import cv2
import glfw
import numpy as np

from mien.app.gui.blitter import Blitter, Viewport
from mien.app.gui.window import DEFAULT_FPS, create_window, sync_interval
from mien.app.runtime.controller import LiveController
from mien.app.runtime.loop import Pace
from mien.capture.compositing import over_colour
from mien.capture.frame import Image
from mien.errors import MienError
from mien.render import BACKGROUND, Stage
from mien.render.look import parse_colour

log = logging.getLogger(__name__)

TITLE = "Mien output"
_STUDIO_BGR = np.multiply(parse_colour(BACKGROUND)[::-1], 255).round()  # behind a see-through preview


class OutputWindow:
    """A window that draws the avatar on its own thread. Call its methods only from the main thread.

    The thread keeps it going while the main window is minimised, dragged, busy or showing a training. It is
    never given a camera's frame.
    """

    def __init__(self, controller: LiveController, fps: float | None = None) -> None:
        self.drawn = Pace()
        self.preview: Image | None = None
        """The copy of the picture that `ask_for_preview` last asked for: BGR, top row first."""
        self._controller, self._interval = controller, 1 / (fps or DEFAULT_FPS)
        self._preview_size: tuple[int, int] | None = None
        self._stopping = threading.Event()
        self._asked_size = controller.store.current.output_size
        self._handle = create_window(TITLE, self._asked_size, is_fixed=True)
        self._sync = sync_interval()
        glfw.show_window(self._handle)
        self.size: tuple[int, int] = glfw.get_framebuffer_size(self._handle)
        self._thread = threading.Thread(target=self._run, name="mien-output")
        self._thread.start()

    @property
    def running(self) -> bool:
        return self._thread.is_alive()

    def attend(self) -> bool:
        """Keep the window's size up to date; call it once a frame.

        Returns whether the user tried to close it.
        """
        if (wanted := self._controller.store.current.output_size) != self._asked_size:
            self._asked_size = wanted
            glfw.set_window_size(self._handle, *wanted)
        if min(size := glfw.get_framebuffer_size(self._handle)) > 0:
            self.size = size
        asked = bool(glfw.window_should_close(self._handle))
        glfw.set_window_should_close(self._handle, False)
        return asked

    def ask_for_preview(self, size: tuple[int, int]) -> None:
        self._preview_size = size

    def close(self) -> None:
        self._stopping.set()
        self._thread.join()
        glfw.destroy_window(self._handle)

    def _run(self) -> None:
        glfw.make_context_current(self._handle)
        try:
            glfw.swap_interval(self._sync)
            with closing(Blitter()) as blitter:
                while not self._stopping.is_set():
                    self._show(self._controller.store.current.avatar, blitter)
        except MienError as error:
            log.warning("The output window stopped: %s", error)
        finally:
            glfw.make_context_current(cast("Any", None))

    def _show(self, avatar: str, blitter: Blitter) -> None:
        """Draw this avatar until another is chosen. The last picture stays on show while that one loads."""
        controller, due = self._controller, time.perf_counter()
        with closing(Stage(controller.make_avatar(avatar))) as stage:
            while controller.store.current.avatar == avatar:
                controller.dress(stage)
                stage.update(controller.face_at(time.perf_counter()))
                region = Viewport(0, 0, *self.size)
                stage.draw(*region.size)
                blitter.paste_stage(stage, region)
                if size := self._preview_size:
                    self.preview = over_colour(cv2.resize(stage.read(), size), _STUDIO_BGR)
                    self._preview_size = None
                glfw.swap_buffers(self._handle)
                self.drawn.tick()
                due = max(due + self._interval, time.perf_counter())
                if self._stopping.wait(due - time.perf_counter()):
                    return
