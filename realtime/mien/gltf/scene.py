"""The tree of nodes. Edits go into the document itself, so that an export has the pose that is drawn."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mien.gltf.document import Document, Json, numbers
from mien.gltf.rotations import Matrix, quaternion_of, rotation_of, without_scale

_IDENTITY = tuple(np.eye(4).flat)


class SceneGraph:
    """A document's nodes. `world` has their 4 x 4 transforms; `order` lists the shown ones, parents first."""

    def __init__(self, document: Document) -> None:
        self._document = document
        self.nodes = document.items("nodes")
        self.parents = self._parents()
        scenes = document.items("scenes")
        self._scene = document.item("scenes", document.tree.get("scene", 0)) if scenes else {}
        if not scenes:
            document.tree["scenes"] = [self._scene]
        document.tree.setdefault("scene", 0)
        self._scene["nodes"] = self._roots()
        self._refresh()

    def name(self, node: int) -> str:
        return str(self.nodes[node].get("name") or "")

    def position(self, node: int) -> NDArray[np.float64]:
        return self.world[node, :3, 3]

    def subtree(self, *roots: int) -> list[int]:
        """These nodes and all below them, parents first."""
        nodes = list(roots)
        for node in nodes:
            nodes += self.nodes[node].get("children") or []
        return nodes

    def ancestors(self, node: int) -> Iterator[int]:
        """The node's ancestors, starting with its parent."""
        while node in self.parents:
            yield (node := self.parents[node])

    def rotation(self, node: int) -> Matrix:
        """A node's own rotation, in its parent's frame."""
        return rotation_of(numbers(self.decomposed(node), "rotation", (0, 0, 0, 1)))

    def parent_axes(self, node: int) -> Matrix:
        """The orientation of the frame in which a node's own transform is given."""
        return without_scale(self.world[self.parents[node]]) if node in self.parents else np.eye(3)

    def local_rotations(self, node: int, turns: NDArray[Any]) -> NDArray[np.float64]:
        """The node's rotation after each of N x 3 x 3 turns, which are given in the scene's axes."""
        axes, rest = self.parent_axes(node), self.rotation(node)
        return axes.T @ turns @ axes @ rest

    def turn(self, node: int, rotation: Matrix) -> None:
        """Turn a node permanently, by a rotation that is given in the scene's axes."""
        self.nodes[node]["rotation"] = quaternion_of(self.local_rotations(node, rotation)).tolist()
        self._locals[node] = _local(self.nodes[node])
        self._place(self.subtree(node))

    def wrap(self, name: str, translation: ArrayLike = (0, 0, 0)) -> int:
        """Put everything under a new node."""
        node = len(self.nodes)
        offset = np.asarray(translation, np.float64).tolist()
        self.nodes.append({"name": name, "children": self._scene["nodes"], "translation": offset})
        self._scene["nodes"] = [node]
        self._document.tree.update(scenes=[self._scene], scene=0)  # the other scenes' roots now have a parent
        self.parents = self._parents()
        self._refresh()
        return node

    def decomposed(self, node: int) -> Json:
        """The node, with a matrix rewritten as translation, rotation and scale, as animation needs."""
        entry = self.nodes[node]
        if "matrix" in entry:
            matrix = _local(entry)
            axes = without_scale(matrix)
            axes[:, 0] *= np.sign(np.linalg.det(axes))
            del entry["matrix"]
            entry["translation"] = matrix[:3, 3].tolist()
            entry["rotation"] = quaternion_of(axes).tolist()
            entry["scale"] = np.diag(axes.T @ matrix[:3, :3]).tolist()
        return entry

    def _parents(self) -> dict[int, int]:
        parents: dict[int, int] = {}
        for parent, node in enumerate(self.nodes):
            for child in node.get("children") or []:
                self._document.item("nodes", child)
                if child in parents:
                    raise ValueError(f"nodes[{child}] has two parents")
                parents[child] = parent
        return parents

    def _roots(self) -> list[int]:
        listed = self._scene.get("nodes") or range(len(self.nodes))
        for node in listed:
            self._document.item("nodes", node)
        return [node for node in dict.fromkeys(listed) if node not in self.parents]

    def _refresh(self) -> None:
        everything = self.subtree(*(node for node in range(len(self.nodes)) if node not in self.parents))
        if len(everything) < len(self.nodes):
            raise ValueError("its nodes form a loop")
        self.world = np.empty((len(self.nodes), 4, 4))
        self._locals = [_local(node) for node in self.nodes]
        self._place(everything)
        self.order = self.subtree(*self._scene["nodes"])

    def _place(self, nodes: list[int]) -> None:
        for node in nodes:
            local = self._locals[node]
            self.world[node] = self.world[self.parents[node]] @ local if node in self.parents else local


def _local(node: Json) -> Matrix:
    if "matrix" in node:
        return numbers(node, "matrix", _IDENTITY).reshape(4, 4).T
    matrix = np.eye(4)
    matrix[:3, :3] = rotation_of(numbers(node, "rotation", (0, 0, 0, 1))) * numbers(node, "scale", (1, 1, 1))
    matrix[:3, 3] = numbers(node, "translation", (0, 0, 0))
    return matrix
