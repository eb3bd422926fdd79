"""Spring bones, constraints and the body, against three-vrm and on bad data."""

import copy

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from mien import FaceState, Pose
from mien.gltf.model import load_model
from mien.gltf.rotations import quaternion_of
from mien.gltf.skeleton import Skeleton
from tests.gltf.doll import NODE, TAIL, Doll
from tests.gltf.oracle import ask
from tests.gltf.puppet import NODE as PUPPET_NODE
from tests.gltf.puppet import vrm0

TIP = NODE[TAIL[-1]]


@pytest.fixture
def load(tmp_path):
    return lambda doll: load_model(doll.save(tmp_path / "doll.vrm"))


def shaking(time):
    """Still for a moment, then the head turns, nods and tilts for 1.5 s."""
    phase = 2 * np.pi * np.clip(time - 0.2, 0, 1.5) / 1.5
    return FaceState(time, pose=Pose(45 * np.sin(2 * phase), 15 * np.sin(phase), 25 * np.sin(phase)))


def transforms(model, states, nodes, *, body=False):
    """States x nodes x 4 x 4."""
    skeleton, found = Skeleton(model), []
    skeleton.body = body
    for state in states:
        skeleton.step(state)
        found.append([skeleton.motions[skeleton.row(node)] @ model.scene.world[node] for node in nodes])
    return np.array(found)


def path(model, states, node=TIP, **options):
    return transforms(model, states, [node], **options)[:, 0, :3, 3]


def by_three_vrm(model, states, nodes, *, exact_lengths=True):
    """As `transforms`, for states at 60 a second. It gets five seconds to settle first."""
    frames = [{name: quaternion_of(turn).tolist() for name, turn in model.turns(s).items()} for s in states]
    request = {"path": str(model.document.path), "nodes": nodes, "exactLengths": exact_lengths}
    (answer,) = ask("swing", [{**request, "frames": frames[:1] * 300 + frames}])
    return np.reshape(answer, (-1, len(nodes), 4, 4)).transpose(0, 1, 3, 2)[300:]


def farthest(first, second):
    return np.linalg.norm(first - second, axis=-1).max()


SHAKE = [shaking(frame / 60) for frame in range(150)]


def centred(doll):
    doll.springs["springs"][0]["center"] = NODE["neck"]


def caged(doll):
    ball = {"offset": doll.within("chest", (0, 1.6, 0)), "radius": 0.215, "inside": True}
    start = doll.within("chest", (0, 0, -0.03))
    wall = {"offset": start, "normal": np.subtract(doll.within("chest", (0, 0, 1)), start).tolist()}
    for collider, shape in zip(doll.springs["colliders"], ({"sphere": ball}, {"plane": wall}), strict=True):
        extended = {"VRMC_springBone_extended_collider": {"specVersion": "1.0", "shape": shape}}
        collider.update(node=NODE["chest"], extensions=extended)


@pytest.mark.parametrize("change", [None, centred, caged])
def test_a_chain_takes_three_vrms_path(load, change):
    doll = Doll()
    if change:
        change(doll)
    model = load(doll)
    ours, theirs = path(model, SHAKE), by_three_vrm(model, SHAKE, [TIP])[:, 0, :3, 3]
    assert farthest(ours, theirs) < 0.001
    doll.springs["springs"][0]["colliderGroups"] = []
    assert farthest(path(load(doll), SHAKE), theirs) > 0.02
    doll.springs["springs"] = []
    assert farthest(path(load(doll), SHAKE), theirs) > 0.05


def test_a_chain_stays_near_three_vrms_though_its_bones_stretch(load):
    model = load(Doll())
    theirs = by_three_vrm(model, SHAKE, [TIP], exact_lengths=False)[:, 0, :3, 3]
    assert (
        np.linalg.norm(path(model, SHAKE) - theirs, axis=1).mean() < 0.01 < 0.3 < np.ptp(theirs, axis=0).max()
    )


