"""The rows of a form: a label on the left, and a control on the right. Each returns the user's new value."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TypeVar

from slimgui import imgui
from slimgui.imgui import Col

from mien.app.gui.icons import draw_icon
from mien.app.gui.theme import (
    ACCENT,
    CARD,
    CHOSEN,
    CONTROL,
    DIM,
    HOVER,
    PANEL,
    RAIL,
    SMALL,
    TEXT,
    Box,
    Colour,
    button,
    hint,
    packed,
    panel,
    type_size,
)
from mien.render.look import parse_background

Value = TypeVar("Value")
LABEL_WIDTH = 116
PLAIN_SWATCH = imgui.ColorEditFlags.NO_TOOLTIP | imgui.ColorEditFlags.NO_DRAG_DROP
_NUMBER_WIDTH = 50
_KNOB = 7.0  # radius
_UNPAINTED = (
    Col.FRAME_BG,
    Col.FRAME_BG_HOVERED,
    Col.FRAME_BG_ACTIVE,
    Col.SLIDER_GRAB,
    Col.SLIDER_GRAB_ACTIVE,
)
_TAB_HEIGHT = 60
_TAB_TYPE = 12.0
_typing: dict[str, Sequence[int]] = {}  # the numbers typed in each field that is still being edited


def heading(text: str) -> None:
    if imgui.get_cursor_pos_y() > 0:
        imgui.dummy((0, 2))
    with type_size(SMALL):
        imgui.text_colored(ACCENT, text.upper())


def field(label: str, width: float = LABEL_WIDTH, *, spare: float = 1) -> str:
    """Put a label left of the next widget, and return the widget's hidden name."""
    imgui.align_text_to_frame_padding()
    imgui.text(label)
    imgui.same_line(width)
    imgui.set_next_item_width(-spare)
    return f"##{label}"


def last_box() -> Box:
    return Box(*imgui.get_item_rect_min(), *imgui.get_item_rect_size())


def was_entered() -> bool:
    """Whether the last text field was left with Enter."""
    keys = imgui.Key.KEY_ENTER, imgui.Key.KEY_KEYPAD_ENTER
    return imgui.is_item_deactivated() and any(map(imgui.is_key_pressed, keys))


def slider(
    label: str,
    value: float,
    limits: tuple[float, float],
    usual: float,
    tip: str,
    *,
    shown: str = "",
    label_width: float = LABEL_WIDTH,
    level: float = 0.0,
) -> float | None:
    """Draw a slider, and return its new value if it changed. A right click resets it to `usual`.

    The number stands beside the slider, clear of the handle. `level`, from 0 to 1, is drawn as a meter under
    the track.
    """
    name = field(label, label_width, spare=_NUMBER_WIDTH)
    for part in _UNPAINTED:
        imgui.push_style_color(part, 0)
    low, high = limits
    changed, chosen = imgui.slider_float(name, value, low, high, "", imgui.SliderFlags.NO_INPUT)
    imgui.pop_style_color(len(_UNPAINTED))
    if imgui.is_item_visible():
        hint(f"{tip} A right click resets it.")
        if imgui.is_item_clicked(imgui.MouseButton.RIGHT):
            changed, chosen = True, usual
        box, canvas = last_box(), imgui.get_window_draw_list()
        track = Box(*box.at(0, 0.5, _KNOB + 1, -2), box.width - 2 * _KNOB - 2, 4)
        share = min(1.0, max(0.0, (chosen - low) / (high - low)))
        canvas.add_rect_filled(track.start, track.end, packed(HOVER))
        canvas.add_rect_filled(track.start, track.at(share, 1), packed(CHOSEN))
        canvas.add_rect_filled(track.at(0, 1, 0, 5), track.at(level, 1, 0, 7), packed(ACCENT))
        lit = imgui.is_item_hovered() or imgui.is_item_active()
        canvas.add_circle_filled(track.at(share, 0.5), _KNOB, packed(TEXT if lit else ACCENT))
    imgui.same_line(spacing=4)
    with type_size(SMALL):
        imgui.text_disabled(shown or f"{value:.2f}")
    return chosen if changed else None


def switch(label: str, on: bool, tip: str = "") -> bool:
    """Draw an on/off switch, and return whether it was clicked."""
    width = imgui.get_content_region_avail()[0]
    clicked = imgui.invisible_button(label, (width, imgui.get_text_line_height() + 8))
    hint(tip)
    box, canvas = last_box(), imgui.get_window_draw_list()
    pill = Box(*box.at(1, 0.5, -36, -9), 35, 18)
    canvas.add_rect_filled(pill.start, pill.end, packed(CHOSEN if on else HOVER), 9)
    knob = TEXT if imgui.is_item_hovered() else ACCENT if on else DIM
    canvas.add_circle_filled(pill.at(on, 0.5, -9 if on else 9), _KNOB, packed(knob))
    words, clip = box.at(0, 0, 0, 4), (*box.start, pill.x - 4, box.end[1])
    canvas.add_text(imgui.get_font(), imgui.get_font_size(), words, packed(TEXT), label, 0, clip)
    return clicked


