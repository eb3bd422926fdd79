import copy

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from mien import CHANNELS, FaceState, Gaze, Pose
from mien.face.channels import channel_named

ANGLES = st.floats(-80, 80)


@given(ANGLES, ANGLES, ANGLES)
def test_rotation_matches_scipy_and_comes_back(yaw, pitch, roll):
    rotation = Pose(yaw, pitch, roll).rotation()
    assert rotation == pytest.approx(
        Rotation.from_euler("YXZ", [yaw, -pitch, roll], degrees=True).as_matrix()
    )
    back = Pose.from_rotation(rotation)
    assert (back.yaw, back.pitch, back.roll) == pytest.approx((yaw, pitch, roll), abs=1e-6)


def test_angles_have_the_documented_signs():
    nose, crown = np.array([0, 0, 1]), np.array([0, 1, 0])
    assert (Pose(yaw=20).rotation() @ nose)[0] > 0  # +x is the performer's left
    assert (Pose(pitch=20).rotation() @ nose)[1] > 0
    assert (Pose(roll=20).rotation() @ crown)[0] < 0


def test_a_state_is_whole_and_cannot_be_changed():
    state = copy.deepcopy(FaceState(1.0, channels={"mine": 0.5}, landmarks=np.ones((3, 2))))
    assert list(state.channels) == [*CHANNELS, "mine"]
    with pytest.raises(TypeError):
        state.channels["jawOpen"] = 1
    with pytest.raises(ValueError, match="read-only"):
        state.landmarks[0] = 0
    assert FaceState(0, found=False).confidence == 0


def test_a_mirror_swaps_sides_and_gaze():
    looking = Gaze(17, 10).channels("Left") | Gaze(17, 10).channels("Right")
    mirrored = FaceState(
        0, channels=looking | {"eyeBlinkLeft": 1, "jawLeft": 1}, pose=Pose(5, 6, 7)
    ).mirrored()
    assert [mirrored.channels[name] for name in ("eyeBlinkLeft", "eyeBlinkRight", "jawRight")] == [0, 1, 1]
    assert (mirrored.gaze.yaw, mirrored.gaze.pitch) == pytest.approx((-17, 10))
    assert mirrored.pose == Pose(-5, 6, -7)


@pytest.mark.parametrize("spelling", ["EyeBlinkLeft", "eyeBlink_L", "eye blink left"])
def test_channels_go_by_several_spellings(spelling):
    assert channel_named(spelling) == "eyeBlinkLeft"
