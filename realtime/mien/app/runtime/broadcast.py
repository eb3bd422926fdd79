"""The avatar as a virtual camera. It draws apart from the window, which may be any size, or minimised."""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from mien.app.runtime.controller import LiveController
from mien.errors import MienError
from mien.outputs import VirtualCamera
from mien.render import Avatar, OffscreenRenderer

log = logging.getLogger(__name__)

DEFAULT_FPS = 30.0
DEFAULT_SIZE = (1280, 720)


@contextmanager
def broadcasting(
    controller: LiveController,
    make_avatar: Callable[[], Avatar],
    size: tuple[int, int] | None,
    fps: float | None,
) -> Iterator[str]:
    """Feed the virtual camera through the block, and yield its name."""
    rate = fps or DEFAULT_FPS
    with (
        VirtualCamera(size or DEFAULT_SIZE, rate) as camera,
        OffscreenRenderer(camera.size, make_avatar) as renderer,
    ):
        stopping = threading.Event()

        def feed() -> None:
            due = time.perf_counter()
            try:
                while not stopping.wait(due - time.perf_counter()):
                    controller.dress(renderer.stage)
                    camera.write(renderer.render(controller.face_at(time.perf_counter())))
                    due = max(due + 1 / rate, time.perf_counter())
            except MienError as error:
                log.warning("%s", error)

        thread = threading.Thread(target=feed, name="mien-virtual-camera")
        thread.start()
        try:
            yield camera.device
        finally:
            stopping.set()
            thread.join()
