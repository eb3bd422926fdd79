"""A calibration, fed frame by frame."""

import numpy as np
import pytest

from mien import Tracker
from mien.app.runtime.calibration import Calibration
from mien.app.runtime.controller import LiveController
from mien.app.runtime.loop import LiveLoop, Moment
from mien.app.runtime.settings import SettingsStore
from mien.app.runtime.sources import NoSource
from mien.capture import Frame, read_image
from mien.tracking import Profile
from tests.app.footage import FPS, pictures
from tests.cli.props import odd_profile


def calibrated(images):
    """The calibration, its tracker, and the frame at which it ended."""
    tracker = Tracker()
    calibration = Calibration(LiveController(LiveLoop(NoSource(""), tracker), SettingsStore(None)))
    for index, image in enumerate(images):
        calibration.hear(Moment(tracker.process(image, index / FPS), Frame(image, index / FPS, index)))
        if calibration.done:
            return calibration, tracker, index
    raise AssertionError("it did not end")


def faces(*spells):
    known = {**pictures(), "none": np.zeros_like(pictures()["rest"])}
    return [known[name] for name, count in spells for _ in range(count)]


def busiest(state):
    return max(value for name, value in state.channels.items() if not name.startswith("eye"))


@pytest.mark.parametrize(
    ("spells", "earliest", "latest"),
    [
        ((("rest", 40),), 30, 31),
        ((("rest", 26), ("open", 12), ("rest", 20)), 38, 48),
        ((("rest", 15), ("none", 10), ("rest", 50)), 55, 62),
    ],
    ids=["three seconds", "not in a yawn", "again after a lost face"],
)
def test_when_it_ends(spells, earliest, latest):
    assert earliest <= calibrated(faces(*spells))[2] <= latest


def test_a_real_face_reads_as_rest_now_and_at_the_next_start(shared, tmp_path):
    for photo in sorted((shared / "photos/neutral").glob("*.jpg"))[:2]:
        image = read_image(photo)
        calibration, tracker, last = calibrated([image] * 40)
        calibration.keep(path := tmp_path / f"{photo.stem}.profile")
        assert busiest(tracker.process(image, (last + 1) / FPS)) < 0.03
        assert busiest(Tracker(path).process(image, 0)) < 0.03


def test_keeping_it_replaces_a_calibration_but_adds_to_a_training(tmp_path):
    def rests(path):
        return sum(take.expression.name == "neutral" for take in Profile.load(path).takes)

    calibration, plain, trained = (
        calibrated(faces(("rest", 40)))[0],
        tmp_path / "a.profile",
        odd_profile(tmp_path),
    )
    for path in (plain, plain, trained):
        calibration.keep(path)
    assert (rests(plain), rests(trained)) == (1, 2) and "browInnerUp" in Profile.load(trained).expressions
