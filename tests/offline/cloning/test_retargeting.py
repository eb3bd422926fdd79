from dataclasses import replace

import numpy as np
import pytest

from mien import FaceState, Pose
from mien.face.mpeg4 import fap_units
from mien.face.wireframe import wireframe
from mien.offline.cloning import clone, read_portrait
from mien.offline.cloning.retargeting import retargeted
from mien.sessions import Session
from tests.render.portrait.sitter import head_portrait

FRAME = wireframe()
CORNER, UPPER, LOWER = FRAME.nodes("mouth_corner_left", "inner_lip_upper", "inner_lip_lower")


def performer(mouth_width=1.0):
    face = FRAME.rest.copy()
    face[48:68, 0] *= mouth_width
    face[65:68, 1] = face[63:60:-1, 1]
    return face


def seen(time, face, pose=None, count=100):
    """The channels say nothing, so whatever moves comes from the landmarks."""
    pose = pose or Pose()
    return FaceState(time, pose=pose, landmarks=(face @ pose.rotation().T)[:count, :2] * (17, -17) + 300)


def shifts(states, intensity=1.0):
    """Frames x nodes x 2 centimetres on the portrait, from the first frame."""
    portrait = head_portrait()
    nodes = np.array(
        [s.landmarks for s in retargeted(Session.from_states(states), portrait, intensity, True)]
    )
    return (nodes - nodes[0]) @ np.linalg.inv(portrait.axes[:2, :2])


def smirk(face):
    face = face.copy()
    face[CORNER, :2] += (0.5, 0.3)
    return face


@pytest.mark.parametrize(("width", "count", "intensity"), [(0.9, 100, 1.0), (1.1, 100, 1.0), (1.0, 68, 2.0)])
def test_a_displacement_is_scaled_by_the_two_faces_fap_units(width, count, intensity):
    face, portrait = performer(width), head_portrait()
    moved = shifts([seen(0, face, count=count), seen(1, smirk(face), count=count)], intensity)[1]
    own = fap_units(portrait.to_head(np.c_[portrait.nodes, np.zeros(100)]), FRAME.feature_points)
    ratio = own["MW"] / fap_units(face, FRAME.feature_points)["MW"]
    assert moved[CORNER, 0] == pytest.approx(0.5 * intensity * ratio, rel=0.04)
    assert np.abs(moved[FRAME.nodes("mouth_corner_right", "eye_outer_left")]).max() < 0.01


def test_a_turn_of_the_head_is_no_expression():
    assert np.abs(shifts([seen(0, performer()), seen(1, performer(), Pose(15, -10, 20))])).max() < 0.02


def test_a_scowl_and_a_sneer_show_though_the_landmarks_miss_them():
    channels = dict.fromkeys(("browDownLeft", "noseSneerLeft"), 1.0)
    moved = shifts([seen(0, performer()), replace(seen(1, performer()), channels=channels)])[1]
    brow, wing = moved[FRAME.nodes("brow_inner_left", "nose_wing_left"), 1]
    assert brow < -0.2 and wing > 0.1


def test_a_lost_face_eases_to_rest():
    states = [seen(-1, performer()), seen(0, smirk(performer()))]
    pull = shifts(states + [FaceState(n / 30, found=False) for n in range(1, 20)])[1:, CORNER, 0]
    assert pull[0] > 0.4 > 0.01 > pull[-1]
    assert np.abs(np.diff(pull)).max() < 0.1


def test_landmarks_of_no_known_layout_leave_the_channels_in_charge(caplog):
    take = Session.from_states([seen(0, performer(), count=7)])
    assert [len(state.landmarks) for state in retargeted(take, head_portrait(), 1.0, False)] == [0]
    assert "follows its channels alone" in caplog.text


def test_lips_that_are_never_shut_are_parted_on_the_clone(tmp_path):
    face = performer()
    face[[55, 56, 57, 58, 59, 65, 66, 67], 1] -= 1.0
    take = Session.from_states([seen(0, face)])
    gaps = []
    for source in (take, replace(take, landmarks=take.landmarks[:, :0])):
        clone(source.stream(), head_portrait(), tmp_path / "out.png")
        made = read_portrait(tmp_path / "out.png")
        gaps.append((made.nodes[LOWER] - made.nodes[UPPER])[1] / made.pixels_per_cm)
    assert gaps[1] < 0.2 < 0.8 < gaps[0] < 1.5  # the network reads any open gap about 3 mm too wide
