"""Emotions over time, and what they hold back."""

import numpy as np
import pytest

from mien import FaceState
from mien.gltf.model import load_model
from mien.gltf.presets import EMOTIONS, VOWELS, Presets
from tests.gltf.puppet import JAW, LEFT_BLINK, RIGHT_BLINK, SMILE, both, expression, vrm1

GRIN = {**both("mouthSmile", 0.9), **both("cheekSquint", 0.5)}


def played(*spells, fps=30):
    """Each frame's weights, for spells of (seconds, channels) that follow a face at rest."""
    presets = Presets()
    faces = [{}, *(channels for seconds, channels in spells for _ in range(round(seconds * fps)))]
    return [presets.step(FaceState(frame / fps, channels=face)) for frame, face in enumerate(faces)]


def emotions(weights):
    return {name: weights[name] for name in EMOTIONS if weights[name]}


@pytest.mark.parametrize(
    ("channels", "shown"),
    [
        (GRIN, "happy"),
        (both("mouthSmile", 0.55), "relaxed"),
        ({**both("browDown", 0.6), **both("noseSneer", 0.4)}, "angry"),
        ({**both("mouthFrown", 0.5), "mouthShrugLower": 0.5}, "sad"),
        ({**both("browDown", 0.6), "browInnerUp": 0.7}, "sad"),
        ({**both("browOuterUp", 0.7), "browInnerUp": 0.7, "jawOpen": 0.6}, "surprised"),
        ({**both("browOuterUp"), "browInnerUp": 1}, None),
        ({**both("mouthSmile", 0.55), "jawOpen": 0.2}, None),
        (both("browDown", 0.35), None),
        ({"mouthSmileLeft": 0.8}, None),
    ],
)
def test_a_clear_held_face_shows_one_emotion_whole(channels, shown):
    assert emotions(played((1, channels))[-1]) == ({shown: 1} if shown else {})


@pytest.mark.parametrize("fps", [12, 30, 120])
def test_an_emotion_needs_holding_outlasts_a_dip_and_ends(fps):
    assert not any(map(emotions, played(*[(0.25, GRIN), (0.1, {})] * 5, fps=fps)))
    weaker = {**both("mouthSmile", 0.6), "jawOpen": 0.3}
    frames = played((0.6, GRIN), (0.08, {}), (1, weaker), (0.4, {}), fps=fps)
    assert all(frame["happy"] == 1 for frame in frames[round(0.6 * fps) : round(1.6 * fps)])
    assert not emotions(frames[-1])
    assert not emotions(played((1, weaker), fps=fps)[-1])


def test_speech_opens_the_mouth_plainly_and_shut_lips_do_not():
    def opening(**channels):
        return sum(Presets().step(FaceState(0, channels=channels))[name] for name in VOWELS)

    assert opening(jawOpen=0.02) == opening(jawOpen=0.3, mouthClose=0.3) == 0
    assert 0.2 < opening(jawOpen=0.1) < 0.6 < opening(jawOpen=0.25) < 0.8 < opening(jawOpen=0.4) < 1
    assert opening(jawOpen=0.1, **both("mouthLowerDown", 0.4)) > opening(jawOpen=0.1) + 0.15


def test_for_an_unseen_avatar_an_emotion_holds_back_blinks_and_most_of_speech():
    for mood in (GRIN, {"Angry": 1, **GRIN}):
        weights = Presets().step(FaceState(0, channels={**mood, **both("eyeBlink"), "jawOpen": 1}))
        assert (weights["blink"], weights["aa"]) == pytest.approx((0, 0.3))
        assert weights["happy"] == ("Angry" not in mood)


@pytest.mark.parametrize(
    ("happy", "eye", "jaw"),
    [
        (expression(SMILE), 1, 0.3),
        (expression(LEFT_BLINK, RIGHT_BLINK), 1, 1),
        (expression(SMILE, overrideMouth="none"), 1, 1),
        (expression(SMILE, overrideMouth="block", overrideBlink="blend"), 0, 0),
    ],
)
def test_unless_the_file_says_an_emotion_holds_back_only_what_it_moves(tmp_path, happy, eye, jaw):
    puppet = vrm1()
    puppet.tree["extensions"]["VRMC_vrm"]["expressions"]["preset"]["happy"] = happy
    shapes = load_model(puppet.save(tmp_path / "a.vrm")).shapes
    shown = shapes.weights(FaceState(0, channels={**GRIN, **both("eyeBlink"), "jawOpen": 1}))[0]
    assert (shown[LEFT_BLINK], shown[JAW]) == pytest.approx((eye, jaw))


def test_a_switched_expression_outranks_an_emotion_and_a_blink_a_look(tmp_path):
    puppet = vrm1()
    listed = puppet.tree["extensions"]["VRMC_vrm"]["expressions"]
    listed["custom"] = {"Gasp": expression(JAW), "Wink": expression(LEFT_BLINK)}
    shapes = load_model(puppet.save(tmp_path / "a.vrm")).shapes
    assert [
        shapes.weights(FaceState(0, channels={**GRIN, name: 1}))[0][SMILE] for name in listed["custom"]
    ] == [0, 1]
    listed["preset"]["lookUp"] = expression(JAW)
    puppet.tree["extensions"]["VRMC_vrm"]["lookAt"]["type"] = "expression"
    shapes = load_model(puppet.save(tmp_path / "a.vrm")).shapes
    faces = (FaceState(0, channels=both("eyeLookUp") | both("eyeBlink", shut)) for shut in (0, 0.75))
    assert [shapes.weights(face)[0][JAW] for face in faces] == [1, 0.25]


def test_catbots_laughing_eyes_stay_whole_in_a_blink_while_godette_still_blinks(shared):
    def blink(name):
        shapes = load_model(shared / "vrm" / name).shapes
        open_, shut = (shapes.weights(FaceState(0, channels=GRIN | both("eyeBlink", v)))[0] for v in (0, 1))
        assert open_.any()
        return np.abs(shut - open_).max()

    assert blink("catbot.vrm") == 0
    assert blink("godette.vrm") > 0.85
