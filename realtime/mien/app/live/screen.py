"""The live window: the avatar, the camera's picture, the toolbar and the tabs."""

import time
from collections.abc import Callable
from functools import partial

from slimgui import imgui

from mien.app.gui.messages import Actions, Card, Question
from mien.app.gui.theme import (
    MARGIN,
    Box,
    badge,
    give_hint,
    panel,
)
from mien.app.gui.widgets import tab_rail
from mien.app.live.studio import Studio
from mien.app.live.tabs import make_tabs
from mien.app.live.toolbar import draw_badges, draw_toolbar
from mien.app.runtime import controls
from mien.app.runtime.controller import is_built_in
from mien.app.runtime.signals import StopRequest
from mien.app.runtime.sources import NoSource
from mien.capture.camera import OTHER_SOURCES

_SIDEBAR_WIDTH = 436
_RAIL_WIDTH = 68
# The interval at which the footer's figures change and the settings are saved. The figures must stay long
# enough to be read, and a save waits for the disk.
_SLOW_SECONDS = 0.5
_WHEEL_ZOOM = 1.1  # for each notch
_NEED_CONTROLS = ("t", "c", "w", "o")  # keys that do nothing in the clean view
_CAMERA_STAYS_HIDDEN = "The clean view hid the camera. It stays hidden until you click Show camera."


