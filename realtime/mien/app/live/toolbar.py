"""The toolbar under the avatar, and the status badges over it."""

from collections.abc import Callable

from slimgui import imgui

from mien.app.gui.theme import (
    ACCENT,
    AMBER,
    CHOSEN,
    HEADING,
    MARGIN,
    RED,
    SMALL,
    Box,
    badge,
    button,
    printable,
)
from mien.app.live.studio import Studio
from mien.app.live.tabs.send import STATUS_COLOURS
from mien.app.terminal.console import clock

# Fixed widths, in ems, for the buttons whose labels change, so that the other buttons do not move.
_STEADY_WIDTHS = {"r": 5.8, "c": 7.5}


def draw_badges(studio: Studio, view: Box) -> None:
    controller = studio.controller
    plate = studio.scene.show_status(view)
    if studio.player:
        plate = badge(
            f"Playing back {printable(studio.player.path.name)}", plate.at(0, 1, 0, 6), dot=AMBER, size=SMALL
        )
    if (listening := controller.listening).wanted is not None:
        words, colour = ("Microphone on", RED) if listening.microphone else ("No microphone", AMBER)
        plate = badge(words, plate.at(0, 1, 0, 6), dot=colour, size=SMALL)
    if controller.frozen:
        plate = badge("Frozen: P lets go", plate.at(0, 1, 0, 6), dot=AMBER, size=SMALL)
    if output := studio.scene.output:
        plate = badge(
            "Output window: {} x {}".format(*output.size), plate.at(0, 1, 0, 6), dot=ACCENT, size=SMALL
        )
    for destination in controller.destinations.active:
        state = destination.status[0]
        words = f"{destination.name}: {state}"
        plate = badge(words, plate.at(0, 1, 0, 6), dot=STATUS_COLOURS[state], size=SMALL)
    if controller.virtual_camera and studio.broadcast:
        state = "failed" if studio.broadcast.fault else "sending"
        badge(f"Virtual camera: {state}", plate.at(0, 1, 0, 6), dot=STATUS_COLOURS[state], size=SMALL)
    corner = view.at(1, 0, -MARGIN, MARGIN)
    if recorder := controller.recordings.recorder:
        corner = badge(clock(recorder.duration), corner, (1, 0), dot=RED, size=SMALL).at(1, 1, 0, 6)
    if take := controller.current_take:
        corner = badge(take, corner, (1, 0), dot=ACCENT, size=HEADING, wrap=0.3 * view.width).at(1, 1, 0, 6)
    if controller.expressions:
        badge(", ".join(sorted(controller.expressions)), corner, (1, 0), size=SMALL, wrap=0.3 * view.width)


def draw_toolbar(studio: Studio, toolbar: Box, press: Callable[[str], None]) -> None:
    """Draw the toolbar. A click on a button calls `press` with that button's key."""
    controller, settings, recording = (
        studio.controller,
        studio.controller.store.current,
        studio.recording,
    )
    live = not controller.loop.trouble
    tracking = live and controller.loop.tracker is not None
    camera = "Hide camera" if settings.show_camera else "Show camera"
    buttons = (
        (
            "r",
            "■ Stop" if recording else "● Record",
            "Record your performance.",
            recording,
            live or recording,
        ),
        (
            "n",
            "Calibrate",
            "Relax for three seconds, so that Mien knows your face at rest.",
            False,
            tracking,
        ),
        (
            "t",
            "Train",
            "Teach Mien your expressions, in about a minute.",
            False,
            tracking and bool(controller.training_path),
        ),
        ("m", "Mirror", "Move as a mirror image would.", settings.mirror, True),
        ("c", camera, "While it is hidden, no screen of Mien's shows your face.", False, True),
        (
            "h",
            "Clean view",
            "The avatar alone, until Esc or a double click. For OBS, the Scene tab's output window is safer.",
            False,
            True,
        ),
    )
    roomy = toolbar.width > 640
    imgui.push_font(None, 0 if roomy else SMALL)
    imgui.push_style_var_x(imgui.StyleVar.FRAME_PADDING, 11 if roomy else 7)
    for key, label, tip, chosen, enabled in buttons:
        width = _STEADY_WIDTHS.get(key, 0) * imgui.get_font_size()
        colour = (RED if key == "r" else CHOSEN) if chosen else None
        if button(
            f"{label}###{key}", f"{tip} Key: {key.upper()}", colour=colour, enabled=enabled, width=width
        ):
            press(key)
        imgui.same_line(spacing=(22 if roomy else 10) if key in "rt" else 4)
    imgui.pop_style_var()
    imgui.pop_font()
