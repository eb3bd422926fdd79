"""Spring bones and their colliders, read from VRM 0.x or 1.0 into one form.

Places are in metres, in the scene's axes, as the avatar stands.
"""

from collections.abc import Container, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.gltf.document import Document, Json, extension, number, numbers
from mien.gltf.faults import Attempt, passing_over
from mien.gltf.scene import SceneGraph

MAX_JOINTS = 2_000
MAX_CHAIN = 48  # joints, one below another
MAX_COLLIDERS = 128  # for one joint
MAX_PAIRS = 50_000  # pairs of a joint and a collider; each is tested in every step
_LEAF_LENGTH = 0.07  # VRM 0.x gives the last bone of a chain a tail this long
_SHORTEST = 1e-6
_FARTHEST = 1e6  # of any length or force; squares of such numbers stay finite
_ORIGIN = (0.0, 0.0, 0.0)

Vector = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Collider:
    """A capsule that moves with a node. A sphere is one whose ends meet; a plane has a `normal`."""

    node: int
    start: Vector
    end: Vector
    radius: float
    inside: bool = False  # it keeps joints in, not out
    normal: Vector | None = None


@dataclass(frozen=True, eq=False)
class Joint:
    """A node that turns so as to point at its swinging tail."""

    node: int
    tail: Vector
    stiffness: float  # metres a second, toward rest
    gravity: Vector  # metres a second
    drag: float  # the share of its speed that the tail loses in a step
    radius: float
    centre: int | None  # the node relative to which the tail swings, so that its own motion swings nothing
    colliders: tuple[Collider, ...]


def read_joints(document: Document, scene: SceneGraph, taken: Container[int]) -> list[Joint]:
    """Read the spring joints, parents first.

    Nodes that are `taken` do not swing. Faulty entries are left out, with a warning.
    """
    joints: dict[int, Joint] = {}
    pairs = 0
    with passing_over(document.path, "spring bones") as attempt:
        reader = _Reader(document, scene, attempt)
        with attempt("their list"):
            for joint in reader.joints():
                if joint.node not in taken and joint.node not in joints:
                    if len(joints) == MAX_JOINTS:
                        raise ValueError(f"it has over {MAX_JOINTS:,} joints, the limit")
                    if (pairs := pairs + len(joint.colliders)) > MAX_PAIRS:
                        raise ValueError(
                            f"it pairs joints with colliders over {MAX_PAIRS:,} times, the limit"
                        )
                    joints[joint.node] = joint
        depths: dict[int | None, int] = {None: 0}
        for node in scene.order:
            depths[node] = depths[scene.parents.get(node)] + (node in joints)
        with attempt("the end of a chain"):
            if max(depths.values()) > MAX_CHAIN:
                raise ValueError(f"it has over {MAX_CHAIN} joints, the limit")
    return [joints[node] for node in scene.order if node in joints and depths[node] <= MAX_CHAIN]


