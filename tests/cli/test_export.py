from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

from mien.sessions import Marker, Recorder, Session, load, save
from mien.sessions.formats.landmarks import read_landmarks
from tests.sessions.takes import performance


@pytest.fixture
def take(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    session = Session.from_states(performance(taught=["$smirk$ \u7b11"], faceless=[4]))
    session = replace(session, markers=(Marker("joy", 0.1, 0.2),))
    save("take.mien", session)
    return session


@pytest.mark.parametrize(
    ("arguments", "frames"),
    [
        (["out.CSV"], 12),
        (["out.csv", "--fps", "60"], 23),
        (["out.csv", "--format", "LiveLink"], 23),
        (["out.csv", "--format", "openface"], 12),
        (["out.fap"], 12),
        (["out.mien", "--take", "joy"], 4),
        (["out.mien", "--smooth"], 12),
    ],
)
def test_what_is_exported_loads_again(cli, take, arguments, frames):
    assert cli("export", "take.mien", "-o", *arguments).out == f"Wrote {arguments[0]}\n"
    assert len(load(arguments[0])) == frames


def test_mirror_swaps_sides(cli, take):
    cli("export", "take.mien", "-o", "out.mien", "--mirror")
    mirrored = load("out.mien")
    assert np.array_equal(mirrored.channel("eyeBlinkLeft"), take.channel("eyeBlinkRight"))
    assert np.array_equal(mirrored.poses[:, 0], -take.poses[:, 0])


def test_an_interrupted_take_leaves_no_points(take, tmp_path):
    def interrupted(states):
        yield next(iter(states))
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        save("points", take.stream().through(interrupted), file_format="pts")
    assert not list((tmp_path / "points").iterdir())


def test_a_take_with_no_face_gets_one_warning(cli, take):
    save("empty.mien", take[4:5])
    assert cli("export", "empty.mien", "-o", "out.fap").err.count("no face was found") == 1


def test_points_go_into_a_folder(cli, take, tmp_path):
    assert cli("export", "take.mien", "-o", "points", "--format", "pts").code == 0
    assert len(list((tmp_path / "points").iterdir())) == 11
    assert read_landmarks("points/000005.pts") == pytest.approx(take.landmarks[5, :68], abs=1e-3)
    shorter = ("export", "take.mien", "-o", "points", "--format", "pts", "--take", "joy")
    assert "already holds a take" in cli(*shorter).err
    assert cli(*shorter, "--overwrite").code == 0
    assert len(list((tmp_path / "points").iterdir())) == 3


@pytest.mark.parametrize("name", ["out.csv", "out.mien"])
@pytest.mark.parametrize("flags", [[], ["--smooth", "--mirror", "--fps", "60", "--take", "1"]])
def test_a_taught_expression_survives(cli, take, name, flags):
    assert cli("export", "take.mien", "-o", name, *flags).err == ""
    assert load(name).channel(take.channel_names[-1]).max() > 0.2


def test_a_format_with_fixed_columns_names_what_it_leaves_out(cli, take):
    assert "no place for $smirk$" in cli("export", "take.mien", "-o", "out.csv", "--format", "livelink").err


def test_an_empty_recording_writes_nothing(cli, tmp_path):
    Recorder(tmp_path / "empty.mien").close()
    for name in ("a.csv", "a.fap", "a.png"):
        assert "no frames" in cli("export", tmp_path / "empty.mien", "-o", tmp_path / name).err
    assert len(list(tmp_path.iterdir())) == 1


def test_a_plot_has_a_row_for_each_channel_asked_for(cli, take):
    cli("export", "take.mien", "-o", "all.png")
    cli("export", "take.mien", "-o", "two.png", "--channels", "mouth smile,$smirk$ \u7b11")
    with Image.open("all.png") as every, Image.open("two.png") as two:
        assert every.height > 2 * two.height
        assert (
            (np.asarray(two.convert("RGB")) == (0xD9, 0x71, 0x1A)).all(axis=2).any()
        )  # the right side's curve


def test_a_glb_is_written(cli, take, tmp_path):
    assert cli("export", "take.mien", "-o", "out.glb", "--hair", "red").code == 0
    assert (tmp_path / "out.glb").read_bytes()[:4] == b"glTF"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["out.mp4"], "`mien render` makes videos"),
        (["out.csv", "--format", "openfase"], "Did you mean openface?"),
        (["out.fap", "--format", "livelink"], "must end in .csv"),
        (["out.fap", "--landmarks"], "--landmarks is for the csv format"),
        (["out.png", "--channels", "jawOpn"], "Did you mean jawOpen"),
        (["out.csv", "--take", "fear"], "choose from 1 (joy)"),
        (["out.csv", "--face", "1"], "one face only"),
        (["out.pts"], "one frame only"),
        (["take.mien", "--overwrite"], "is also an input"),
    ],
)
def test_bad_input_gets_a_message_and_writes_nothing(cli, take, tmp_path, arguments, message):
    outcome = cli("export", "take.mien", "-o", *arguments)
    assert outcome.code == 1
    assert message in outcome.err
    assert [path.name for path in tmp_path.iterdir()] == ["take.mien"]


def test_a_session_is_replaced_only_when_asked(cli, take):
    cli("export", "take.mien", "-o", "out.mien")
    assert "already exists" in cli("export", "take.mien", "-o", "out.mien").err
    assert cli("export", "take.mien", "-o", "out.mien", "--overwrite").code == 0
