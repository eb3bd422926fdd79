"""The Look tab: the background, and the built-in head's build, hair and colours."""

from pathlib import Path

from slimgui import imgui

from mien.app.gui.theme import SMALL, button, paragraph, type_size
from mien.app.gui.widgets import LABEL_WIDTH, PLAIN_SWATCH, colour_field, heading, segments, slider, switch
from mien.app.live.studio import Studio
from mien.app.runtime.controller import LiveController, is_built_in
from mien.app.runtime.preferences import LiveSettings
from mien.render.look import HAIRSTYLES, TRANSPARENT, parse_background

_BACKGROUNDS = {
    LiveSettings.background: "Studio",
    "#00ff00": "Green",
    "#0000ff": "Blue",
    "#ff00ff": "Magenta",
    TRANSPARENT: "Clear",
}
_SWATCHES = {
    "skin": ("#f3d2bd", "#e8bb9c", LiveSettings.skin, "#c58f68", "#a56d49", "#7d4e33", "#563524"),
    "eyes": (LiveSettings.eyes, "#4a74b0", "#5d8a55", "#8a7440", "#6b4226", "#2e1d14", "#7d868f"),
    "hair": ("#17120f", LiveSettings.hair, "#8a5a34", "#c9a462", "#9c3f1e", "#b9b9bd", "#c2558f"),
}


def draw_look_tab(studio: Studio) -> None:
    controller, settings = studio.controller, studio.controller.store.current
    heading("Background")
    with type_size(SMALL):
        tip = "Key on a colour that your avatar does not wear. Clear is see-through in the output window."
        if background := segments("", _BACKGROUNDS, settings.background, tip):
            controller.change(background=background)
            studio.use_background(None)
    _colour(controller, "background", "Colour")
    if button("Picture…", "Put a picture behind the avatar, in place of the colour."):
        studio.browse_backgrounds()
    if settings.scenery.picture:
        imgui.same_line(spacing=4)
        if button("No picture"):
            studio.use_background(None)
        paragraph(Path(settings.scenery.picture).name, size=SMALL)
    paragraph("For OBS: pick a key colour or Clear, and open the output window in the Scene tab.", size=SMALL)
    heading("Built-in head")
    if not is_built_in(studio.scene.stage):
        paragraph("Choose it in the Avatar tab to change its build, hair and colours.", size=SMALL)
        return
    build = slider("Build", settings.build, (0, 1), LiveSettings.build, "From feminine, 0, to masculine, 1.")
    if build is not None:
        controller.change(build=round(build * 20) / 20)
    if hairstyle := segments("Hairstyle", {style: style.title() for style in HAIRSTYLES}, settings.hairstyle):
        controller.change(hairstyle=hairstyle)
    for name, swatches in _SWATCHES.items():
        _colour(controller, name, name.title())
        imgui.set_cursor_pos_x(LABEL_WIDTH)
        width = (imgui.get_content_region_avail()[0] + 4) / len(swatches) - 4
        for swatch in swatches:
            if imgui.color_button(f"{name}{swatch}", parse_background(swatch), PLAIN_SWATCH, (width, 18)):
                controller.change(**{name: swatch})
            imgui.same_line(spacing=4)
        imgui.new_line()
    if switch("Show muscles", controller.muscles, "See which muscles make each expression. Key: U"):
        controller.muscles = not controller.muscles


def _colour(controller: LiveController, setting: str, label: str) -> None:
    if colour := colour_field(label, getattr(controller.store.current, setting)):
        controller.change(**{setting: colour})
