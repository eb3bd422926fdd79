"""The Keys tab: hotkeys that work while another program has the focus."""

from slimgui import imgui

from mien.app.gui.theme import AMBER, CHOSEN, RED, SMALL, button, paragraph, printable
from mien.app.gui.widgets import field, heading
from mien.app.live.studio import EXPRESSION, Studio

_ACTIONS = {"calibrate": "Calibrate", "record": "Record, or stop", "freeze": "Freeze the avatar"}
_LABEL_WIDTH = 160


def draw_keys_tab(studio: Studio) -> None:
    heading("Hotkeys")
    paragraph(
        "They work while a game has the focus. Click one, then press its keys, such as Ctrl+Alt+R or Num1. "
        "Mien is told of these keys alone.",
        size=SMALL,
    )
    if studio.hotkeys.limit:
        paragraph(studio.hotkeys.limit, AMBER, SMALL)
    for action, label in _ACTIONS.items():
        _row(studio, action, label)
    bound = [name for name in studio.controller.store.current.hotkeys if name.startswith(EXPRESSION)]
    if expressions := dict.fromkeys([*(EXPRESSION + name for name in studio.expression_names), *bound]):
        heading("Expressions")
    for action in expressions:
        _row(studio, action, printable(action.removeprefix(EXPRESSION)))


def _row(studio: Studio, action: str, label: str) -> None:
    chord, waits = studio.controller.store.current.hotkeys.get(action), studio.binding == action
    field(label, _LABEL_WIDTH)
    colour = CHOSEN if waits else RED if action in studio.hotkeys.refused else None
    words = "Press the keys…" if waits else chord or "None"
    if button(
        f"{words}###{action}", "Click, then press the keys. A right click clears it.", colour=colour, width=-1
    ):
        studio.binding = None if waits else action
    if imgui.is_item_clicked(imgui.MouseButton.RIGHT):
        studio.bind(action, "")
