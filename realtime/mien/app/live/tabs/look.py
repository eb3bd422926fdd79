"""The Look tab: the background, and the built-in head's build, hair and colours."""

from slimgui import imgui

from mien.app.gui.theme import SMALL, paragraph, type_size
from mien.app.gui.widgets import LABEL_WIDTH, field, heading, segments, slider, switch
from mien.app.live.studio import Studio
from mien.app.runtime.controller import LiveController, is_built_in
from mien.app.runtime.preferences import Settings
from mien.render.look import HAIRSTYLES, TRANSPARENT, parse_background

_PLAIN = imgui.ColorEditFlags.NO_TOOLTIP | imgui.ColorEditFlags.NO_DRAG_DROP
_BACKGROUNDS = {
    Settings.background: "Studio",
    "#00ff00": "Green",
    "#0000ff": "Blue",
    "#ff00ff": "Magenta",
    TRANSPARENT: "Clear",
}
_SWATCHES = {
    "skin": ("#f3d2bd", "#e8bb9c", Settings.skin, "#c58f68", "#a56d49", "#7d4e33", "#563524"),
    "eyes": (Settings.eyes, "#4a74b0", "#5d8a55", "#8a7440", "#6b4226", "#2e1d14", "#7d868f"),
    "hair": ("#17120f", Settings.hair, "#8a5a34", "#c9a462", "#9c3f1e", "#b9b9bd", "#c2558f"),
}


def draw_look_tab(studio: Studio) -> None:
    controller, settings = studio.controller, studio.controller.store.current
    heading("Background")
    with type_size(SMALL):
        tip = "Key on a colour that your avatar does not wear. Clear is see-through in the clean view."
        if background := segments("", _BACKGROUNDS, settings.background, tip):
            controller.change(background=background)
    _colour(controller, "background", "Colour")
    paragraph("For OBS: pick a key colour or Clear, click Clean view, and capture this window.", size=SMALL)
    heading("Built-in head")
    if not is_built_in(studio.scene.stage):
        paragraph("Choose it in the Avatar tab to change its build, hair and colours.", size=SMALL)
        return
    build = slider("Build", settings.build, (0, 1), Settings.build, "From feminine, 0, to masculine, 1.")
    if build is not None:
        controller.change(build=round(build * 20) / 20)
    if hairstyle := segments("Hairstyle", {style: style.title() for style in HAIRSTYLES}, settings.hairstyle):
        controller.change(hairstyle=hairstyle)
    for name, swatches in _SWATCHES.items():
        _colour(controller, name, name.title())
        imgui.set_cursor_pos_x(LABEL_WIDTH)
        width = (imgui.get_content_region_avail()[0] + 4) / len(swatches) - 4
        for swatch in swatches:
            if imgui.color_button(f"{name}{swatch}", parse_background(swatch), _PLAIN, (width, 18)):
                controller.change(**{name: swatch})
            imgui.same_line(spacing=4)
        imgui.new_line()
    if switch("Show muscles", controller.muscles, "See which muscles make each expression. Key: U"):
        controller.muscles = not controller.muscles


def _colour(controller: LiveController, setting: str, label: str) -> None:
    colour = parse_background(getattr(controller.store.current, setting))[:3]
    flags = imgui.ColorEditFlags.DISPLAY_HEX | imgui.ColorEditFlags.NO_OPTIONS | _PLAIN
    changed, colour = imgui.color_edit3(field(label), colour, flags)
    if changed:
        levels = bytes(round(255 * min(1, max(0, part))) for part in colour)
        controller.change(**{setting: f"#{levels.hex()}"})
