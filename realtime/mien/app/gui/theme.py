"""The window's colours, font sizes and small widgets.

Lengths are in points: pixels at a display scale of 1.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from slimgui import imgui
from slimgui.imgui import Col, WindowFlags

from mien.app.gui.fonts import load_fonts

Colour = tuple[float, float, float, float]
Point = tuple[float, float]

PANEL: Colour = (0.086, 0.098, 0.125, 1.0)
RAIL: Colour = (0.059, 0.067, 0.09, 1.0)
CARD: Colour = (0.118, 0.133, 0.169, 1.0)
CONTROL: Colour = (0.16, 0.18, 0.23, 1.0)
HOVER: Colour = (0.23, 0.26, 0.33, 1.0)
SHADE: Colour = (0.05, 0.06, 0.08, 0.78)
TEXT: Colour = (0.91, 0.93, 0.96, 1.0)
DIM: Colour = (0.58, 0.63, 0.71, 1.0)
ACCENT: Colour = (0.28, 0.80, 0.74, 1.0)
CHOSEN: Colour = (0.12, 0.42, 0.41, 1.0)
AMBER: Colour = (0.98, 0.72, 0.33, 1.0)
RED: Colour = (0.86, 0.26, 0.29, 1.0)

SMALL, BODY, HEADING, TITLE = 13.0, 15.0, 20.0, 30.0
MARGIN = 14.0
_FIXED = WindowFlags.NO_DECORATION | WindowFlags.NO_MOVE | WindowFlags.NO_BACKGROUND
_FIXED |= WindowFlags.NO_BRING_TO_FRONT_ON_FOCUS
_hints: list[str] = []


class Box(NamedTuple):
    """A rectangle from the window's top left corner."""

    x: float
    y: float
    width: float
    height: float

    @property
    def start(self) -> Point:
        return self.x, self.y

    @property
    def end(self) -> Point:
        return self.x + self.width, self.y + self.height

    def at(self, across: float, down: float, dx: float = 0.0, dy: float = 0.0) -> Point:
        """The point at these fractions of the width and height, moved by (dx, dy)."""
        return self.x + across * self.width + dx, self.y + down * self.height + dy

    def cut_at_x(self, width: float) -> tuple["Box", "Box"]:
        return self._replace(width=width), self._replace(x=self.x + width, width=self.width - width)

    def cut_at_y(self, height: float) -> tuple["Box", "Box"]:
        return self._replace(height=height), self._replace(y=self.y + height, height=self.height - height)

    def fitted(self, width: float, height: float) -> "Box":
        """The largest box with the aspect ratio of `width` to `height` that fits in this one, centred."""
        scale = min(self.width / width, self.height / height)
        return Box(*self.at(0.5, 0.5, -width * scale / 2, -height * scale / 2), width * scale, height * scale)


def apply_theme() -> None:
    """Style the current ImGui context."""
    style = imgui.get_style()
    style.window_padding, style.frame_padding, style.item_spacing = (MARGIN, 10), (11, 6), (8, 8)
    style.window_border_size = style.popup_border_size = 0
    style.frame_rounding = style.grab_rounding = style.tab_rounding = style.popup_rounding = 5
    style.scrollbar_size, style.window_rounding, style.child_rounding = 10, 9, 7
    for colour, parts in (
        (TEXT, (Col.TEXT,)),
        (DIM, (Col.TEXT_DISABLED,)),
        (PANEL, (Col.WINDOW_BG, Col.SCROLLBAR_BG)),
        (CONTROL, (Col.FRAME_BG, Col.BUTTON, Col.SEPARATOR, Col.TAB_SELECTED, Col.CHECKBOX_SELECTED_BG)),
        (HOVER, (Col.FRAME_BG_HOVERED, Col.FRAME_BG_ACTIVE, Col.BUTTON_HOVERED, Col.TAB_HOVERED)),
        (CHOSEN, (Col.BUTTON_ACTIVE, Col.SLIDER_GRAB, Col.TEXT_SELECTED_BG)),
        (ACCENT, (Col.CHECK_MARK, Col.SLIDER_GRAB_ACTIVE, Col.PLOT_HISTOGRAM)),
        (CONTROL, (Col.HEADER,)),
        (HOVER, (Col.HEADER_HOVERED, Col.HEADER_ACTIVE)),
        ((0.0, 0.0, 0.0, 0.0), (Col.TAB, Col.TAB_SELECTED_OVERLINE)),
        ((0.03, 0.04, 0.05, 1.0), (Col.POPUP_BG,)),
    ):
        for part in parts:
            style.colors[part] = colour
    load_fonts(BODY)