class LiveScreen:
    """Draws the live window and handles its keys.

    `caption` names what the source is doing at a given time. With it, the source is shown at full size beside
    the avatar. With `calibrate`, the first face from a camera or a video is calibrated.
    """

    def __init__(
        self,
        studio: Studio,
        *,
        clean: bool = False,
        calibrate: bool = False,
        caption: Callable[[float], str] | None = None,
    ) -> None:
        self._studio, self._messages = studio, studio.messages
        self._scene, self._controller = studio.scene, studio.controller
        self._caption, self._calibrate = caption, calibrate
        self._clean = self._was_clean = self._hid_camera = self._dragging = self._ending = False
        self._slow_due = 0.0
        self._size: tuple[int, int] | None = None
        self._tabs, self._player = make_tabs(studio), studio.player
        self._tab = "Camera" if studio.sources else "Meters"
        self._actions: dict[str, Callable[[], object]] = {
            "r": studio.toggle_recording,
            "n": studio.calibrator.start,
            "t": studio.ask_for_training,
            "m": partial(studio.toggle, "mirror"),
            "c": studio.toggle_camera,
            "w": partial(studio.toggle, "show_wireframe"),
            "u": self._toggle_muscles,
            "h": self._toggle_clean,
            "o": studio.toggle_output,
            "p": self._controller.toggle_freeze,
            "q": self._quit,
            "escape": self._escape,
            **{f"f{index + 1}": partial(self._toggle_expression, index) for index in range(12)},
        }
        if clean:
            self._toggle_clean()

    def run(self, stop: StopRequest) -> str:
        """Draw until the source ends or the user stops. Returns a remark on how fast it drew."""
        scene, studio, started = self._scene, self._studio, time.perf_counter()
        while True:
            for _ in scene.frames(stop, lambda: studio.training_asked or self._ending):
                self._attend()
                (self._draw_clean if self._clean else self._draw)()
            if scene.window.take_close_request():
                self._quit()
            elif studio.training_asked:
                self._train(stop)
            else:
                seconds = time.perf_counter() - started
                output = f"output {scene.output.drawn.count / seconds:.0f} fps, " if scene.output else ""
                rate = scene.drawn.count / seconds
                return f"{output}window {rate:.0f} fps, latency {1000 * scene.latency.delay:.0f} ms"

    def _attend(self) -> None:
        window, studio = self._scene.window, self._studio
        was_binding = studio.binding
        if self._tab != "Keys" or "escape" in window.keys:
            studio.binding = None
        is_hotkey = not set(window.chords).isdisjoint(self._controller.store.current.hotkeys.values())
        for key in () if was_binding or is_hotkey else window.keys:
            self._press(key)
        self._studio.attend()
        self._controller.loop.paused = window.hidden and not self._is_needed_unseen()
        self._scene.retitle("Recording" if self._studio.recording else "")
        if (now := time.perf_counter()) > self._slow_due:
            self._slow_due = now + _SLOW_SECONDS
            self._attend_slowly()

    def _is_needed_unseen(self) -> bool:
        """Whether anything other than this window uses the tracked face."""
        studio = self._studio
        return bool(
            self._controller.receivers or self._scene.output or studio.recording or studio.calibrator.card
        )

    def _attend_slowly(self) -> None:
        scene, controller = self._scene, self._controller
        scene.footer = (
            f"Output {scene.output.drawn.rate:.0f} fps"
            if scene.output
            else f"Window {scene.drawn.rate:.0f} fps"
        )
        if not controller.loop.trouble:
            rate, delay = controller.loop.pace.rate, 1000 * scene.latency.delay
            scene.footer = f"Tracking {rate:.0f} fps  ·  Latency {delay:.0f} ms  ·  {scene.footer}"
        self._offer_calibration()
        if not scene.window.hidden:
            last, self._size = self._size, scene.window.size
            if last and last != self._size:
                controller.change(window_size=self._size)
        if not imgui.is_mouse_down(imgui.MouseButton.LEFT):
            controller.store.save()

    def _offer_calibration(self) -> None:
        """Start a calibration for each new source, until the user answers the offer.

        It stops offering once the user has a profile, or has used the clean view, the output window or
        recording.
        """
        controller, studio = self._controller, self._studio
        at_work = self._was_clean or self._scene.output or studio.recording or controller.profile
        self._calibrate &= not (at_work or controller.store.current.calibration_offered)
        real = studio.sources and studio.sources.choice.kind != "demo"
        if self._calibrate and real and controller.loop.latest.state.found and not studio.calibrator.card:
            studio.calibrator.start()

    def _press(self, key: str) -> None:
        if self._messages.question:
            if key == "escape" or (key == "y" and self._messages.question.by_key):
                self._messages.answer(key == "y")
        elif key in self._actions:
            if not (self._clean and key in _NEED_CONTROLS):
                with self._messages.reporting():
                    self._actions[key]()
        elif notice := controls.press(self._controller, key):
            self._messages.say(notice)

    def _draw_clean(self) -> None:
        box = self._scene.window.box
        self._reframe(box)
        self._scene.show_avatar(box, clean=True, on_air=True)
        if imgui.is_mouse_double_clicked(imgui.MouseButton.LEFT):
            self._toggle_clean()

    def _draw(self) -> None:
        scene, studio = self._scene, self._studio
        view, toolbar, sidebar = scene.layout(_SIDEBAR_WIDTH)
        sidebar, rail = sidebar.cut_at_x(sidebar.width - _RAIL_WIDTH)
        source, avatar = view.cut_at_x(view.width // 2 if self._caption else 0)
        avatar = avatar if studio.player else scene.avatar_box(avatar)
        self._reframe(avatar)
        scene.show_avatar(avatar, example=studio.player.state() if studio.player else None, on_air=True)
        if studio.player is not self._player:
            self._player, self._tab = studio.player, "Record" if studio.player else self._tab
        if self._caption:
            scene.show_camera(source)
            doing = self._caption(self._controller.loop.latest.state.time)
            badge("Performer" + (f": {doing}" if doing else ""), source.at(0.5, 1, 0, -MARGIN), (0.5, 1))
            badge("Mimic, tracked from those pictures", avatar.at(0.5, 1, 0, -MARGIN), (0.5, 1))
        elif self._shows_preview:
            sidebar = scene.show_camera_atop(sidebar)
        draw_badges(studio, view)
        with panel("toolbar", toolbar):
            draw_toolbar(studio, toolbar, self._press)
        self._tab = tab_rail(rail, list(self._tabs), self._tab)
        with panel("sidebar", sidebar):
            imgui.begin_child(self._tab)
            self._tabs[self._tab]()
            imgui.end_child()
        loading = Card(f"Opening {studio.loading}…") if studio.loading else None
        self._messages.draw_cards(view, self._source_card(), studio.calibrator.card, loading)
        self._messages.draw_question(scene.window.box)

    @property
    def _shows_preview(self) -> bool:
        """Whether the sidebar shows the camera preview.

        A camera that is not hidden shows on every tab, so that changing tabs never reveals it by surprise.
        The preview keeps its place while a source opens, or the controls would jump from under the pointer.
        """
        source = self._controller.loop.source
        wanted = self._controller.store.current.show_camera or self._tab in ("Camera", "Tracking", "Meters")
        return wanted and (not isinstance(source, NoSource) or source.opening)

    def _reframe(self, box: Box) -> None:
        """The wheel zooms about the pointer, and a drag moves the avatar."""
        io, framing = imgui.get_io(), self._controller.store.current.zoom_pan
        x, y = imgui.get_mouse_pos()
        across, down = (x - box.x) / max(1, box.width), (y - box.y) / max(1, box.height)
        over = 0 <= across < 1 and 0 <= down < 1 and not io.want_capture_mouse
        if over:
            give_hint("Drag to move the avatar, and turn the wheel to zoom. Drop a file here to open it.")
            if io.mouse_wheel:
                framing = framing.zoomed(_WHEEL_ZOOM**io.mouse_wheel, across - 0.5, 0.5 - down)
        if imgui.is_mouse_clicked(imgui.MouseButton.LEFT):
            self._dragging = over
        elif self._dragging and imgui.is_mouse_dragging(imgui.MouseButton.LEFT):
            framing = framing.panned(io.mouse_delta[0] / box.width, -io.mouse_delta[1] / box.height)
        if framing != self._controller.store.current.zoom_pan:
            self._controller.frame_avatar(framing)

    def _source_card(self) -> Card | None:
        source, sources = self._controller.loop.source, self._studio.sources
        if not (sources and isinstance(source, NoSource)) or source.opening:
            return None
        actions: Actions = {
            "Try again": sources.open_soon,
            "Open a video…": self._studio.browse_videos,
            "Play the demo": partial(sources.choose, "demo"),
        }
        why = source.fault.replace(f"; {OTHER_SOURCES}", ", and Mien will find it")
        return Card(why, "Nothing to track yet", actions)

    def _toggle_muscles(self) -> None:
        self._controller.muscles = is_built_in(self._scene.stage) and not self._controller.muscles

    def _toggle_expression(self, index: int) -> None:
        for name in self._studio.expression_names[index : index + 1]:
            self._studio.toggle_expression(name)

    def _toggle_clean(self) -> None:
        """Enter or leave the clean view, which shows the avatar alone.

        Entering it hides the camera. Leaving does not show the camera again, since the window may now be on
        air.
        """
        self._clean, self._was_clean = not self._clean, True
        self._studio.play_back(None)
        if self._clean:
            self._hid_camera = self._controller.store.current.show_camera and not self._caption
            if self._hid_camera:
                self._controller.change(show_camera=False)
        elif self._hid_camera:
            self._messages.say(_CAMERA_STAYS_HIDDEN)

    def _escape(self) -> None:
        if self._clean:
            self._toggle_clean()
        elif self._studio.player:
            self._studio.play_back(None)
        elif self._studio.calibrator.card:
            self._studio.calibrator.decline()
        elif self._studio.recording:
            self._ask_to_quit("The recording will end, and be saved.")
        else:
            self._quit()

    def _quit(self) -> None:
        """Quit at once, or ask first if anything may be on air."""
        controller = self._controller
        if controller.receivers:
            self._ask_to_quit(f"Your avatar will stop in {', '.join(controller.receivers)}.")
        elif self._scene.output:
            self._ask_to_quit("The output window will close.")
        elif self._was_clean or not controller.store.current.show_camera:
            self._ask_to_quit("A capture of this window will end.")
        else:
            self._end()

    def _ask_to_quit(self, consequence: str) -> None:
        if self._clean:
            self._toggle_clean()
        self._scene.window.come_forward()
        self._messages.question = Question("Quit Mien?", consequence, "Quit", self._end)

    def _end(self) -> None:
        self._ending = True

    def _train(self, stop: StopRequest) -> None:
        from mien.app.training.command import train_in_window

        self._studio.training_asked, self._calibrate, self._scene.footer = False, False, ""
        self._controller.loop.paused = False
        self._controller.store.save()
        with self._messages.reporting():
            self._messages.say(train_in_window(self._scene, stop))
        self._studio.hotkeys.pressed()  # discard the hotkeys that were pressed during the training
