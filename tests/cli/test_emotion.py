from pathlib import Path

import numpy as np
import pytest

from mien.capture.images import read_image
from mien.capture.video import VideoFile
from mien.offline.cloning import read_portrait
from mien.offline.emotions import make_emotion
from mien.sessions.formats.fap import read_fap


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_a_fap_file_rises_holds_and_releases(cli):
    assert cli("emotion", "depressed", "-o", "d.fap", "--seed", 4, "--onset", 1, "--fps", 10).code == 0
    written, emotion = read_fap("d.fap"), make_emotion("depressed", seed=4)
    assert (written.fps, len(written)) == (10, 28)
    assert np.array_equal(written.mask, emotion.mask)
    assert (written.values[10:21] == emotion.values).all()
    assert not written.values[[0, -1]].any()
    assert (np.diff(np.abs(written.values[:11]), axis=0) >= 0).all()


def test_the_wheels_centre_is_a_neutral_file(cli):
    outcome = cli("emotion", "--activation", 0, "--evaluation", 0, "-o", "n.fap")
    assert "neutral face" in outcome.out
    assert not read_fap("n.fap").values.any()


def test_a_picture_and_a_video(cli):
    timing = ("--onset", 0.2, "--hold", 0, "--release", 0, "--fps", 10)
    assert cli("emotion", "happy", "-o", "joy.png", "-o", "joy.mp4", "--size", 320, *timing).code == 0
    assert read_portrait("joy.png").expression["mouthSmileLeft"] > 0.5
    assert len(list(VideoFile("joy.mp4"))) == 3


def test_the_chart_has_faces_all_round(cli):
    assert cli("emotion", "--chart", "wheel.png").code == 0
    chart = read_image("wheel.png").astype(int)
    y, x = np.nonzero(chart[..., 2] - chart[..., 0] > 50)  # skin
    angles = np.arctan2(y - len(chart) / 2, x - len(chart) / 2)
    assert np.histogram(angles, 12)[0].min() > 2000


def test_the_printed_file_can_be_edited_and_used(cli):
    Path("mine.toml").write_text(cli("emotion", "--print-emotions").out.replace("pleased =", "chuffed ="))
    assert "chuffed" in cli("emotion", "--list", "--emotions", "mine.toml").out
    assert "raise_l_cornerlip" in cli("emotion", "chuffed", "--emotions", "mine.toml").out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("terified -o x.fap", "Did you mean terrified"),
        ("-o x.fap", "give either"),
        ("sad --activation 1 --evaluation 1", "give either"),
        ("--activation 1", "give either"),
        ("--activation nan --evaluation 1", "from -5 to 5"),
        ("sad --variant 9", "no variant 9"),
        ("sad --hold -1 -o x.fap", "from 0 to 600"),
        ("sad -o x.fap -o x.doc", "x.doc: the name must end in .fap"),
        ("--chart x.doc", "a chart's name"),
    ],
)
def test_bad_input_gets_a_message(cli, arguments, message):
    outcome = cli("emotion", *arguments.split())
    assert (outcome.code, message in outcome.err) == (1, True), outcome.err
    assert not list(Path().iterdir())