def segments(label: str, options: Mapping[Value, str], current: object, tip: str = "") -> Value | None:
    """Draw a button for each option, side by side, and return the option that was clicked.

    With no label, the buttons take the whole width.
    """
    if label:
        field(label)
    chosen = None
    widths = [imgui.calc_text_size(words)[0] for words in options.values()]
    padding = (imgui.get_content_region_avail()[0] - 3 * (len(options) - 1) - sum(widths)) / len(options)
    imgui.push_style_var_x(imgui.StyleVar.FRAME_PADDING, 1)
    for index, (value, words) in enumerate(options.items()):
        if index:
            imgui.same_line(spacing=3)
        if button(
            f"{words}##{label}",
            tip,
            colour=CHOSEN if value == current else None,
            width=widths[index] + padding,
        ):
            chosen = value
    imgui.pop_style_var()
    return chosen


def colour_field(label: str, colour: str) -> str:
    """Draw a colour picker. Returns the new colour as `#rrggbb`, or an empty string if it did not change."""
    flags = imgui.ColorEditFlags.DISPLAY_HEX | imgui.ColorEditFlags.NO_OPTIONS | PLAIN_SWATCH
    changed, chosen = imgui.color_edit3(field(label), parse_background(colour)[:3], flags)
    return "#" + bytes(round(255 * min(1, max(0, part))) for part in chosen).hex() if changed else ""


def whole_numbers(
    label: str, pair: Sequence[int], limits: tuple[int, int], tip: str
) -> tuple[int, ...] | None:
    """Draw a field for two whole numbers.

    Returns them, within `limits`, once the user has finished typing.
    """
    changed, typed = imgui.input_int2(field(label), (pair[0], pair[1]))
    hint(tip)
    if changed:
        _typing[label] = typed
    if imgui.is_item_deactivated_after_edit() and label in _typing:
        return tuple(min(limits[1], max(limits[0], number)) for number in _typing.pop(label))
    return None


def menu(name: str, shown: str, options: Callable[[], Mapping[Value, str]], tip: str = "") -> Value | None:
    """A drop-down list. `options` is called only while it is open."""
    chosen = None
    if imgui.begin_combo(name, shown, imgui.ComboFlags.HEIGHT_LARGE):
        for index, (value, words) in enumerate(options().items()):
            if imgui.selectable(f"{words}##{index}", words == shown)[0]:
                chosen = value
        imgui.end_combo()
    else:
        hint(tip)
    return chosen


def flow(label: str) -> None:
    """Stay on the last widget's line if a button with this label fits there."""
    needed = imgui.calc_text_size(label)[0] + 2 * imgui.get_style().frame_padding[0] + 4
    right = imgui.get_cursor_screen_pos()[0] + imgui.get_content_region_avail()[0]
    if imgui.get_item_rect_max()[0] + needed <= right:
        imgui.same_line(spacing=4)


def dot(colour: Colour) -> None:
    """A status light, before small text."""
    with type_size(SMALL):
        imgui.text_colored(colour, "●")
    imgui.same_line(spacing=6)


@contextmanager
def card(name: str) -> Iterator[None]:
    """A background plate that grows to the height of the widgets drawn inside the block."""
    imgui.push_style_color(Col.CHILD_BG, CARD)
    flags = imgui.ChildFlags.AUTO_RESIZE_Y | imgui.ChildFlags.ALWAYS_USE_WINDOW_PADDING
    imgui.begin_child(name, child_flags=flags)
    imgui.pop_style_color()
    yield
    imgui.end_child()


@contextmanager
def disabled(condition: bool) -> Iterator[None]:
    imgui.begin_disabled(condition)
    yield
    imgui.end_disabled()


def tab_rail(box: Box, names: Sequence[str], current: str) -> str:
    """Draw the tabs as a column of named icons, and return the name of the one that is now chosen."""
    imgui.push_style_var(imgui.StyleVar.WINDOW_PADDING, (0, 0))
    with panel("rail", box), type_size(_TAB_TYPE):
        canvas, height = imgui.get_window_draw_list(), min(_TAB_HEIGHT, box.height // len(names))
        canvas.add_rect_filled(box.start, box.end, packed(RAIL))
        for index, name in enumerate(names):
            tab = Box(box.x, box.y + index * height, box.width, height)
            imgui.set_cursor_screen_pos(tab.start)
            if imgui.invisible_button(f"{name}##tab", (tab.width, tab.height)):
                current = name
            if name == current or imgui.is_item_hovered():
                canvas.add_rect_filled(tab.start, tab.end, packed(PANEL if name == current else CONTROL))
            colour = packed(ACCENT if name == current else DIM)
            draw_icon(name, tab.at(0.5, 0.5, 0, -8), colour)
            x, y = tab.at(0.5, 0.5, -imgui.calc_text_size(name)[0] / 2, 7)
            canvas.add_text((round(x), round(y)), colour, name)
    imgui.pop_style_var()
    return current
