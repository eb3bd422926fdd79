"""What a state does to a model's vertices, with no OpenGL."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from mien import CHANNELS, FaceState, Gaze, MienError, Pose
from mien.gltf.bones import role_of
from mien.gltf.model import load_model
from mien.gltf.rotations import quaternion_of, rotation_of
from mien.render.gltf.framing import frame_head
from tests.gltf.puppet import (
    JAW,
    LEFT_BLINK,
    MESH_NODE,
    NAMELESS,
    NODE,
    SMILE,
    Puppet,
    both,
    corners_of,
    expression,
    posed,
    vrm0,
    vrm1,
)

REST = FaceState(0)


def looking(yaw, pitch=0):
    return FaceState(0, channels={**Gaze(yaw, pitch).channels("Left"), **Gaze(yaw, pitch).channels("Right")})


def weights(model, **channels):
    return model.shapes.weights(FaceState(0, channels=channels))[0].tolist()


@pytest.fixture
def load(tmp_path):
    return lambda puppet: load_model(puppet.save(tmp_path / "puppet.glb"))


@pytest.fixture(
    params=[Puppet, lambda: Puppet(backwards=True), vrm0, vrm1], ids=["glb", "-z", "vrm0", "vrm1"]
)
def model(request, load):
    return load(request.param())


def test_every_kind_winks_smiles_and_opens_its_jaw(model):
    assert weights(model) == [0, 0, 0, 0]
    assert weights(model, eyeBlinkLeft=1) == [1, 0, 0, 0]
    assert weights(model, **both("eyeBlink", 0.5)) == [0.5, 0.5, 0, 0]
    assert weights(model, jawOpen=1) == [0, 0, 1, 0]
    assert weights(model, **both("mouthSmile")) == pytest.approx([0, 0, 0, 1])
    shut = corners_of(model, "left eye", FaceState(0, channels={"eyeBlinkLeft": 1}))
    np.testing.assert_allclose(shut.mean(0), (0.04, 1.6, 0.1), atol=1e-6)


@pytest.mark.parametrize(
    ("pose", "axis", "degrees"),
    [(Pose(yaw=30), "y", 30), (Pose(pitch=20), "x", -20), (Pose(roll=15), "z", 15)],
)
def test_the_head_turns_and_the_body_stays(model, pose, axis, degrees):
    before, after = (corners_of(model, "face", state) for state in (REST, FaceState(0, pose=pose)))
    expected = Rotation.from_euler(axis, degrees, degrees=True).apply(before - before.mean(0))
    np.testing.assert_allclose(after - after.mean(0), expected, atol=1e-6)
    np.testing.assert_allclose(
        corners_of(model, "body", FaceState(0, pose=pose)), corners_of(model, "body", REST)
    )


def test_eyes_follow_the_gaze(model):
    for eye in ("left eye", "right eye"):
        x, y, _ = (corners_of(model, eye, looking(25, -20)) - corners_of(model, eye, REST)).mean(0)
        assert x > 0.005
        assert y < -0.005


def test_arms_hang(model):
    for arm in ("left arm", "right arm"):
        corners = corners_of(model, arm, REST)
        assert corners[:, 1].min() < 0.95
        assert np.abs(corners[:, 0]).max() < 0.35


def test_the_head_is_framed_at_any_scale(load):
    small = frame_head(load(Puppet()))
    assert 0.3 < small.span < 0.5
    assert 1.5 < small.target[1] < 1.65
    giant = Puppet()
    giant.tree["nodes"][0]["scale"] = [100] * 3
    assert frame_head(load(giant)).span == pytest.approx(100 * small.span, rel=1e-4)


def test_rest_rotations_of_bones_change_nothing(load):
    plain, twisted = vrm1(), vrm1()
    turn = Rotation.from_euler("xyz", (40, -70, 110), degrees=True)
    nodes = twisted.tree["nodes"]
    nodes[NODE["Neck"]]["rotation"] = turn.as_quat().tolist()
    head = nodes[NODE["Head"]]
    head.update(
        rotation=turn.inv().as_quat().tolist(), translation=turn.inv().apply(head["translation"]).tolist()
    )
    state = FaceState(0, pose=Pose(25, -10, 8))
    np.testing.assert_allclose(posed(load(twisted), state), posed(load(plain), state), atol=1e-6)


@pytest.mark.parametrize(
    "rule",
    [
        {"aim": {"source": NODE["LeftLowerArm"], "aimAxis": "PositiveX"}},
        {"rotation": {"source": NODE["LeftUpperArm"]}},
    ],
)
def test_constrained_sleeves_fall_with_the_arm(load, rule):
    puppet = vrm1()
    nodes = puppet.tree["nodes"]
    nodes[0]["children"].append(len(nodes))
    nodes.append(
        {"translation": [0.15, 0.1, 0], "extensions": {"VRMC_node_constraint": {"constraint": rule}}}
    )
    world = load(puppet).scene.world
    np.testing.assert_allclose(world[-1, :3, :3], world[NODE["LeftUpperArm"], :3, :3], atol=1e-9)
    assert world[-1, 1, 0] < -0.9


@pytest.mark.parametrize(
    "names",
    [
        ("EyeBlinkLeft", "EyeBlinkRight", "JawOpen"),
        ("eyeBlink_L", "eyeBlink_R", "jaw_open"),
        ("blendShape1.eyeBlink_L", "blendShape1.eyeBlink_R", "blendShape1.jawOpen"),
        ("Eye_Blink_L", "Eye_Blink_R", "Jaw_Open"),
        ("Left eye blink", "Right eye blink", "mouthOpen"),
        ("Fcl_EYE_Close_L", "Fcl_EYE_Close_R", "Fcl_MTH_A"),
        (
            "Face.M_F00_000_00_Fcl_EYE_Close_L",
            "Face.M_F00_000_00_Fcl_EYE_Close_R",
            "Face.M_F00_000_00_Fcl_MTH_A",
        ),
        ("Blink_L", "Blink_R", "A"),
        ("ウィンク２", "ｳｨﾝｸ２右", "あ"),
    ],
)
def test_names_match_across_spellings(load, names):
    model = load(Puppet(names))
    assert weights(model, eyeBlinkLeft=0.25, eyeBlinkRight=0.5, jawOpen=1) == [0.25, 0.5, 1]


def test_it_says_what_works_and_warns_of_nothing(load, caplog):
    model = load(Puppet())
    assert set(CHANNELS) - set(model.unmatched) == {
        *both("eyeBlink"),
        *both("mouthSmile"),
        "jawOpen",
        *(name for name in CHANNELS if name.startswith("eyeLook")),
    }
    assert model.abilities == "blinks, gaze, jaw, smile"
    assert load(vrm0()).abilities == "blinks, gaze, vowels, one emotion"
    assert not caplog.text


def test_a_user_may_switch_on_what_tracking_leaves_alone(load):
    puppet = vrm1()
    custom = {"JawOpen": expression(JAW), "Wink": expression(LEFT_BLINK), "Empty": expression()}
    puppet.tree["extensions"]["VRMC_vrm"]["expressions"]["custom"] = custom
    model = load(puppet)
    assert model.shapes.expression_names == ["happy", "Wink"]
    assert weights(model, Wink=1) == [1, 0, 0, 0]


def test_with_no_shapes_the_head_and_jaw_bones_still_turn(load, caplog):
    model = load(Puppet(()))
    assert "has no shapes" in caplog.text
    assert corners_of(model, "face", FaceState(0, pose=Pose(yaw=30)))[:, 0].mean() > 0.03
    assert corners_of(model, "mouth", FaceState(0, channels={"jawOpen": 1}))[:, 1].max() < 1.545


def test_with_no_bones_the_whole_model_turns(load):
    puppet = Puppet()
    del puppet.tree["skins"], puppet.tree["scenes"]
    puppet.tree["nodes"] = [{"mesh": 0}]
    model = load(puppet)
    left, right = corners_of(model, "face", FaceState(0, pose=Pose(yaw=30)))[:2]
    np.testing.assert_allclose(right - left, 0.2 * np.array([np.sqrt(3) / 2, 0, -0.5]), atol=1e-6)


def test_perfect_sync_outranks_presets(load):
    puppet = vrm1()
    puppet.tree["extensions"]["VRMC_vrm"]["expressions"]["custom"] = {"JawOpen": expression(SMILE)}
    assert weights(load(puppet), jawOpen=1) == [0, 0, 0, 1]


@pytest.mark.parametrize(
    ("settings", "smile", "blink"),
    [
        ({}, 0.6, 0.5),
        ({"isBinary": True}, 1, 0.5),
        ({"overrideBlink": "block"}, 0.6, 0),
        ({"overrideBlink": "blend"}, 0.6, 0.2),
        ({"overrideBlink": "blend", "isBinary": True}, 1, 0),
    ],
)
def test_binary_and_overriding_expressions(load, settings, smile, blink):
    puppet = vrm1()
    puppet.tree["extensions"]["VRMC_vrm"]["expressions"]["preset"]["happy"].update(settings)
    shown = weights(load(puppet), eyeBlinkLeft=0.5, happy=0.6)
    assert (shown[SMILE], shown[LEFT_BLINK]) == pytest.approx((smile, blink))


def test_gaze_by_expression_leaves_the_eye_bones(load):
    puppet = vrm1()
    vrm = puppet.tree["extensions"]["VRMC_vrm"]
    vrm["lookAt"] = {
        "type": "expression",
        "rangeMapHorizontalOuter": {"inputMaxValue": 20, "outputScale": 0.8},
    }
    vrm["expressions"]["preset"]["lookLeft"] = expression(JAW)
    model = load(puppet)
    assert "leftEye" not in model.bones
    assert [model.shapes.weights(looking(yaw))[0][JAW] for yaw in (-10, 10, 30)] == pytest.approx(
        [0, 0.4, 0.8]
    )


@pytest.mark.parametrize("make", [vrm0, vrm1])
@pytest.mark.parametrize("taught", ["Joy", "happy"])
def test_a_taught_expression_drives_the_one_of_its_name(load, make, taught):
    assert weights(load(make()), **{taught: 0.75}) == [0, 0, 0, 0.75]


def test_binds_to_dropped_meshes_are_passed_over(load):
    puppet = vrm1()
    binds = puppet.tree["extensions"]["VRMC_vrm"]["expressions"]["preset"]["aa"]["morphTargetBinds"]
    binds.append({"node": MESH_NODE, "index": 99, "weight": 1})
    assert weights(load(puppet), jawOpen=1) == [0, 0, 1, 0]


def test_a_map_covers_an_unknown_rig(tmp_path, caplog):
    puppet = Puppet(NAMELESS)
    puppet.tree["nodes"][NODE["Head"]]["name"] = "Kopf"
    avatar, shape_map = puppet.save(tmp_path / "a.glb"), tmp_path / "map.csv"
    load_model(avatar)
    assert "found no head bone" in caplog.text
    assert "no channel found a shape among its 4 (Key 1," in caplog.text
    shape_map.write_text("eyeBlink_L,Key 1\njaw open,key3,0.5\ngrr,Key 4\nhead,Kopf\njawOpn,Key 2\n")
    model = load_model(avatar, shape_map)
    assert model.bones["head"] == NODE["Head"]
    assert weights(model, eyeBlinkLeft=1, jawOpen=1, grr=0.25) == [1, 0, 0.5, 0.25]
    model.shapes.check_taught(FaceState(0, channels={"grr": 0, "smirk": 0}))
    assert "The taught expression 'smirk' found no shape" in caplog.text
    assert "line 5: 'jawOpn' is no channel, and was not taught. Did you mean jawOpen" in caplog.text
    assert "'grr'" not in caplog.text


def test_a_map_row_that_names_an_empty_shape_says_so(tmp_path, caplog):
    puppet = Puppet(NAMELESS)
    for primitive in puppet.tree["meshes"][0]["primitives"]:
        primitive["targets"][3] = {"POSITION": puppet.accessor(np.zeros((4, 3)))}
    (tmp_path / "map.csv").write_text("jawOpen,Key 3\ngrr,Key 4\n")
    load_model(puppet.save(tmp_path / "a.glb"), tmp_path / "map.csv")
    assert "line 2: the avatar's 'Key 4' is empty" in caplog.text and "line 1" not in caplog.text


@pytest.mark.parametrize(
    ("name", "saved"),
    [
        ("口を開く", "口を開く".encode("cp932")),
        ("张嘴", "张嘴".encode("gbk")),
        ("Челюсть", "Челюсть".encode("cp1251")),
        ("Bouche bée", "Bouche be\u0301e".encode()),
    ],
)
def test_a_map_in_any_code_page_finds_its_shapes(tmp_path, name, saved):
    (tmp_path / "map.csv").write_bytes(b"jawOpen," + saved)
    model = load_model(Puppet(("其他", name)).save(tmp_path / "a.glb"), tmp_path / "map.csv")
    assert weights(model, jawOpen=1) == [0, 1]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("jawOpen, Kee 3", "no shape or expression called 'Kee 3'. Did you mean Key 3"),
        ("head, Hed", "no bone called 'Hed'"),
    ],
)
def test_a_map_must_name_what_the_avatar_has(tmp_path, row, cause):
    (tmp_path / "map.csv").write_text(row)
    with pytest.raises(MienError, match=f"map.csv, line 1: the avatar has {cause}"):
        load_model(Puppet(NAMELESS).save(tmp_path / "a.glb"), tmp_path / "map.csv")


@pytest.mark.parametrize(
    ("name", "role"),
    [
        ("mixamorig:Head", "head"),
        ("J_Bip_C_Neck", "neck"),
        ("J_Adj_L_FaceEye", "leftEye"),
        ("CC_Base_R_Eye", "rightEye"),
        ("upper_arm.R", "rightUpperArm"),
        ("Bip01 L Forearm", "leftLowerArm"),
        ("左目", "leftEye"),
        ("HeadTop_End", None),
        ("LeftEyeBrow", None),
    ],
)
def test_bones_are_known_by_their_usual_names(name, role):
    assert role_of(name) == role


def test_quaternions_agree_with_scipy():
    for rotation in Rotation.random(50, 1):
        np.testing.assert_allclose(quaternion_of(rotation.as_matrix()), rotation.as_quat(True), atol=1e-9)
        np.testing.assert_allclose(rotation_of(3 * rotation.as_quat()), rotation.as_matrix(), atol=1e-9)
