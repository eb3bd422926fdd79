"""What the flags of live, train and doctor do."""

import sys
from pathlib import Path
from types import SimpleNamespace

import cv2
import numpy as np
import pytest

from mien import FaceState, Pose, Tracker
from mien.offline.training import GUIDE
from mien.sessions import Recorder, load
from tests.app.footage import film, session
from tests.app.live.user import remember
from tests.capture.doubles import Device, eventually, plug_in
from tests.cli.props import (
    GREEN,
    SHAPE_MAP,
    assert_coloured,
    film_couple,
    gap,
    odd_profile,
    open_eyes,
    tinted,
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


@pytest.mark.parametrize(
    "taught",
    [
        "tongueOut",
        pytest.param(
            "browInnerUp", marks=pytest.mark.xfail(reason="live, templates of the brows cannot see a mouth")
        ),
    ],
)
def test_live_uses_the_named_profile(recorded, tmp_path, taught):
    profile = odd_profile(tmp_path, taught)
    assert recorded("odd.mp4", "--profile", profile).channel(taught)[-1] > 0.5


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


def test_live_frames_the_avatar_for_this_run_only(shown, user_folder):
    def face_columns(*flags):
        picture = shown("--avatar", Puppet().save(Path("puppet.glb")), *flags)
        columns = np.flatnonzero((picture.min(axis=-1) > 150).any(axis=0))
        return [columns.mean(), len(columns)]

    framed, (x, width) = face_columns("--zoom", 0.5, "--pan", "0.2,0"), face_columns()
    assert framed == pytest.approx([x + 40, width / 2], abs=2) and not list(user_folder.iterdir())


def test_live_remembers_a_build_and_a_hairstyle(shown):
    usual, built = shown("--no-body"), shown("--no-body", "--build", "masculine")
    bald = shown("--no-body", "--hairstyle", "none")
    changed = [(cv2.absdiff(built, other).max(axis=-1) > 30).sum() for other in (usual, bald)]
    assert min(changed) > 600 > (cv2.absdiff(bald, shown("--no-body")).max(axis=-1) > 30).sum()


def test_live_scales_the_heads_turn_and_switches_the_body(shown):
    with Recorder("wink.mien", overwrite=True) as recorder:
        for moment in (0, 0.1):
            recorder.write(FaceState(moment, pose=Pose(roll=25)))

    def run(*flags):
        return shown("--avatar", Puppet().save(Path("puppet.glb")), "--arms", "straight", *flags)

    still, chest = run("--no-body"), np.s_[185:]
    assert gap(run("--body")[chest], still[chest]) > 100
    faces = [picture.min(axis=-1) > 150 for picture in (run("--no-body", "--head-gain", 0), still)]
    level, tilted = ((face != face[:, ::-1]).sum() for face in faces)
    assert level < tilted / 5


def test_live_remembers_each_cameras_rotation(cli, monkeypatch):
    def shape(*arguments):
        assert cli("live", "--no-window", *arguments).code == 0
        return shapes.pop()

    def look(controller, _stop):
        shapes.append(eventually(lambda: controller.loop.latest.frame).image.shape[:2])

    shapes = []
    monkeypatch.setattr("mien.app.live.command.run_console", look)
    plug_in(monkeypatch, {0: Device("Twin"), 1: Device("Twin")})
    assert [shape(1, "--rotate", 90), shape(1), shape(0)] == [(64, 48), (64, 48), (48, 64)]
    assert shape(1, "--rotate", 0) == shape(1) == (48, 64)


def test_live_takes_rest_from_a_moment_of_the_video(recorded):
    video = film(Path("clip.mp4"), rest=2, open=4)
    assert (
        recorded(video, "--rest", 0.4).channel("jawOpen")[-1] < 0.1 < recorded(video).channel("jawOpen")[-1]
    )


def test_train_uses_the_camera_and_the_profile_that_were_chosen_in_the_window(cli, monkeypatch, user_folder):
    def guide(scene, *_):
        shapes.append(eventually(lambda: scene.controller.loop.latest.frame).image.shape[:2])

    shapes = []
    monkeypatch.setattr("mien.app.training.command.display_fault", lambda: None)
    monkeypatch.setattr(
        "mien.app.gui.scene.Scene", lambda given, _: SimpleNamespace(controller=given, close=list)
    )
    monkeypatch.setattr("mien.app.training.command._guide", guide)
    chosen = plug_in(monkeypatch, {0: Device("First"), 1: Device("Chosen")})[1]
    remember(camera="Chosen", modes={"Chosen": {"fps": 15, "rotate": 90}}, profile="Evening")
    cli("train")
    cli("train", "--rotate", 0)
    assert shapes == [(64, 48), (48, 64)] and mode_asked(chosen) == [640, 480, 15]
    assert str(user_folder / "Evening.profile") in cli("train", "--undo").err


def test_live_draws_the_remembered_avatar_unless_it_is_gone_or_a_flag_asks_for_the_head(shown):
    remember(avatar=str(Puppet().save(Path("puppet.glb"))))
    assert tinted(shown(), GREEN) > 50 > tinted(shown("--muscles"), GREEN)
    Path("puppet.glb").unlink()
    assert tinted(shown(), GREEN) < 50
