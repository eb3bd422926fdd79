"""The Help tab: the first steps, the keys, and a shortcut for the desktop."""

from slimgui import imgui

from mien import __version__
from mien.app.gui.theme import ACCENT, SMALL, TEXT, button, paragraph, type_size
from mien.app.gui.widgets import heading
from mien.app.live.shortcut import PLACE, add_shortcut, can_add_shortcut
from mien.app.live.studio import Studio

_STEPS = (
    "Camera: choose yours, then click Calibrate.",
    "Avatar: open yours, or drop it on this window.",
    "For OBS, open the output window in Scene. For VTube Studio, VSeeFace and others, see Send.",
)
_KEYS = (
    ("N", "Calibrate"),
    ("T", "Train"),
    ("F", "Next face"),
    ("F1-F12", "The avatar's expressions"),
    ("M", "Mirror"),
    ("C", "Hide or show camera"),
    ("W", "Show wireframe"),
    ("U", "Show muscles"),
    ("O", "Output window"),
    ("P", "Freeze the avatar"),
    ("H", "Clean view"),
    ("R", "Record, or stop"),
    ("1-9", "Start or end that take"),
    ("Space", "End the take, or start another"),
    ("Esc", "Leave the clean view, or quit"),
    ("Q", "Quit"),
)


def draw_help_tab(studio: Studio) -> None:
    heading("First steps")
    with type_size(SMALL):
        for number, step in enumerate(_STEPS, 1):
            imgui.text_colored(ACCENT, str(number))
            imgui.same_line(18)
            paragraph(step, TEXT, SMALL)
        if can_add_shortcut() and button(f"Add Mien to {PLACE}", "Then it starts with no terminal."):
            with studio.messages.reporting():
                studio.messages.say(f"Added {add_shortcut()}")
    heading("Keys")
    with type_size(SMALL):
        for key, job in _KEYS:
            imgui.text_colored(ACCENT, key)
            imgui.same_line(62)
            imgui.text(job)
    paragraph(f"Mien {__version__}", size=SMALL)
