"""Runs each script in examples/ as its docstring says to, with the built-in head for a camera."""

import runpy
import socket
import sys
from pathlib import Path

import pytest

import mien
from mien.capture import read_image
from tests.app.footage import film, pictures
from tests.capture.doubles import Device, plug_in

EXAMPLES = Path(__file__).parents[1] / "examples"


@pytest.fixture
def run(monkeypatch, capsys, tmp_path):
    def run(name, *arguments):
        monkeypatch.setattr(sys, "argv", [name, *arguments])
        runpy.run_path(str(EXAMPLES / f"{name}.py"), run_name="__main__")
        return capsys.readouterr().out

    monkeypatch.chdir(tmp_path)
    return run


@pytest.fixture
def camera(monkeypatch):
    """It shows an open mouth, and the user presses Ctrl-C after five frames."""
    plug_in(monkeypatch, {0: Device("Desk", picture=pictures()["open"])})
    process, calls = mien.Tracker.process, []

    def until_interrupted(*arguments):
        calls.append(1)
        if len(calls) > 5:
            raise KeyboardInterrupt
        return process(*arguments)

    monkeypatch.setattr(mien.Tracker, "process", until_interrupted)


def test_track_a_camera(run, camera):
    assert run("track_a_camera", "take.mien").count("jaw") == 5
    assert mien.load("take.mien").channel("jawOpen")[-1] > 0.3


def test_send_to_an_avatar(run, camera):
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as receiver:
        receiver.bind(("127.0.0.1", 0))
        receiver.settimeout(30)
        run("send_to_an_avatar", f"vmc://127.0.0.1:{receiver.getsockname()[1]}?names=auto")
        assert b"/VMC/Ext/" in receiver.recv(65536)


def test_action_units_in_pandas(run):
    film(Path("face.mp4"), rest=10, smile=5, wink=5)
    assert "The broadest smile is at 1." in run("action_units_in_pandas", "face.mp4")


def test_train_a_profile(run, cli):
    cli("emotion", "joy", "-o", "face.mp4", "--size", 256)
    assert "'my grin' starts at 0.0, and reaches 1.0" in run("train_a_profile", "face.mp4", "me.profile")


def test_draw_a_head(run):
    run("draw_a_head", "heads.png")
    surprised = mien.Tracker().process(read_image("heads.png")[:, 600:], 0)
    assert surprised.channels["jawOpen"] > 0.2


def test_no_example_goes_untested():
    assert all(f"test_{path.stem}" in globals() for path in EXAMPLES.glob("*.py"))
