"""`mien demo` in the live window."""

from contextlib import ExitStack, closing
from functools import partial

from mien.app.demo.command import FILM_SIZE, FilmedPerformance, performer
from mien.app.demo.performance import caption
from mien.app.gui.messages import Messages
from mien.app.gui.scene import Scene
from mien.app.live.screen import LiveScreen
from mien.app.live.studio import Studio
from mien.app.runtime.controller import LiveController
from mien.app.runtime.loop import LiveLoop
from mien.app.runtime.recording import RecordingManager
from mien.app.runtime.session import await_source, run_session
from mien.app.runtime.settings import SettingsStore
from mien.app.runtime.signals import StopRequest
from mien.render import load_avatar
from mien.tracking import Tracker


def show_demo(stop: StopRequest, *, seconds: float, size: tuple[int, int] | None) -> None:
    """Run the demo in the live window. It neither reads nor changes the user's settings and profile."""
    with ExitStack() as stack:
        source = stack.enter_context(FilmedPerformance(stack.enter_context(performer(FILM_SIZE)), seconds))
        tracker = stack.enter_context(closing(Tracker(background=True)))
        controller = LiveController(
            LiveLoop(source, tracker), SettingsStore(None), RecordingManager(source=source.name)
        )
        stack.callback(controller.destinations.close)
        scene = stack.enter_context(closing(Scene(controller, load_avatar, size)))
        studio = stack.enter_context(closing(Studio(scene, Messages())))
        if await_source(source, stop):
            run_session(controller, partial(LiveScreen(studio, caption=caption).run, stop))
