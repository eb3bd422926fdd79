"""Emotions over time, and what they hold back."""

import numpy as np
import pytest

from mien import CHANNELS, FaceState
from mien.gltf.emotions import EMOTIONS, Strengths
from mien.gltf.model import load_model
from mien.gltf.presets import VOWELS, VRM0_NAMES, Presets
from mien.sessions import load
from tests.gltf.puppet import JAW, LEFT_BLINK, RIGHT_BLINK, SMILE, both, expression, vrm1

GRIN = {**both("mouthSmile", 0.9), **both("cheekSquint", 0.9)}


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
        (both("mouthSmile", 0.45), "relaxed"),
        ({**both("browDown", 0.6), **both("noseSneer", 0.4)}, "angry"),
        ({**both("mouthFrown", 0.5), "mouthShrugLower": 0.5}, "sad"),
        ({**both("browDown", 0.6), "browInnerUp": 0.7}, "sad"),
        ({**both("browOuterUp", 0.7), "browInnerUp": 0.7, "jawOpen": 0.6}, "surprised"),
    ],
)
def test_a_clear_face_shows_its_emotion(channels, shown):
    weights = emotions(played((1, channels))[-1])
    assert weights.pop(shown) > 0.5 and sum(weights.values()) < 0.1


@pytest.mark.parametrize(
    "channels",
    [
        {**both("browOuterUp"), "browInnerUp": 1},
        both("browDown", 0.3),
        {**both("mouthSmile", 0.04), "jawOpen": 0.3},
    ],
)
def test_what_faces_do_in_talk_is_no_emotion(channels):
    assert not emotions(played((1, channels))[-1])


def test_a_smile_is_graded_prompt_and_never_sad():
    sad = {**both("mouthFrown", 0.6), "mouthShrugLower": 0.5}
    levels = [
        sum(emotions(played((0.1, both("mouthSmile", size)))[-1]).values()) for size in (0.2, 0.4, 0.6, 0.9)
    ]
    assert levels == pytest.approx([0.2, 0.46, 0.72, 0.98], abs=0.03)
    assert emotions(played((1, sad), (0.15, sad | GRIN))[-1]).keys() <= {"happy", "relaxed"}
    assert played((1, GRIN), (0.15, sad))[-1]["happy"] == 0


def test_emotions_never_add_up_to_more_than_one():
    random, presets = np.random.default_rng(0), Presets()
    for frame in range(300):
        face = dict(zip(CHANNELS, random.random(52) * (random.random(52) < 0.6), strict=True))
        weights = presets.step(FaceState(frame / 30, channels=face), Strengths(2, 2, 2, 2, 2))
        assert sum(emotions(weights).values()) + weights["blink"] <= 1 + 1e-9


def test_a_strength_scales_an_emotion_and_fun_takes_over_from_a_joy_that_is_off():
    def shown(face, available=VRM0_NAMES, **strengths):
        return emotions(Presets(available).step(FaceState(0, channels=face), Strengths(**strengths)))

    assert shown(GRIN, happy=0) == {"relaxed": 1} and not shown(GRIN, happy=0, relaxed=0)
    assert shown(both("browDown"), angry=0.4) == {"angry": pytest.approx(0.4)}
    assert shown(GRIN, {"relaxed"}) == {"relaxed": 1}
    assert 0.1 < shown(both("mouthSmile", 0.35), {"happy"})["happy"] < 0.3


@pytest.mark.parametrize("rule", [{"isBinary": True}, {"overrideMouth": "block"}])
def test_a_binary_or_blocking_emotion_is_on_or_off_and_does_not_flicker(tmp_path, rule):
    puppet = vrm1()
    puppet.tree["extensions"]["VRMC_vrm"]["expressions"]["preset"]["happy"] = expression(SMILE, **rule)
    shapes = load_model(puppet.save(tmp_path / "a.vrm")).shapes
    smiles = np.linspace(0, 1, 200) + 0.04 * (-1) ** np.arange(200)
    shown = [
        shapes.step(FaceState(at / 30, channels=both("mouthSmile", max(0, smile))))[0][SMILE]
        for at, smile in enumerate(smiles)
    ]
    assert set(shown) == {0, 1} and np.count_nonzero(np.diff(shown)) == 1


def on_a_clip(path):
    take, presets = load(path), Presets()
    weights = [presets.step(state) for state in take]
    smile = (take.channel("mouthSmileLeft") + take.channel("mouthSmileRight")) / 2
    return smile, {name: np.array([frame[name] for frame in weights]) for name in EMOTIONS}


@pytest.mark.parametrize("clip", ["posed", "grin", "wink-frown-turn"])
def test_joy_or_fun_follows_a_real_smile(shared, clip):
    smile, shown = on_a_clip(shared / f"clips/{clip}.mp4")
    glad = np.maximum(shown["happy"], shown["relaxed"])
    fits = [np.corrcoef(smile[: len(smile) - late], glad[late:])[0, 1] for late in range(8)]
    assert fits[0] >= 0.85 and np.argmax(fits) <= 2


def test_plain_talk_has_no_laughing_eyes_and_no_unhappy_face(shared):
    for path in sorted((shared / "speech").glob("*.mp4"))[::8]:
        shown = on_a_clip(path)[1]
        assert shown["happy"].max() < 0.15 and max(shown["sad"].mean(), shown["angry"].mean()) < 0.1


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
