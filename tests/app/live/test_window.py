"""The window, driven with keys and clicks on a virtual display, and judged by what is on the screen."""

import json
import signal

import numpy as np
import pytest

import mien.sessions
from mien import Tracker
from mien.app.gui.theme import CHOSEN
from tests.app.footage import film, session
from tests.app.running import running, xvfb

LIGHTLY = ("--size", "960x560", "--fps", 6)
VIEW = np.s_[:512, :588]
PICTURE = np.s_[:196, 588:]
GREEN = (0, 255, 0)


@pytest.fixture(scope="module")
def server():
    with xvfb() as desktop:
        yield desktop


@pytest.fixture
def desktop(server, monkeypatch, tmp_path):
    monkeypatch.setenv("DISPLAY", server.name)
    monkeypatch.delenv("WAYLAND_DISPLAY", raising=False)
    monkeypatch.chdir(tmp_path)
    server.xdotool("mousemove", 20, 200)
    return server


def jaw_on_screen(desktop, area=VIEW):
    """What a new tracker reads from that part of the screen; None without a face."""
    with Tracker() as tracker:
        state = tracker.process(desktop.look()[area][..., ::-1].astype(np.uint8), 0)
    return state.channels["jawOpen"] if state.found else None


def sees_the_jaw_move(live, desktop, area=VIEW):
    live.until(lambda: (jaw_on_screen(desktop, area) or 0) > 0.25)
    live.until(lambda: (jaw := jaw_on_screen(desktop, area)) is not None and jaw < 0.1)


def remembered(folder):
    path = folder / "settings.json"
    return json.loads(path.read_text()) if path.exists() else {}


def share(picture, colour):
    return (np.abs(picture - colour).max(axis=-1) < 3).mean()


def test_a_sitting_from_start_to_end(desktop, tmp_path, user_folder):
    def click(x, y, effect):
        live.until(lambda: effect() or desktop.click(x, y))

    def is_chosen(x, y, across):
        return share(desktop.look()[y, x : x + across], np.multiply(CHOSEN[:3], 255)) > 0

    clip = film(tmp_path / "clip.mp4", rest=10, open=10)
    with running("live", clip, "--loop", "--label", "gasp", "--subject", "S001", *LIGHTLY) as live:
        live.until(desktop.window)
        sees_the_jaw_move(live, desktop)

        assert desktop.look()[PICTURE].mean() > 50
        desktop.press("r", "1", "c")
        live.until(lambda: desktop.look()[PICTURE].mean() < 30)  # only the wireframe is left

        click(686, 220, lambda: is_chosen(715, 276, across=230))  # the Tune tab
        click(915, 276, lambda: remembered(user_folder).get("smoothing", 0) > 0.8)  # its first slider
        click(915, 405, lambda: remembered(user_folder).get("gains", {}).get("eyeBlinkRight", 0) > 2)
        click(744, 220, lambda: is_chosen(710, 472, across=8))  # the Look tab
        click(795, 472, lambda: share(desktop.look()[VIEW], GREEN) > 0.3)
        desktop.press("h")
        live.until(lambda: share(desktop.look()[:300, 800:], GREEN) == 1)

        desktop.xdotool("windowsize", desktop.window(), 320, 320)
        live.until(lambda: jaw_on_screen(desktop, np.s_[:320, :320]) is not None)
        desktop.press("q")
        assert "1 take" in live.ends()

    (path,) = tmp_path.glob("*.mien")
    recorded = mien.sessions.open_states(path)
    assert (recorded.subject, [marker.label for marker in recorded.markers]) == ("S001", ["gasp"])
    assert all(state.found for state in recorded)
    assert remembered(user_folder).items() >= {"show_camera": False, "background": "#00ff00"}.items()


def test_a_session_replays_in_a_clean_view_until_ctrl_c(desktop, tmp_path, user_folder):
    take = session(tmp_path / "take.mien", rest=10, open=10)
    with running("live", take, "--loop", "--clean", "--background", "lime", *LIGHTLY) as live:
        live.until(desktop.window)
        sees_the_jaw_move(live, desktop, np.s_[:, 200:760])
        assert share(desktop.look()[:300, :150], GREEN) == 1
        live.process.send_signal(signal.SIGINT)
        assert "Playing" in live.ends()
    assert not remembered(user_folder)


def test_the_demo_shows_performer_and_mimic(desktop, user_folder):
    with running("demo", "--loop", "--size", "720x420") as demo:
        demo.until(desktop.window)
        for half in (np.s_[:384, :220], np.s_[:384, 220:440]):
            demo.until(lambda half=half: jaw_on_screen(desktop, half) is not None)
        desktop.press("m", "q")
        assert "with a face" in demo.ends()
    assert not remembered(user_folder)