class _Reader:
    def __init__(self, document: Document, scene: SceneGraph, attempt: Attempt) -> None:
        self._document, self._scene, self._attempt = document, scene, attempt
        self._groups: dict[int, list[Collider]] = {}
        self._seen: set[int] = set()

    def joints(self) -> Iterator[Joint]:
        if root := extension(self._document.tree, "VRMC_springBone"):
            self._read_groups_1(root)
            springs, read = root.get("springs"), self._spring_1
        else:
            root = extension(self._document.tree, "VRM").get("secondaryAnimation") or {}
            self._read_groups_0(root)
            springs, read = root.get("boneGroups"), self._spring_0
        for index, spring in enumerate(springs or []):
            if index == MAX_JOINTS:
                raise ValueError(f"it has over {MAX_JOINTS:,} springs, the limit")
            with self._attempt(f"spring {index}"):
                for joint in list(read(spring)):
                    if _SHORTEST < np.linalg.norm(joint.tail - self._scene.position(joint.node)) < _FARTHEST:
                        yield joint

    def _read_groups_0(self, root: Json) -> None:
        for index, group in enumerate(root.get("colliderGroups") or []):
            self._groups[index] = []
            with self._attempt(f"collider group {index}"):
                for sphere in group.get("colliders") or []:
                    centre = self._placed(
                        group["node"], _unity_vector(sphere, "offset", _ORIGIN) * (1, 1, -1)
                    )
                    self._groups[index].append(
                        Collider(group["node"], centre, centre, _size(sphere, "radius"))
                    )

    def _read_groups_1(self, root: Json) -> None:
        colliders: dict[int, list[Collider]] = {}
        for index, entry in enumerate(root.get("colliders") or []):
            colliders[index] = []
            with self._attempt(f"collider {index}"):
                colliders[index].append(self._collider_1(entry))
        for index, group in enumerate(root.get("colliderGroups") or []):
            self._groups[index] = []
            with self._attempt(f"collider group {index}"):
                self._groups[index] += self._gathered(colliders, group.get("colliders"), "collider")

    def _collider_1(self, entry: Json) -> Collider:
        shapes = extension(entry, "VRMC_springBone_extended_collider").get("shape") or entry["shape"]
        kind = next((kind for kind in ("capsule", "plane") if kind in shapes), "sphere")
        node, shape = entry["node"], shapes[kind]
        start = self._placed(node, numbers(shape, "offset", _ORIGIN))
        if kind == "plane":
            normal = np.linalg.solve(self._scene.world[node, :3, :3].T, numbers(shape, "normal", (0, 0, 1)))
            if not (length := np.linalg.norm(normal)) > 0:
                raise ValueError("its plane has no normal")
            return Collider(node, start, start, 0.0, normal=normal / length)
        end = self._placed(node, numbers(shape, "tail", _ORIGIN)) if kind == "capsule" else start
        return Collider(node, start, end, _size(shape, "radius"), bool(shape.get("inside")))

    def _spring_0(self, spring: Json) -> Iterator[Joint]:
        """The joints of a VRM 0.x spring, in which every node from each root down swings.

        The file's vectors are in Unity's axes, where +x is the avatar's right.
        """
        scene, shared = self._scene, self._shared(spring)
        settings = _settings(
            spring, "stiffiness", _unity_vector(spring, "gravityDir", (0, -1, 0)) * (-1, 1, 1)
        )
        for root in spring.get("bones") or []:
            if root == -1 or self._node(root) in self._seen:  # Unity writes -1 for an empty slot
                continue
            pending = [root]
            for node in pending:
                self._seen.add(node)
                children, head = scene.nodes[node].get("children") or [], scene.position(node)
                pending += [child for child in children if child not in self._seen]
                onward = head - scene.position(scene.parents.get(node, node))
                leaf = head + _LEAF_LENGTH * onward / max(_SHORTEST, float(np.linalg.norm(onward)))
                yield Joint(node, scene.position(children[0]) if children else leaf, *settings, *shared)

    def _spring_1(self, spring: Json) -> Iterator[Joint]:
        shared, entries = self._shared(spring), spring["joints"][: MAX_CHAIN + 2]
        for entry, following in pairwise(entries):
            node, tail = self._node(entry["node"]), self._node(following["node"])
            if node not in self._scene.ancestors(tail):
                raise ValueError(f"nodes[{tail}] is not below nodes[{node}], the joint before it")
            settings = _settings(entry, "stiffness", numbers(entry, "gravityDir", (0, -1, 0)))
            yield Joint(node, self._scene.position(tail), *settings, *shared)

    def _shared(self, spring: Json) -> tuple[int | None, tuple[Collider, ...]]:
        centre = None if spring.get("center") in (None, -1) else self._node(spring["center"])
        return centre, self._gathered(self._groups, spring.get("colliderGroups"), "collider group")

    def _gathered(self, known: dict[int, list[Collider]], indices: Any, what: str) -> tuple[Collider, ...]:
        colliders: dict[Collider, None] = {}
        for index in dict.fromkeys(indices or []):
            with self._attempt(f"{what} {str(index)[:20]}"):
                if index not in known and index != -1:
                    raise ValueError("there is no such one")
                colliders.update(dict.fromkeys(known.get(index, [])[: MAX_COLLIDERS + 1]))
                if len(colliders) > MAX_COLLIDERS:
                    raise ValueError(f"it gives a joint over {MAX_COLLIDERS} colliders, the limit")
        return tuple(colliders)[:MAX_COLLIDERS]

    def _node(self, index: Any) -> int:
        self._document.item("nodes", index)
        return index

    def _placed(self, node: Any, offset: Vector) -> Vector:
        place = self._scene.world[self._node(node), :3] @ np.r_[offset, 1]
        if not np.abs(place).max() < _FARTHEST:
            raise ValueError("its offset is out of range")
        return place


def _unity_vector(owner: Json, key: str, default: tuple[float, ...]) -> Vector:
    return np.array(
        [number(owner[key], axis, 0) for axis in "xyz"] if owner.get(key) else default, np.float64
    )


def _size(owner: Json, key: str, default: float = 0.0) -> float:
    if not 0 <= (value := number(owner, key, default)) < _FARTHEST:
        raise ValueError(f"{key} is {value:g}, which is out of range")
    return value


def _settings(owner: Json, stiffness: str, down: Vector) -> tuple[float, Vector, float, float]:
    gravity = np.clip(number(owner, "gravityPower", 0) * down, -_FARTHEST, _FARTHEST)
    drag = min(1.0, _size(owner, "dragForce", 0.5))
    return _size(owner, stiffness, 1), gravity, drag, _size(owner, "hitRadius")
