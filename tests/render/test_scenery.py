"""Light, turn, arms and background picture, on each kind of avatar, by `mien render`."""

import cv2
import numpy as np
import pytest

from mien import FaceState
from mien.gltf.model import load_model
from mien.gltf.skeleton import Skeleton
from mien.render import OffscreenRenderer
from mien.sessions import Session, save
from tests.gltf.puppet import both, vrm0, vrm1

AVATARS = {
    "head": None,
    "lit": "avatars/talkinghead_vroid.glb",
    "toon": "vrm/godette.vrm",
    "photo": "photos/neutral",
}


@pytest.fixture
def draw(cli, tmp_path):
    def drawn(*flags, face=None):
        (tmp_path / "a.mien").unlink(missing_ok=True)
        save(tmp_path / "a.mien", Session.from_states([FaceState(0, channels=face or {})]))
        assert cli("render", tmp_path / "a.mien", "-o", tmp_path / "a.png", "--size", 96, *flags).code == 0
        return cv2.imread(str(tmp_path / "a.png"), cv2.IMREAD_UNCHANGED).astype(float)

    return drawn


@pytest.mark.parametrize("kind", AVATARS)
def test_every_avatar_takes_the_light_the_turn_and_a_picture(draw, shared, tmp_path, kind):
    path = AVATARS[kind] and shared / AVATARS[kind]
    avatar = ("--avatar", min(path.iterdir()) if path.is_dir() else path) if path else ()
    behind = np.zeros((50, 200, 3), np.uint8)
    behind[:25, 75:125], behind[25:] = (0, 200, 0), (200, 0, 0)
    cv2.imwrite(str(tmp_path / "behind.png"), behind)
    usual = draw(*avatar)
    lit = draw(*avatar, "--light", "85,0", "--light-colour", "#ff8080", "--brightness", 0.7)
    left, right = (
        (lit[35:60, at] / (usual[35:60, at] + 1)).mean(axis=(0, 1)) for at in (slice(34, 42), slice(54, 62))
    )
    assert left[2] < right[2] - 0.02 and left[2] < 0.9 and right[0] < 0.7 * right[2]
    turned = draw(*avatar, "--turn", 40, "--background-picture", tmp_path / "behind.png")
    assert turned[5, 5].tolist() == [0, 200, 0] and turned[55, 3].tolist() == [200, 0, 0]
    assert np.abs(turned - usual)[35:60, 40:56].mean() > 3


def test_arms_take_their_pose(draw, shared):
    model = load_model(shared / "vrm/godette.vrm")
    node, hands = model.vrm.bones["leftHand"], {}
    for pose in ("straight", "relaxed", "wide"):
        skeleton = Skeleton(model)
        skeleton.arms = pose
        skeleton.step(FaceState(0))
        hands[pose] = skeleton.motions[skeleton.row(node)] @ [*model.scene.position(node), 1]
    assert (
        hands["relaxed"][0] < hands["straight"][0] < hands["wide"][0]
        and hands["relaxed"][2] > hands["straight"][2]
    )
    whole = "--avatar", shared / "vrm/godette.vrm", "--zoom", 0.4, "--background", "transparent"
    widths = [draw(*whole, "--arms", pose)[55:, :, 3].any(axis=0).sum() for pose in ("Relaxed", "wide")]
    assert widths[0] < widths[1]


def test_a_lit_model_is_as_bright_as_in_gltf_viewers(draw, shared):
    """Its face is painted 205, 160, 141, and three.js shows it near 240, 190, 165 under its room light."""
    cheek = draw("--avatar", shared / AVATARS["lit"], "--size", 192)[116:122, 80:86].mean(axis=(0, 1))
    assert cheek[::-1] == pytest.approx((240, 190, 165), abs=14)


def test_an_emotion_can_be_turned_off_in_a_render_and_an_export(draw, cli, shared, tmp_path):
    avatar, scowl = ("--avatar", shared / "vrm/catbot.vrm"), both("browDown")
    assert (draw(*avatar) != draw(*avatar, face=scowl)).any()
    assert (draw(*avatar) == draw(*avatar, "--emotion", "angry=0", face=scowl)).all()
    for name in ("glb", "vrma"):
        outputs = [tmp_path / folder / f"a.{name}" for folder in ("on", "off")]
        for output, strength in zip(outputs, (1, 0), strict=True):
            output.parent.mkdir(exist_ok=True)
            assert (
                cli(
                    "export", tmp_path / "a.mien", "-o", output, *avatar, "--emotion", f"Angry={strength}"
                ).code
                == 0
            )
        assert outputs[0].read_bytes() != outputs[1].read_bytes()


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (("--light", "left"), "two angles"),
        (("--light-colour", "warm"), "not a colour"),
        (("--brightness", 9), "from 0 to 3"),
        (("--turn", "nan"), "-180 to 180"),
        (("--arms", "up"), "relaxed, straight, wide"),
        (("--background-picture", "none.png"), "none.png"),
        (("--emotion", "bliss=1"), "Joy, Fun"),
        (("--emotion", "joy=3"), "from 0 to 2"),
    ],
)
def test_bad_scenery_is_refused(cli, tmp_path, flags, cause):
    outcome = cli("render", tmp_path / "a.mien", "-o", tmp_path / "a.png", *flags)
    assert outcome.code and cause in outcome.err


@pytest.mark.parametrize("make", [vrm0, vrm1])
def test_a_first_person_mesh_is_not_drawn(tmp_path, make):
    puppet = make()
    nodes, extensions = puppet.tree["nodes"], puppet.tree["extensions"]
    usual = len(load_model(puppet.save(tmp_path / "a.vrm")).geometry.positions)
    puppet.tree["meshes"].append(puppet.tree["meshes"][0])
    nodes.append({"mesh": len(puppet.tree["meshes"]) - 1})
    puppet.tree["scenes"][0]["nodes"].append(len(nodes) - 1)
    assert len(load_model(puppet.save(tmp_path / "a.vrm")).geometry.positions) > usual
    notes = {
        "VRM": {**nodes[-1], "firstPersonFlag": "FirstPersonOnly"},
        "VRMC_vrm": {"node": len(nodes) - 1, "type": "firstPersonOnly"},
    }
    for name in notes.keys() & extensions.keys():
        extensions[name].setdefault("firstPerson", {})["meshAnnotations"] = [notes[name]]
    assert len(load_model(puppet.save(tmp_path / "a.vrm")).geometry.positions) == usual


def test_a_flick_of_the_brows_does_not_flash_the_forehead():
    with OffscreenRenderer((256, 256)) as renderer:

        def lines(time, lift):
            forehead = renderer.render(FaceState(time, channels={"browInnerUp": lift}))[
                62:78, 120:136, 1
            ].astype(float)
            return np.abs(np.diff(forehead, 2, axis=0)).mean()

        rest, flick = lines(0, 0), max(lines(at / 30, 0.45) for at in range(1, 5))
        assert flick - rest < (lines(20, 1) - rest) / 6
