"""Training in the window, driven with keys and clicks on a virtual display."""

import time

import numpy as np
import pytest

from mien.app.runtime.settings import SettingsStore, settings_path
from mien.media.pictures import PictureSink
from mien.tracking import Profile
from tests.app.desktops import private_desktop
from tests.app.footage import FPS, film, pictures
from tests.app.running import running
from tests.gltf.puppet import Puppet

SMALL = ("--size", "480x280", "--fps", 6)


@pytest.fixture
def desktop(monkeypatch, tmp_path):
    with private_desktop() as desktop:
        desktop.adopt(monkeypatch)
        monkeypatch.chdir(tmp_path)
        yield desktop


def marked(path):
    """A face at rest, in a picture whose top left is red."""
    picture = pictures()["rest"].copy()
    picture[:40, :40] = (0, 0, 255)
    with PictureSink(path, FPS) as sink:
        for _ in range(5):
            sink.write(picture)
    return path


def camera_pixels(desktop):
    """Those of the source's red mark, and the pure greys of the templates."""
    screen = desktop.look()[:256, :480]
    red = (screen[..., 0] > 230) & (screen[..., 1:].max(axis=-1) < 30)
    grey = (np.ptp(screen, axis=-1) == 0) & (screen[..., 0] > 60) & (screen[..., 0] < 200)
    return red.sum() + (grey.sum() if grey.sum() > 1000 else 0)


def green_pixels(desktop):
    return (np.abs(desktop.look()[:256, :294] - (0, 255, 0)).max(axis=-1) < 3).sum()


@pytest.mark.parametrize("shown", [True, False], ids=["camera shown", "camera hidden"])
def test_a_training_is_saved_and_undone(desktop, tmp_path, user_folder, shown):
    def reaches(title, *keys):
        if keys:
            desktop.press(*keys)
        live.until(lambda: desktop.window(title))

    def screen(title, *keys):
        reaches(title, *keys)
        if shown:
            live.until(lambda: camera_pixels(desktop))
        else:
            assert not any(camera_pixels(desktop) for _ in range(10))

    store = SettingsStore(settings_path())
    store.change(show_camera=shown)
    store.save()
    clip, path = marked(tmp_path / "clip.mp4"), user_folder / "default.profile"
    avatar = Puppet().save(tmp_path / "avatar.glb")
    with running("live", clip, "--loop", "--avatar", avatar, *SMALL) as live:
        live.until(lambda: green_pixels(desktop))  # the avatar's right eye
        reaches("Training$", "t")
        live.until(lambda: not green_pixels(desktop))  # the built-in head follows the title, and has no red
        screen("Training$")
        screen("Training: 1 of", "space")
        reaches("Training: 2 of")
        screen("Training: 2 of.*try again")  # the head did not turn
        screen("Discard", "Escape")
        screen("try again", "Escape")
        screen("Training: 3 of", "s")
        screen("Results", "Return")
        assert not path.exists()
        reaches("^Mien$", "Return")
        assert Profile.load(path).expressions[0] == "neutral"
        live.until(lambda: green_pixels(desktop))
        reaches("Training$", "t")
        reaches("^Mien$", "u")
        assert not path.exists()
        desktop.press("q", "y")  # with the camera hidden, it asks
        live.ends()


def test_a_discarded_training_saves_nothing(desktop, tmp_path, user_folder):
    with running("train", film(tmp_path / "clip.mp4", rest=900)) as training:
        training.until(lambda: desktop.window("Training$"))
        desktop.press("s")
        training.until(lambda: desktop.window("Your own"))
        desktop.resize(desktop.window("Your own"), 960, 540)
        time.sleep(1)
        desktop.point(700, 240)  # the name's field
        time.sleep(0.3)
        desktop.click()
        time.sleep(1)
        desktop.press(*"rest", "Return")  # R, S and T are text here, not commands
        training.until(lambda: desktop.window("Training: [0-9]+ of"))
        training.until(lambda: desktop.window("Your own"))
        desktop.press("Escape")
        training.until(lambda: desktop.window("Discard"))
        desktop.press("d")
        assert "Nothing was saved" in training.ends()
    assert not list(user_folder.iterdir())