def printable(text: str) -> str:
    """Replace the undecodable bytes that a file's name may hold, since ImGui refuses them."""
    return text.encode(errors="replace").decode()


def packed(colour: Colour) -> int:
    return imgui.get_color_u32(colour)


@contextmanager
def panel(name: str, box: Box) -> Iterator[None]:
    """A fixed area for widgets, over the window's own background."""
    imgui.set_next_window_pos(box.start)
    imgui.set_next_window_size((box.width, box.height))
    imgui.begin(name, flags=_FIXED)
    yield
    imgui.end()


@contextmanager
def type_size(size: float) -> Iterator[None]:
    imgui.push_font(None, size)
    yield
    imgui.pop_font()


def paragraph(text: str, colour: Colour = DIM, size: float = BODY) -> None:
    imgui.push_style_color(Col.TEXT, colour)
    with type_size(size):
        imgui.text_wrapped(printable(text))
    imgui.pop_style_color()


def button(
    label: str, tip: str = "", *, colour: Colour | None = None, enabled: bool = True, width: float = 0
) -> bool:
    if colour:
        imgui.push_style_color(Col.BUTTON, colour)
        imgui.push_style_color(Col.BUTTON_HOVERED, (colour[0] + 0.07, colour[1] + 0.07, colour[2] + 0.07))
    imgui.begin_disabled(not enabled)
    pressed = imgui.button(label, (width, 0))
    imgui.end_disabled()
    imgui.pop_style_color(2 if colour else 0)
    hint(tip)
    return pressed


def hint(text: str) -> None:
    """Explain the last widget while the pointer is over it.

    The text goes in the footer, so it hides nothing.
    """
    if text and imgui.is_item_hovered(imgui.HoveredFlags.ALLOW_WHEN_DISABLED):
        give_hint(text)


def give_hint(text: str) -> None:
    _hints[:] = [text]


def take_hint() -> str:
    """Return the hint that was given in this frame, if any, and clear it."""
    return _hints.pop() if _hints else ""


def badge(
    text: str,
    at: Point,
    anchor: Point = (0, 0),
    *,
    dot: Colour | None = None,
    size: float = BODY,
    wrap: float = 0.0,
) -> Box:
    """Draw text on a dark plate, over a picture, and return the plate's box.

    `anchor` is the point of the plate that is placed `at`, in fractions of its width and height.
    """
    pad = 0.45 * size
    indent = 1.6 * pad + (size if dot else 0)
    with type_size(size):
        width, height = imgui.calc_text_size(text, wrap_width=wrap or -1)
        width, height = width + indent + 1.6 * pad, height + 2 * pad
        plate = Box(round(at[0] - anchor[0] * width), round(at[1] - anchor[1] * height), width, height)
        canvas = imgui.get_background_draw_list()
        canvas.add_rect_filled(plate.start, plate.end, packed(SHADE), 7)
        if dot:
            canvas.add_circle_filled(plate.at(0, 0.5, 1.6 * pad + 0.25 * size), 0.3 * size, packed(dot))
        canvas.add_text(imgui.get_font(), size, plate.at(0, 0, indent, pad), packed(TEXT), text, wrap)
    return plate


def bar(box: Box, share: float, colour: Colour = ACCENT) -> None:
    """A meter in the current panel."""
    canvas = imgui.get_window_draw_list()
    canvas.add_rect_filled(box.start, box.end, packed(CONTROL))
    canvas.add_rect_filled(box.start, box.at(min(1.0, max(0.0, share)), 1), packed(colour))
