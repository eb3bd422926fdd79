"""A performance as a glTF animation of a model's morph targets and bones."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.errors import MienError
from mien.face.easing import RestEaser
from mien.face.state import FaceState
from mien.gltf.builder import Builder
from mien.gltf.document import Json
from mien.gltf.model import Model
from mien.gltf.rotations import quaternion_of
from mien.physics.body import Body


@dataclass(frozen=True, eq=False)
class Keyframes:
    times: NDArray[np.float32]  # seconds from 0, rising
    weights: NDArray[np.float32]  # frames x slots
    nodes: list[int]  # of the bones that turn
    turns: NDArray[np.float32]  # frames x those bones x 3 x 3


def keyframes(model: Model, states: Iterable[FaceState], *, body: bool = True) -> Keyframes:
    """Sample what the avatar would show in each state. A lost face holds, then eases to rest."""
    easer, mover = RestEaser(), Body()
    bones = {**(model.trunk if body else {}), **model.bones}
    start: float | None = None
    times: list[np.float32] = []
    weights, turns = [], []
    for state in map(easer, states):
        start = state.time if start is None else start
        time = np.float32(state.time - start)
        if not times or time > times[-1]:
            model.shapes.check_taught(state)
            times.append(time)
            weights.append(model.shapes.step(state)[0].astype(np.float32))
            by_role = model.turns(state, mover.step(state) if body else None)
            turns.append(np.array([by_role[role] for role in bones], np.float32))
    if not times:
        raise MienError("There are no frames to export.")
    return Keyframes(np.array(times), np.array(weights), list(bones.values()), np.array(turns))


def add_animation(builder: Builder, model: Model, frames: Keyframes, name: str) -> None:
    """Add the keyframes as the file's first animation, which is the one that viewers play."""
    times = builder.accessor(frames.times)
    samplers: list[Json] = []
    channels: list[Json] = []

    def animate(node: int, path: str, values: NDArray[Any]) -> None:
        model.scene.decomposed(node)
        channels.append({"sampler": len(samplers), "target": {"node": node, "path": path}})
        samplers.append({"input": times, "output": builder.accessor(values), "interpolation": "LINEAR"})

    for index, node in enumerate(frames.nodes):
        rotations = model.scene.local_rotations(node, frames.turns[:, index])
        animate(node, "rotation", continuous_quaternions(rotations))
    nodes = np.array([slot.node for slot in model.slots])
    changed = (frames.weights != np.array([slot.rest for slot in model.slots], np.float32)).any(0)
    for node in dict.fromkeys(nodes[changed].tolist()):
        animate(node, "weights", frames.weights[:, nodes == node].ravel())
    others = builder.tree.get("animations") or []
    builder.tree["animations"] = [{"name": name, "samplers": samplers, "channels": channels}, *others]


def continuous_quaternions(rotations: Iterable[NDArray[Any]]) -> NDArray[np.float64]:
    """Convert rotations to quaternions whose sign does not flip from one to the next.

    q and -q are the same rotation, but importers that blend by component would spin between them.
    """
    quaternions = np.array([quaternion_of(rotation) for rotation in rotations])
    flips = np.where((quaternions[1:] * quaternions[:-1]).sum(1) < 0, -1, 1)
    return quaternions * np.r_[1, flips.cumprod()][:, None]
