from dataclasses import replace

import numpy as np
import pytest

from mien import CHANNELS, FaceState, MienError, Pose
from mien.gltf.document import read_document
from mien.gltf.geometry import read_geometry
from mien.gltf.model import load_model
from mien.gltf.scene import SceneGraph
from mien.render import Look, OffscreenRenderer
from mien.sessions import Session, save
from mien.sessions.formats.glb import write_glb
from tests.gltf.oracle import validation_errors
from tests.gltf.puppet import NAMELESS, NODE, Puppet, both, posed, vrm0, vrm1

MOMENT = FaceState(
    2.5,
    channels={
        "eyeBlinkRight": 1,
        "jawOpen": 0.5,
        "eyeLookOutLeft": 0.6,
        "eyeLookInRight": 0.6,
        **both("mouthSmile"),
    },
    pose=Pose(25, -10, 8),
)
TAKE = [FaceState(2), MOMENT]


def played(path):
    """The vertices at the last keyframe, by glTF's own rules: set the nodes, then morph and skin in full."""
    model = load_model(path)
    document, weights = read_document(path), np.zeros(len(model.slots))
    animation = document.tree["animations"][0]
    for channel in animation["channels"]:
        sampler, node = animation["samplers"][channel["sampler"]], channel["target"]["node"]
        assert document.accessor(sampler["input"], 1).ravel().tolist() == [0, 0.5]
        last = document.accessor(sampler["output"], 1, 4).reshape(2, -1)[1]
        if channel["target"]["path"] == "rotation":
            document.tree["nodes"][node]["rotation"] = last.tolist()
        else:
            weights[[slot.node == node for slot in model.slots]] = last
    geometry = read_geometry(document, SceneGraph(document), model.slots, model.materials)
    return geometry.positions + (geometry.morphs @ weights).reshape(-1, 6)[:, :3]


def boneless():
    puppet = Puppet()
    del puppet.tree["skins"], puppet.tree["scenes"]
    puppet.tree["nodes"] = [{"mesh": 0, "matrix": [2, 0, 0, 0, 0, 2, 0, 0, 0, 0, 2, 0, 1, 0, 0, 1]}]
    return puppet


def sloppy():
    """With the slips of real VRM exporters, and a WebP texture."""
    puppet = vrm0()
    puppet.paint("face", [[(1, 2, 3, 255)]], "WEBP")
    puppet.material("face")["normalTexture"] = {"index": -1}
    puppet.tree["skins"][0]["skeleton"] = NODE["Jaw"]
    puppet.tree["nodes"][NODE["Jaw"]]["children"] = []
    puppet.tree["meshes"][0]["weights"] = [0]
    puppet.tree["extensionsUsed"] = ["VRM"]
    puppet.primitive("face")["attributes"].update(
        NORMAL=puppet.accessor([(0, 0, -3)] * 3 + [(0, 0, 0)]),
        WEIGHTS_0=puppet.accessor([(0.9, 0, 0, 0)] * 4),
        TANGENT=-1,
    )
    return puppet


def test_puppets_are_valid_and_play_as_they_are_drawn(tmp_path):
    exports = []
    for make in (Puppet, vrm0, vrm1, boneless, sloppy):
        avatar = make().save(tmp_path / f"{make.__name__}.gltf")
        exports.append(avatar.with_suffix(".glb"))
        write_glb(exports[-1], TAKE, avatar, body=False)
        np.testing.assert_allclose(played(exports[-1]), posed(load_model(avatar), MOMENT), atol=1e-5)
    assert validation_errors(*exports) == []
    assert len(validation_errors(sloppy().save(tmp_path / "source.glb"))) > 5


def test_an_export_is_core_gltf_and_keeps_the_authors_terms(tmp_path):
    write_glb(tmp_path / "take.glb", TAKE, sloppy().save(tmp_path / "a.vrm"))
    tree = read_document(tmp_path / "take.glb").tree
    assert tree["extensionsUsed"] == ["KHR_materials_unlit"]
    assert tree["images"][0]["mimeType"] == "image/png"
    assert tree["asset"]["extras"]["vrmMeta"]["licenseName"] == "CC0"


def test_the_built_in_head_is_valid_and_works_as_an_avatar(tmp_path):
    path = tmp_path / "take.glb"
    smirking = replace(MOMENT, channels={**MOMENT.channels, "smirk": 0.75})
    write_glb(path, iter([FaceState(2, found=False), smirking]), look=Look(skin="#4060ff"), body=False)
    model = load_model(path)
    assert [slot.name for slot in model.slots] == [*CHANNELS, "smirk"]
    curves = model.document.tree["animations"][0]["samplers"][-1]["output"]
    assert model.document.accessor(curves, 1)[-1] == 0.75
    assert model.unmatched == []
    assert np.abs(played(path) - posed(model, MOMENT)).max() < 1e-4
    with OffscreenRenderer((96, 96), path) as renderer:
        blue, _, red = renderer.still(MOMENT)[44:52, 44:52].mean((0, 1))
    assert blue > 1.5 * red
    assert validation_errors(path) == []


def test_real_avatars_are_valid(shared, tmp_path):
    avatars = sorted((shared / "avatars").iterdir())
    assert len(avatars) >= 5
    for avatar in avatars:
        write_glb(tmp_path / f"{avatar.stem}.glb", TAKE, avatar)
        assert "extensionsRequired" not in read_document(tmp_path / f"{avatar.stem}.glb").tree
    assert validation_errors(*tmp_path.iterdir()) == []


def test_repeated_times_and_lost_faces(tmp_path):
    take = [MOMENT, MOMENT, FaceState(2.6, found=False), FaceState(9, found=False)]
    write_glb(tmp_path / "take.glb", take, Puppet().save(tmp_path / "a.glb"))
    document = read_document(tmp_path / "take.glb")
    weights = document.accessor(document.tree["animations"][0]["samplers"][-1]["output"], 1)
    assert weights.reshape(-1, 4)[:, 2].tolist() == [0.5, 0.5, 0]


def test_refusals_leave_files_alone(tmp_path):
    avatar, old = Puppet().save(tmp_path / "a.glb"), tmp_path / "old.glb"
    old.write_bytes(b"kept")
    for cause, arguments, keywords in [
        ("is also an input", (avatar, TAKE, avatar), {}),
        ("no frames", (old, [], avatar), {}),
        ("cannot go into a GLB", (old, TAKE, tmp_path / "photo.jpg"), {}),
        ("for the built-in head", (old, TAKE, avatar), {"look": Look()}),
        ("needs an avatar", (old, TAKE), {"shape_map": tmp_path / "map.csv"}),
    ]:
        with pytest.raises(MienError, match=cause):
            write_glb(*arguments, **keywords)
    assert old.read_bytes() == b"kept"


def test_the_commands_take_an_avatar_and_a_map(tmp_path, cli):
    save(tmp_path / "take.mien", Session.from_states(TAKE))
    (tmp_path / "map.csv").write_text("jawOpen, Key 3\n")
    flags = "--avatar", Puppet(NAMELESS).save(tmp_path / "a.glb"), "--shape-map", tmp_path / "map.csv"
    for command, output in (("export", "take.glb"), ("render", "take.png")):
        outcome = cli(command, tmp_path / "take.mien", "-o", tmp_path / output, *flags)
        assert outcome.code == 0, outcome.err
        assert "no channel found a shape" not in outcome.err
    assert "a.glb: gaze, jaw" in outcome.out
    animation = read_document(tmp_path / "take.glb").tree["animations"][0]
    assert animation["channels"][-1]["target"]["path"] == "weights"
