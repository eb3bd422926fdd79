"""A calibration, fed frame by frame."""

from functools import cache

import numpy as np
import pytest

from mien import FaceState, Pose, Tracker
from mien.app.runtime.calibration import Calibration
from mien.app.runtime.controller import LiveController
from mien.app.runtime.loop import LiveLoop, Moment
from mien.app.runtime.settings import SettingsStore
from mien.app.runtime.sources import NoSource
from mien.capture import Frame, read_image
from mien.render import OffscreenRenderer
from mien.tracking import Profile
from tests.app.footage import FPS, pictures
from tests.cli.props import odd_profile
from tests.tracking.filming import frames


def calibrated(images):
    """The calibration, its tracker, and the frame at which it ended."""
    tracker = Tracker()
    calibration = Calibration(LiveController(LiveLoop(NoSource(""), tracker), SettingsStore(None)))
    for index, image in enumerate(images):
        calibration.hear(Moment(tracker.process(image, index / FPS), Frame(image, index / FPS, index)))
        if calibration.done:
            return calibration, tracker, index
    raise AssertionError("it did not end")


@cache
def turned():
    with OffscreenRenderer((240, 240), background="#777777") as renderer:
        return renderer.still(FaceState(0, pose=Pose(yaw=18)))


def faces(*spells):
    known = {**pictures(), "turned": turned(), "none": np.zeros_like(pictures()["rest"])}
    return [known[name] for name, count in spells for _ in range(count)]


def busiest(state):
    return max(value for name, value in state.channels.items() if not name.startswith("eye"))


@pytest.mark.parametrize(
    ("spells", "earliest", "latest", "advice"),
    [
        ((("rest", 40),), 30, 31, ""),
        ((("rest", 28), ("wink", 3), ("rest", 20)), 30, 31, ""),
        ((("rest", 15), ("none", 10), ("rest", 50)), 55, 56, ""),
        ((("smile", 31), ("rest", 40)), 61, 62, "smiling"),
        ((("rest", 2), ("open", 2)) * 8 + (("rest", 40),), 61, 62, "talked"),
        ((("open", 31), ("rest", 40)), 61, 62, "try again"),
        ((("rest", 20), ("turned", 11), ("rest", 40)), 61, 62, "turned"),
    ],
    ids=[
        "three seconds",
        "a wink does no harm",
        "again after a lost face",
        "laughter",
        "talk",
        "a yawn",
        "a turn",
    ],
)
def test_when_it_ends_and_why_it_asked_again(spells, earliest, latest, advice):
    calibration, tracker, last = calibrated(faces(*spells))
    assert (
        earliest <= last <= latest
        and advice in calibration.advice
        and bool(advice) == bool(calibration.advice)
    )
    assert busiest(tracker.process(pictures()["rest"], 10)) < 0.05
    assert tracker.process(pictures()["smile"], 12).channels["mouthSmileLeft"] > 0.7


def test_it_takes_the_median_and_not_its_last_frame():
    with OffscreenRenderer((240, 240), background="#777777") as renderer:
        raised = renderer.still(FaceState(0, channels={"browInnerUp": 0.6}))
    _, tracker, last = calibrated(faces(("rest", 28)) + [raised] * 9)
    assert last == 30 and tracker.process(raised, 4).channels["browInnerUp"] > 0.4


@pytest.mark.parametrize(
    ("clip", "first"),
    [("emotions/r05-colour/joy-1.mp4", 0), ("clips/speech-1.mpg", 0), ("clips/listening.mp4", 1000)],
    ids=["joy", "a sentence", "laughter"],
)
def test_real_laughter_and_talk_are_refused(shared, clip, first):
    images = [image for image, _ in frames.__wrapped__(shared / clip, first + 90)[first::3]]
    with pytest.raises(AssertionError, match="did not end"):
        calibrated((images + images[::-1])[:45])


def test_a_real_face_that_keeps_still_is_accepted_at_once(shared):
    images = [image for image, _ in frames(shared / "clips/glasses-puff.mp4", 64)[22:]]  # with a blink
    assert calibrated(images)[2] == 30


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
