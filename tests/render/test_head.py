"""The built-in head, judged by its pictures. It faces the camera, so its left is on the picture's right."""

import math

import cv2
import numpy as np
import pytest

import mien
from mien.face import CHANNELS, FaceState, Pose
from mien.render import Light, Look, OffscreenRenderer
from mien.render.head.export import head_parts
from mien.tracking.landmarker.landmarker import Landmarker
from tools.bench.measure_head import both_sides, face_measures

SIDE = 360
BLUE_EYES = Look(eyes="#0000ff")


@pytest.fixture(scope="module")
def renderer():
    with OffscreenRenderer((SIDE, SIDE), background="black") as made:
        yield made


@pytest.fixture
def picture(renderer):
    def draw(pose=None, look=BLUE_EYES, muscles=False, body=False, **channels):
        renderer.avatar.look, renderer.avatar.show_muscles, renderer.avatar.body = look, muscles, body
        return renderer.still(FaceState(0.0, channels=channels, pose=pose or Pose())).astype(int)

    return draw


def changed(first, second):
    """The rows and columns of the pixels that plainly differ."""
    return np.nonzero(np.abs(first - second).max(axis=2) > 12)


def irises(image):
    return np.nonzero(image[: 2 * SIDE // 3, :, 0] > image[: 2 * SIDE // 3, :, 2] + 40)


def whites(image):
    return (image.min(axis=2) > 170) & (np.ptp(image, axis=2) < 35)


def test_every_channel_shows_on_its_own_side_and_in_its_own_part_of_the_face(picture):
    rest = picture()
    eye_level = irises(rest)[0].mean()
    for channel in CHANNELS:
        rows, columns = changed(picture(**{channel: 1}), rest)
        assert len(rows) > 50, channel
        if channel.endswith(("Left", "Right")) and channel not in (
            "mouthLeft",
            "mouthRight",
            "jawLeft",
            "jawRight",
        ):
            assert (columns.mean() - SIDE / 2) * (1 if channel.endswith("Left") else -1) > 5, channel
        if channel.startswith(("brow", "eye", "mouth", "jaw", "tongue")):
            assert (rows.mean() < eye_level + 15) == channel.startswith(("brow", "eye")), channel


@pytest.mark.parametrize(
    "others",
    [
        (),
        ("eyeWide", "eyeLookUp", "brow"),
        ("eyeWide", "browInner", "browOuter"),
        ("eyeLookDown", "jawOpen"),
        ("",),
    ],
)
@pytest.mark.parametrize("pitch", [-20, 0, 20])
def test_a_blink_shuts_the_eyes_whatever_else_the_face_does(picture, others, pitch):
    channels = {name: 1 for name in CHANNELS if name.startswith((*others, "eyeBlink"))}
    shut = picture(Pose(pitch=pitch), **channels)
    assert not len(changed(shut, picture(Pose(pitch=pitch), Look(eyes="#00ff00"), **channels))[0])
    assert not whites(shut[: irises(picture(Pose(pitch=pitch)))[0].max() + 8]).any()


def test_a_wink_leaves_the_other_eye_open(picture):
    _, columns = irises(picture(eyeBlinkRight=1))
    assert len(columns) > 50
    assert columns.min() > SIDE / 2


@pytest.mark.parametrize(
    ("channels", "way"),
    [
        (("eyeLookOutLeft", "eyeLookInRight"), (0, 1)),
        (("eyeLookInLeft", "eyeLookOutRight"), (0, -1)),
        (("eyeLookUpLeft", "eyeLookUpRight"), (-1, 0)),
        (("eyeLookDownLeft", "eyeLookDownRight"), (1, 0)),
    ],
)
def test_the_irises_follow_the_gaze(picture, channels, way):
    before, after = (np.mean(irises(picture(**dict.fromkeys(channels, value))), axis=1) for value in (0, 0.7))
    assert (after - before) @ way > 2


def test_the_head_turns_by_the_documented_signs_and_with_no_body_the_shoulders_stay(picture):
    rest = picture()
    row, column = np.mean(irises(rest), axis=1)
    assert irises(picture(Pose(yaw=20)))[1].mean() > column + 15
    assert irises(picture(Pose(pitch=20)))[0].mean() < row - 15
    rolled = picture(Pose(roll=20))
    assert np.corrcoef(irises(rolled))[0, 1] < -0.8  # the right eye, on the picture's left, is the lower
    assert changed(rolled, rest)[0].max() < 0.93 * SIDE


def test_a_grin_shows_teeth_and_an_open_mouth_is_dark(picture):
    mouth = np.s_[round(0.56 * SIDE) : round(0.7 * SIDE), round(0.44 * SIDE) : round(0.56 * SIDE)]
    grin = {
        name: 0.7 for name in CHANNELS if name.startswith(("mouthSmile", "mouthUpperUp", "mouthLowerDown"))
    }
    assert not whites(picture()[mouth]).any()
    assert whites(picture(**grin)[mouth]).sum() > 100
    assert np.mean(picture(jawOpen=1)[mouth].max(axis=2) < 80) > 0.15


def test_a_full_channel_is_as_large_as_a_strong_posed_emotion(picture):
    landmarker = Landmarker()

    def measures(**amounts):
        return face_measures(landmarker, picture(look=Look(), **both_sides(**amounts)).astype(np.uint8))

    gap, width, brow = range(3)
    rest = measures()
    assert rest[gap] < 1.5
    for name, measure, millimetres in [
        ("jawOpen", gap, 37), ("mouthLowerDown", gap, 6), ("mouthUpperUp", gap, 5), ("mouthSmile", width, 19),
        ("mouthStretch", width, 10), ("mouthPucker", width, -10),
        ("browInnerUp", brow, 8), ("browDown", brow, -4),
    ]:  # fmt: skip
        assert (measures(**{name: 1}) - rest)[measure] == pytest.approx(millimetres, rel=0.25), name


@pytest.mark.parametrize(
    ("name", "rows", "axis"),
    [
        ("browDown", (0.31, 0.37), 1),
        ("browInnerUp", (0.24, 0.3), 0),
        ("noseSneer", (0.41, 0.46), 0),
        ("mouthShrugLower", (0.64, 0.68), 0),
    ],
)
def test_the_skin_creases(picture, name, rows, axis):
    def furrows(image):
        middle = image[round(rows[0] * SIDE) : round(rows[1] * SIDE), SIDE // 2 - 5 : SIDE // 2 + 6, 1]
        return np.abs(np.diff(middle, 2, axis)).mean()

    assert furrows(picture(**both_sides(**{name: 1}))) > 1.7 * furrows(picture())


@pytest.mark.parametrize("part", ["skin", "hair", "eyes"])
def test_each_colour_is_a_setting(picture, part):
    rest, green = picture(look=Look()), picture(look=Look(**{part: "#20c020"}))
    blue, grass, red = green[changed(rest, green)].mean(axis=0)
    assert grass > 1.5 * max(blue, red)
    assert (picture(look=Look()) == rest).all()


def test_the_light_can_move_and_dim(picture):
    def halves(**light):
        return [half.mean() for half in np.hsplit(picture(look=Look(light=Light(**light))), 2)]

    assert halves(yaw=-60)[0] > 1.15 * halves(yaw=-60)[1]
    assert halves(yaw=60)[1] > 1.15 * halves(yaw=60)[0]
    assert sum(halves(strength=0.25)) == pytest.approx(sum(halves()) / 2, rel=0.1)


def test_a_working_muscle_glows(picture):
    def glow(**channels):
        blue, green, red = np.moveaxis(picture(muscles=True, **channels), 2, 0)
        return np.nonzero((green > blue + 70) & (red > 150))[1]

    assert not len(glow())
    assert np.percentile(glow(mouthSmileLeft=1), 10) > SIDE / 2


def test_a_pose_that_is_no_number_leaves_the_head_as_it_was(picture):
    assert (picture(Pose(yaw=10)) == picture(Pose(yaw=math.nan))).all()


@pytest.mark.parametrize("skin", ["#f3d5c0", "#b07a52", "#5a3826"])
def test_the_tracker_sees_a_face_that_turns_and_opens_its_mouth(picture, skin):
    tracker, look = mien.Tracker(), Look(skin=skin)
    for frame, image in enumerate([picture(look=look)] * 5 + [picture(Pose(yaw=15), look, jawOpen=0.7)] * 8):
        state = tracker.process(cv2.convertScaleAbs(image.astype(np.float32)), frame / 30)
        assert state.found
    assert state.pose.yaw == pytest.approx(15, abs=6)
    assert state.channels["jawOpen"] > 0.3


def test_the_exported_parts_hold_a_shape_for_every_channel():
    parts = head_parts()
    assert {channel for part in parts for channel in part.shapes} == set(CHANNELS)
    for part in parts:
        assert np.linalg.norm(part.normals, axis=1) == pytest.approx(1, abs=1e-4), part.name
        assert np.abs(part.positions).max() < 0.3  # metres