def test_godettes_hair_takes_three_vrms_path(shared):
    model = load_model(shared / "vrm" / "godette.vrm")
    tips = [model.scene.nodes[joint.node]["children"][0] for joint in model.joints]
    ours, theirs = (how(model, SHAKE, tips)[..., :3, 3] for how in (transforms, by_three_vrm))
    assert len(tips) == 8
    assert farthest(ours, theirs) < 0.001
    model.joints = []
    assert farthest(transforms(model, SHAKE, tips)[..., :3, 3], theirs) > 0.03


def test_constraints_turn_as_in_three_vrm(load):
    model, nodes = load(Doll()), [NODE[name] for name in ("copier", "roller", "aimer")]
    ours = transforms(model, SHAKE[:60], nodes)
    np.testing.assert_allclose(ours, by_three_vrm(model, SHAKE[:60], nodes), atol=1e-5)
    assert np.ptp(ours[..., :3, :3], axis=0).max((1, 2)).min() > 0.15


def test_hair_swings_on_after_a_snap_then_rests(load):
    states = [FaceState(frame / 30, pose=Pose(60 * (frame > 0))) for frame in range(120)]
    speeds = np.linalg.norm(np.diff(path(load(Doll()), states), axis=0), axis=1)
    assert speeds[1:6].min() > 0.003
    assert speeds[-1] < 1e-5


@pytest.mark.parametrize("fps", [15, 25, 30, 50, 144])
def test_any_frame_rate_gives_one_path(load, fps):
    model = load(Doll())
    usual, other = (
        path(model, [shaking(frame / rate) for frame in range(2 * rate + 1)]) for rate in (60, fps)
    )
    times = np.arange(len(other)) / fps
    expected = np.stack([np.interp(times, np.arange(len(usual)) / 60, axis) for axis in usual.T], 1)
    assert farthest(other, expected) < 0.02  # of a path 30 cm wide


def test_a_cut_shows_hair_that_has_settled_whatever_came_before(load):
    model, tilted = load(Doll()), Pose(roll=-25)
    (alone,) = path(model, [FaceState(0, pose=tilted)], body=True)
    np.testing.assert_array_equal(path(model, [*SHAKE[:40], FaceState(9, pose=tilted)], body=True)[-1], alone)
    held = path(model, [FaceState(frame / 30, pose=tilted) for frame in range(30)])
    assert farthest(held, held[0]) < 0.001


def test_a_pose_that_is_no_number_leaves_no_mark(load):
    states = [FaceState(0), FaceState(0.03, pose=Pose(np.nan)), FaceState(0.06)]
    assert np.isfinite(path(load(Doll()), states, body=True)).all()


def test_the_body_carries_the_head_and_breathes_unless_it_is_off(load):
    model = load(Doll())
    states = [FaceState(frame / 10, pose=Pose(x=0.2 * (frame > 0), z=-0.6)) for frame in range(22)]
    nodes = [NODE[name] for name in ("head", "hips")]
    moved, still = (transforms(model, states, nodes, body=body) for body in (True, False))
    assert moved[10, 0, 0, 3] > 0.03
    np.testing.assert_allclose(moved[:, 0, :3, :3], still[:, 0, :3, :3], atol=1e-9)
    np.testing.assert_allclose(moved[:, 1], still[:, 1])
    assert not np.ptp(still, axis=0).any()
    shoulders = transforms(
        model, map(FaceState, (0, 1, 2)), [NODE["leftUpperArm"], NODE["rightUpperArm"]], body=True
    )
    assert np.diff(shoulders[..., 1, 3].mean(1)).min() > 0.001


def joint(doll, index=1):
    return doll.springs["springs"][0]["joints"][index]


