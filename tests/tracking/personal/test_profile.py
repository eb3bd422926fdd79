import json
import zipfile
from pathlib import Path

import numpy as np
import pytest

from mien import CHANNELS, FaceState, MienError, Tracker
from mien.render import OffscreenRenderer
from mien.tracking import Profile
from mien.tracking.personal.expressions import expression_named

# The built-in head, taught neutral, jawOpen, and a pucker under a new name.
SAMPLE = Path(__file__).parent / "samples" / "version-1.profile"


def edited(path, member, change):
    with zipfile.ZipFile(SAMPLE) as old, zipfile.ZipFile(path, "w") as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if name == member else old.read(name))
    return path


def test_the_stored_version_1_sample_opens_whole_and_still_reads_its_expression():
    profile = Profile.load(SAMPLE)
    assert profile.expressions == ("neutral", "jawOpen", "Küsschen", "talk")
    assert [(len(take.keyframes), len(take.part_way)) for take in profile.takes] == [
        (3, 0),
        (3, 1),
        (3, 0),
        (1, 0),
    ]
    tracker = Tracker(SAMPLE)
    assert tracker.channel_names == (*CHANNELS, "Küsschen")
    with OffscreenRenderer((360, 360)) as renderer:
        for time, pucker in [(0, 0), (2, 1), (4, 0)]:
            state = tracker.process(renderer.still(FaceState(time, channels={"mouthPucker": pucker})), time)
            assert state.channels["Küsschen"] == pytest.approx(pucker, abs=0.2)


def test_saving_changes_nothing(tmp_path):
    Profile.load(SAMPLE).save(path := tmp_path / "again.profile")
    with zipfile.ZipFile(SAMPLE) as old, zipfile.ZipFile(path) as new:
        assert all(old.read(name) == new.read(name) for name in old.namelist())


def test_a_newer_profile_says_so(tmp_path):
    path = edited(
        tmp_path / "me.profile", "profile.json", lambda text: json.dumps(json.loads(text) | {"version": 3})
    )
    with pytest.raises(MienError, match=r"me\.profile: is a version 3 profile.*Update"):
        Tracker(path)


@pytest.mark.parametrize(
    ("member", "change"),
    [
        ("profile.json", lambda text: b"[]"),
        ("profile.json", lambda text: text.replace(b'"views": 3', b'"views": 999999999999')),
        ("profile.json", lambda text: text.replace(b'"neutral"', b'"other"')),
        ("profile.json", lambda text: text.replace(b'"jawOpen"', b"7")),
        ("points.npy", lambda data: data[:-4] + np.float32("inf").tobytes()),
        ("points.npy", lambda data: data.replace(b"'<f4'", b"'|O8'")),
        ("pixels.npy", lambda data: data[:500]),
    ],
)
def test_a_damaged_member_is_refused(tmp_path, member, change):
    with pytest.raises(MienError, match=r"me\.profile: .*damaged"):
        Profile.load(edited(tmp_path / "me.profile", member, change))


def test_cuts_and_flipped_bytes_are_refused_or_harmless(tmp_path):
    data, path, refused = SAMPLE.read_bytes(), tmp_path / "me.profile", 0
    for place in [*range(0, 400, 9), *range(400, len(data), 4999), *range(len(data) - 350, len(data), 3)]:
        for spoilt in (data[: place + 1], data[:place] + bytes([data[place] ^ 0x55]) + data[place + 1 :]):
            path.write_bytes(spoilt)
            try:
                assert Profile.load(path).expressions == Profile.load(SAMPLE).expressions
            except MienError:
                refused += 1
    assert refused > 150


@pytest.mark.parametrize(
    ("word", "name", "channels"),
    [
        (" REST ", "neutral", ()),
        ("Smile", "smile", ("mouthSmileLeft", "mouthSmileRight")),
        ("cheek_puff", "cheekPuff", ("cheekPuff",)),
        ("mouthSmile_L", "mouthSmileLeft", ("mouthSmileLeft",)),
        ("jaw", "jawOpen", ("jawOpen",)),
        ("evil  grin", "evil grin", ("evil grin",)),
    ],
)
def test_what_names_mean(word, name, channels):
    assert (expression_named(word).name, expression_named(word).channels) == (name, channels)


@pytest.mark.parametrize("word", ["", "!!", "x" * 41, "Time", "a\0b"])
def test_unusable_names_are_refused(word):
    with pytest.raises(MienError):
        expression_named(word)
