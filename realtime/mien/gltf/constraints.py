"""VRM 1.0's node constraints: a node copies another's turn, copies its roll, or aims at it."""

from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.gltf.document import Document, Json, extension, number
from mien.gltf.faults import passing_over
from mien.gltf.rotations import Matrix, partial_turn, rotation_between
from mien.gltf.scene import SceneGraph

MAX_CONSTRAINTS = 256
_AXES = {
    sign + name: axis * (-1 if sign == "Negative" else 1)
    for sign in ("", "Positive", "Negative")
    for name, axis in zip("XYZ", np.eye(3), strict=True)
}


@dataclass(frozen=True, eq=False)
class Constraint:
    """One node's constraint. Rotations are local, in the parent's frame, and the rests are the file's."""

    node: int
    source: int
    kind: str  # rotation, roll or aim
    axis: NDArray[np.float64]  # in the node's frame
    weight: float
    rest: Matrix
    source_rest: Matrix

    def rotation(self, source: Matrix, toward: NDArray[Any]) -> Matrix:
        """The node's rotation, given the source's rotation.

        `toward` is the direction to the source, in the frame of the node's parent.
        """
        if self.kind == "aim":
            change = rotation_between(self.axis, self.rest.T @ toward)
        elif self.kind == "roll":
            whole = self.rest.T @ source @ self.source_rest.T @ self.rest
            change = rotation_between(whole @ self.axis, self.axis) @ whole
        else:
            change = self.source_rest.T @ source
        return self.rest @ partial_turn(change, self.weight)


def read_constraints(document: Document, scene: SceneGraph) -> list[Constraint]:
    """Read the constraints, each ordered after those that it depends on. Call it before turning any node."""
    found: dict[int, Constraint] = {}
    with passing_over(document.path, "node constraints") as attempt:
        for node in scene.order:
            with attempt(f"nodes[{node}]"):
                if rule := extension(scene.nodes[node], "VRMC_node_constraint").get("constraint"):
                    if len(found) == MAX_CONSTRAINTS:
                        raise ValueError(f"the limit is {MAX_CONSTRAINTS}")
                    found[node] = _constraint(document, scene, node, rule)
        needs = {node: _needs(scene, item) & found.keys() for node, item in found.items()}
        while True:
            needs = {node: needs[node] & found.keys() for node in found}
            try:
                return [found[node] for node in TopologicalSorter(needs).static_order()]
            except CycleError as error:
                with attempt(f"nodes[{error.args[1][0]}]"):
                    for node in error.args[1]:
                        found.pop(node, None)
                    raise ValueError("it depends on itself") from None


def _constraint(document: Document, scene: SceneGraph, node: int, rule: Json) -> Constraint:
    kind = next((kind for kind in ("rotation", "roll", "aim") if kind in rule), "rotation")
    source = rule[kind]["source"]
    document.item("nodes", source)
    axis = _AXES["X" if kind == "rotation" else rule[kind][f"{kind}Axis"]]
    weight = min(1.0, max(0.0, number(rule[kind], "weight", 1)))
    return Constraint(node, source, kind, axis, weight, scene.rotation(node), scene.rotation(source))


def _needs(scene: SceneGraph, item: Constraint) -> set[int]:
    above = [*scene.ancestors(item.node), *scene.ancestors(item.source)] if item.kind == "aim" else []
    return {item.source, *above}


def apply_constraints(scene: SceneGraph, constraints: list[Constraint]) -> None:
    """Apply the constraints to the scene's present pose, turning its nodes permanently."""
    for item in constraints:
        axes = scene.parent_axes(item.node)
        toward = axes.T @ (scene.position(item.source) - scene.position(item.node))
        change = item.rotation(scene.rotation(item.source), toward) @ scene.rotation(item.node).T
        if not np.allclose(change, np.eye(3)):
            scene.turn(item.node, axes @ change @ axes.T)
