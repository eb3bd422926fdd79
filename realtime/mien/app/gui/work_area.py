"""Keeping a new window on the desktop. GLFW scales it by the monitor's factor, but does not make it fit."""

from typing import Any

import glfw


def fit_to_work_area(window: Any, *, may_shrink: bool) -> None:
    """Move the window and its frame clear of the screen's edges and the task bar. It keeps its shape."""
    # This is the position of the window's content. It and all that follows are in screen coordinates.
    x, y = glfw.get_window_pos(window)
    areas = [area for area in map(glfw.get_monitor_workarea, glfw.get_monitors()) if min(area[2:]) > 0]
    if not areas:
        return
    under = (area for area in areas if 0 <= x - area[0] < area[2] and 0 <= y - area[1] < area[3])
    area_x, area_y, area_width, area_height = next(under, areas[0])  # the primary monitor comes first
    left, top, right, bottom = glfw.get_window_frame_size(window)
    room_width, room_height = area_width - left - right, area_height - top - bottom
    width, height = glfw.get_window_size(window)
    if may_shrink and (factor := min(room_width / width, room_height / height)) < 1:
        width, height = max(1, round(width * factor)), max(1, round(height * factor))
        glfw.set_window_size(window, width, height)
    first_x, first_y = area_x + left, area_y + top
    position = (
        max(first_x, min(x, first_x + room_width - width)),
        max(first_y, min(y, first_y + room_height - height)),
    )
    if position != (x, y):
        glfw.set_window_pos(window, *position)
