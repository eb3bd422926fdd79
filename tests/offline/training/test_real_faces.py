import cv2
import numpy as np
import pytest

from mien import CHANNELS, Tracker
from mien.offline.training import GUIDE, Trainer
from mien.tracking.landmarker.landmarker import Landmarker
from tests.tracking.filming import channel, frames, track


def teach(clip, *spans, trainer=None):
    trainer = trainer or Trainer()
    for expression, first, last in spans:
        trainer.begin(expression)
        for image, time in clip[first : last + 1]:
            trainer.add(image, time)
    return trainer.finish()


@pytest.fixture(scope="module")
def puffing(shared):
    clip = frames(shared / "clips/glasses-puff.mp4", 353)
    return clip, teach(clip, ("neutral", 22, 34), ("cheekPuff", 209, 231)).profile


@pytest.mark.parametrize(("light", "scale", "shift"), [(1, 1, 0), (0.75, 0.75, 120), (0.5, 1.25, -60)])
def test_puffed_cheeks_are_seen_and_rest_reads_as_rest(puffing, light, scale, shift):
    clip, profile = puffing
    move = np.array([[scale, 0, shift], [0, scale, shift / 2]], float)
    altered = (
        (cv2.convertScaleAbs(cv2.warpAffine(image, move, (480, 480)), alpha=light), time)
        for image, time in clip
    )
    states = track(altered, Tracker(profile))
    assert channel(states, "cheekPuff", (253, 275)).min() >= 0.7
    assert channel(states, "cheekPuff", (52, 63), (308, 352)).max() <= 0.15
    for name in CHANNELS:
        if not name.startswith(("eyeBlink", "eyeLook")):
            assert channel(states, name, (52, 63)).max() <= 0.1, name


def test_a_profile_with_talk_spares_keyframes_on_new_footage(shared, monkeypatch):
    clip, runs, measure = frames(shared / "clips/dim-webcam.mp4", 900), [], Landmarker.landmarks
    profiles = [teach(clip, ("neutral", 0, 20), *talk).profile for talk in ([], [("talk", 200, 350)])]
    monkeypatch.setattr(Landmarker, "landmarks", lambda *given: runs.append(profile) or measure(*given))
    for profile in profiles:
        track(clip[351:], Tracker(profile))
    calibrated, warm = map(runs.count, profiles)
    assert warm < 0.8 * calibrated


def test_a_new_name_is_a_channel_that_an_open_jaw_does_not_set_off(shared):
    clip = frames(shared / "clips/posed.mp4")
    first = teach(clip, ("neutral", 48, 56), ("jawOpen", 72, 79), ("frown", 184, 187))
    result = teach(clip, ("shout", 128, 135), trainer=Trainer(first.profile))
    assert min(result.scores[name] for name in ("neutral", "jawOpen", "frown", "shout")) > 0.8
    states = track(clip, Tracker(result.profile))
    assert channel(states, "shout", (137, 144)).min() > 0.8
    assert channel(states, "shout", (48, 56), (72, 88), (184, 200)).max() < 0.15
    assert channel(states, "jawOpen", (81, 88)).min() > 0.8
    assert channel(states, "mouthFrownLeft", (188, 192)).min() > 0.8


def test_advice_names_what_cannot_be_told_apart(shared):
    spans = [("neutral", 48, 56), ("yawn", 72, 79), ("gape", 81, 88), ("hmm", 51, 55)]
    result = teach(frames(shared / "clips/posed.mp4"), *spans)
    assert "gape and yawn cannot be told apart" in result.summary()
    assert "hmm looks like rest" in result.summary()
    assert max(result.scores["yawn"], result.scores["gape"]) < 0.7


def test_a_take_in_which_one_frame_stands_out_is_scored_and_found_weak(shared):
    clip = frames(shared / "clips/posed.mp4")
    twitch = [*clip[51:54], clip[75], *clip[54:56]]
    result = teach([*clip[48:57], *twitch], ("neutral", 0, 8), ("twitch", 9, 14))
    assert "twitch" in result.weak and "one frame" not in result.summary()


def test_adding_someone_else_is_pointed_out(shared, puffing):
    clip, profile = puffing
    stranger = teach(frames(shared / "clips/posed.mp4"), ("jawOpen", 72, 79), trainer=Trainer(profile))
    assert "someone else" in stranger.summary()
    assert "someone else" not in teach(clip, ("smile", 320, 330), trainer=Trainer(profile)).summary()


def test_a_run_that_ignores_the_prompts_teaches_nothing_false(shared):
    clip, trainer, asked_again = frames(shared / "clips/dim-webcam.mp4", 400), Trainer(), 0
    for index, step in enumerate(GUIDE):
        trainer.begin(step.expression)
        for image, time in clip[22 * index : 22 * index + 22 : 3]:
            trainer.add(image, time)
        asked_again += bool(trainer.check())
    result = trainer.finish(leave_out_weak=True)
    assert asked_again > len(GUIDE) / 2
    assert result.profile.expressions == ("neutral", "talk")
    assert len(result.advice) == 3
    assert "winkLeft" in trainer.finish(leave_out_weak=True, insist=["left wink"]).profile.expressions


def test_a_wink_is_checked_for_its_eye(shared):
    clip, trainer, faults = frames(shared / "clips/wink-frown-turn.mp4", 50), Trainer(), {}
    for expression, first, last in [("neutral", 0, 8), ("winkRight", 28, 48), ("winkLeft", 28, 48)]:
        trainer.begin(expression)
        for image, time in clip[first:last]:
            trainer.add(image, time)
        faults[expression] = trainer.check()
    assert faults["neutral"] == faults["winkRight"] == ""
    assert "that eye shut" in faults["winkLeft"]
