"""The tabs beside the avatar."""

from slimgui import imgui

from mien.app.gui.meters import draw_meters, spoken
from mien.app.gui.theme import ACCENT, CHOSEN, SMALL, Box, bar, button, paragraph, type_size
from mien.app.runtime.controller import LiveController
from mien.app.runtime.settings import Settings
from mien.face.channels import other_side
from mien.render.look import TRANSPARENT, parse_background
from mien.textfile import name_key
from mien.tracking.settings import MAX_PREDICTION

KEYS = (
    ("R", "Start or stop recording"),
    ("1-9", "Start or end that labelled take"),
    ("Space", "End the take, or start another"),
    ("N", "This face is my neutral rest"),
    ("F", "Follow the next face"),
    ("T", "Train on my face"),
    ("M", "Mirror"),
    ("U", "Muscles"),
    ("C", "Camera picture"),
    ("W", "Wireframe"),
    ("H", "Hide the controls, for OBS"),
    ("Q, Esc", "Quit"),
)
_LABEL_WIDTH = 104
_SLIDER_GAIN = 3.0  # --gain goes higher
_CLAMPED = imgui.SliderFlags.ALWAYS_CLAMP
_PLAIN = imgui.ColorEditFlags.NO_TOOLTIP | imgui.ColorEditFlags.NO_DRAG_DROP
_BACKGROUNDS = {
    "LiveController": Settings.background,
    "Green": "#00ff00",
    "Blue": "#0000ff",
    "Clear": TRANSPARENT,
}
_SWATCHES = {
    "skin": ("#f3d2bd", "#e8bb9c", Settings.skin, "#c58f68", "#a56d49", "#7d4e33", "#563524"),
    "eyes": (Settings.eyes, "#4a74b0", "#5d8a55", "#8a7440", "#6b4226", "#2e1d14", "#7d868f"),
    "hair": ("#17120f", Settings.hair, "#8a5a34", "#c9a462", "#9c3f1e", "#b9b9bd", "#c2558f"),
}


