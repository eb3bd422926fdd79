"""Files that each release stored still open, and read as they did then."""

import json
import shutil

import pytest

import mien
from mien.offline.mapping import load_mapping
from mien.sessions import read_landmarks

TAUGHT = "my grin"


@pytest.fixture(params=["d96b0ed", "49cd88b"])
def stored(request, shared, tmp_path):
    """A copy, so that no migration can change the originals."""
    return shutil.copytree(
        shared.parent / "released" / request.param, tmp_path / "stored", copy_function=shutil.copyfile
    )


@pytest.fixture
def readings(stored):
    return json.loads((stored / "readings.json").read_text())


def test_the_session_holds_the_same_numbers(stored, readings):
    session = mien.load(stored / "take.mien")
    *totals, takes, is_taught = readings["session"]
    found = [session.channels.sum(), session.poses.sum(), session.landmarks.mean()]
    assert found == pytest.approx(totals, rel=1e-5)
    assert (len(session.markers), TAUGHT in session.channel_names) == (takes, is_taught)


def test_the_profile_still_knows_the_expression_that_it_was_taught(stored, readings):
    """The tracker may read better than it did, so rest and the full grin need only stay near 0 and 1."""
    grin = mien.load(stored / "face.mp4", profile=stored / "me.profile").channel(TAUGHT)
    assert [grin[:5].mean(), grin[-5:].mean()] == pytest.approx(readings["profile"], abs=0.2)


def test_the_mapping_predicts_the_same_points(stored, readings):
    predicted = load_mapping(stored / "smile.mapping").apply(read_landmarks(stored / "face.pts"))
    assert predicted.ravel() == pytest.approx(readings["mapping"], abs=0.01)


def test_the_settings_are_used(stored, readings, cli, user_folder):
    shutil.copy(stored / "settings.json", user_folder)
    outcome = cli("live", stored / "face.mp4", "--no-window")
    assert [outcome.code, "Using smoothing 0.7" in outcome.out] == readings["settings"]
