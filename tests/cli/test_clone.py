import cv2
import numpy as np
import pytest

from mien.capture.images import read_image
from mien.capture.video import VideoFile
from mien.media.pictures import write_image
from mien.offline.cloning import read_portrait
from mien.offline.emotions import make_emotion
from mien.sessions.formats.fap import write_fap
from tests.render.portrait.sitter import head_portrait
from tests.sessions.takes import greys, write_video


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_image("me.png", head_portrait().image)
    write_image("wall.png", np.full((200, 200, 3), 128, np.uint8))
    write_fap("joy.fap", make_emotion("joy").sequence(onset=0.3, hold=0, release=0.2, fps=10))


def test_a_fap_file_becomes_a_movie(cli):
    assert cli("clone", "joy.fap", "--onto", "me.png", "-o", "out.mp4", "--size", "96x64").code == 0
    frames = [frame.image.astype(int) for frame in VideoFile("out.mp4")]
    assert (len(frames), frames[0].shape) == (6, (64, 96, 3))
    assert np.abs(frames[3] - frames[0]).max() > 40


def test_a_takes_own_video_is_replaced_only_when_asked(cli, tmp_path):
    footage = write_video(tmp_path / "joy.mp4", greys(2)).read_bytes()
    command = ("clone", "joy.fap", "--onto", "me.png", "-o", "joy.mp4", "--size", 32)
    assert "own video" in cli(*command).err
    assert (tmp_path / "joy.mp4").read_bytes() == footage
    assert cli(*command, "--overwrite").code == 0


def test_one_picture_shows_the_peak_and_intensity_scales_it(cli):
    smiles = []
    for extra in ([], ["--intensity", "0"], ["--at", "0"]):
        assert cli("clone", "joy.fap", "--onto", "me.png", "-o", "out.png", *extra).code == 0
        smiles.append(read_portrait("out.png").expression["mouthSmileLeft"])
    assert smiles[0] > 0.5 > 0.15 > max(smiles[1:])


def test_a_transparent_clone_is_the_person_alone(cli):
    assert (
        cli("clone", "joy.fap", "--onto", "me.png", "-o", "out.png", "--background", "transparent").code == 0
    )
    alpha = cv2.imread("out.png", cv2.IMREAD_UNCHANGED)[..., 3]
    assert (alpha[:200, :60].max(), alpha[120:, 180:220].min()) == (0, 255)


def test_one_photos_smile_goes_onto_another(cli, shared):
    source, target = shared / "photos/smile/025.jpg", shared / "photos/neutral/005.jpg"
    assert cli("clone", source, "--onto", target, "-o", "out.png").code == 0
    assert read_portrait("out.png").expression["mouthSmileLeft"] > 0.4


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("joy.fap --onto wall.png -o out.mp4", "wall.png: no face was found"),
        ("joy.fap --onto joy.fap -o out.mp4", "joy.fap: is not a picture"),
        ("gone.mp4 --onto me.png -o out.mp4", "gone.mp4: no such file"),
        ("joy.fap --onto me.png -o me.png", "me.png: is also an input"),
        ("joy.fap --onto me.png -o out.doc", "out.doc: the name must end in"),
        ("joy.fap --onto me.png -o out.mp4 --background transparent", "out.mp4: cannot be transparent"),
        ("joy.fap --onto me.png -o out.mp4 --at 0.1", "must be one picture"),
        ("joy.fap --onto me.png -o out.mp4 --intensity nan", "intensity must be from 0 to 3"),
        ("joy.fap --onto me.png -o out.mp4 --onto-face 1", "there is no face 1"),
    ],
)
def test_bad_input_gets_a_message(cli, tmp_path, arguments, message):
    outcome = cli("clone", *arguments.split())
    assert (outcome.code, message in outcome.err) == (1, True), outcome.err
    assert len(list(tmp_path.iterdir())) == 3
    assert np.array_equal(read_image("me.png"), head_portrait().image)
