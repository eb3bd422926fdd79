"""The Voice tab: the microphone, which moves a mouth that the camera cannot see."""

import math

from slimgui import imgui

from mien.app.gui.theme import AMBER, SMALL, Box, bar, button, paragraph, printable, type_size
from mien.app.gui.widgets import field, heading, menu, switch
from mien.app.live.studio import Studio
from mien.capture.microphone import list_microphones

_OFF, _DEFAULT = "Off", "System default"
_METER_DECIBELS = 60.0


class VoiceTab:
    def __init__(self, studio: Studio) -> None:
        self._studio, self._controller = studio, studio.controller
        self._names: list[str] | None = None  # listed once each time that the menu opens

    def draw(self) -> None:
        controller, listening = self._controller, self._controller.listening
        if not controller.loop.tracker:
            paragraph("A replay is tracked already, so it needs no microphone.")
            return
        heading("Lip sync")
        paragraph("When the camera cannot see your mouth, your voice moves it.", size=SMALL)
        self._choose()
        field("Level")
        level = listening.microphone.level if listening.microphone else 0.0
        x, y = imgui.get_cursor_screen_pos()
        bar(
            Box(x, y + 10, imgui.get_content_region_avail()[0], 8),
            max(1 + 20 * math.log10(level + 1e-6) / _METER_DECIBELS, 0),
        )
        imgui.new_line()
        if listening.fault:
            paragraph(listening.fault, AMBER, SMALL)
        heading("Learning")
        seconds = len(listening.voice.lips) / controller.loop.source.fps
        paragraph(
            "Talk with your mouth in view, and Mien learns how your lips sound. It has learned from "
            f"{seconds:.0f} s of speech; 20 s is enough.",
            size=SMALL,
        )
        tip = "Your profile keeps what is learned, for the next run. It never keeps any audio."
        if switch("Remember my voice", controller.store.current.keep_voice, tip):
            self._studio.toggle("keep_voice")
        if controller.store.current.keep_voice and not controller.profile:
            paragraph("That needs a profile. Calibrate or train to make one.", AMBER, SMALL)
        with type_size(SMALL):
            if button("Forget my voice", "Start afresh, and take it out of your profile."):
                with self._studio.messages.reporting():
                    controller.forget_voice()

    def _choose(self) -> None:
        names, self._names = self._names, None

        def options() -> dict[tuple[str | None], str]:
            self._names = list_microphones() if names is None else names
            return {(None,): _OFF, ("",): _DEFAULT, **{(name,): printable(name) for name in self._names}}

        wanted = self._controller.listening.wanted
        shown = _OFF if wanted is None else printable(wanted) or _DEFAULT
        if chosen := menu(field("Microphone"), shown, options, "Mien listens only while one is chosen."):
            with self._studio.messages.reporting():
                self._controller.use_microphone(chosen[0])
