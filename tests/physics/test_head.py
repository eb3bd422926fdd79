import math
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mien.face import CHANNELS, FaceState
from mien.face.channels import other_side
from mien.face.wireframe import landmark_indices, wireframe
from mien.physics import MuscleHead
from mien.physics.anatomy import LIP_MARGIN_RING, LOWER_LIP, MIRROR, UPPER_LIP, anatomy
from mien.resources import read_model
from tools.bench.measure_head import both_sides, cosine

LEFTWARD, UP, FORWARD = np.eye(3)
# The finder's points, on the performer's left where there are two.
CHIN, UPPER_LIP_POINT, LOWER_LIP_POINT, CORNER, UPPER_LIP_SIDE, LOWER_LIP_SIDE = 152, 0, 17, 291, 269, 405
UPPER_LID, LOWER_LID, INNER_BROW, OUTER_BROW, CHEEK, JOWL, NOSE_WING = 386, 374, 336, 293, 347, 416, 358
BROW_HEAD = 285
MOVEMENTS = [
    ("eyeBlinkLeft", UPPER_LID, -UP),
    ("eyeWideLeft", UPPER_LID, UP),
    ("eyeSquintLeft", LOWER_LID, UP),
    ("eyeLookUpLeft", UPPER_LID, UP),
    ("eyeLookDownLeft", UPPER_LID, -UP),
    ("jawForward", CHIN, FORWARD),
    ("jawLeft", CHIN, LEFTWARD),
    ("jawOpen", CHIN, -UP),
    ("mouthFunnel", UPPER_LIP_POINT, UP),
    ("mouthPucker", CORNER, -LEFTWARD),
    ("mouthLeft", UPPER_LIP_POINT, LEFTWARD),
    ("mouthSmileLeft", CORNER, UP),
    ("mouthFrownLeft", CORNER, -UP),
    ("mouthDimpleLeft", CORNER, -FORWARD),
    ("mouthStretchLeft", CORNER, LEFTWARD),
    ("mouthRollLower", LOWER_LIP_POINT, UP),
    ("mouthRollUpper", UPPER_LIP_POINT, -UP),
    ("mouthShrugLower", LOWER_LIP_POINT, UP),
    ("mouthShrugLower", CHIN, UP),
    ("mouthShrugUpper", UPPER_LIP_POINT, UP),
    ("mouthPressLeft", LOWER_LIP_SIDE, UP),
    ("mouthLowerDownLeft", LOWER_LIP_SIDE, -UP),
    ("mouthUpperUpLeft", UPPER_LIP_SIDE, UP),
    ("browDownLeft", INNER_BROW, -UP),
    ("browInnerUp", INNER_BROW, UP),
    ("browOuterUpLeft", OUTER_BROW, UP),
    ("cheekPuff", JOWL, LEFTWARD),
    ("cheekSquintLeft", CHEEK, UP),
    ("noseSneerLeft", NOSE_WING, UP),
]
mixes = st.lists(st.sampled_from([0.0, 0.0, 0.3, 1.0]), min_size=52, max_size=52).map(
    lambda values: dict(zip(CHANNELS, values, strict=True))
)


@pytest.fixture(scope="module")
def head():
    return MuscleHead()


