import re

import pytest

from mien.capture import read_image
from mien.tracking import Profile
from tests.tracking.personal.test_profile import SAMPLE


@pytest.fixture
def train(cli, shared, tmp_path):
    def run(rows, *options, clip="posed.mp4"):
        (labels := tmp_path / "labels.csv").write_text(f"start,end,expression\n{rows}")
        return cli("train", shared / "clips" / clip, "--labels", labels, *options)

    return run


def test_a_profile_is_made_added_to_and_used(train, cli, shared, tmp_path):
    path = tmp_path / "me.profile"
    first = train("1.6,1.87,neutral\n2.4,2.7,jaw open", "-o", path)
    assert first.code == 0
    assert "jawOpen" in first.out
    assert read_image(tmp_path / "me-templates.png").std() > 20
    assert "Added to" in train("4.3,4.6,shout", "-o", path).out
    assert Profile.load(path).expressions[:3] == ("neutral", "jawOpen", "shout")
    assert cli("track", shared / "clips/grin.mp4", "--profile", path, "-o", tmp_path / "out.csv").code == 0
    assert (tmp_path / "out.csv").read_text().splitlines()[0].endswith("tongueOut,shout")
    train("6.2,6.4,frown", "-o", path, "--forget", "Shout")
    assert Profile.load(path).expressions[:3] == ("neutral", "jawOpen", "frown")
    train("1.6,1.87,neutral", "-o", path, "--overwrite")
    assert "jawOpen" not in Profile.load(path).expressions


def test_the_default_profile_is_in_the_users_folder(train, user_folder):
    assert train("1.6,1.87,neutral").code == 0
    assert Profile.load(user_folder / "default.profile").expressions[0] == "neutral"


def test_a_near_miss_of_a_known_name_is_pointed_out(train):
    assert "Did you mean smile" in train("1.6,1.8,neutral\n2.4,2.5,smlie").err


@pytest.mark.parametrize(
    ("rows", "clip", "message"),
    [
        ("0,0.2,neutral\n50,51,smile", "grin.mp4", "line 3: smile, 50 to 51 s, lies outside"),
        ("0,0.2,neutral\n3,9,smile", "grin.mp4", "line 3: smile, 3 to 9 s, lies outside"),
        ("0,0.2,neutral\n5,5.3,smile", "face-then-none.mov", "line 3: smile, 5 to 5.3 s, shows no face"),
        ("0,0.2,neutral\n1.01,1.02,smile", "grin.mp4", "falls between two frames"),
        ("1,1.2,smile", "grin.mp4", "needs a take of the face at rest"),
        ("0,1,neutral", "absent.mp4", "absent.mp4: no such file"),
    ],
)
def test_bad_labels_leave_the_profile_as_it_was(train, tmp_path, rows, clip, message):
    (path := tmp_path / "me.profile").write_bytes(SAMPLE.read_bytes())
    outcome = train(rows, "-o", path, "--overwrite", clip=clip)
    assert (outcome.code, outcome.err.count("\n")) == (1, 1)
    assert message in outcome.err
    assert path.read_bytes() == SAMPLE.read_bytes()


def test_a_damaged_profile_is_not_replaced_unasked(train, tmp_path):
    (path := tmp_path / "me.profile").write_bytes(b"precious")
    outcome = train("1.6,1.87,neutral", "-o", path)
    assert outcome.code == 1
    assert "--overwrite" in outcome.err
    assert path.read_bytes() == b"precious"


def test_weak_takes_are_left_out_unless_the_user_insists(train, cli, shared, tmp_path):
    path, rows = tmp_path / "me.profile", "1.6,1.87,neutral\n2.4,2.7,jaw open\n6.2,6.4,winkLeft"
    assert re.search("winkLeft .* left out", train(rows, "-o", path).out)
    assert Profile.load(path).expressions == ("neutral", "jawOpen", "talk")
    before = path.read_bytes()
    outcome = train("6.2,6.4,winkLeft", "-o", path)
    assert (outcome.code, path.read_bytes()) == (1, before)
    assert "Nothing was saved" in outcome.err
    cli("train", shared / "clips/posed.mp4", "--labels", tmp_path / "labels.csv", "-o", path, "--keep-weak")
    assert "winkLeft" in Profile.load(path).expressions


def test_a_shout_is_not_taken_for_rest(train, tmp_path):
    outcome = train("2.4,2.7,neutral", "-o", tmp_path / "me.profile")
    assert "needs a relaxed face" in outcome.out
    assert outcome.code == 1 and not (tmp_path / "me.profile").exists()


@pytest.mark.parametrize("before", [SAMPLE.read_bytes(), None], ids=["a profile", "none"])
def test_undo_puts_back_what_was_there_and_a_second_redoes(train, cli, tmp_path, before):
    path = tmp_path / "me.profile"
    assert "no training to undo" in cli("train", "--undo", "-o", path).err
    if before:
        path.write_bytes(before)
    train("1.6,1.87,neutral", "-o", path, "--overwrite")
    after = path.read_bytes()
    assert cli("train", "--undo", "-o", path).code == 0
    assert (path.read_bytes() if path.exists() else None) == before != after
    assert not (tmp_path / "me-templates.png").exists()
    cli("train", "--undo", "-o", path)
    assert path.read_bytes() == after


def test_an_upside_down_video_is_turned_first(cli, shared, tmp_path):
    (labels := tmp_path / "labels.csv").write_text("0,0.25,neutral\n1.2,1.5,winkRight")
    video, path = shared / "hard/upside-down.mp4", tmp_path / "me.profile"
    assert cli("train", video, "--labels", labels, "-o", path, "--rotate", 180).code == 0
    profile = Profile.load(path)
    assert "winkRight" in profile.expressions
    assert abs(profile.views_of("neutral")[0].crop.roi.angle) < 0.5
