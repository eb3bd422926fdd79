import sys
from types import SimpleNamespace

import pytest

from mien.app.gui.work_area import fit_to_work_area
from tests.app.desktops import private_desktop
from tests.app.running import running

LAPTOP = (0, 0, 1920, 1008)  # 1080p at 150 %, less the task bar
WIDE = (1920, 0, 3840, 2100)
FRAME = (11, 45, 11, 11)


@pytest.mark.parametrize(
    ("areas", "before", "may_shrink", "after"),
    [
        ([LAPTOP], (50, 90, 1920, 1080), True, (50, 45, 1692, 952)),
        ([LAPTOP], (50, 90, 1280, 720), True, (50, 90, 1280, 720)),
        ([LAPTOP], (900, 500, 1280, 720), True, (629, 277, 1280, 720)),
        ([LAPTOP], (50, 90, 1920, 1080), False, (11, 45, 1920, 1080)),
        ([LAPTOP, WIDE], (2000, 90, 1920, 1080), True, (2000, 90, 1920, 1080)),
        ([(0, 0, 0, 0)], (50, 90, 1920, 1080), True, (50, 90, 1920, 1080)),
    ],
)
def test_a_window_that_glfw_scaled_is_kept_on_its_monitor(monkeypatch, areas, before, may_shrink, after):
    window = {"position": before[:2], "size": before[2:]}
    glfw = SimpleNamespace(
        get_monitors=lambda: areas,
        get_monitor_workarea=lambda area: area,
        get_window_frame_size=lambda _: FRAME,
        get_window_pos=lambda window: window["position"],
        get_window_size=lambda window: window["size"],
        set_window_pos=lambda window, *position: window.update(position=position),
        set_window_size=lambda window, *size: window.update(size=size),
    )
    monkeypatch.setattr("mien.app.gui.work_area.glfw", glfw)
    fit_to_work_area(window, may_shrink=may_shrink)
    assert (*window["position"], *window["size"]) == after


def test_the_real_window_fits_a_small_screen(monkeypatch):
    with private_desktop() as desktop:
        desktop.adopt(monkeypatch)
        with running("demo", "--loop") as demo:
            window = demo.until(lambda: desktop.window("Mien"))
            width, height = desktop.size_of(window)
            if sys.platform == "win32":  # it cuts a new window down to the screen itself, and adds a frame
                assert (
                    min(desktop.size[0], 1280) - 20 <= width <= desktop.size[0] and height < desktop.size[1]
                )
            else:
                assert (width, height) == (960, 540)
