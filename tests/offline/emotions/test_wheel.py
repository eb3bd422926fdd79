import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mien import MienError
from mien.face.mpeg4 import clip_faps
from mien.offline.emotions import load_wheel, make_emotion
from mien.offline.emotions.rules import Range, merge_profiles, scale_profile

FAPS = (3, 5, 19, 20, 21, 22, 31, 32, 33, 34, 35, 36)
AFRAID = (
    (400, -240, -630, -630, -630, -630, 260, 260, 160, 160, 60, 60),
    (560, -160, -570, -570, -570, -570, 340, 340, 240, 240, 140, 140),
)
SAD = ((0, 0, -265, -270, -265, -270, 30, 26, 0, 0, 0, 0), (0, 0, -41, -52, -41, -52, 140, 134, 0, 0, 0, 0))
DEPRESSED = (
    (160, -100, -110, -120, -110, -120, 61, 57, 65, 65, 25, 25),
    (230, -65, -310, -315, -310, -315, 167, 160, 100, 100, 60, 60),
)
TABLE_1 = {
    "terrified": (2.8, -2.0), "afraid": (1.4, -2.0), "worried": (0.4, -2.1), "angry": (1.3, -3.0),
    "surprised": (3, 2.5), "sad": (-2.0, -1.7), "depressed": (-0.3, -2.5), "suspicious": (0.2, -2.8),
    "delighted": (0.7, 2.9),
}  # fmt: skip


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    (empty := tmp_path_factory.mktemp("wheel") / "none.toml").write_text("version = 1")
    return load_wheel(empty)


def profile(rows):
    return {fap: Range(*sorted(ends)) for fap, *ends in zip(FAPS, *rows, strict=True) if any(ends)}


def test_the_rules_and_the_stored_profiles_give_table_2(wheel):
    fear, sadness = scale_profile(profile(AFRAID), 4.0 / 4.9), scale_profile(profile(SAD), 4.0 / 3.8)
    for ranges in (
        merge_profiles(fear, sadness, 0.162),
        make_emotion("depressed", variant=3, wheel=wheel).ranges,
    ):
        assert tuple(ranges) == FAPS
        assert np.abs(np.subtract(list(ranges.values()), list(profile(DEPRESSED).values()))).max() <= 8


def test_opposite_movements_keep_their_overlap_or_cancel():
    merged = merge_profiles(
        {3: Range(-10, 50), 4: Range(10, 20)}, {3: Range(-60, 5), 4: Range(-20, -10)}, 0.3
    )
    assert merged == {3: Range(-10, 5)}


@pytest.mark.parametrize("word", TABLE_1)
def test_table_1_by_word_and_by_place(wheel, word):
    activation, evaluation = TABLE_1[word]
    by_place = make_emotion(activation=activation, evaluation=evaluation, wheel=wheel)
    assert by_place.values.any()
    assert np.array_equal(make_emotion(f" {word.upper()}", wheel=wheel).values, by_place.values)


def test_a_category_keeps_its_faps_and_scales_them(wheel):
    worried, afraid, terrified = (
        make_emotion(word, wheel=wheel) for word in ("worried", "afraid", "terrified")
    )
    assert worried.ranges.keys() == afraid.ranges.keys() == terrified.ranges.keys()
    assert 0 < worried.values[30] < afraid.values[30] < terrified.values[30]
    assert make_emotion("afraid", intensity=0.5, wheel=wheel).values == pytest.approx(
        afraid.values / 2, abs=1
    )


AXIS = st.floats(-5, 5) | st.sampled_from([0.0, -0.0, 5.0, -5.0, 1e-300])


@given(activation=AXIS, evaluation=AXIS, intensity=st.floats(0, 3), seed=st.integers(0, 99))
def test_any_request_is_finite_and_in_range(wheel, activation, evaluation, intensity, seed):
    made = make_emotion(
        activation=activation, evaluation=evaluation, intensity=intensity, seed=seed, wheel=wheel
    )
    assert np.array_equal(clip_faps(made.values), made.values)
    assert not made.values[~made.mask].any()
    for number, span in made.ranges.items():
        assert span.low - 0.5 <= made.values[number - 1] <= span.high + 0.5


@pytest.mark.parametrize("radius", [0.0, 1.0, 2.5, 5.0])
def test_the_wheel_has_no_jump_all_the_way_round(wheel, radius):
    angles = np.radians(np.arange(0, 360.25, 0.25))
    faces = np.array(
        [
            make_emotion(activation=radius * math.sin(a), evaluation=radius * math.cos(a), wheel=wheel).values
            for a in angles
        ]
    )
    assert np.array_equal(clip_faps(faces), faces)
    assert np.abs(np.diff(faces, axis=0)).max() <= 0.12 * np.abs(faces).max()
    assert np.abs(faces[0] - faces[-1]).max() <= 1
    assert faces.any() == (radius > 0)


def test_the_wheel_passes_through_every_word(wheel):
    for word in wheel.words.values():
        named = make_emotion(word.name, wheel=wheel).values
        for up, right in ((0.02, 0), (-0.02, 0), (0, 0.02), (0, -0.02)):
            place = {"activation": word.place.activation + up, "evaluation": word.place.evaluation + right}
            assert np.abs(make_emotion(**place, wheel=wheel).values - named).max() <= 6, word.name


