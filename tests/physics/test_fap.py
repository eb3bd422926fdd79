import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mien import FaceState, Gaze, Pose
from mien.face.mpeg4 import FapSequence, fap_named, fap_table
from mien.physics.fap import fap_states, state_faps
from mien.sessions.formats.fap import read_fap


def shown(mask=None, **faps):
    values = np.zeros(68)
    values[[fap_named(name).index for name in faps]] = list(faps.values())
    return fap_states(FapSequence(values, mask=mask))[0]


def active(state, above=0.15):
    return {name for name, value in state.channels.items() if value > above}


@pytest.mark.parametrize(
    "channels",
    [
        {"jawOpen": 0.7},
        {"mouthSmileLeft": 0.8},
        {"mouthFrownLeft": 0.7, "mouthFrownRight": 0.7},
        {"mouthPucker": 0.8},
        {"eyeBlinkRight": 1.0},
        {"browInnerUp": 0.8, "browOuterUpLeft": 0.6, "eyeWideLeft": 0.7},
        {"browDownLeft": 0.8, "browDownRight": 0.8},
        {"mouthSmileLeft": 0.7, "mouthSmileRight": 0.7, "cheekSquintLeft": 0.5, "jawOpen": 0.3},
    ],
)
def test_an_expression_comes_back_from_its_faps(channels):
    state = FaceState(0, channels=channels)
    (again,) = fap_states(state_faps([state], 25))
    assert dict(again.channels) == pytest.approx(dict(state.channels), abs=0.2)


def test_head_and_eyes_turn_as_the_standard_says():
    state = FaceState(0, channels=Gaze(10, 5).channels("Left"), pose=Pose(20, 10, -5))
    sequence = state_faps([state], 25)
    degrees = {fap.name: np.degrees(sequence.values[0, fap.index] * 1e-5) for fap in fap_table()}
    names = ("head_yaw", "head_pitch", "head_roll", "yaw_l_eyeball", "pitch_l_eyeball", "yaw_r_eyeball")
    assert [degrees[name] for name in names] == pytest.approx([20, -10, -5, 10, -5, 0])
    (again,) = fap_states(sequence)
    assert (again.pose.pitch, again.eye_gaze("Left").yaw) == pytest.approx((10, 10))


@pytest.mark.parametrize("all_flagged", [False, True])
@pytest.mark.parametrize("contour", ["", "_o"])
def test_either_lip_contour_alone_makes_a_smile(contour, all_flagged):
    corners = {"raise_{}_cornerlip": 450, "stretch_{}_cornerlip": 120}
    faps = {name.format(side) + contour: value for name, value in corners.items() for side in "lr"}
    state = shown(np.ones(68, bool) if all_flagged else None, **faps)
    assert min(state.channels["mouthSmileLeft"], state.channels["mouthSmileRight"]) > 0.45
    assert max(state.channels, key=state.channels.get).startswith("mouthSmile")


@pytest.mark.parametrize("mask", [None, np.ones(68, bool)])
def test_the_lips_follow_a_jaw_that_opens_alone(mask):
    assert active(shown(mask, open_jaw=700)) == {"jawOpen"}


def test_a_lower_lip_that_lags_behind_the_jaw_is_no_smile():
    assert active(shown(open_jaw=200, raise_b_midlip=-84), 0.2) <= {"jawOpen"}
    assert active(shown(open_jaw=900, raise_b_midlip=-50, lower_t_midlip=1), 0.35) >= {
        "jawOpen",
        "mouthClose",
    }


OTHER_FAPS = [fap.name for fap in fap_table()[2:22] + fap_table()[50:64] if "cornerlip" not in fap.name]


@given(st.dictionaries(st.sampled_from(OTHER_FAPS), st.integers(-600, 600), min_size=1, max_size=4))
def test_unset_corners_and_brows_show_no_emotion(faps):
    assert not [
        it for it in active(shown(**faps), 0) if it.startswith(("mouthSmile", "mouthFrown", "nose", "brow"))
    ]


def test_a_lip_that_moves_alone_leaves_the_jaw_shut():
    assert shown(lower_t_midlip=200).channels["jawOpen"] < 0.15


def test_corners_stretched_on_an_open_jaw_are_no_smile():
    channels = shown(open_jaw=300, stretch_l_cornerlip=120, stretch_r_cornerlip=120).channels
    assert channels["mouthStretchLeft"] > 0.2 > 0.01 > channels["mouthSmileLeft"]


def test_lids_past_their_reach_move_only_the_eyes():
    state = shown(close_t_l_eyelid=1080, close_b_l_eyelid=600, close_t_r_eyelid=-900)
    assert active(state, 0) <= {"eyeBlinkLeft", "eyeSquintLeft", "eyeWideRight"}
    assert state.channels["eyeBlinkLeft"] == state.channels["eyeWideRight"] == 1


@pytest.mark.parametrize(
    ("name", "frame", "has", "lacks"),
    [
        ("xface_joy", 35, {"mouthSmileLeft", "mouthSmileRight"}, ("mouthFrown", "browDown", "noseSneer")),
        ("vreng_S100_joy_commented", 10, {"mouthSmileLeft", "mouthSmileRight"}, ("mouthFrown", "noseSneer")),
        ("vreng_anger", 16, {"browDownLeft", "browDownRight"}, ("mouthSmile", "jawOpen")),
        ("vreng_eyes", 5, {"eyeBlinkLeft", "eyeBlinkRight"}, ("mouth", "jaw", "brow")),
    ],
)
def test_other_programs_files_show_what_they_are_named(shared, name, frame, has, lacks):
    channels = active(fap_states(read_fap(shared / "fap" / f"{name}.fap"))[frame], 0.35)
    assert has <= channels
    assert not [channel for channel in channels if channel.startswith(lacks)]


def test_a_wide_smile_that_widens_the_nose_is_no_grimace_and_no_sneer():
    moved = {"raise_{}_cornerlip_o": 300, "stretch_{}_cornerlip_o": 200, "stretch_{}_nose": 70}
    faps = {name.format(side): value for name, value in moved.items() for side in "lr"}
    names = [*faps, "raise_l_i_eyebrow", "raise_r_i_eyebrow"]
    state = shown(np.isin(range(68), [fap_named(name).index for name in names]), **faps)
    assert state.channels["mouthSmileLeft"] > 1.5 * state.channels["mouthStretchLeft"]
    assert state.channels["noseSneerLeft"] == 0
