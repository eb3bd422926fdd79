"""The output window, hotkeys, and what a streamer sets in the window."""

import subprocess
import sys

import cv2
import numpy as np
import pytest

from tests.app.footage import pictures
from tests.app.live.user import LIGHTLY, remember, remembered
from tests.gltf.puppet import vrm1


@pytest.fixture
def marked(user):
    picture = pictures()["smile"].copy()
    picture[:, :35] = picture[:, -35:] = (0, 255, 255)
    user.plug_in("Marked", picture)


def output_goes_on(user):
    goal = user.frame["output"] + 3
    user.until(lambda: user.frame["output"] >= goal)


def moves_the_output_aside(user):
    user.desktop.move(user.desktop.window("^Mien output$"), 600, 300)


def test_the_output_window_holds_the_avatar_alone_and_nothing_closes_it_unasked(user, marked, tmp_path):
    remember(calibration_offered=True)
    cv2.imwrite(str(tmp_path / "red.png"), np.full((20, 20, 3), (0, 0, 200), np.uint8))
    scene = (
        "--light",
        "40,10",
        "--light-colour",
        "#ffe0c0",
        "--brightness",
        1.2,
        "--turn",
        20,
        "--arms",
        "wide",
    )
    with user.starts(
        "live", *LIGHTLY, "--output-window", "200x160", "--background-picture", "red.png", *scene
    ):
        user.until(lambda: user.frame["output"] and user.frame["marked"])
        moves_the_output_aside(user)
        assert (user.frame["output_size"], user.frame["output_corner"]) == ([200, 160], [200, 0, 0, 255])
        user.clicks("Look", "Blue")
        user.until(lambda: user.frame["output_corner"] == [0, 0, 255, 255])
        user.presses("t")
        user.until(lambda: user.desktop.window("Training$"))
        output_goes_on(user)
        user.presses("Escape")
        user.until(lambda: user.desktop.window())
        for key, question in (("q", "Quit Mien?"), ("o", "Close the output window?")):
            user.presses(key)
            user.reads(question)
            user.presses("Escape")
            output_goes_on(user)
        assert not user.frame["output_marked"]
        user.presses("o", "y")
        assert not user.desktop.window("^Mien output$")
        user.clicks("Scene", "Output window")
        user.until(lambda: user.desktop.window("^Mien output$"))
        moves_the_output_aside(user)
        user.clicks("Tall")
        user.until(lambda: user.frame["output_size"] == [720, 1280])
        user.quits()
    assert remembered()["output_window"] and remembered()["output_size"] == [720, 1280]
    assert remembered()["scenery"]["turn"] == 20


@pytest.fixture
def game(desktop):
    """Another program's window, which prints the keys that it gets."""
    code = """
import glfw
glfw.init()
glfw.window_hint(glfw.CLIENT_API, glfw.NO_API)
window = glfw.create_window(200, 200, "Game", None, None)
glfw.set_window_pos(window, 600, 300)
glfw.set_key_callback(window, lambda _, key, code, action, held: action and print(key, flush=True))
while True:
    glfw.wait_events()
"""
    with subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE, text=True) as process:
        yield process
        process.kill()
    desktop.focus()


def test_hotkeys_work_while_a_game_has_the_focus_and_other_keys_stay_the_games(user, marked, game, tmp_path):
    remember(
        calibration_offered=True,
        hotkeys={"record": "Ctrl+Alt+R", "expression:happy": "F9", "calibrate": "Num1"},
    )
    with user.starts(
        "live", *LIGHTLY, "--send", "vmc://?names=vrm0", "--emotion", "Joy=0", "--emotion", "Fun=0"
    ):
        user.clicks("Keys", "None###freeze")
        user.presses("p")
        user.reads("could no longer be typed")
        user.clicks("None###freeze")
        user.presses("ctrl+shift+p")
        user.until(lambda: remembered()["hotkeys"].get("freeze") == "Ctrl+Shift+P")
        user.until(lambda: user.desktop.window("^Game$"))
        user.desktop.focus(user.desktop.window("^Game$"))
        user.presses("F9")
        user.receives("Joy", lambda weight: weight == 1)
        user.presses("Caps_Lock", "ctrl+shift+p", "Caps_Lock")
        user.reads("Frozen")
        user.plug_in("Marked", pictures()["open"])
        user.presses("ctrl+alt+r")
        user.until(lambda: user.desktop.window("Recording$"))
        user.waits(20)
        user.presses("ctrl+alt+r", "F9")
        user.receives("Joy", lambda weight: weight == 0)
        user.receives("A", lambda weight: weight < 0.3)  # the camera's open mouth has not reached the avatar
        user.presses("ctrl+shift+p")
        user.receives("A", lambda weight: weight > 0.6)
        user.plug_in("Marked", pictures()["rest"])
        user.presses("KP_End")
        user.reads("Calibrated")
        user.presses("w")
        user.desktop.focus(user.desktop.window())
        user.quits()
    game.kill()
    typed = [int(line) for line in game.stdout]
    assert [chr(key) for key in typed if key < 256] == ["W"] and len(list(tmp_path.glob("*.mien"))) == 1


def test_an_emotions_strength_is_sent_and_kept_for_that_avatar(user, marked, tmp_path):
    remember(calibration_offered=True)
    avatar = vrm1().save(tmp_path / "顔.vrm")
    with user.starts(
        "live", "--size", "480x600", "--fps", 20, "--avatar", avatar, "--send", "vmc://?names=vrm0"
    ):
        user.presses("c")
        user.receives("Joy", lambda weight: weight > 0.2)
        user.clicks("Avatar")
        user.points_at("Open an avatar…")
        user.desktop.scroll_down(20)
        user.clicks("Joy", across=0.005)
        user.receives("Joy", lambda weight: weight == 0)
        user.quits()
    assert remembered()["emotions"][str(avatar)]["happy"] == 0


def test_a_key_that_another_program_holds_is_refused_with_a_warning(desktop):
    code = """
import glfw
from mien.app.hotkeys.bindings import Hotkeys
glfw.init()
other, ours = Hotkeys(), Hotkeys()
other.bind({"record": "F9"})
ours.bind({"record": "F9", "freeze": "F10"})
print(other.refused, ours.refused)
"""
    result = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert result.stdout == "set() {'record'}\n" and "refused the hotkey F9" in result.stderr
