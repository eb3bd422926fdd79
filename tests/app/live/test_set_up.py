"""Everything is set up in the window, from a first start with no settings to a second with no click."""

import os
import sys

import numpy as np
import pytest

from mien.capture.frame import rotated
from mien.tracking import Profile
from tests.app.footage import film, pictures, session
from tests.app.live.user import LIGHTLY, remember, remembered
from tests.gltf.puppet import Puppet, vrm1


@pytest.fixture
def dialog(tmp_path, monkeypatch):
    """A stand-in for the desktop's file dialog. Call it with what the user will pick."""
    if sys.platform == "win32":  # the rig's stand-in prints this file
        return lambda path: (tmp_path / "rig" / "picked").write_bytes(os.fsencode(path))
    script = tmp_path / "bin" / "zenity"
    script.parent.mkdir()
    monkeypatch.setenv("PATH", f"{script.parent}{os.pathsep}{os.environ['PATH']}")

    def pick(path):
        script.write_text(f"#!/bin/sh\necho '{path}'\n")
        script.chmod(0o755)

    return pick


def mouth(desktop, area=np.s_[:243, :262]):
    """The x of the puppet's red mouth, and its width; None where it is not on the screen."""
    screen = desktop.look()[area]
    columns = np.flatnonzero(((screen[..., 0] > 180) & (screen[..., 1:].max(axis=-1) < 20)).any(axis=0))
    return (columns.mean(), len(columns)) if len(columns) else None


def test_from_a_first_start_to_a_second_that_needs_no_click(user, desktop, dialog, tmp_path, user_folder):
    avatar = vrm1().save(tmp_path / "me.vrm")
    with user.starts("live", *LIGHTLY) as live:
        user.reads("No camera was found")
        user.plug_in("A wall", np.full((120, 160, 3), 90, np.uint8))
        user.reads("Getting 160")
        user.plug_in("On its side", rotated(pictures()["rest"], 270))
        user.presses("c", "w")
        user.clicks("Source", "On its side", "Resolution", "320 \u00d7 240", "15")
        user.until(lambda: user.frame["cameras"]["On its side"]["mode"] == [320, 240, 15])
        assert user.frame["cameras"]["A wall"]["held"] == 0
        user.points_at("90°")
        desktop.click()
        user.until(lambda: remembered().get("modes", {}).get("On its side", {}).get("rotate"))
        user.reads("Relax and look at the screen")
        user.clicks("Keep")
        user.reads("calibration is kept")

        dialog(avatar)
        user.clicks("Avatar", "Open an avatar…")
        user.reads("me.vrm: blinks")
        x, width = user.until(lambda: mouth(desktop))
        desktop.point(131, 120)
        desktop.scroll_down(5)
        user.drags((100, 60), (150, 60))
        user.until(lambda: mouth(desktop) == pytest.approx((x + 50, width / 1.1**5), abs=2))
        framed = mouth(desktop)

        user.clicks("Send", "program", "VSeeFace")
        user.reads("OSC/VMC receiver")
        user.reads("VSeeFace: sending")
        user.clicks("Done", "Virtual camera")
        user.until(lambda: user.frame["webcam"])
        user.presses("F1")
        user.receives("Joy", lambda weight: weight == 1)
        user.until(lambda: mouth(desktop)[1] > 1.5 * framed[1])
        user.clicks("Avatar", "F1  happy")
        user.receives("Joy", lambda weight: weight == 0)
        user.presses("Escape")
        user.reads("will stop in VSeeFace, the virtual camera")
        desktop.press("y")
        live.ends()
    assert Profile.load(user_folder / "default.profile").expressions[0] == "neutral"

    user.plug_in("On its side", rotated(pictures()["open"], 270))
    with user.starts("live", *LIGHTLY):
        user.receives("A", lambda weight: weight > 0.3)  # a plain VRM's vowel
        user.until(lambda: user.frame["webcam"] and mouth(desktop) == pytest.approx(framed, abs=4))
        assert user.frame["cameras"]["On its side"]["mode"] == [320, 240, 15]
        assert user.frame["cameras"]["A wall"]["held"] == 0
        assert not (user.can_read("Relax") or user.can_read("Calibrated") or user.frame["grey"])
        assert "Using the profile" in user.quits()


def test_the_controls_stay_under_the_pointer_while_the_camera_opens_again(user):
    remember(calibration_offered=True)
    user.plug_in("A wall", np.full((120, 160, 3), 90, np.uint8))
    with user.starts("live", "--size", "960x540", "--fps", 20):
        user.reads("Getting 160")
        watched = ("0°", "Show camera")
        before = [user.finds(label) and user.frame["moves"][label] for label in watched]
        user.clicks("90°")
        user.reads("Getting 120")
        assert [user.frame["moves"][label] for label in watched] == before


