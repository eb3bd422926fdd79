"""Exports move a model as Mien draws it, when other people's code plays them."""

import numpy as np
import pytest

from mien import FaceState, Pose
from mien.gltf.model import load_model
from mien.gltf.skeleton import Skeleton
from mien.sessions import Session, save
from tests.gltf.oracle import ask, validation_errors
from tests.gltf.puppet import both

FRAMES = (0, 12, 29)
STATES = [
    FaceState(
        at / 10,
        channels={
            "jawOpen": at / 60,
            "eyeLookOutLeft": 0.5,
            "eyeLookInRight": 0.5,
            "Angry": float(at > 20),
            **both("eyeBlink", float(at == 12)),
        },
        pose=Pose(at, -at / 3, at / 4, at / 200, 0, -0.5),
    )
    for at in range(30)
]
BONES = ("head", "leftHand", "rightHand")


def drawn(model):
    """In each of FRAMES: where Mien draws those bones, the head's turn, and the expressions' weights."""
    skeleton, found = Skeleton(model), []
    for state in STATES:
        skeleton.step(state)
        nodes = [model.vrm.bones[bone] for bone in BONES]
        motions = [skeleton.motions[skeleton.row(node)] for node in nodes]
        places = [
            (motion @ [*model.scene.position(node), 1])[:3]
            for motion, node in zip(motions, nodes, strict=True)
        ]
        weights = dict(
            zip(
                (each.preset or each.name for each in model.vrm.expressions),
                model.shapes.step(state)[1],
                strict=True,
            )
        )
        found.append((np.array(places), motions[0][:3, :3], weights))
    return [found[at] for at in FRAMES]


@pytest.mark.parametrize("name", ["cryptovoxels.vrm", "vrm1_isBinary_Overrides.vrm"])
def test_three_vrm_plays_a_vrma_on_a_real_vrm(cli, shared, tmp_path, name):
    avatar = shared / "avatars" / name
    save(tmp_path / "take.mien", Session.from_states(STATES))
    assert (
        cli("export", tmp_path / "take.mien", "-o", tmp_path / "own.vrma", "--avatar", avatar, "--body").code
        == 0
    )
    assert cli("export", tmp_path / "take.mien", "-o", tmp_path / "any.vrma", "--no-body").code == 0
    assert not validation_errors(tmp_path / "own.vrma", tmp_path / "any.vrma")
    request = {"path": str(avatar), "times": [at / 10 for at in FRAMES], "bones": BONES}
    own, usual = ask(
        "play", [request | {"animation": str(tmp_path / f"{each}.vrma")} for each in ("own", "any")]
    )
    for played, (places, turn, weights) in zip(own, drawn(load_model(avatar)), strict=True):
        assert played["places"][0] == pytest.approx(places[0], abs=0.005)
        assert np.array(played["places"]) == pytest.approx(places, abs=0.03)  # an arm may rest off the level
        assert np.reshape(played["head"], (4, 4)).T[:3, :3] == pytest.approx(turn, abs=0.01)
        assert {
            key: played["weights"][key] for key in played["weights"].keys() & weights.keys()
        } == pytest.approx({key: weights[key] for key in played["weights"].keys() & weights.keys()}, abs=1e-3)
        assert played["yaw"] > 20
    assert np.array(usual[-1]["places"][1:]) == pytest.approx(np.array(usual[0]["places"][1:]), abs=1e-4)
    assert [round(each["tracks"]["blink"]) for each in usual] == [0, 1, 0]
    assert [round(each["tracks"]["angry"]) for each in usual] == [0, 0, 1]


def test_a_glb_moves_the_body_as_mien_drew_it(shared, tmp_path):
    avatar = shared / "avatars/cryptovoxels.vrm"
    model = load_model(avatar)
    save(tmp_path / "a.glb", Session.from_states(STATES), avatar=avatar)
    request = {
        "path": str(tmp_path / "a.glb"),
        "times": [at / 10 for at in FRAMES],
        "nodes": [model.vrm.bones[bone] for bone in BONES],
    }
    expected = np.array([places for places, *_ in drawn(model)])
    assert np.abs(expected[-1] - expected[0]).max() > 0.02
    assert np.array(ask("animate", [request])[0]) == pytest.approx(expected, abs=1e-3)
