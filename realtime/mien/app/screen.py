"""The live window: the avatar, the camera's picture, the meters and the controls."""

import time
from collections.abc import Callable
from functools import partial

from slimgui import imgui

from mien.app.console import clock
from mien.app.panels import Tabs
from mien.app.scene import SIDEBAR_WIDTH, TOOLBAR_HEIGHT, Scene
from mien.app.signals import StopRequest
from mien.app.studio import is_built_in
from mien.app.theme import ACCENT, CHOSEN, HEADING, MARGIN, RED, SMALL, Box, badge, button, panel
from mien.errors import MienError

_PICTURE_SHARE = 0.35  # of the sidebar's height
_NOTICE_SECONDS = 4.0
_FIGURE_SECONDS = 0.5  # figures that change faster cannot be read


class LiveScreen:
    """With `caption`, which names what happens at a time, the source stands full size beside the avatar."""

    def __init__(
        self, scene: Scene, *, clean: bool = False, caption: Callable[[float], str] | None = None
    ) -> None:
        self._scene, self._studio = scene, scene.studio
        self._clean = clean
        self._caption = caption
        self._notice = self._figures = "", 0.0  # a text, and when it expires
        self._training_asked = False
        self._built_in = is_built_in(scene.stage)
        self._tabs = Tabs(scene.studio, built_in=self._built_in)
        self._actions: dict[str, Callable[[], object]] = {
            "r": self._toggle_recording,
            "space": partial(self._mark, None),
            **{str(index + 1): partial(self._mark, index) for index in range(len(self._studio.desk.labels))},
            "n": self._set_rest,
            "f": self._next_face,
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
        while True:
            for _ in scene.frames(stop):
                self._attend()
                self._draw()
                if self._training_asked:
                    break
            else:
                rate = scene.drawn.count / (time.perf_counter() - started)
                return f"window {rate:.0f} fps, latency {1000 * scene.latency.delay:.0f} ms"
            self._train(stop)

    def _attend(self) -> None:
        for key in self._scene.window.keys:
            if key in self._actions:
                self._actions[key]()
        if self._studio.desk.stop_if_failed():
            self._say(str(self._studio.desk.failure))
        if not imgui.is_any_item_active():
            self._studio.store.save()

    def _draw(self) -> None:
        scene, settings = self._scene, self._studio.store.current
        box = scene.window.box
        if self._clean:
            scene.show_avatar(box, clean=True)
            return
        main, sidebar = box.cut_at_x(box.width - SIDEBAR_WIDTH)
        view, toolbar = main.cut_at_y(main.height - TOOLBAR_HEIGHT)
        if self._caption:
            source, avatar = view.cut_at_x(view.width // 2)
            scene.show_avatar(avatar)
            scene.show_camera(source)
            doing = self._caption(self._studio.loop.latest.state.time)
            badge("Performer" + (f": {doing}" if doing else ""), source.at(0.5, 1, 0, -MARGIN), (0.5, 1))
            badge("Mimic, tracked from those pictures", avatar.at(0.5, 1, 0, -MARGIN), (0.5, 1))
        else:
            scene.show_avatar(view)
            if settings.show_camera or settings.show_wireframe:
                picture, sidebar = sidebar.cut_at_y(round(sidebar.height * _PICTURE_SHARE))
                scene.show_camera(picture)
        self._draw_badges(view)
        with panel("toolbar", toolbar):
            self._draw_toolbar(roomy=toolbar.width > 880)
        with panel("sidebar", sidebar):
            self._tabs.draw()

    def _draw_badges(self, view: Box) -> None:
        scene, studio, now = self._scene, self._studio, time.perf_counter()
        if now > self._figures[1]:
            figures = f"{studio.loop.pace.rate:.0f} fps  ·  {1000 * scene.latency.delay:.0f} ms latency"
            self._figures = f"{figures}  ·  window {scene.drawn.rate:.0f} fps", now + _FIGURE_SECONDS
        plate = scene.show_status(view.at(0, 0, MARGIN, MARGIN))
        if not studio.loop.trouble:
            badge(self._figures[0], plate.at(1, 0, 6, 0), size=SMALL)
        for destination in studio.destinations:
            plate = badge(f"Sending to {destination}", plate.at(0, 1, 0, 6), size=SMALL)
        if recorder := studio.desk.recorder:
            plate = badge(
                clock(recorder.duration), view.at(1, 0, -MARGIN, MARGIN), (1, 0), dot=RED, size=SMALL
            )
            if take := recorder.current_take:
                badge(take, plate.at(1, 1, 0, 6), (1, 0), dot=ACCENT, size=HEADING)
        if now < self._notice[1]:
            badge(self._notice[0], view.at(0.5, 1, 0, -4 * MARGIN), (0.5, 1), wrap=0.8 * view.width)

    def _draw_toolbar(self, *, roomy: bool) -> None:
        studio, settings = self._studio, self._studio.store.current
        recording, tracking = studio.desk.recorder is not None, studio.loop.tracker is not None
        controls = (
            ("r", "■ Stop" if recording else "● Record", "Record a session", recording, True),
            ("n", "Set rest", "Relax your face, then press", False, tracking),
            ("f", "Next face", "Follow another face in the picture", False, tracking),
            ("t", "Train", "Teach Mien your face, in about a minute", False, bool(studio.training_path)),
            ("m", "Mirror", "Move as a mirror image would", settings.mirror, True),
            ("u", "Muscles", "Show the built-in head's muscles", studio.muscles, self._built_in),
            ("c", "Camera", "Show the camera's picture", settings.show_camera, True),
            ("w", "Wireframe", "Show the tracked wireframe", settings.show_wireframe, True),
            ("h", "Clean view", "Hide the controls, for OBS; the same key brings them back", False, True),
        )
        imgui.push_font(None, 0 if roomy else SMALL)
        imgui.push_style_var_x(imgui.StyleVar.FRAME_PADDING, 11 if roomy else 5)
        for key, label, tip, chosen, enabled in controls:
            colour = (RED if key == "r" else CHOSEN) if chosen else None
            if button(f"{label}###{key}", f"{tip} ({key.upper()})", colour=colour, enabled=enabled):
                self._actions[key]()
            imgui.same_line(spacing=(22 if roomy else 10) if key in "rt" else 4)
        imgui.pop_style_var()
        imgui.pop_font()

    def _say(self, text: str) -> None:
        self._notice = text, time.perf_counter() + _NOTICE_SECONDS + len(text) / 30

    def _toggle(self, setting: str) -> None:
        self._studio.change(**{setting: not getattr(self._studio.store.current, setting)})

    def _toggle_muscles(self) -> None:
        self._studio.muscles = self._built_in and not self._studio.muscles

    def _toggle_clean(self) -> None:
        self._clean = not self._clean

    def _toggle_recording(self) -> None:
        desk = self._studio.desk
        if desk.recorder:
            desk.stop()
            self._say(str(desk.failure or desk.reports[-1]))
            return
        try:
            self._say(f"Recording to {desk.start()}. Keys 1 to {len(desk.labels)} mark takes.")
        except MienError as error:
            self._say(str(error))

    def _mark(self, index: int | None) -> None:
        if self._studio.desk.recorder:
            self._studio.desk.press(index)
        else:
            self._say("Takes are marked in a recording. Press R to start one.")

    def _set_rest(self) -> None:
        if self._studio.loop.tracker and self._studio.loop.latest.state.found:
            self._studio.with_tracker(lambda tracker: tracker.set_rest())
            self._say("This is now your face at rest.")
        else:
            self._say("Rest can be set only while a face is being tracked.")

    def _next_face(self) -> None:
        if self._studio.loop.tracker:
            self._studio.with_tracker(lambda tracker: tracker.next_face())
            self._say("Looking for another face.")

    def _ask_for_training(self) -> None:
        if not self._studio.training_path:
            self._say("Training needs a camera or a video, and a profile to save to.")
        elif self._studio.desk.recorder:
            self._say("Stop the recording before you train.")
        else:
            self._training_asked = True

    def _train(self, stop: StopRequest) -> None:
        from mien.app.training import train_in_window

        self._training_asked = False
        try:
            self._say(train_in_window(self._scene, stop))
        except MienError as error:
            self._say(str(error))
