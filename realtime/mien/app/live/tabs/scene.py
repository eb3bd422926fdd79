"""The Scene tab: the output window, the light, the camera's turn and the arms."""

from dataclasses import replace
from typing import Any

from mien.app.gui.theme import SMALL, paragraph, type_size
from mien.app.gui.widgets import colour_field, disabled, heading, segments, slider, switch, whole_numbers
from mien.app.live.studio import Studio
from mien.render.look import Light
from mien.render.scenery import ARM_POSES, MOST_BRIGHTNESS, MOST_TURN

_SIZES = {(1280, 720): "720p", (1920, 1080): "1080p", (720, 1280): "Tall", (1080, 1080): "Square"}
_SIDES = (160, 4096)  # pixels


def draw_scene_tab(studio: Studio) -> None:
    _output(studio)
    controller, scenery = studio.controller, studio.controller.store.current.scenery

    def change(**changes: Any) -> None:
        controller.change(scenery=replace(scenery, **changes))

    heading("Light")
    light = scenery.light
    for label, name, most, tip in (
        ("Side", "yaw", 120, "From the left or the right of the camera."),
        ("Height", "pitch", 80, "From below or above."),
    ):
        angle = getattr(light, name)
        chosen = slider(label, angle, (-most, most), getattr(Light, name), tip, shown=f"{angle:.0f}°")
        if chosen is not None:
            moved: dict[str, Any] = {name: round(chosen)}
            change(light=replace(light, **moved))
    tip = "How bright the avatar is."
    strength = slider(
        "Brightness", light.strength, (0, MOST_BRIGHTNESS), 1, tip, shown=f"{light.strength:.0%}"
    )
    if strength is not None:
        change(light=replace(light, strength=round(strength * 20) / 20))
    if colour := colour_field("Tint", light.colour):
        change(light=replace(light, colour=colour))
    heading("Camera and pose")
    tip = "Take the camera round the avatar. A photo turns only a little."
    turn = slider("Turn", scenery.turn, (-MOST_TURN, MOST_TURN), 0, tip, shown=f"{scenery.turn:.0f}°")
    if turn is not None:
        change(turn=round(turn))
    with disabled(not hasattr(studio.scene.stage.avatar, "arms")), type_size(SMALL):
        tip = "For a model with arms. Wide keeps them clear of a skirt or a coat."
        if arms := segments("Arms", {pose: pose.title() for pose in ARM_POSES}, scenery.arms, tip):
            change(arms=arms)


def _output(studio: Studio) -> None:
    controller, size = studio.controller, studio.controller.store.current.output_size
    heading("On air")
    tip = "A second window that only ever holds your avatar. Key: O"
    if switch("Output window", studio.scene.output is not None, tip):
        studio.toggle_output()
    with type_size(SMALL):
        chosen: Any = segments("", _SIZES, size, "Its size in pixels.")
    if chosen := chosen or whole_numbers("Pixels", size, _SIDES, "Its width and height."):
        controller.change(output_size=chosen)
    paragraph('In OBS, capture the window "Mien output". You can then minimise this one.', size=SMALL)
