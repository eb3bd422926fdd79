"""--rotate and --rest, in each command that reads a video."""

import numpy as np
import pytest

from mien import CHANNELS, FaceState, Pose
from mien.capture import open_frames, read_image
from mien.media.pictures import PictureSink, write_image
from mien.render import OffscreenRenderer
from mien.sessions import load
from tests.app.footage import FPS, film, pictures
from tests.cli.props import gap

DRAWN = ("--at", 0.5, "--size", 64)


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("inputs")
    for name, turns in (("level", 0), ("sideways", 1)):
        (folder / name).mkdir()
        for number, face in enumerate(["rest"] * 3 + ["wink"] * 4):
            write_image(folder / name / f"{number}.png", np.rot90(pictures()[face][:, 20:220], turns).copy())
    film(folder / "smile.mp4", rest=4, smile=4)
    film(folder / "late.mp4", smile=6, rest=10)
    for name in ("rest", "smile"):
        write_image(folder / f"{name}.png", pictures()[name])
    with OffscreenRenderer((240, 240), background="#777777") as renderer:
        write_image(folder / "turned.png", turned := renderer.still(FaceState(0, pose=Pose(yaw=18))))
    with PictureSink(folder / "turn.mp4", FPS) as sink:
        for picture in [pictures()["rest"]] * 4 + [turned] * 4:
            sink.write(picture)
    write_image(folder / "wall.png", np.full((64, 64, 3), 128, np.uint8))
    with PictureSink(folder / "wall.mp4", FPS) as sink:
        sink.write(read_image(folder / "wall.png"))
    return folder


def test_a_sideways_source_rotated_reads_as_the_level_one(made):
    level = load("level")
    tracked = made("track", "sideways", "--rotate", 90, "--overlay", suffix=".mien")
    for take in map(load, (tracked, made("export", "sideways", "--rotate", 90, suffix=".mien"))):
        assert take.channels == pytest.approx(level.channels, abs=1e-4)
        assert take.landmarks == pytest.approx(level.landmarks, abs=0.01)
    assert open_frames(tracked.with_suffix(".wireframe.mp4")).size == (200, 240)


def test_render_clone_and_fit_rotate(made):
    small, onto = ("--at", 0.2, "--size", 64), ("--onto", "rest.png")
    for turned, level in (
        (made("render", "sideways", "--rotate", 90, *small), made("render", "level", *small)),
        (made("clone", "sideways", "--rotate", 90, *onto, *small), made("clone", "level", *onto, *small)),
        (made("fit", "sideways/0.png", "--rotate", 90), made("fit", "level/0.png")),
    ):
        assert gap(read_image(turned), read_image(level)) <= 2


@pytest.mark.parametrize("rest", ["0.5", "0,5s", "turned.png"])
def test_the_moment_or_photo_given_as_rest_reads_as_rest(made, rest):
    assert load("turn.mp4").poses[-1, 0] > 12
    for take in (
        made("track", "turn.mp4", "--rest", rest, suffix=".csv"),
        made("export", "turn.mp4", "--rest", rest, suffix=".csv"),
    ):
        assert abs(load(take).poses[-1, 0]) < 3


def test_auto_finds_a_rest_that_comes_after_the_expression(made):
    found = load(made("track", "late.mp4", "--rest", "AUTO", suffix=".csv"))
    assert found.channels == pytest.approx(load("late.mp4").channels, abs=1e-3)  # it is the default
    moved = [at for at, name in enumerate(CHANNELS) if "eyeLook" not in name]  # a given rest centres the gaze
    assert found.channels[:, moved] == pytest.approx(load("late.mp4", rest=1.2).channels[:, moved], abs=0.1)
    assert np.abs(found.channels - load("late.mp4", rest=0).channels).max() > 0.2


def test_render_and_clone_take_a_rest(made):
    onto = ("--onto", "rest.png")
    for rested, plain in (
        (made("render", "smile.mp4", "--rest", 0.5, *DRAWN), made("render", "smile.mp4", *DRAWN)),
        (made("clone", "smile.mp4", "--rest", 0.5, *onto, *DRAWN), made("clone", "smile.mp4", *onto, *DRAWN)),
    ):
        assert gap(read_image(rested), read_image(plain)) > 10


def test_a_folder_is_tracked_again_when_the_rest_or_the_rotation_changes(cli, inputs, tmp_path):
    def resumed(*flags):
        outcome = cli("track", inputs / "smile.mp4", "-o", tmp_path / "out", *flags)
        assert outcome.code == 0, outcome.err
        return "Already done" in outcome.out

    photo = tmp_path / "me.png"
    write_image(photo, pictures()["rest"])
    assert [resumed("--rest", photo), resumed("--rest", photo)] == [False, True]
    write_image(photo, pictures()["smile"])
    assert not any([resumed("--rest", photo), resumed("--rest", 0), resumed("--rest", 0, "--rotate", 90)])


def test_track_writes_openface_in_bulk_as_export_does(made):
    folder = made("track", "smile.mp4", "late.mp4", "--format", "openface", suffix="")
    exported = made("export", "late.mp4", "--format", "openface", suffix=".csv")
    assert (folder / "late.csv").read_bytes() == exported.read_bytes()
    assert "AU12_r" in (folder / "smile.csv").read_text()


@pytest.mark.parametrize(
    ("source", "flags", "message"),
    [
        ("smile.mp4", ("--rotate", 45), "90, 180 or 270"),
        ("smile.mp4", ("--rest", 9), "smile.mp4: ends at 0.70 s"),
        ("smile.mp4", ("--rest", -1), "from 0"),
        ("smile.mp4", ("--rest", "nan"), "from 0"),
        ("smile.mp4", ("--rest", "atuo"), "there is no file atuo"),
        ("smile.mp4", ("--rest", "wall.png"), "wall.png: shows no face"),
        ("smile.mp4", ("--rest", "wall.mp4"), "wall.mp4: shows no face"),
        ("wall.mp4", ("--rest", 0), "wall.mp4: shows no face at --rest 0"),
    ],
)
def test_a_bad_value_is_one_message_and_no_file(cli, inputs, tmp_path, monkeypatch, source, flags, message):
    monkeypatch.chdir(inputs)
    for command in ("track", "export"):
        outcome = cli(command, source, *flags, "-o", tmp_path / "take.csv")
        assert outcome.code and message in outcome.err and not list(tmp_path.iterdir())


@pytest.mark.parametrize("flags", [("--rotate", 90), ("--rest", 0)])
def test_a_take_that_is_tracked_already_refuses_them(cli, made, tmp_path, flags):
    outcome = cli("export", made("track", "smile.mp4", suffix=".csv"), *flags, "-o", tmp_path / "again.csv")
    assert outcome.code == 1 and f"{flags[0]} applies only to videos" in outcome.err
