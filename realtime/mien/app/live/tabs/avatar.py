"""The Avatar tab: which one, its expressions, its framing and its movement."""

import math
from dataclasses import replace

from slimgui import imgui

from mien.app.gui.theme import CHOSEN, SMALL, button, hint, paragraph, printable, type_size
from mien.app.gui.widgets import disabled, flow, heading, slider, switch
from mien.app.live.studio import Studio, avatar_name
from mien.gltf.emotions import MOST_STRENGTH
from mien.gltf.presets import VRM0_NAMES
from mien.render.zoom_pan import LEAST_ZOOM, MOST_HEAD_GAIN, MOST_ZOOM, ZoomPan

_KEYED = 12  # F1 to F12


def draw_avatar_tab(studio: Studio) -> None:
    _choose(studio)
    _expressions(studio)
    controller, settings = studio.controller, studio.controller.store.current
    heading("Framing")
    framing, limits = settings.zoom_pan, (math.log(LEAST_ZOOM), math.log(MOST_ZOOM))
    tip = "Or turn the wheel over the avatar."
    power = slider("Zoom", math.log(framing.zoom), limits, 0, tip, shown=f"{framing.zoom:.0%}")
    if power is not None:
        controller.frame_avatar(replace(framing, zoom=round(math.exp(power), 2)))
    if button("Reset framing", "Each avatar keeps its own framing.", enabled=framing != ZoomPan()):
        controller.frame_avatar(ZoomPan())
    heading("Movement")
    tip = "How far the avatar's head turns for yours, here and in other programs."
    gain = slider("Head", settings.head_gain, (0, MOST_HEAD_GAIN), 1, tip, shown=f"{settings.head_gain:.0%}")
    if gain is not None:
        controller.change(head_gain=round(gain * 20) / 20)
    has_body = hasattr(studio.scene.stage.avatar, "body")
    with disabled(not has_body):
        if switch("Body leans and breathes", settings.body and has_body, "The body follows your head."):
            studio.toggle("body")
    _emotions(studio)


def _emotions(studio: Studio) -> None:
    """Draw a strength slider for each emotion, if the avatar has emotions or the face is being sent."""
    controller, strengths = studio.controller, studio.controller.store.current.strengths
    if not (hasattr(studio.scene.stage.avatar, "emotions") or controller.destinations.active):
        return
    heading("Emotions read from your face")
    for name, strength in vars(strengths).items():
        tip = "How strongly it shows, on an avatar without perfect sync. Each avatar keeps its own."
        shown = f"{strength:.0%}" if strength else "Off"
        chosen = slider(VRM0_NAMES[name], strength, (0, MOST_STRENGTH), 1, tip, shown=shown)
        if chosen is not None:
            controller.set_strengths(replace(strengths, **{name: round(chosen * 20) / 20}))


def _choose(studio: Studio) -> None:
    settings = studio.controller.store.current
    heading("Avatar")
    for index, path in enumerate(("", *settings.recent_avatars)):
        imgui.push_style_color(imgui.Col.HEADER, CHOSEN)
        clicked = imgui.selectable(f"  {avatar_name(path)}##{index}", path == settings.avatar)[0]
        imgui.pop_style_color()
        if clicked and path != settings.avatar:
            studio.choose_avatar(path)
        if path and path != settings.avatar:
            hint(f"A right click takes it off this list. {printable(path)}")
            if imgui.is_item_clicked(imgui.MouseButton.RIGHT):
                studio.controller.change(
                    recent_avatars=tuple(each for each in settings.recent_avatars if each != path)
                )
    imgui.spacing()
    if button("Open an avatar…", "A VRM, GLB or glTF model, or a portrait photo. Or drop it on the window."):
        studio.browse_avatars()
    paragraph(f"Works on this avatar: {studio.abilities}.", size=SMALL)


def _expressions(studio: Studio) -> None:
    if not (names := studio.expression_names):
        return
    heading("Expressions")
    with type_size(SMALL):
        for index, name in enumerate(names):
            label = f"F{index + 1}  {name}" if index < _KEYED else name
            if index:
                flow(label)
            on = name in studio.controller.expressions
            tip = "Switch it on or off, here and in the programs that you send to."
            if button(f"{label}##expression{index}", tip, colour=CHOSEN if on else None):
                studio.toggle_expression(name)
