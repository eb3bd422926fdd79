import numpy as np
import pytest
from PIL import Image

from mien import CHANNELS
from mien.capture.images import read_image
from mien.capture.video import VideoFile
from mien.tracking.landmarker.landmarker import Landmarker
from tests.sessions.takes import greys, write_video

SMALL = ("--size", "96x64")


@pytest.fixture
def take(tmp_path, monkeypatch):
    """The jaw opens as the head turns."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "take.csv").write_text("time,jawOpen,yaw\n0,0,0\n0.04,0.5,10\n0.08,1,25\n0.12,0.5,25\n")
    return "take.csv"


def test_joy_from_another_program_is_a_smile_to_the_finder(cli, shared, tmp_path):
    finder, smiles = Landmarker(), []
    for name, moment in (("xface_joy", 0), ("xface_joy", 1.4), ("vreng_S100_joy_commented", 1)):
        cli(
            "render",
            shared / "fap" / f"{name}.fap",
            "-o",
            tmp_path / "joy.png",
            "--at",
            moment,
            "--size",
            "320",
        )
        (face,) = finder.find(read_image(tmp_path / "joy.png"))
        scores = dict(zip(CHANNELS, finder.scores(face), strict=True))
        smiles.append((scores["mouthSmileLeft"] + scores["mouthSmileRight"]) / 2)
    assert smiles[0] < 0.2
    assert min(smiles[1:]) > 0.4


def test_a_movie_has_a_frame_for_each_row(cli, take):
    assert cli("render", take, "-o", "out.mp4", *SMALL).out == "Wrote out.mp4 (4 frames)\n"
    video = VideoFile("out.mp4")
    first, *_, last = video
    assert (video.size, video.fps, last.index) == ((96, 64), 25, 3)
    assert np.abs(first.image.astype(int) - last.image).max() > 60


def test_a_takes_own_video_is_replaced_only_when_asked(cli, take, tmp_path):
    footage = write_video(tmp_path / "take.mp4", greys(2)).read_bytes()
    assert "own video" in cli("render", take, "-o", "take.mp4", *SMALL).err
    assert (tmp_path / "take.mp4").read_bytes() == footage
    assert cli("render", take, "-o", "take.mp4", "--overwrite", "--fps", 1, *SMALL).code == 0
    assert cli("render", take, "-o", "take.mp4", "--fps", 1, *SMALL).code == 0  # an earlier drawing


@pytest.mark.parametrize("avatar", ["avatars/talkinghead_brunette-t.glb", "photos/neutral/001.jpg"])
def test_other_avatars_open_their_mouths(cli, shared, take, avatar):
    finder, gapes = Landmarker(), []
    cli("render", take, "-o", "%d.png", "--avatar", shared / avatar, "--size", 256, "--fps", 12.5)
    for name in ("0.png", "1.png"):
        (face,) = finder.find(read_image(name))
        gapes.append(finder.scores(face)[CHANNELS.index("jawOpen")])
    assert gapes[1] > gapes[0] + 0.2


def test_one_picture_shows_the_most_expressive_moment_as_asked(cli, take):
    assert "the face at 0.08 s" in cli("render", take, "-o", "plain.png", *SMALL).out
    plain = read_image("plain.png")
    for flags in (["--mirror"], ["--muscles"], ["--skin", "blue"], ["--at", "0"]):
        assert cli("render", take, "-o", "other.png", *SMALL, *flags).code == 0
        assert np.abs(read_image("other.png").astype(int) - plain).max() > 30, flags
    cli("render", take, "-o", "clear.png", *SMALL, "--background", "transparent")
    with Image.open("clear.png") as clear:
        assert (clear.getpixel((0, 0))[3], clear.getpixel((48, 32))[3]) == (0, 255)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["out.txt"], "must end in one of"),
        (["out.mp4", "--background", "transparent"], "cannot be transparent"),
        (["out.mp4", "--at", "0"], "one picture"),
        (["out.png", "--at", "9", *SMALL], "no frame at 9 s"),
        (["out.mp4", "--size", "big"], "such as 1280x720"),
        (["out.mp4", "--size", "99999x10"], "out of range"),
        (["out.mp4", "--skin", "bleu"], "not a colour"),
        (["out.mp4", "--build", "1.5"], "masculine or a number from 0 to 1"),
        (["out.mp4", "--hairstyle", "long"], "bob, short, none"),
        (["out.mp4", "--avatar", "a.glb", "--muscles"], "built-in head"),
    ],
)
def test_bad_input_gets_a_message_and_writes_nothing(cli, take, tmp_path, arguments, message):
    outcome = cli("render", take, "-o", *arguments)
    assert outcome.code == 1
    assert message in outcome.err
    assert [path.name for path in tmp_path.iterdir()] == [take]
