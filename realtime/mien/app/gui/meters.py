"""A meter for each channel. The left and right channels of a pair share one row."""

import math
import re
from collections.abc import Mapping
from functools import lru_cache

from slimgui import imgui

from mien.app.gui.theme import ACCENT, AMBER, CONTROL, DIM, SMALL, TEXT, give_hint, packed, type_size
from mien.face.channels import CHANNEL_INDEX, other_side

_PARTS = ("brow", "eye", "cheek", "nose", "tongue", "jaw", "mouth")
_BAR_WIDTH = 46
_LABEL_GAP = 6
_ROW_HEIGHTS = (15.0, 26.0)
_COLUMN_GAP = 8
_ACTIVE = 0.25  # a row's name lights up above this


def in_words(name: str) -> str:
    """Turn a name such as `mouthSmileLeft` into `Mouth smile left`."""
    return re.sub("(?=[A-Z])", " ", name).capitalize()


def spoken(channel: str) -> str:
    """A channel's name for display. A channel that the user taught keeps the name that they gave it."""
    return in_words(channel) if channel in CHANNEL_INDEX else channel


@lru_cache(maxsize=4)
def meter_rows(names: tuple[str, ...]) -> list[tuple[str, tuple[str, ...]]]:
    """Each row's label and channels, from the brows down, followed by the channels that the user taught."""
    rows: list[tuple[str, tuple[str, ...]]] = []
    for name in sorted(names, key=_place):
        if other_side(name) == name:
            rows.append((spoken(name), (name,)))
        elif name.endswith("Left"):
            label = spoken(name).removesuffix(" left")
            rows.append((label if " " in label else f"{label} sideways", (name, other_side(name))))
    return [
        (label.replace("Mouth lower", "Lower lip").replace("Mouth upper", "Upper lip"), of)
        for label, of in rows
    ]


def _place(name: str) -> int:
    if name not in CHANNEL_INDEX:
        return len(_PARTS)
    return next(place for place, part in enumerate(_PARTS) if name.startswith(part))


def draw_meters(channels: Mapping[str, float]) -> None:
    """Draw the meters in two columns, filling the rest of the current panel."""
    rows = meter_rows(tuple(channels))
    canvas = imgui.get_window_draw_list()
    track, bright, dim, left, right = map(packed, (CONTROL, TEXT, DIM, ACCENT, AMBER))
    hovered = imgui.is_window_hovered()
    with type_size(SMALL):
        imgui.text_colored(ACCENT, "■ left or centre")
        imgui.same_line()
        imgui.text_colored(AMBER, "■ right")
        (x0, y0), (width, height) = imgui.get_cursor_screen_pos(), imgui.get_content_region_avail()
        per_column = math.ceil(len(rows) / 2)
        step = int(min(_ROW_HEIGHTS[1], max(_ROW_HEIGHTS[0], height / per_column)))
        column = (width - _COLUMN_GAP) // 2
        for index, (label, names) in enumerate(rows):
            x, y = x0 + index // per_column * (column + _COLUMN_GAP), y0 + index % per_column * step
            values = [channels[name] for name in names]
            colour = bright if max(values) > _ACTIVE else dim
            words = x + _BAR_WIDTH + _LABEL_GAP, y
            canvas.add_text(imgui.get_font(), SMALL, words, colour, label, 0, (x, y, x + column, y + step))
            canvas.add_rect_filled((x, y + 3), (x + _BAR_WIDTH, y + 11), track)
            thickness = 8 / len(names)
            for side, value in enumerate(values):
                top = y + 3 + side * thickness
                canvas.add_rect_filled(
                    (x, top), (x + _BAR_WIDTH * value, top + thickness), (left, right)[side]
                )
            if hovered and imgui.is_mouse_hovering_rect((x, y), (x + column, y + step)):
                give_hint("    ".join(f"{name} {channels[name]:.2f}" for name in names))
        imgui.dummy((width, per_column * step))
