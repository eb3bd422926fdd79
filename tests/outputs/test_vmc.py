"""The choice of expressions, those that come and go, and the body."""

import math
from functools import reduce

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from mien import FaceState, Pose
from mien.outputs import open_sender
from tests.gltf.puppet import both, expression, vrm0, vrm1
from tests.outputs.receivers import Receiver
from tests.outputs.test_senders import sent, showing, unity_angles


def moving(frame):
    return {name: value for name, value in frame.values.items() if value}


def test_auto_moves_any_avatar_and_nothing_twice():
    state = showing(jawOpen=1, cheekPuff=0.5, eyeLookUpLeft=1, eyeLookUpRight=1, **both("eyeBlink"))
    assert moving(sent("vmc?names=auto", state)[0]) == {"A": 1, "Blink": 1, "LookUp": 1, "CheekPuff": 0.5}
    assert not {"A", "Blink"} & sent("vmc", state)[0].values.keys()


def test_auto_hands_a_smile_over_to_the_emotions():
    smiles = (FaceState(number / 30, channels=both("mouthSmile")) for number in range(1, 25))
    frames = [frame.values for frame in sent("vmc?names=auto", showing(), *smiles)[1:]]
    assert frames[2]["Joy"] + frames[2]["Fun"] > 0.95
    assert [frame["Joy"] + frame["Fun"] + frame["MouthSmileLeft"] for frame in frames] == pytest.approx(
        [1] * 24
    )


def test_the_whole_skeleton_stands_with_its_arms_down_only_on_request():
    assert "Hips" not in sent("vmc", showing())[0].parts
    (frame,) = sent("vmc?skeleton=on", FaceState(0, pose=Pose(20)))
    assert frame.parts["Hips"][1] > 0.8 and frame.parts["LeftFoot"][1] < 0
    assert unity_angles(frame, "Head")[0] == pytest.approx(-20, abs=0.01)
    elbow = Rotation.from_quat(frame.parts["LeftUpperArm"][3:]).apply(frame.parts["LeftLowerArm"][:3])
    assert elbow[1] < -0.2 and elbow[0] < 0  # down, and on Unity's left


def test_auto_reads_the_avatar_if_it_is_given(tmp_path):
    state = showing(jawOpen=1, mouthFunnel=1, eyeBlinkLeft=1)
    plain = moving(sent(f"vmc?names=auto&avatar={vrm0().save(tmp_path / 'a.vrm')}", state)[0])
    assert (plain["A"], plain["Blink_L"]) == (1, 1)  # it has no O
    puppet = vrm1()
    puppet.tree["extensions"]["VRMC_vrm"]["expressions"]["custom"] = {
        name: expression(index) for index, name in enumerate(("EyeBlinkLeft", "EyeBlinkRight", "JawOpen"))
    }
    (frame,) = sent(f"vmc?names=auto&avatar={puppet.save(tmp_path / 'b.vrm')}", state)
    assert moving(frame) == {"JawOpen": 1, "MouthFunnel": 1, "EyeBlinkLeft": 1}


@pytest.mark.parametrize(("names", "joy"), [("arkit", "Joy"), ("auto", "Joy"), ("vrm1", "happy")])
def test_expressions_come_and_go_with_or_without_a_face(names, joy):
    on = {"happy": 1, "Star eyes": 1}
    script = [(True, {}), (True, on), (False, on), (False, on), (True, on), (True, {}), (True, {})]
    script += [(False, {}), (False, on), (False, {})]
    times = (0, 1, 2, 5, 5.01, 6, 7, 8, 9, 10)
    states = [FaceState(time, found, channels=c) for time, (found, c) in zip(times, script, strict=True)]
    frames = sent(f"vmc?names={names}", *states)
    for name in (joy, "Star eyes"):
        assert [frame.values[name] for frame in frames[1:]] == [1, 1, 1, 1, 0, 0, 0, 1, 0]


def test_an_expression_that_has_gone_is_dropped_in_the_end():
    with Receiver("vmc") as receiver, open_sender(receiver.url) as sender:
        sender.write(showing(grr=1))
        for _ in range(150):
            sender.write(showing())
        receiver.datagrams()
        sender.write(showing())
        assert "grr" not in receiver.frames()[0].values


def chained(frame, *bones):
    turns = [Rotation.from_quat(frame.parts[bone][3:]) for bone in bones if bone in frame.parts]
    return reduce(Rotation.__mul__, turns).as_euler("YXZ", degrees=True)


@pytest.mark.parametrize("avatar", ["typical", "no neck"])
def test_the_body_leans_under_a_head_that_keeps_its_turn(avatar, tmp_path):
    puppet = vrm1()
    del puppet.tree["extensions"]["VRMC_vrm"]["humanoid"]["humanBones"]["neck"]
    options = "" if avatar == "typical" else f"avatar={puppet.save(tmp_path / 'a.vrm')}"
    to_the_left = (FaceState(n / 10, pose=Pose(20, 10, 6, 0.2 * bool(n), 0, -0.6)) for n in range(8))
    frame = sent(f"vmc?{options}", *to_the_left)[-1]
    yaw, _, roll = chained(frame, "Spine", "Chest")
    assert yaw < -2
    assert roll > 3  # in Unity's axes, toward the avatar's left
    np.testing.assert_allclose(chained(frame, "Spine", "Chest", "Neck", "Head"), (-20, -10, -6), atol=0.01)


def test_the_body_breathes_unless_it_is_switched_off():
    still = [FaceState(number / 2) for number in range(9)]
    assert np.ptp([unity_angles(frame, "Chest")[1] for frame in sent("vmc", *still)]) > 0.5
    assert set(sent("vmc?body=off", *still)[-1].parts) == {"OK", "T", "Head", "LeftEye", "RightEye"}


def test_the_real_avatars_keep_their_heads_upright(shared):
    for path in sorted((shared / "vrm").glob("*.vrm")):
        (frame,) = sent(f"vmc?names=auto&avatar={path}", FaceState(0, pose=Pose(20, 10, 6)))
        assert "Spine" in frame.parts
        assert all(map(math.isfinite, np.concatenate(list(frame.parts.values()))))
        angles = chained(frame, "Spine", "Chest", "UpperChest", "Neck", "Head")
        np.testing.assert_allclose(angles, (-20, -10, -6), atol=0.01)
