import pytest

from mien import CHANNELS, FaceState, Tracker
from mien.capture import read_image
from mien.face.action_units import ACTION_UNITS, channels_from_action_units
from mien.offline.summary import expression_scores
from mien.render import OffscreenRenderer


@pytest.fixture(scope="module")
def renderer():
    with OffscreenRenderer((400, 400), background="#777777") as made:
        yield made


def showing(units, size=0.7):
    return FaceState(
        0, channels=channels_from_action_units({unit: size * (unit in units) for unit in ACTION_UNITS})
    )


def likest(state):
    scores = expression_scores(state)
    assert min(scores.values()) >= 0 and sum(scores.values()) == pytest.approx(1)
    return max(scores, key=scores.get)


@pytest.mark.parametrize("size", [0.35, 1.0])
@pytest.mark.parametrize(
    ("expression", "units"),
    [
        ("anger", (4, 5, 7, 23)),
        ("anger", (4, 7, 17, 23)),
        ("disgust", (9, 10, 17)),
        ("disgust", (4, 6, 7, 9, 25)),
        ("fear", (1, 2, 4, 5, 20, 25)),
        ("fear", (1, 4, 20, 25)),
        ("joy", (12,)),
        ("joy", (6, 12, 25)),
        ("sadness", (1, 4, 15)),
        ("sadness", (15, 17)),
        ("surprise", (1, 2, 5, 25, 26)),
        ("surprise", (1, 2, 25, 26)),
    ],
)
def test_the_facs_codes_of_each_expression_name_it(expression, units, size):
    assert likest(showing(units, size)) == expression


@pytest.mark.parametrize("units", [(), (25, 26), (45,)], ids=["rest", "talk", "blink"])
def test_what_is_no_expression_is_neutral(units):
    assert expression_scores(showing(units))["neutral"] > 0.95


def test_a_score_grows_with_the_expression():
    joy = [expression_scores(showing((6, 12), size))["joy"] for size in (0.02, 0.1, 0.2, 0.5, 1)]
    assert joy == sorted(joy) and joy[0] < 0.05 and joy[-1] > 0.95


def test_no_face_resembles_nothing():
    state = FaceState(0, found=False, channels=dict.fromkeys(CHANNELS, 0.5))
    names = ["anger", "disgust", "fear", "joy", "sadness", "surprise", "neutral"]
    assert expression_scores(state) == dict.fromkeys(names, 0)


def test_real_smiles_are_joy_and_their_rest_is_neutral(shared):
    named = []
    for smile in sorted((shared / "photos/smile").glob("*.jpg"))[::10]:
        rest = read_image(next((shared / "photos/neutral").glob(f"{smile.name[:3]}*")))
        with Tracker() as tracker:
            tracker.set_rest(rest)
            states = [
                tracker.process(image, 1 + at / 10)
                for at, image in enumerate([rest] * 3 + [read_image(smile)] * 6)
            ]
        named.append((likest(states[2]), likest(states[-1])))
    assert [rest for rest, _ in named] == ["neutral"] * 8
    assert sum(smile == "joy" for _, smile in named) >= 6  # some of the set's smiles can hardly be seen


@pytest.mark.parametrize(
    ("expression", "recipe"),
    [
        ("anger", {"browDown": 1, "eyeSquint": 0.6, "mouthPress": 0.8, "mouthShrugLower": 0.6}),
        ("disgust", {"noseSneer": 1, "browDown": 0.6, "mouthUpperUp": 0.5, "mouthFrown": 0.4}),
        ("fear", {"browInnerUp": 0.8, "browDown": 0.6, "eyeWide": 0.9, "mouthStretch": 0.9, "jawOpen": 0.15}),
        ("joy", {"mouthSmile": 1, "cheekSquint": 0.7, "mouthUpperUp": 0.5, "mouthLowerDown": 0.6}),
        ("sadness", {"browInnerUp": 0.7, "browDown": 0.6, "mouthFrown": 1, "mouthShrugLower": 0.6}),
        ("surprise", {"browInnerUp": 1, "browOuterUp": 1, "eyeWide": 0.9, "jawOpen": 0.7}),
    ],
)
def test_the_built_in_heads_poses_are_named_from_their_pictures(renderer, expression, recipe):
    channels = {name: recipe.get(name.removesuffix("Left").removesuffix("Right"), 0) for name in CHANNELS}
    picture = renderer.still(FaceState(0, channels=channels))
    with Tracker() as tracker:
        tracker.set_rest(renderer.still(FaceState(0)))
        assert likest([tracker.process(picture, frame / 30) for frame in range(6)][-1]) == expression
