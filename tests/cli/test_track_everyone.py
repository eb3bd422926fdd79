"""mien track --face all"""

import csv

import numpy as np
import pytest

from mien.capture import open_frames
from mien.media.pictures import write_image
from mien.sessions import load
from tests.cli.props import couple, film_couple
from tests.sessions.takes import greys, write_video


@pytest.fixture(scope="module")
def video(tmp_path_factory):
    return film_couple(tmp_path_factory.mktemp("inputs") / "couple.mp4")


def test_each_take_is_that_of_the_face_with_its_number(cli, video, tmp_path):
    outcome = cli("track", video, "--face", "all", "--overlay", "-o", tmp_path / "take.mien")
    assert outcome.code == 0 and "take.face1.mien" in outcome.out
    assert {path.name for path in tmp_path.iterdir()} == {
        "take.face0.mien",
        "take.face1.mien",
        "take.wireframe.mp4",
    }
    for number in (0, 1):
        take, alone = load(tmp_path / f"take.face{number}.mien"), load(video, face=number)
        assert take.channels == pytest.approx(alone.channels, abs=0.05)
        assert take.poses == pytest.approx(alone.poses, abs=0.5)
        assert take.landmarks == pytest.approx(alone.landmarks, abs=1)
        assert np.array_equal(np.signbit(take.channels), np.signbit(alone.channels))  # what is unmeasured
    drawn, plain = (next(iter(open_frames(path))).image for path in (tmp_path / "take.wireframe.mp4", video))
    changed = np.abs(drawn - plain.astype(int)).max(axis=2) > 40
    assert changed[:, :240].sum() > 200 and changed[:, 240:].sum() > 200


def test_openface_takes_carry_their_face_id_and_are_read_back(cli, video, tmp_path):
    assert cli("track", video, "--face", "ALL", "--format", "openface", "--smooth", "-o", tmp_path).code == 0
    for number in (0, 1):
        path = tmp_path / f"couple.face{number}.csv"
        rows = list(csv.DictReader(path.read_text().splitlines(), skipinitialspace=True))
        assert [row["face_id"] for row in rows] == [str(number)] * 8
        assert (load(path).channel("mouthSmileLeft")[-1] > 0.3) == number


def test_a_run_resumes_only_while_every_take_is_there(cli, video, tmp_path):
    def resumed():
        return "Already done" in cli("track", video, "--face", "all", "-o", tmp_path).out

    assert [resumed(), resumed()] == [False, True]
    (tmp_path / "couple.face1.csv").unlink()
    assert not resumed() and (tmp_path / "couple.face1.csv").exists()


def test_everyone_rests_as_the_moment_or_photo_shows(cli, video, tmp_path):
    write_image(tmp_path / "both.png", couple("open", "smile"))
    for rest in (0.6, tmp_path / "both.png"):
        assert cli("track", video, "--face", "all", "--rest", rest, "-o", tmp_path / "take.csv").code == 0
        for number in (0, 1):
            alone = load(video, face=number, rest=rest).channels
            assert load(tmp_path / f"take.face{number}.csv").channels == pytest.approx(alone, abs=0.05)
            assert np.abs(alone - load(video, face=number).channels).max() > 0.15


def test_a_video_of_nobody_gives_one_take_and_a_warning(cli, tmp_path):
    outcome = cli(
        "track", write_video(tmp_path / "wall.mp4", greys(3)), "--face", "all", "-o", tmp_path / "out"
    )
    assert outcome.code == 0 and "no face was found" in outcome.err
    assert load(tmp_path / "out/wall.face0.csv").found.tolist() == [False] * 3


def test_a_recording_is_not_replaced_and_nothing_is_written(cli, video, tmp_path):
    (tmp_path / "take.face1.mien").write_bytes(b"a recording")
    outcome = cli("track", video, "--face", "all", "-o", tmp_path / "take.mien")
    assert outcome.code == 1 and "take.face1.mien: already exists" in outcome.err
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"a recording"]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (("--face", "both"), "a number from 0, or all"),
        (("--face", -1), "a number from 0, or all"),
        (("--face", "all", "--rest", __file__), "a video as --rest is for one face"),
        (("--face", "all", "--profile", "me.profile"), "--profile is one person's"),
        (("--face", "all", "--subject", "S1"), "--subject is one person's"),
    ],
)
def test_refusals(cli, video, tmp_path, flags, message):
    outcome = cli("track", video, *flags, "-o", tmp_path / "take.csv")
    assert outcome.code and message in outcome.err and not list(tmp_path.iterdir())