def lip_gap(vertices):
    margin = vertices[anatomy().mouth_rings[LIP_MARGIN_RING], 1]
    return margin[UPPER_LIP[len(UPPER_LIP) // 2]] - margin[LOWER_LIP[len(LOWER_LIP) // 2]]


def test_the_channels_that_come_from_sculpted_shapes_are_near_them():
    own = ("tongueOut", "brow", "mouthPress", "mouthShrugLower")
    assert min(cosine(channel) for channel in CHANNELS if not channel.startswith(own)) >= 0.75


def moved(head, point, **amounts):
    return (head.settled(both_sides(**amounts)) - head.rest)[
        read_model("head_points.json")["vertices"][point]
    ]


def test_brows_knit_and_slant_down_in_a_scowl_and_up_in_grief(head):
    for channels, way in (({"browDown": 1}, -1), ({"browDown": 0.6, "browInnerUp": 0.6}, 1)):
        inner, outer = (moved(head, point, **channels) for point in (BROW_HEAD, OUTER_BROW))
        assert inner @ -LEFTWARD > 0.1
        assert way * (inner - outer) @ UP > 0.25


def test_pressed_lips_thin_and_do_not_smile(head):
    upper, lower, corner = (
        moved(head, point, mouthPress=1) for point in (UPPER_LIP_POINT, LOWER_LIP_POINT, CORNER)
    )
    assert (lower - upper) @ UP > 0.3
    assert np.abs(corner[:2]).max() < 0.12


@pytest.mark.parametrize("name", ["mouthSmile", "mouthFrown", "mouthPress", "mouthDimple", "mouthPucker"])
def test_the_lips_stay_shut(head, name):
    assert lip_gap(head.settled(both_sides(**{name: 1}))) < 0.03


@pytest.mark.parametrize(("channel", "point", "way"), MOVEMENTS)
def test_a_channel_moves_its_landmark_the_right_way(head, channel, point, way):
    vertex = read_model("head_points.json")["vertices"][point]
    assert (head.settled({channel: 1}) - head.rest)[vertex] @ way > 0.08


def test_the_right_side_mirrors_the_left(head):
    rest = head.settled({})
    twins = np.array([np.argmin(np.abs(rest - point * MIRROR).sum(axis=1)) for point in rest])
    face = np.flatnonzero(rest[:, 2] > -1)
    for channel in CHANNELS:
        moved, other = (head.settled({name: 1}) - rest for name in (channel, other_side(channel)))
        assert np.abs(moved - other[twins] * MIRROR)[face].max() < 0.06, channel


def test_no_channel_leaves_the_skin_at_rest(head):
    assert head.settled({}) == pytest.approx(head.rest, abs=1e-6)


def test_the_wireframe_lies_on_the_same_features_as_on_the_finders_face(head):
    ours, theirs = (points - points.mean(axis=0) for points in (head.node_rest, wireframe().rest))
    errors = np.linalg.norm(ours - theirs * np.linalg.norm(ours) / np.linalg.norm(theirs), axis=1)
    assert np.median(errors) < 0.7
    assert errors.max() < 2.5
    assert head.node_displacements.shape == (52, len(landmark_indices()), 3)


@given(st.lists(st.tuples(mixes, st.floats(-9, 4).map(math.exp)), min_size=2, max_size=8))
def test_any_channels_at_any_intervals_keep_the_skin_on_the_head(frames):
    head, time = MuscleHead(), 0.0
    for channels, interval in frames:
        time += interval
        assert np.linalg.norm(head.step(FaceState(time, channels=channels)) - head.rest, axis=1).max() < 7


@pytest.mark.parametrize("hertz", [8, 16, 32, 200])
def test_shaking_every_channel_builds_up_no_motion(hertz):
    head = MuscleHead()
    for frame in range(60):
        head.step(FaceState(frame / hertz / 2, channels=dict.fromkeys(CHANNELS, frame % 2)))
    assert head.step(FaceState(30 / hertz + 0.3)) == pytest.approx(head.rest, abs=0.01)


def test_the_skin_has_inertia_and_the_frame_rate_does_not_change_it(head):
    smile = {"mouthSmileLeft": 1.0}

    def after(times):
        moving = MuscleHead()
        moving.step(FaceState(0.0))
        return [moving.step(FaceState(time, channels=smile)) for time in times][-1] - head.rest

    goal = head.settled(smile) - head.rest
    assert 0.3 < np.linalg.norm(after([0.02])) / np.linalg.norm(goal) < 0.9
    assert after(np.linspace(0.001, 0.02, 20)) == pytest.approx(after([0.02]), abs=1e-4)
    assert after([0.2]) == pytest.approx(goal, abs=0.005)


@pytest.mark.parametrize("bad", [math.nan, math.inf, -math.inf, -3.0, 1e30])
def test_a_bad_time_or_value_does_no_lasting_harm(bad):
    head = MuscleHead()
    head.step(FaceState(0.0))
    assert np.isfinite(head.step(FaceState(bad, channels=dict.fromkeys(CHANNELS, bad)))).all()
    assert head.step(FaceState(9.0)) == pytest.approx(head.rest, abs=1e-6)


@given(mixes)
def test_the_lips_never_pass_through_each_other(channels):
    head = MuscleHead()
    assert lip_gap(head.settled(channels)) > lip_gap(head.rest) - 0.1


def test_mouth_close_seals_the_lips_over_an_open_jaw_but_not_through_the_tongue(head):
    sealed = {"jawOpen": 0.7, "mouthClose": 0.7}
    assert lip_gap(head.settled({"jawOpen": 0.7})) > 1.5
    assert lip_gap(head.settled(sealed)) < 0.1
    assert lip_gap(head.settled({**sealed, "tongueOut": 1})) > 1.5


def test_a_smile_works_the_zygomaticus_of_its_own_side():
    head = MuscleHead()
    head.step(FaceState(0.0, channels={"mouthSmileRight": 1}))
    activations = dict(zip((muscle.name for muscle in head.muscles), head.activations, strict=True))
    left, right = activations["zygomaticus major"]
    assert left < 0.1 < 0.5 < right
    assert not activations["frontalis, medial"].any()


def test_the_head_starts_without_scipy():
    script = (
        "import sys; from mien.render import Look; from mien.render.head.figure import Figure; "
        "import mien.render.head.lighting; Figure(Look()); print('scipy' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "False"


def test_a_grin_has_its_corners_above_the_middle_of_the_mouth_and_its_teeth_apart():
    grin = {"mouthSmile": 0.72, "mouthUpperUp": 0.8, "mouthLowerDown": 0.5, "cheekSquint": 0.78}
    head, points = MuscleHead(), read_model("head_points.json")["vertices"]
    face = head.step(
        FaceState(
            0, channels={name + side: value for name, value in grin.items() for side in ("Left", "Right")}
        )
    )
    corner, inner_upper_lip = face[[points[CORNER], points[13]], 1]
    assert corner > inner_upper_lip + 0.15 and face[points[CHIN], 1] < head.rest[points[CHIN], 1] - 0.1
