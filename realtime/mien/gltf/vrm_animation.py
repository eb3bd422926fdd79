"""A performance as a VRM Animation (VRMC_vrm_animation 1.0), which plays on any VRM.

Its skeleton stands in a T-pose facing +z, and no bone is rotated at rest, so a bone's turn is the same in
local and in world axes.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from mien.errors import MienError
from mien.face.channels import CHANNEL_INDEX
from mien.face.easing import RestEaser
from mien.face.state import GAZE_PITCH_RANGE, GAZE_YAW_RANGE, FaceState, Pose
from mien.gltf.animation import continuous_quaternions
from mien.gltf.bones import ARM_DROP_DEGREES
from mien.gltf.builder import Builder
from mien.gltf.document import Json
from mien.gltf.emotions import Strengths
from mien.gltf.humanoid import SKELETON, USUAL_BONES
from mien.gltf.model import Model
from mien.gltf.presets import LOOKS, VRM0_NAMES, Presets, preset_named
from mien.physics.body import Body, Posture

_EXTENSION = "VRMC_vrm_animation"
_USUAL_LOOK_DEGREES = 90.0  # the look angle at which most VRMs turn their eyes fully
_MOST_LOOK_DEGREES = 85.0  # nearer 90, a rotation no longer tells yaw from pitch


def vrm_animation(
    states: Iterable[FaceState],
    model: Model | None,
    about: Json,
    *,
    body: bool = True,
    emotions: Strengths | None = None,
) -> bytes:
    """Encode the states as the bytes of a VRM Animation file.

    With a `model`, which must be a VRM, its own expressions are driven as Mien draws them.

    `about` has the file's `generator`, and the animation's `name`.
    """
    easer, mover, presets = RestEaser(), Body(), Presets()
    if model:
        model.shapes.strengths = emotions or Strengths()
    times: list[np.float32] = []
    turns, weights, start = defaultdict(list), [], None
    for state in map(easer, states):
        start = state.time if start is None else start
        if times and np.float32(state.time - start) <= times[-1]:
            continue
        times.append(np.float32(state.time - start))
        posture = mover.step(state)
        for bone, turn in _turns(state, posture if body else Posture(), model).items():
            turns[bone].append(turn)
        weights.append(_own_weights(model, state) if model else _usual_weights(presets, state, emotions))
    if not times:
        raise MienError("There are no frames to export.")
    return _written(np.array(times), turns, weights, about)


def _turns(state: FaceState, posture: Posture, model: Model | None) -> dict[str, Any]:
    """Each moving bone's own turn, and the gaze's under the name `lookAt`."""
    turns = posture.turns(
        state.pose, SKELETON.keys() & (model.vrm.bones if model and model.vrm else USUAL_BONES)
    )
    for side, sign in (("left", -1), ("right", 1)):
        turns[f"{side}UpperArm"] = (
            turns.get(f"{side}UpperArm", np.eye(3)) @ Pose(roll=sign * ARM_DROP_DEGREES).rotation()
        )
    _, (across, _), _, (up, _) = (
        model.vrm.look_at.ranges if model and model.vrm else [(_USUAL_LOOK_DEGREES, 0)] * 4
    )
    look = np.multiply(
        (state.gaze.yaw, state.gaze.pitch), (max(across / GAZE_YAW_RANGE, 1), max(up / GAZE_PITCH_RANGE, 1))
    )
    return turns | {"lookAt": Pose(*look.clip(-_MOST_LOOK_DEGREES, _MOST_LOOK_DEGREES)).rotation()}


def _usual_weights(presets: Presets, state: FaceState, emotions: Strengths | None) -> dict[str, float]:
    weights = presets.step(state, emotions)
    for name, weight in state.channels.items():
        if name not in CHANNEL_INDEX:
            name = preset_named(name) or name
            weights[name] = max(weight, weights.get(name, 0.0))
    return weights


def _own_weights(model: Model, state: FaceState) -> dict[str, float]:
    assert model.vrm
    pairs = zip(model.vrm.expressions, model.shapes.step(state)[1].tolist(), strict=True)
    return {expression.preset or expression.name: weight for expression, weight in pairs}


def _written(
    times: Any, turns: Mapping[str, list[Any]], weights: list[dict[str, float]], about: Json
) -> bytes:
    builder = Builder(
        {"asset": {"version": "2.0", "generator": about["generator"]}, "extensionsUsed": [_EXTENSION]}
    )
    nodes: dict[str, int] = {}
    roots: list[int] = []
    for bone, (parent, place) in SKELETON.items():
        nodes[bone] = builder.add("nodes", {"name": bone, "translation": list(place)})
        (builder.tree["nodes"][nodes[parent]].setdefault("children", []) if parent else roots).append(
            nodes[bone]
        )
    humanoid = {"humanBones": {bone: {"node": node} for bone, node in nodes.items()}}
    animation: Json = {"name": about["name"], "samplers": [], "channels": []}
    clock = builder.accessor(times)

    def animate(node: int, path: str, values: Any) -> None:
        animation["channels"].append(
            {"sampler": len(animation["samplers"]), "target": {"node": node, "path": path}}
        )
        animation["samplers"].append(
            {"input": clock, "output": builder.accessor(values), "interpolation": "LINEAR"}
        )

    def new_root(name: str) -> int:
        roots.append(builder.add("nodes", {"name": name}))
        return roots[-1]

    nodes["lookAt"] = new_root("lookAt")
    for bone, own in turns.items():
        animate(nodes[bone], "rotation", continuous_quaternions(own))
    # The format stores an expression's weight as a node's x translation, and leaves the looks to `lookAt`.
    expressions: Json = defaultdict(dict)
    for name in dict.fromkeys(name for frame in weights for name in frame if name and name not in LOOKS):
        curve = np.array([frame.get(name, 0.0) for frame in weights])
        if name in VRM0_NAMES or (curve.any() and name != "neutral"):
            node = new_root(f"expression {len(roots)}")
            expressions["preset" if name in VRM0_NAMES else "custom"][name] = {"node": node}
            animate(node, "translation", np.outer(curve, (1, 0, 0)))
    parts = {"humanoid": humanoid, "lookAt": {"node": nodes["lookAt"]}, "expressions": expressions}
    builder.tree |= {"animations": [animation], "scene": 0, "scenes": [{"nodes": roots}]}
    builder.tree["extensions"] = {_EXTENSION: {"specVersion": "1.0", **parts}}
    return builder.glb()
