"""The Tracking tab: the profile, smoothing, and each blendshape's sensitivity."""

from slimgui import imgui

from mien.app.gui.meters import spoken
from mien.app.gui.theme import CHOSEN, SMALL, button, paragraph, type_size
from mien.app.gui.widgets import heading, segments, slider
from mien.app.live.studio import Studio
from mien.app.live.tabs.profiles import ProfileRows
from mien.app.runtime import controls
from mien.app.runtime.preferences import LiveSettings
from mien.face.channels import other_side
from mien.textfile import name_key
from mien.tracking.settings import MAX_PREDICTION, QUALITIES

_SLIDER_GAIN = 3.0  # the highest gain on a slider; --gain allows more
_NAME_WIDTH = 160


class TrackingTab:
    def __init__(self, studio: Studio) -> None:
        self._studio, self._controller = studio, studio.controller
        self._profiles = ProfileRows(studio)
        self._filter = ""
        self._both_sides = True

    def draw(self) -> None:
        if not self._controller.loop.tracker:
            paragraph("A replay is tracked already, so there is nothing to tune.")
            return
        heading("Tracking")
        if self._studio.sources:
            self._profiles.draw()
        self._draw_response()
        with type_size(SMALL):
            if button("Next face", "Follow another face in the picture. Key: F"):
                self._studio.messages.say(controls.press(self._controller, "f"))
        heading("Gain of each channel")
        with type_size(SMALL):
            self._draw_sensitivities()

    def _draw_response(self) -> None:
        controller, settings = self._controller, self._controller.store.current
        levels = {level: level.capitalize() for level in QUALITIES}
        tip = "Light uses the least CPU. Full runs the network on every frame, and follows the face best."
        if level := segments("Quality", levels, settings.quality, tip):
            controller.change(quality=level)
        tip = "0 is quickest, and 1 is steadiest."
        if (
            value := slider("Smoothing", settings.smoothing, (0, 1), LiveSettings.smoothing, tip)
        ) is not None:
            controller.change(smoothing=round(value, 2))
        ahead, tip = 1000 * settings.prediction, "Look ahead, to hide the delay of the camera and the screen."
        value = slider("Prediction", ahead, (0, 1000 * MAX_PREDICTION), 0, tip, shown=f"{ahead:.0f} ms")
        if value is not None:
            controller.change(prediction=round(value) / 1000)

    def _draw_sensitivities(self) -> None:
        controller = self._controller
        imgui.set_next_item_width(-162)
        self._filter = imgui.input_text_with_hint("##filter", "Find a channel", self._filter)[1]
        imgui.same_line(spacing=4)
        if button(
            "Both sides", "Change left and right together.", colour=CHOSEN if self._both_sides else None
        ):
            self._both_sides = not self._both_sides
        imgui.same_line(spacing=4)
        if button("Reset", "Set every sensitivity to 100%.", enabled=bool(controller.store.current.gains)):
            controller.change(gains={})
        imgui.push_style_var_y(imgui.StyleVar.FRAME_PADDING, 2)
        wanted, row = name_key(self._filter), (1, imgui.get_frame_height())
        for name, level in controller.loop.latest.state.channels.items():
            if wanted and wanted not in name_key(name):
                continue
            if imgui.is_rect_visible(row):
                self._draw_sensitivity(name, level)
            else:
                imgui.dummy(row)
        imgui.pop_style_var()

    def _draw_sensitivity(self, name: str, level: float) -> None:
        gains = self._controller.store.current.gains
        now, tip = gains.get(name, 1.0), f"How strongly {name} answers your face."
        gain = slider(
            spoken(name),
            now,
            (0, _SLIDER_GAIN),
            1,
            tip,
            shown=f"{now:.0%}",
            label_width=_NAME_WIDTH,
            level=level,
        )
        if gain is not None:
            names = (name, other_side(name)) if self._both_sides else (name,)
            self._controller.change(gains={**gains, **dict.fromkeys(names, round(gain * 20) / 20)})