@pytest.mark.parametrize(
    ("spoil", "cause", "swings"),
    [
        (lambda doll: joint(doll).update(node=999), "spring 0: it refers to nodes[999]", False),
        (lambda doll: joint(doll).update(node=NODE["hips"]), "spring 0: nodes[0] is not below", False),
        (lambda doll: joint(doll).update(stiffness=float("nan")), "stiffness must be 1 finite number", False),
        (lambda doll: joint(doll).update(hitRadius=-1), "hitRadius is -1", False),
        (lambda doll: doll.springs.update(springs=7), "their list: an entry has the wrong form", False),
        (lambda doll: doll.springs["colliders"][0].update(shape={}), "collider 0: the entry 'sphere'", True),
        (
            lambda doll: doll.springs["colliders"][1].update(node="x"),
            "collider 1: it refers to nodes[x]",
            True,
        ),
        (
            lambda doll: doll.springs["colliderGroups"][0]["colliders"].append(5),
            "collider 5: there is no",
            True,
        ),
        (
            lambda doll: doll.springs.update(
                colliders=doll.springs["colliders"] * 200, colliderGroups=[{"colliders": list(range(400))}]
            ),
            "over 128 colliders, the limit",
            True,
        ),
    ],
)
def test_faulty_springs_and_colliders_are_passed_over_with_one_warning(load, caplog, spoil, cause, swings):
    doll = Doll()
    spoil(doll)
    model = load(doll)
    (warning,) = [text for text in caplog.messages if "spring bones" in text]
    assert "doll.vrm: in its spring bones, passing over" in warning and cause in warning
    assert bool(model.joints) == swings
    assert np.isfinite(path(model, SHAKE[:20])).all()


def test_a_vrm_0_chain_is_cut_at_the_limit_and_never_takes_the_head(load, caplog):
    puppet = vrm0()
    nodes = puppet.tree["nodes"]
    nodes[PUPPET_NODE["Head"]]["children"].append(len(nodes))
    nodes += [{"translation": [0, 0.001, 0], "children": [len(nodes) + i + 1]} for i in range(3000)]
    nodes.append({"mesh": 0})
    groups = [{"bones": [0, -1] * 1000, "stiffiness": 1}]
    puppet.tree["extensions"]["VRM"]["secondaryAnimation"] = {"boneGroups": groups}
    model = load(puppet)
    assert "over 2,000 joints, the limit (and 1 more)" in caplog.text
    swinging = {item.node for item in model.joints}
    assert 48 <= len(swinging) < 55 and swinging.isdisjoint(model.bones.values())


def test_collisions_are_limited_in_all(load, caplog):
    puppet = vrm0()
    nodes = puppet.tree["nodes"]
    strands = list(range(len(nodes), len(nodes) + 600))
    nodes[PUPPET_NODE["Head"]]["children"] += strands
    nodes += [{"translation": [0, 0.1, 0]} for _ in strands]
    puppet.tree["extensions"]["VRM"]["secondaryAnimation"] = {
        "boneGroups": [{"bones": strands, "colliderGroups": [0]}],
        "colliderGroups": [{"node": 0, "colliders": [{"radius": 1}] * 100}],
    }
    load(puppet)
    assert "colliders over 50,000 times, the limit" in caplog.text


def test_constraints_that_wait_on_each_other_are_passed_over(load, caplog):
    doll = Doll()
    for name, source in (("copier", "roller"), ("roller", "copier")):
        rule = doll.tree["nodes"][NODE[name]]["extensions"]["VRMC_node_constraint"]
        rule["constraint"] = {"rotation": {"source": NODE[source]}}
    assert [item.kind for item in load(doll).constraints] == ["aim"]
    assert "it depends on itself" in caplog.text


def _places(value):
    for key in value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ():
        yield value, key
        yield from _places(value[key])


@settings(max_examples=80, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.integers(0, 999), st.sampled_from([None, 0, -1, 4, 9e5, 1e30, "x", [], {}, [0, 0, 0], [[1]], True]))
def test_no_damage_to_the_springs_stops_an_avatar(load, place, value):
    doll = Doll()
    places = list(_places(doll.springs))
    owner, key = places[place % len(places)]
    owner[key] = copy.deepcopy(value)
    assert np.abs(path(load(doll), SHAKE[14:20])).max() < 2