class Tabs:
    def __init__(self, controller: LiveController, *, built_in: bool) -> None:
        self._controller = controller
        self._built_in = built_in
        self._filter = ""
        self._both_sides = True

    def draw(self) -> None:
        tabs = {
            "Face": lambda: draw_meters(self._controller.loop.latest.state.channels),
            "Tune": self._tune,
            "Look": self._look,
            "Takes": self._takes,
            "Keys": _keys,
        }
        if imgui.begin_tab_bar("tabs"):
            for name, draw in tabs.items():
                if imgui.begin_tab_item(name)[0]:
                    imgui.begin_child(name)
                    draw()
                    imgui.end_child()
                    imgui.end_tab_item()
            imgui.end_tab_bar()

    def _tune(self) -> None:
        controller, settings = self._controller, self._controller.store.current
        if not controller.loop.tracker:
            paragraph("A replay is tracked already, so there is nothing to tune.")
            return
        used = (
            f"Profile: {controller.profile.name}"
            if controller.profile
            else "No profile: press Set rest, or Train."
        )
        paragraph(used, size=SMALL)
        changed, value = imgui.slider_float(_field("Smoothing"), settings.smoothing, 0, 1, "%.2f", _CLAMPED)
        imgui.set_item_tooltip("0 is quickest, 1 is steadiest")
        if changed:
            controller.change(smoothing=round(value, 2))
        changed, value = imgui.slider_float(
            _field("Prediction"), 1000 * settings.prediction, 0, 1000 * MAX_PREDICTION, "%.0f ms", _CLAMPED
        )
        imgui.set_item_tooltip("Look ahead, to hide the delay of the camera and the screen")
        if changed:
            controller.change(prediction=round(value) / 1000)
        imgui.separator_text("Gain of each channel")
        imgui.set_next_item_width(-190)
        self._filter = imgui.input_text_with_hint("##filter", "Find a channel", self._filter)[1]
        imgui.same_line()
        if button(
            "Both sides", "Change left and right together", colour=CHOSEN if self._both_sides else None
        ):
            self._both_sides = not self._both_sides
        imgui.same_line()
        if button("Reset", "Set every gain to 1", enabled=bool(settings.gains)):
            controller.change(gains={})
        imgui.begin_child("gains")
        imgui.push_style_var_y(imgui.StyleVar.FRAME_PADDING, 2)
        with type_size(SMALL):
            for name, level in controller.loop.latest.state.channels.items():
                if name_key(self._filter) in name_key(name):
                    self._gain(name, level)
        imgui.pop_style_var()
        imgui.end_child()

    def _gain(self, name: str, level: float) -> None:
        gains = self._controller.store.current.gains
        label = _field(spoken(name), 170)
        changed, gain = imgui.slider_float(label, gains.get(name, 1.0), 0, _SLIDER_GAIN, "%.2f", _CLAMPED)
        if imgui.is_item_visible():
            slider = Box(*imgui.get_item_rect_min(), *imgui.get_item_rect_size())
            bar(Box(*slider.at(0, 1), slider.width, 2), level)
        if changed:
            names = (name, other_side(name)) if self._both_sides else (name,)
            self._controller.change(gains={**gains, **dict.fromkeys(names, round(gain * 20) / 20)})

    def _look(self) -> None:
        controller = self._controller
        if self._built_in:
            for name, swatches in _SWATCHES.items():
                self._colour(name)
                imgui.set_cursor_pos_x(_LABEL_WIDTH)
                for swatch in swatches:
                    if imgui.color_button(f"{name}{swatch}", parse_background(swatch), _PLAIN, (27, 18)):
                        controller.change(**{name: swatch})
                    imgui.same_line()
                imgui.new_line()
        self._colour("background")
        imgui.set_cursor_pos_x(_LABEL_WIDTH)
        with type_size(SMALL):
            for name, background in _BACKGROUNDS.items():
                if button(name, colour=CHOSEN if controller.store.current.background == background else None):
                    controller.change(background=background)
                imgui.same_line(spacing=3)
        imgui.new_line()
        paragraph("For OBS, choose a key colour or Clear, press H, and capture this window.", size=SMALL)

    def _colour(self, setting: str) -> None:
        colour = parse_background(getattr(self._controller.store.current, setting))[:3]
        flags = imgui.ColorEditFlags.DISPLAY_HEX | imgui.ColorEditFlags.NO_OPTIONS | _PLAIN
        changed, colour = imgui.color_edit3(_field(setting.title()), colour, flags)
        if changed:
            levels = bytes(round(255 * min(1, max(0, part))) for part in colour)
            self._controller.change(**{setting: f"#{levels.hex()}"})

    def _takes(self) -> None:
        desk, recorder = self._controller.desk, self._controller.desk.recorder
        imgui.begin_disabled(recorder is not None)
        desk.subject = imgui.input_text_with_hint(_field("Subject"), "Who is recorded", desk.subject)[1]
        if self._controller.loop.tracker:
            desk.video = imgui.checkbox("Save the camera's video too", desk.video)[1]
        imgui.end_disabled()
        imgui.separator_text("Takes")
        paragraph(f"Recording to {recorder.path}" if recorder else "Record, then mark each take.", size=SMALL)
        imgui.push_style_var_y(imgui.StyleVar.FRAME_PADDING, 3)
        for index, label in enumerate(desk.labels):
            running = recorder is not None and recorder.current_take == label
            caption = f"{index + 1}##take"
            if button(
                caption, "Start or end this take", colour=CHOSEN if running else None, enabled=bool(recorder)
            ):
                desk.press(index)
            imgui.same_line()
            imgui.set_next_item_width(-50)
            desk.labels[index] = imgui.input_text(f"##label{index}", label)[1]
            imgui.same_line()
            imgui.text_disabled(f"\u00d7 {desk.takes[label.strip()]}")
        imgui.pop_style_var()


def _field(label: str, width: float = _LABEL_WIDTH) -> str:
    """Put a label left of the next widget, and return the widget's hidden name."""
    imgui.align_text_to_frame_padding()
    imgui.text(label)
    imgui.same_line(width)
    imgui.set_next_item_width(-1)
    return f"##{label}"


def _keys() -> None:
    for key, job in KEYS:
        imgui.text_colored(ACCENT, key)
        imgui.same_line(70)
        imgui.text(job)
