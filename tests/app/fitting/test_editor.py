import subprocess
import sys

import numpy as np
import pytest

from mien.app.fitting.editor import FitEditor
from mien.face.wireframe import wireframe
from mien.media.pictures import write_image
from mien.offline.fitting.fit import GUIDE, front_view
from mien.sessions.formats.landmarks import read_landmarks
from tests.app.desktops import private_desktop

MESH = wireframe()
FACE = front_view(MESH) * 10 + (160, 120)


def clicked(count):
    editor = FitEditor(MESH)
    for _ in range(count):
        editor.click(FACE[editor.asked])
    return editor


def test_five_clicks_are_enough_and_eight_are_all():
    assert [clicked(count).ready for count in (0, 4, 5)] == [False, False, True]
    assert clicked(8).asked is None
    assert clicked(5).nodes == pytest.approx(FACE, abs=1e-3)


def test_a_double_click_places_one_point():
    editor = clicked(1)
    editor.click(FACE[36])
    assert MESH.names[editor.asked] == GUIDE[1]


@pytest.mark.parametrize(("node", "alone"), [(30, True), (54, False)])
def test_drag_and_undo(node, alone):
    editor = clicked(8)
    before = editor.nodes
    assert editor.grab(np.array([900, 900]), 5) is None
    assert editor.grab(FACE[node], 5) == node
    for step in (2, 6):
        editor.drag(node, FACE[node] + step)
    assert editor.nodes[node] == pytest.approx(FACE[node] + 6)
    assert ((editor.nodes != before).any(axis=1).sum() == 1) == alone
    editor.undo()
    assert np.array_equal(editor.nodes, before)


def test_starting_again_can_be_undone():
    editor = FitEditor(MESH, FACE)
    editor.restart()
    assert editor.nodes is None
    editor.undo()
    assert np.array_equal(editor.nodes, FACE)


# Runs `mien fit --window`, and feeds the window one event before each frame.
USER = """
import sys
from slimgui import imgui
from mien.app.gui.window import Window
from mien.cli import main

def events(window):
    io = imgui.get_io()
    picture = window.box.cut_at_x(window.box.width - 290)[0].fitted(320, 240)
    def point(x, y):
        io.add_mouse_pos_event(*picture.at((x + 0.5) / 320, (y + 0.5) / 240))
    for start, end in {strokes}:
        yield point(*start)
        yield io.add_mouse_button_event(0, True)
        yield point(*end)
        yield io.add_mouse_button_event(0, False)
    yield
    yield window.keys.append("enter")
    sys.exit("the window did not close")

def next_frame(window, presented, real=Window.next_frame):
    going = real(window, presented)
    next(vars(window).setdefault("events", events(window)))
    return going

Window.next_frame = next_frame
main(["fit", "blank.png", "--window", "-o", "fit.pts"])
"""


def test_clicks_and_a_drag_in_a_real_window(tmp_path, monkeypatch):
    write_image(tmp_path / "blank.png", np.full((240, 320, 3), 128, np.uint8))
    expected = FACE.copy()
    expected[30] += 9, 4
    strokes = [(FACE[node].tolist(), expected[node].tolist()) for node in [*MESH.nodes(*GUIDE), 30]]
    with private_desktop() as desktop:
        desktop.adopt(monkeypatch)
        subprocess.run(
            [sys.executable, "-c", USER.format(strokes=strokes)], cwd=tmp_path, check=True, timeout=300
        )
    assert read_landmarks(tmp_path / "fit.pts") == pytest.approx(expected, abs=1)
