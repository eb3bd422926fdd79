"""--zoom, --pan and --head-gain in `mien render`, on each kind of avatar."""

from pathlib import Path

import cv2
import numpy as np
import pytest

from mien import FaceState
from mien.capture import read_image
from mien.render import OffscreenRenderer
from mien.render.zoom_pan import ZoomPan
from tests.app.footage import pictures
from tests.cli.props import gap
from tests.gltf.puppet import Puppet, vrm1


@pytest.fixture
def drawn(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(*flags, yaw=0):
        Path("take.csv").write_text(f"time,jawOpen,yaw\n0,0.5,{yaw}\n")
        outcome = cli("render", "take.csv", "-o", "out.png", "--size", "120x160", *flags)
        assert outcome.code == 0, outcome.err
        return read_image("out.png")

    return run


@pytest.mark.parametrize("kind", ["head", "model", "portrait"])
def test_the_picture_is_the_usual_one_scaled_and_moved(drawn, kind):
    cv2.imwrite("photo.png", pictures()["rest"])
    files = {"model": Puppet().save(Path("puppet.glb")), "portrait": "photo.png"}
    avatar = ("--avatar", files[kind]) if kind in files else ()
    usual = drawn(*avatar)
    expected = cv2.resize(usual, (60, 80), interpolation=cv2.INTER_AREA)
    framed = drawn(*avatar, "--zoom", 0.5, "--pan", "0.25,-0.125")
    assert (
        cv2.absdiff(framed[60:140, 60:], expected).mean()
        < 5
        < cv2.absdiff(usual[60:140, 60:], expected).mean()
    )


def test_zooming_out_shows_the_body_below_the_usual_picture(drawn):
    picture = drawn("--avatar", Puppet().save(Path("puppet.glb")), "--zoom", 0.25)
    assert gap(picture[130, 60], picture[0, 0]) > 100


def test_the_head_gain_scales_the_turn(drawn):
    assert gap(drawn("--head-gain", 2, yaw=10), drawn(yaw=20)) < 3 < 60 < gap(drawn(yaw=10), drawn(yaw=20))


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--zoom nan", "from 0.1 to 5"),
        ("--pan left", "two numbers"),
        ("--pan 0,inf", "pan must"),
        ("--head-gain -1", "0 to 3"),
    ],
)
def test_a_bad_value_is_refused(cli, tmp_path, flags, message):
    outcome = cli("render", "take.csv", "-o", tmp_path / "out.png", *flags.split())
    assert outcome.code == 1 and message in outcome.err


def test_the_wheel_keeps_the_point_under_the_pointer_even_at_its_limit():
    before = ZoomPan(2, 0.1, -0.2)
    for factor in (0.5, 100):
        after = before.zoomed(factor, 0.3, 0.4)
        seen = [np.subtract((0.3, 0.4), (each.x, each.y)) / each.zoom for each in (before, after)]
        assert seen[0] == pytest.approx(seen[1]) and after.zoom in (1, 5)


def test_an_expression_that_is_switched_on_outlasts_the_face(tmp_path):
    with OffscreenRenderer((80, 80), vrm1().save(tmp_path / "me.vrm"), body=False) as renderer:
        plain, happy = (renderer.still(FaceState(0, channels=on)) for on in ({}, {"happy": 1}))
        lost = renderer.still(FaceState(20, found=False, channels={"happy": 1}))
    assert gap(lost, happy) == 0 < gap(lost, plain)
