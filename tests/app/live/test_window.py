"""The window, driven with keys and clicks on a virtual display, and judged by what is on the screen."""

import signal
import sys

import numpy as np
import pytest

import mien.sessions
from mien import Tracker
from mien.capture import open_frames
from tests.app.footage import film, pictures, session
from tests.app.live.user import LIGHTLY, remember, remembered, share
from tests.app.running import running

VIEW = np.s_[:243, :262]
GREEN, MAGENTA = (0, 255, 0), (255, 0, 255)


def jaw_in(picture):
    """What a new tracker reads from a BGR picture; None without a face."""
    with Tracker() as tracker:
        state = tracker.process(np.ascontiguousarray(picture, np.uint8), 0)
    return state.channels["jawOpen"] if state.found else None


def jaw_on_screen(desktop, area=VIEW):
    return jaw_in(desktop.look()[area][..., ::-1])


def sees_the_jaw_move(live, desktop, area=VIEW):
    live.until(lambda: (jaw_on_screen(desktop, area) or 0) > 0.25)
    live.until(lambda: (jaw := jaw_on_screen(desktop, area)) is not None and jaw < 0.1)


def test_a_session_is_tuned_dressed_and_recorded(user, desktop, tmp_path):
    remember(calibration_offered=True)
    clip = film(tmp_path / "clip.mp4", rest=10, open=10)
    with user.starts("live", clip, "--loop", "--label", "gasp", "--subject", "S001", *LIGHTLY) as live:
        sees_the_jaw_move(live, desktop)
        user.presses("c")
        user.clicks("Look", "Magenta", "Short")
        user.clicks("Build", across=0.98)
        user.until(lambda: share(desktop.look()[VIEW], MAGENTA) > 0.2)
        user.clicks("Tracking", "Smoothing", across=0.9)
        user.clicks("Next face", button=5)  # the wheel: this window is too low to show the sliders
        user.clicks("Eye blink left", across=0.9)
        user.until(lambda: remembered().get("gains", {}).get("eyeBlinkRight", 0) > 2)
        assert remembered()["smoothing"] > 0.8
        user.reads("A right click resets it")
        user.clicks("Smoothing", button=3)
        user.clicks("Light", "Keep learning my face")
        user.until(lambda: remembered().get("keep_templates"))
        user.until(lambda: remembered().get("quality") == "light")
        user.clicks("Record", "A video of the avatar")
        user.presses("h", "r", "1")
        user.until(lambda: desktop.window("^Mien - Recording$"))
        assert share(desktop.look()[:150, 400:480], MAGENTA) == 1
        user.until(lambda: any(path.stat().st_size for path in tmp_path.glob(".mien-*.mp4")))
        user.presses("Escape", "Escape")
        user.reads("The recording will end")
        user.presses("Return", "Escape", "r")
        user.reads(f"-avatar.mp4 in {tmp_path}")
        assert desktop.window("^Mien$") and "1 take" in user.quits()

    (path,) = tmp_path.glob("*.mien")
    recorded = mien.sessions.open_states(path)
    assert (recorded.subject, [marker.label for marker in recorded.markers]) == ("S001", ["gasp"])
    picture = next(iter(open_frames(path.with_name(f"{path.stem}-avatar.mp4")))).image
    assert picture.shape == (280, 480, 3) and picture[0, 0, 1] < 10 < 245 < picture[0, 0, 0]
    assert jaw_in(picture) is not None
    assert remembered().items() >= {"background": "#ff00ff", "hairstyle": "short", "build": 1}.items()
    assert "smoothing" not in remembered()


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_a_session_replays_in_a_clean_view_until_ctrl_c(desktop, tmp_path):
    take = session(tmp_path / "take.mien", rest=10, open=10)
    with running("live", take, "--loop", "--clean", "--background", "lime", *LIGHTLY) as live:
        live.until(desktop.window)
        sees_the_jaw_move(live, desktop, np.s_[:280, 100:380])
        assert share(desktop.look()[:150, :75], GREEN) == 1
        live.process.send_signal(signal.SIGINT)
        assert "Playing" in live.ends()
    assert remembered() == {"version": 3, "show_camera": False}


def test_the_demo_shows_performer_and_mimic(desktop):
    with running("demo", "--loop", "--size", "720x420") as demo:
        demo.until(desktop.window)
        for half in (np.s_[:364, :196], np.s_[:364, 196:392]):
            demo.until(lambda half=half: jaw_on_screen(desktop, half) is not None)
        desktop.press("m", "Escape")
        assert "with a face" in demo.ends()
    assert not remembered()


def test_the_window_names_the_part_of_the_face_that_is_hidden(user):
    remember(calibration_offered=True)
    user.plug_in("Desk", pictures()["rest"])
    with user.starts("live", *LIGHTLY) as live:
        live.says("Tracking camera")
        user.waits(10)
        assert not user.can_read("Cannot see")
        covered = pictures()["rest"].copy()
        covered[138:200, 75:165] = 30
        user.plug_in("Desk", covered)
        user.reads("Cannot see: mouth")
