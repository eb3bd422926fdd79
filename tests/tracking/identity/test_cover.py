"""Which regions a keyframe is judged to show."""

from functools import cache

import cv2
import numpy as np
import pytest

from mien import FaceState
from mien.render import OffscreenRenderer
from mien.tracking.geometry.regions import REGIONS
from mien.tracking.identity.appearance import HIDDEN, AppearanceModel
from mien.tracking.landmarker.keyframe import Keyframe
from mien.tracking.landmarker.landmarker import Landmarker
from tests.tracking.filming import frames
from tools.bench.split import files
from tools.synthetic import covers

landmarker = cache(Landmarker)
LOWER, EYES = {"mouth", "cheeks"}, {"right eye", "left eye"}


def keyframe_of(image, near=None):
    face = landmarker().confirm(image, near.roi) if near else landmarker().find(image)[0]
    return Keyframe.of(image, face, landmarker())


def hidden(keyframe, model=None, time=0.0):
    visibility = (model or AppearanceModel()).visibility(keyframe, time)
    return {region.name for region, seen in zip(REGIONS, visibility, strict=True) if seen <= HIDDEN}


def hidden_in(clip):
    """For every second frame."""
    model, keyframe, seen = AppearanceModel(), None, {}
    for index, (image, time) in list(enumerate(clip))[::2]:
        keyframe = keyframe_of(image, keyframe)
        seen[index] = hidden(keyframe, model, time)
    return seen


@pytest.fixture(scope="module")
def people(shared):
    """Twelve whom nothing was tuned on, at rest or smiling."""
    images = [cv2.imread(str(path)) for path in files(shared / "photos", "*/*.jpg", "checking")[::6][:12]]
    images = [cv2.resize(image, (340, 340), interpolation=cv2.INTER_AREA) for image in images]
    return [(image, keyframe_of(image)) for image in images]


def under(person, draw, seed=0):
    image, keyframe = person
    return keyframe_of(covers.covered(image, keyframe.points, draw, seed), keyframe)


@pytest.mark.parametrize(
    ("draw", "regions", "least"),
    [
        (covers.mask, LOWER, 12),
        (covers.microphone, LOWER, 12),
        (covers.hand, LOWER, 10),
        (covers.dark_glasses, EYES, 10),
        (covers.clear_glasses, set(), 12),
        (covers.fringe, set(), 12),
    ],
)
def test_cover_is_seen_in_the_first_frame_and_only_where_it_is(people, draw, regions, least):
    seen = [hidden(under(person, draw, seed)) for seed, person in enumerate(people)]
    assert seen.count(regions) >= least and all(each <= regions for each in seen)


@pytest.mark.parametrize("light", [covers.grey, covers.infrared, covers.side_lit, covers.dim])
def test_light_is_no_cover(people, light):
    assert not any(hidden(keyframe_of(light(image), keyframe)) for image, keyframe in people)


def test_no_beard_or_skin_is_a_mask(shared):
    paths = sorted((shared / "photos/neutral").glob("*.jpg"))
    assert len(paths) > 70
    assert [path.name for path in paths if hidden(keyframe_of(cv2.imread(str(path))))] == []


def test_a_wide_mouth_a_tongue_and_a_grimace_are_no_cover():
    faces = [
        {},
        {"jawOpen": 1},
        {"jawOpen": 0.5, "tongueOut": 1},
        {"mouthRollLower": 1, "mouthRollUpper": 1},
        {"eyeBlinkLeft": 1, "eyeBlinkRight": 1, "noseSneerLeft": 1, "noseSneerRight": 1, "mouthPucker": 1},
    ]
    model = AppearanceModel()
    with OffscreenRenderer((300, 300)) as renderer:
        for channels in faces:
            keyframe = keyframe_of(renderer.still(FaceState(0, channels=channels)))
            assert not hidden(keyframe) and not hidden(keyframe, model), channels


@pytest.mark.parametrize("draw", [covers.mask, covers.microphone, covers.hand])
def test_cover_lasts_as_long_as_it_is_there_and_no_longer(people, draw):
    for person in people[:3]:
        bare, covered = person[1], under(person, draw)
        for views in ([bare, covered, covered, covered, bare], [covered, covered, bare, covered, bare]):
            model = AppearanceModel()
            seen = [hidden(view, model, time) for view, time in zip(views, (0, 1, 20, 60, 60.1), strict=True)]
            assert seen == [set() if view is bare else LOWER for view in views]


def test_a_patch_hides_one_eye(people):
    def patch(random, skin):
        colour, opacity, depth = covers.dark_glasses(random, skin)
        return colour / 2, (opacity > 0) & (covers.ACROSS > 0), depth

    assert [hidden(under(person, patch)) for person in people].count({"left eye"}) >= 9


def test_deep_sockets_under_a_ceiling_lamp_are_no_glasses(shared):
    for name in ("tilt+0_pan+30", "tilt+15_pan+0", "tilt+15_pan-30", "tilt-15_pan+30"):
        assert not hidden(keyframe_of(cv2.imread(str(shared / f"poses/07/{name}.jpg")))), name


def test_a_hand_over_one_eye_leaves_the_other(people):
    def over_left_eye(random, skin):
        colour, shape, depth = covers.hand(random, skin)
        return (
            np.roll(colour, (-75, 45), (0, 1)),
            np.roll(shape & (covers.HEIGHTS > -8), (-75, 45), (0, 1)),
            depth,
        )

    seen = []
    for person in people:
        hidden(person[1], model := AppearanceModel())
        seen.append(hidden(under(person, over_left_eye), model, 0.1))
    assert sum("left eye" in each and "right eye" not in each for each in seen) >= 9


@pytest.mark.parametrize(
    ("kept", "point", "regions"),
    [
        (lambda image, x, y: image[:y], 2, {"mouth"}),
        (lambda image, x, y: image[:, :x], 362, {"left eye"}),
        (lambda image, x, y: np.ascontiguousarray(image[: y + 8]), 17, set()),
    ],
    ids=["under the nose", "beside the nose", "only the chin"],
)
def test_what_is_outside_the_picture_is_hidden(people, kept, point, regions):
    for image, keyframe in people[:6]:
        cut = kept(image, *keyframe.points[point, :2].astype(int))
        seen = hidden(keyframe_of(np.ascontiguousarray(cut), keyframe))
        assert regions <= seen and "right eye" not in seen and bool(seen) == bool(regions)


def test_the_hard_clips(shared):
    microphone = hidden_in(frames(shared / "hard/microphone.mp4", 30))
    assert all(seen == (LOWER if index >= 10 else set()) for index, seen in microphone.items())
    for name in ("mask", "mouth-out-of-frame"):
        assert all(seen == LOWER for seen in hidden_in(frames(shared / f"hard/{name}.mp4")[::3]).values())
    sliding = hidden_in(frames(shared / "hard/slide-out.mp4", 43))
    assert not any(sliding[index] for index in range(0, 18, 2))
    assert all(sliding[index] & EYES == {"left eye"} for index in range(36, 43, 2))