def test_what_was_only_remembered_may_fail_and_stays_remembered(user, tmp_path, user_folder):
    (user_folder / "me.profile").write_text("damaged")
    target = {"program": "VSeeFace", "url": "osc://", "on": True}
    settings = {
        "camera": "Gone",
        "avatar": str(tmp_path / "caf\udce9 lost.vrm"),
        "profile": "me",
        "destinations": [target],
    }
    remember(**settings)
    user.plug_in("Another", pictures()["rest"])
    with user.starts("live", *LIGHTLY):
        for words in (
            "Gone is not plugged in",
            "lost.vrm: no such",
            "me.profile: is not",
            "VSeeFace: failed",
        ):
            user.reads(words)
        assert user.frame["cameras"]["Another"]["held"] == 0
        user.plug_in("Gone", pictures()["rest"])
        user.reads("Getting 240")
        assert "Gone is not plugged in" in user.quits()
    assert remembered().items() >= settings.items() and (user_folder / "me.profile").read_text() == "damaged"


def test_files_are_dropped_and_the_demo_plays_in_a_tall_window(user, desktop, dialog, tmp_path):
    remember(calibration_offered=True, avatar=str(Puppet().save(tmp_path / "first.glb")))
    with user.starts("live", "--size", "280x450", "--fps", 20):
        user.clicks("Play the demo")
        user.reads("Getting 400")
        user.drops(film(tmp_path / "clip.mp4", open=3))
        user.reads("Getting 240")
        for name in ("junk.vrm", "junk.mp4"):
            (tmp_path / name).write_text("not what its name says")
            user.drops(tmp_path / name)
            user.reads(f"{name}: ")
            user.clicks("Dismiss")
        user.drops(vrm1().save(tmp_path / "second.vrm"))
        user.reads("second.vrm: blinks")
        user.presses("h")
        x, _ = user.until(lambda: mouth(desktop, np.s_[:450, :280]))
        user.drags((100, 400), (40, 400))
        user.until(lambda: mouth(desktop, np.s_[:450, :280])[0] == pytest.approx(x - 60, abs=4))
        user.presses("h")
        user.clicks("Avatar", "first.glb")
        user.reads("first.glb: blinks")
        user.until(lambda: mouth(desktop, np.s_[:190, :280])[0] == pytest.approx(x, abs=4))
        desktop.resize(desktop.window(), 300, 480)
        user.until(lambda: remembered().get("window_size") == [300, 480])
        user.quits()
    with user.starts("live", "--fps", 5):
        user.reads("clip.mp4")
        assert desktop.size_of(desktop.window()) == (300, 480)
        user.quits()


def test_profiles_are_made_renamed_chosen_and_deleted(user, tmp_path, user_folder):
    def files():
        return sorted(path.name for path in user_folder.glob("*.profile*"))

    remember(calibration_offered=True, show_camera=False, show_wireframe=False)
    user.plug_in("Desk", pictures()["rest"])
    with user.starts("live", "--avatar", Puppet().save(tmp_path / "light.glb"), *LIGHTLY):
        user.reads("Getting")
        user.clicks("Tracking", "New")
        user.types("Qt")  # here they are letters, not Quit and Train
        user.clicks("Keep")
        user.until(lambda: remembered().get("profile") == "Qt")
        user.clicks("Rename")
        user.types("a/b")
        user.reads("none of")
        user.clicks("Cancel", "Rename")
        user.types("Me")
        user.until(lambda: remembered().get("profile") == "Me")
        assert files() == ["Me.profile", "Me.profile.previous"]
        user.clicks("Profile", "None")
        user.until(lambda: remembered().get("profile") == "")
        user.clicks("Profile", "Me", "Delete")
        assert files()
        user.clicks("Delete (Y)")
        user.until(lambda: not files())
        user.quits()


def test_the_launcher_opens_the_window_and_prints_to_a_log(user, tmp_path, user_folder, monkeypatch):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "data"))
    with user.starts(film(tmp_path / "clip.mp4", rest=3), "--loop", *LIGHTLY, module="mien.cli.launcher"):
        user.presses("c", "w")
        if sys.platform == "linux":  # test_shortcut.py has the other systems
            user.clicks("Help", "Add Mien to the applications menu")
            user.reads("mien.desktop")
            assert "-m mien.cli.launcher" in (tmp_path / "data/applications/mien.desktop").read_text()
        assert not user.quits()
    assert "with a face" in (user_folder / "launcher.log").read_text("utf-8")


def test_an_avatar_and_a_session_that_come_with_the_start_are_opened(user, tmp_path):
    remember(calibration_offered=True)
    avatar, take = vrm1().save(tmp_path / "me.vrm"), session(tmp_path / "take.mien", rest=20)
    with user.starts("live", "--open", take, "--open", avatar, *LIGHTLY):
        user.reads("Playing back")
        user.until(lambda: remembered().get("avatar") == str(avatar))
        user.quits()
