import numpy as np
import pytest
from scipy.spatial import procrustes

from mien import MienError
from mien.capture.video import VideoFile
from mien.offline.cloning import find_portrait
from mien.offline.mapping import classify, fit_mapping, read_pairs
from mien.offline.mapping.alignment import align, as_points, as_shapes
from mien.offline.mapping.memory import Rule, ShapeModel, learn
from tests.offline.mapping.faces import BROWS, pairs, person, placed


@pytest.fixture(scope="module")
def smile():
    return fit_mapping(*pairs(30), name="smile")


def test_alignment_agrees_with_scipy():
    first, second = pairs(2)[0]
    target, expected, _ = procrustes(first, second)
    assert as_points(align(as_shapes(second), as_shapes(target), np.ones(68))) == pytest.approx(expected)


def test_the_papers_rule_recalls_orthogonal_keys_exactly():
    keys, patterns = np.diag([2.0, 3.0, 0.5, 1.0]), np.random.default_rng(0).normal(size=(4, 4))
    memory = learn(Rule.PAPER, ShapeModel(np.zeros(4), np.eye(4), np.ones(4)), keys, patterns)
    assert keys + memory.recall(keys) == pytest.approx(patterns)


def test_it_learns_what_a_face_says_about_its_smile(smile):
    errors = smile.errors
    assert errors["least-squares"] < 0.6 * errors["mean displacement"] < 0.3 * errors["no change"]
    assert "paper's rule" in smile.summary()


def test_an_unseen_face_smiles_in_its_own_picture_at_any_intensity(smile):
    neutral, truth = (placed(face, np.random.default_rng(5)) for face in person(np.random.default_rng(99)))
    predicted = smile.mapping.apply(neutral)
    assert np.abs(predicted - truth).max() < 0.15 * np.abs(truth - neutral).max()
    assert smile.mapping.apply(neutral, intensity=0) == pytest.approx(neutral)
    assert smile.mapping.apply(neutral, intensity=-2) - neutral == pytest.approx(-2 * (predicted - neutral))


@pytest.mark.parametrize("rule", ["paper", "least-squares"])
def test_what_the_modes_do_not_span_is_kept(rule):
    mapping = fit_mapping(*pairs(12), rule=rule).mapping
    usual = pairs(1, seed=3)[0, 0]
    crooked = usual.copy()
    crooked[30] += (6, 0)
    assert (mapping.apply(crooked) - mapping.apply(usual))[30] == pytest.approx((6, 0), abs=0.6)


def test_still_points_are_found_or_named(smile):
    assert not smile.mapping.still[[48, 49, 53, 54, 60, 64]].any()  # toward the corners of the mouth
    for spelling in ("4", "AU4C", "au 1, au2"):
        assert (fit_mapping(*pairs(3, "frown"), action_units=spelling).mapping.still == ~BROWS).all()


def test_pairs_are_told_apart(smile):
    mappings = [smile.mapping, fit_mapping(*pairs(10, "frown"), name="frown").mapping]
    for expression in ("smile", "frown", None):
        for neutral, face in zip(*pairs(10, expression, seed=7), strict=True):
            assert getattr(classify(mappings, neutral, face), "name", None) == expression
            assert classify(mappings, face, neutral) is None
            assert classify([it for it in mappings if it.name != expression], neutral, face) is None


@pytest.mark.parametrize("rows", [[36, 39, 45, 48, 54], list(range(20, 60))])
def test_any_layout_and_two_pairs_will_do(rows):
    neutral, expressive = pairs(3)[:, :, rows]
    mapping = fit_mapping(neutral[:2], expressive[:2]).mapping
    assert classify([mapping], neutral[2], expressive[2])
    assert mapping.read(neutral[2], mapping.apply(neutral[2])).intensity == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda n, e: (n[:1], e[:1]), {}, "at least 2 pairs"),
        (lambda n, e: (n, e[:2]), {}, "cannot pair"),
        (lambda n, e: (n, e[:, :60]), {}, "one layout"),
        (lambda n, e: (n, n + 5), {}, "nothing to learn"),
        (lambda n, e: (n, e * np.nan), {}, "finite"),
        (lambda n, e: (n, e * (1, 0)), {}, "one line"),
        (lambda n, e: (n, e), {"rule": "hebb"}, "least-squares or paper"),
        (lambda n, e: (n, e), {"action_units": "smile"}, "does not name action units"),
        (lambda n, e: (n[:, :60], e[:, :60]), {"action_units": "12"}, "no known layout has 60"),
    ],
)
def test_what_cannot_be_fitted(change, options, message):
    with pytest.raises(MienError, match=message):
        fit_mapping(*change(*pairs(3)), **options)


@pytest.fixture(scope="module")
def people(shared):
    found = read_pairs(shared / "photos/neutral", shared / "photos/smile")
    return np.array(found.neutral), np.array(found.expressive)


def test_on_real_people_it_is_no_worse_than_the_mean_displacement(people):
    errors = fit_mapping(*people).errors
    assert errors["least-squares"] <= errors["mean displacement"] < errors["paper"] < errors["no change"]


def test_real_smiles_are_told_from_neutral_faces(people):
    neutral, smiling = people
    noise = np.random.default_rng(0).normal(0, 0.5, neutral.shape)
    smiles = neutrals = 0
    for fold in range(3):
        held = np.arange(len(neutral)) % 3 == fold
        mappings = [fit_mapping(neutral[~held], smiling[~held]).mapping]
        for n in np.flatnonzero(held):
            smiles += classify(mappings, neutral[n], smiling[n]) is not None
            neutrals += classify(mappings, neutral[n], neutral[n] + noise[n]) is None
    assert (smiles + neutrals) / 2 >= 0.95 * len(neutral)


def test_a_smile_is_recognised_on_another_camera_and_other_expressions_are_not(people, shared):
    neutral, others, smile = 28, (40, 58, 240), 330
    frames = enumerate(VideoFile(shared / "clips/glasses-puff.mp4"))
    faces = {
        n: find_portrait(it.image, crop=False).nodes for n, it in frames if n in (neutral, *others, smile)
    }
    mappings = [fit_mapping(*people).mapping]
    assert [n for n in faces if classify(mappings, faces[neutral], faces[n])] == [smile]


def test_a_shout_and_an_open_jaw_are_not_smiles(people, shared):
    frames = enumerate(VideoFile(shared / "clips/posed.mp4"))
    neutral, *others = (find_portrait(it.image, crop=False).nodes for n, it in frames if n in (52, 64, 136))
    mappings = [fit_mapping(*people).mapping]
    assert [classify(mappings, neutral, face) for face in others] == [None, None]
