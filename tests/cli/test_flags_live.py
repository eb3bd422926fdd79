"""What the flags of live, train and doctor do."""

import sys
from pathlib import Path
from types import SimpleNamespace

import cv2
import numpy as np
import pytest

from mien import Tracker
from mien.offline.training import GUIDE
from mien.sessions import load
from tests.app.footage import film, session
from tests.capture.doubles import Device, eventually, plug_in
from tests.cli.props import (
    SHAPE_MAP,
    assert_coloured,
    film_couple,
    gap,
    odd_profile,
    open_eyes,
)
from tests.gltf.puppet import NAMELESS, Puppet

CAMERA_MODE = ("--camera-size", "320x200", "--camera-fps", 15)


@pytest.fixture(autouse=True)
def camera(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("mien.capture.live._MAX_LATENESS", 60)  # a busy machine drops no frames
    return plug_in(monkeypatch, {0: Device("Stand-in")})[0]


def mode_asked(camera):
    return [
        camera.asked[key] for key in (cv2.CAP_PROP_FRAME_WIDTH, cv2.CAP_PROP_FRAME_HEIGHT, cv2.CAP_PROP_FPS)
    ]


def test_live_asks_the_camera_for_a_mode(cli, camera, monkeypatch):
    monkeypatch.setattr("mien.app.live.command.run_console", lambda *_: None)
    assert cli("live", "--no-window", *CAMERA_MODE).code == 0
    assert mode_asked(camera) == [320, 200, 15]


def test_doctor_asks_the_camera_for_a_mode(cli, camera, monkeypatch):
    monkeypatch.setattr("mien.app.doctor.display_fault", lambda: "there is no display")
    monkeypatch.setattr("mien.app.doctor._SETTLING_SECONDS", 0.1)
    monkeypatch.setattr("mien.app.doctor._MEASURING_SECONDS", 0.3)
    monkeypatch.setitem(sys.modules, "pyvirtualcam", None)
    assert "Stand-in" in cli("doctor", *CAMERA_MODE).out
    assert mode_asked(camera) == [320, 200, 15]


def test_train_asks_the_camera_for_a_mode_and_the_user_for_more_expressions(cli, camera, monkeypatch):
    asked = []
    monkeypatch.setattr("mien.app.training.command.display_fault", lambda: None)
    monkeypatch.setattr("mien.app.gui.scene.Scene", lambda *_: SimpleNamespace(close=list))
    monkeypatch.setattr(
        "mien.app.training.command._guide", lambda _scene, _trainer, steps, *_: asked.extend(steps)
    )
    assert cli("train", *CAMERA_MODE, "--expression", "smirk", "--expression", "gasp").code == 0
    assert mode_asked(camera) == [320, 200, 15]
    assert [step.expression for step in asked[len(GUIDE) :]] == ["smirk", "gasp"]


def test_train_learns_from_the_chosen_face(cli):
    Path("labels.csv").write_text("start,end,expression\n0,0.3,neutral\n0.4,0.7,mine\n")
    assert cli("train", film_couple("couple.mp4"), "--labels", "labels.csv", "--face", 1, "-o", "p").code == 0
    mine = load(film(Path("clip.mp4"), rest=3, open=4, smile=4), profile="p").channel("mine")
    assert mine[6] < 0.5 < mine[10]


@pytest.fixture
def recorded(cli):
    def run(video, *flags):
        outcome = cli("live", video, "--no-window", "--record", "take.mien", "--overwrite", *flags)
        assert outcome.code == 0, outcome.err
        return load("take.mien")

    return run


def test_live_follows_the_chosen_face(recorded):
    assert recorded(film_couple("couple.mp4"), "--face", 1).landmarks[..., 0].min() > 240


def test_live_uses_the_named_profile(recorded, tmp_path):
    profile = odd_profile(tmp_path)
    assert recorded("odd.mp4", "--profile", profile).channel("browInnerUp")[-1] > 0.5


@pytest.mark.parametrize(("flag", "slow", "quick"), [("--smoothing", 1, 0), ("--prediction", 0, 0.2)])
def test_live_answers_sooner_with_less_smoothing_or_more_prediction(recorded, monkeypatch, flag, slow, quick):
    # In the foreground, the readings do not depend on timing.
    monkeypatch.setattr("mien.app.live.command._load_tracker", lambda *_: Tracker())
    video = film(Path("clip.mp4"), rest=3, open=1)
    jaws = [recorded(video, flag, value).channel("jawOpen")[3] for value in (slow, quick)]
    assert 0 < jaws[0] < jaws[1]


@pytest.fixture
def shown(cli, monkeypatch):
    """The virtual camera's picture of a wink. `rates` gets the rate that it was opened at."""
    sent, rates = [], []
    device = SimpleNamespace(device="Stand-in", send=lambda image: sent.append(image.copy()), close=list)
    library = SimpleNamespace(
        Camera=lambda _width, _height, rate, **_: rates.append(rate) or device,
        PixelFormat=SimpleNamespace(BGR=0),
    )
    monkeypatch.setitem(sys.modules, "pyvirtualcam", library)

    def until_it_is_drawn(controller, _stop):
        eventually(lambda: controller.loop.pace.count)
        sent.clear()
        eventually(lambda: len(sent) > 2)

    monkeypatch.setattr("mien.app.live.command.run_console", until_it_is_drawn)
    take = session(Path("wink.mien"), wink=2)

    def run(*flags):
        outcome = cli("live", take, "--loop", "--no-window", "--virtual-camera", "--size", 200, *flags)
        assert outcome.code == 0, outcome.err
        return sent[-1]

    run.rates = rates
    return run


def test_live_colours_the_head_and_draws_at_the_rate_asked_for(shown):
    assert_coloured(shown("--skin", "red", "--eyes", "lime", "--hair", "blue", "--fps", 12))
    assert shown.rates == [12]


def test_live_shows_the_muscles(shown):
    forehead = np.s_[40:70]  # the wink may still be under way below it
    assert gap(shown("--muscles")[forehead], shown()[forehead]) > 40


def test_live_maps_a_models_shapes_and_overrides_the_remembered_mirror(shown, user_folder):
    def eyes(*flags):
        return open_eyes(shown("--avatar", Puppet(NAMELESS).save(Path("nameless.glb")), *flags))

    (user_folder / "settings.json").write_text('{"version": 1, "mirror": true}')
    assert eyes() == [True, True]
    assert eyes("--shape-map", SHAPE_MAP) == [True, False]
    assert eyes("--shape-map", SHAPE_MAP, "--no-mirror") == [False, True]
