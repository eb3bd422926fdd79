import numpy as np
import pytest

from mien.capture import read_image
from mien.offline.fitting import fit_picture
from mien.offline.statistics import Settings, Take, analyse
from tools.synthetic.takes import perform, rise

QUICK = Settings(frames=2, resamples=0)


def warned(takes, words):
    return [note.subject for note in analyse(takes, QUICK, name="study").notes if words in note.text]


@pytest.mark.parametrize(
    ("expression", "words"), [("surprise", "mouth is open"), ("sadness", "moves against")]
)
def test_a_take_that_starts_in_the_expression_is_named(expression, words):
    random = np.random.default_rng(0)
    takes = [Take(expression, str(n), perform(expression, rise(3), random)) for n in range(6)]
    takes.append(Take(expression, "late", perform(expression, rise(3)[::-1], random)))
    assert warned(takes, words) == [f"{expression}/late"]


def test_real_faces_at_rest_pass_and_half_or_more_of_reversed_smiles_do_not(shared):
    photos = sorted((shared / "photos/neutral").glob("*.jpg"))[:24]
    pairs = [
        [fit_picture(read_image(path)) for path in (one, shared / "photos/smile" / one.name)]
        for one in photos
    ]
    takes = [Take("smile", str(n), pair[::-1] if n < 6 else pair) for n, pair in enumerate(pairs)]
    named = set(warned(takes, "at rest"))
    assert len(named) >= 3 and named <= {f"smile/{n}" for n in range(6)}  # a faint smile cannot be told


@pytest.mark.parametrize(
    ("folders", "names", "own_person", "expected"),
    [
        (("Ann", "Bo"), ("happy_1", "sad_1"), False, True),
        (("S001", "S002"), ("001", "002"), False, True),
        (("monday", "tuesday"), ("a", "b"), True, True),
        (("happy", "sad"), ("Ann_happy", "Bo_sad"), True, False),
        (("AU12", "AU4"), ("S001", "S002"), False, False),
        (("posed", "felt"), ("smile1", "smile2"), False, False),
    ],
)
def test_folders_that_look_like_people(folders, names, own_person, expected):
    random = np.random.default_rng(0)
    takes = [
        Take(folder, name, perform("smile", rise(2), random), person=folder * own_person)
        for folder in folders
        for name in names
    ]
    assert warned(takes, "look like people") == ["study"] * expected
