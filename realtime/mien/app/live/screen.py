"""The live window: the avatar, the camera's picture, the meters and the controls."""

import time
from collections.abc import Callable
from functools import partial

from slimgui import imgui

from mien.app.gui.scene import Scene
from mien.app.gui.theme import ACCENT, CHOSEN, HEADING, MARGIN, RED, SMALL, Box, badge, button, panel
from mien.app.live.panels import Tabs
from mien.app.runtime import controls
from mien.app.runtime.controller import is_built_in
from mien.app.runtime.signals import StopRequest
from mien.app.terminal.console import clock
from mien.capture.live import Playback
from mien.errors import MienError

_NOTICE_SECONDS = 4.0
_WELCOME = "Relax your face and press N. Or press T to train Mien on it."
_FIGURE_SECONDS = 0.5  # figures that change faster cannot be read


class LiveScreen:
    """With `caption`, which names what happens at a time, the source stands full size beside the avatar."""

    def __init__(
        self, scene: Scene, *, clean: bool = False, caption: Callable[[float], str] | None = None
    ) -> None:
        self._scene, self._controller = scene, scene.controller
        self._clean = clean
        self._caption = caption
        self._notice = self._figures = "", 0.0  # a text, and when it expires
        self._training_asked = False
        self._built_in = is_built_in(scene.stage)
        self._tabs = Tabs(scene.controller, built_in=self._built_in)
        self._actions: dict[str, Callable[[], object]] = {
            "t": self._ask_for_training,
            "m": partial(self._toggle, "mirror"),
            "c": partial(self._toggle, "show_camera"),
            "w": partial(self._toggle, "show_wireframe"),
            "u": self._toggle_muscles,
            "h": self._toggle_clean,
            "q": scene.window.request_close,
            "escape": lambda: self._toggle_clean() if self._clean else scene.window.request_close(),
        }

    def run(self, stop: StopRequest) -> str:
        """Draw until the source ends or the user stops. Returns a remark on how fast it drew."""
        scene, started = self._scene, time.perf_counter()
        untrained = self._controller.training_path and not self._controller.profile
        if untrained and not isinstance(self._controller.loop.source, Playback):
            self._say(_WELCOME)
        while True:
            for _ in scene.frames(stop, lambda: self._training_asked):
                self._attend()
                self._draw()
            if not self._training_asked:
                rate = scene.drawn.count / (time.perf_counter() - started)
                return f"window {rate:.0f} fps, latency {1000 * scene.latency.delay:.0f} ms"
            self._train(stop)

    def _attend(self) -> None:
        for key in self._scene.window.keys:
            self._press(key)
        if self._controller.desk.stop_if_failed():
            self._say(str(self._controller.desk.failure))
        if not imgui.is_any_item_active():
            self._controller.store.save()

    def _press(self, key: str) -> None:
        if key in self._actions:
            self._actions[key]()
        elif notice := controls.press(self._controller, key):
            self._say(notice)

    def _draw(self) -> None:
        scene = self._scene
        if self._clean:
            scene.show_avatar(scene.window.box, clean=True)
            self._clean = not imgui.is_mouse_double_clicked(imgui.MouseButton.LEFT)
            return
        view, toolbar, sidebar = scene.layout()
        if self._caption:
            source, avatar = view.cut_at_x(view.width // 2)
            scene.show_avatar(avatar)
            scene.show_camera(source)
            doing = self._caption(self._controller.loop.latest.state.time)
            badge("Performer" + (f": {doing}" if doing else ""), source.at(0.5, 1, 0, -MARGIN), (0.5, 1))
            badge("Mimic, tracked from those pictures", avatar.at(0.5, 1, 0, -MARGIN), (0.5, 1))
        else:
            scene.show_avatar(view)
            sidebar = scene.show_camera_atop(sidebar)
        self._draw_badges(view)
        with panel("toolbar", toolbar):
            self._draw_toolbar(roomy=toolbar.width > 800)
        with panel("sidebar", sidebar):
            self._tabs.draw()

    def _draw_badges(self, view: Box) -> None:
        scene, controller, now = self._scene, self._controller, time.perf_counter()
        if now > self._figures[1]:
            figures = f"{controller.loop.pace.rate:.0f} fps  ·  {1000 * scene.latency.delay:.0f} ms latency"
            self._figures = f"{figures}  ·  window {scene.drawn.rate:.0f} fps", now + _FIGURE_SECONDS
        plate = scene.show_status(view)
        if not controller.loop.trouble:
            badge(self._figures[0], plate.at(1, 0, 6, 0), size=SMALL)
        for destination in controller.destinations:
            plate = badge(f"Sending to {destination}", plate.at(0, 1, 0, 6), size=SMALL)
        corner = view.at(1, 0, -MARGIN, MARGIN)
        if recorder := controller.desk.recorder:
            corner = badge(clock(recorder.duration), corner, (1, 0), dot=RED, size=SMALL).at(1, 1, 0, 6)
        if take := controller.current_take:
            badge(take, corner, (1, 0), dot=ACCENT, size=HEADING, wrap=0.3 * view.width)
        if now < self._notice[1]:
            badge(self._notice[0], view.at(0.5, 1, 0, -4 * MARGIN), (0.5, 1), wrap=0.8 * view.width)

    def _draw_toolbar(self, *, roomy: bool) -> None:
        controller, settings = self._controller, self._controller.store.current
        recording, tracking = controller.desk.recorder is not None, controller.loop.tracker is not None
        buttons = (
            ("r", "■ Stop" if recording else "● Record", "Record a session", recording, True),
            ("n", "Set rest", "Relax your face, then press", False, tracking),
            ("f", "Next face", "Follow another face in the picture", False, tracking),
            ("t", "Train", "Teach Mien your face, in about a minute", False, bool(controller.training_path)),
            ("m", "Mirror", "Move as a mirror image would", settings.mirror, True),
            ("u", "Muscles", "Show the built-in head's muscles", controller.muscles, self._built_in),
            ("c", "Camera", "Show the camera's picture", settings.show_camera and tracking, tracking),
            ("w", "Wireframe", "Show the tracked wireframe", settings.show_wireframe, True),
            ("h", "Clean view", "Hide the controls, for OBS. A double click brings them back", False, True),
        )
        imgui.push_font(None, 0 if roomy else SMALL)
        imgui.push_style_var_x(imgui.StyleVar.FRAME_PADDING, 11 if roomy else 5)
        for key, label, tip, chosen, enabled in buttons:
            colour = (RED if key == "r" else CHOSEN) if chosen else None
            if button(f"{label}###{key}", f"{tip} ({key.upper()})", colour=colour, enabled=enabled):
                self._press(key)
            imgui.same_line(spacing=(22 if roomy else 10) if key in "rt" else 4)
        imgui.pop_style_var()
        imgui.pop_font()

    def _say(self, text: str) -> None:
        self._notice = text, time.perf_counter() + _NOTICE_SECONDS + len(text) / 30

    def _toggle(self, setting: str) -> None:
        self._controller.change(**{setting: not getattr(self._controller.store.current, setting)})

    def _toggle_muscles(self) -> None:
        self._controller.muscles = self._built_in and not self._controller.muscles

    def _toggle_clean(self) -> None:
        self._clean = not self._clean

    def _ask_for_training(self) -> None:
        if not self._controller.training_path:
            self._say("Training needs a camera or a video, and a profile to save to.")
        elif self._controller.desk.recorder:
            self._say("Stop the recording before you train.")
        else:
            self._training_asked = True

    def _train(self, stop: StopRequest) -> None:
        from mien.app.training.command import train_in_window

        self._training_asked = False
        try:
            self._say(train_in_window(self._scene, stop))
        except MienError as error:
            self._say(str(error))