@pytest.mark.parametrize("variant", [1, 3])
def test_the_face_changes_smoothly_from_afraid_to_suspicious(wheel, variant):
    path = np.r_[np.linspace((1.4, -2.0), (0.4, -2.1), 25), np.linspace((0.4, -2.1), (0.2, -2.79), 25)]
    states = [make_emotion(activation=a, evaluation=e, variant=variant, wheel=wheel).state() for a, e in path]
    if variant == 1:  # the third leaves the lips unset, and the player treats those differently from 0
        assert np.abs(np.diff([list(state.channels.values()) for state in states], axis=0)).max() < 0.25
    assert max(state.channels["mouthSmileLeft"] for state in states) < 0.15


def test_only_pleasant_words_smile_in_any_variant(wheel):
    for word in wheel.words.values():
        for variant in range(1, wheel.variants(word) + 1):
            smile = make_emotion(word.name, variant=variant, wheel=wheel).state().channels["mouthSmileLeft"]
            assert smile > 0.25 if "joy" in wheel.shares(word) else smile < 0.15, (word.name, variant)


def test_a_blend_of_two_open_mouths_is_open(wheel):
    channels = make_emotion("excited", wheel=wheel).state().channels
    assert channels["jawOpen"] - channels["mouthClose"] > 0.2


def test_the_nearer_archetype_weighs_more_and_a_calm_pleasant_face_is_not_sad(wheel):
    shares = make_emotion(activation=3.0, evaluation=1.0, wheel=wheel).shares
    assert shares["surprise"] > shares["fear"] > 0
    assert list(make_emotion(activation=-2.5, evaluation=1.0, wheel=wheel).shares) == ["joy"]


def test_a_seed_repeats_and_values_lie_near_the_centres(wheel):
    draws = np.array([make_emotion("surprise", seed=seed, wheel=wheel).values[2] for seed in range(60)])
    span = make_emotion("surprise", wheel=wheel).ranges[3]
    assert make_emotion("surprise", seed=7, wheel=wheel).values[2] == draws[7]
    assert abs(draws.mean() - span.centre) < 0.06 * (span.high - span.low) < draws.std()


@pytest.mark.parametrize("variant", [1, 2])
@pytest.mark.parametrize(
    ("word", "shown", "absent"),
    [
        ("joy", "mouthSmile cheekSquint", "mouthFrown browDown noseSneer"),
        ("sadness", "browInnerUp mouthFrown", "mouthSmile eyeWide noseSneer"),
        ("anger", "browDown", "browInnerUp mouthSmile"),
        ("fear", "browInnerUp eyeWide", "mouthSmile noseSneer"),
        ("disgust", "noseSneer mouthUpperUp", "mouthSmile eyeWide"),
        ("surprise", "browInnerUp browOuterUp eyeWide", "browDown mouthSmile mouthFrown"),
    ],
)
def test_each_archetype_moves_its_action_units_on_the_avatar(wheel, word, shown, absent, variant):
    channels = make_emotion(word, variant=variant, wheel=wheel).state().channels
    left = {name.removesuffix("Left"): value for name, value in channels.items()}
    assert min(left[name] for name in shown.split()) > 0.3
    assert max(left[name] for name in absent.split()) < 0.25


OWN = """
[words]
Wistful = { activation = -1.0, evaluation = 0.5, from = ["Sadness", "joy"], weight = 0.7 }
"Über-happy" = { from = "joy", level = 7 }

[[archetypes.joy.profiles]]
raise_lr_cornerlip = [300, 100]
F3 = [50, 70]
"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_the_users_file_adds_words_and_replaces_profiles(user_folder, encoding):
    (user_folder / "emotions.toml").write_text(OWN, encoding, newline="\r\n")
    assert make_emotion("joy").ranges == {3: (50, 70), 12: (100, 300), 13: (100, 300)}
    assert make_emotion("über happy").ranges[3].high == pytest.approx(70 * 7 / 5.4)
    assert make_emotion("wistful").shares == pytest.approx({"sadness": 0.7, "joy": 0.3})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("version = 2", "version 2"),
        ("[words\n", "not valid TOML"),
        ("[word.calm]", "Did you mean words"),
        ("words = 3", "must be a table"),
        ("[words.calm]\nactivation = nan\nevaluation = 1", "words.calm: `activation` must be a number"),
        ("[words.calm]\nfrom = 'glee'", "'glee' is not an archetype"),
        ("[[archetypes.joy.profiles]]\nopen_jow = [1, 2]", "Did you mean open_jaw"),
        ("[[archetypes.joy.profiles]]\nopen_jaw = [0, 99999]", "within 0 to 4320"),
        ("[archetypes.calm]\nactivation = -2\nevaluation = 1\nlevel = 2", "needs at least one"),
    ],
)
def test_a_faulty_file_says_where(tmp_path, text, message):
    (path := tmp_path / "mine.toml").write_text(text)
    with pytest.raises(MienError, match=f"mine.toml.*{message}"):
        load_wheel(path)
