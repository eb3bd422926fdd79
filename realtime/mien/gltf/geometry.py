"""All of a scene's triangles, skinned once into the pose in which the avatar stands.

Positions are in the scene's axes and units. Bones move them from there, by `influence`.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from mien.errors import file_error
from mien.gltf.document import Document, Json, numbers
from mien.gltf.materials import Material
from mien.gltf.scene import SceneGraph
from mien.gltf.vrm import first_person_nodes

MAX_VERTICES = 2_000_000
MAX_TRIANGLES = 4_000_000
MAX_TARGETS = 20_000
MAX_TARGET_VALUES = 250_000_000  # morph targets times vertices
_TRIANGLES, _STRIP, _FAN = 4, 5, 6

Floats = NDArray[np.float32]


@dataclass(frozen=True)
class Slot:
    """One morph target of one node's mesh."""

    node: int
    target: int
    name: str
    rest: float


@dataclass(frozen=True, eq=False)
class Geometry:
    vertices: Floats  # N x 6: position, then normal
    uvs: Floats  # N x 4: the two sets that its material draws
    colours: Floats  # N x 4, linear
    influence: sparse.csr_array  # N x nodes: how far each vertex follows each node
    morphs: sparse.csc_array  # 6N x slots: what each slot adds to `vertices`
    triangles: Mapping[int | None, NDArray[np.int64]]  # by material

    @property
    def positions(self) -> Floats:
        return self.vertices[:, :3]

    def moving_slots(self) -> NDArray[np.bool_]:
        """Mark the slots that move a vertex. Rigs often carry empty ones for programs that want all 52."""
        slots = np.repeat(np.arange(self.morphs.shape[1], dtype=np.int32), np.diff(self.morphs.indptr))
        return np.bincount(slots[self.morphs.indices % 6 < 3], minlength=self.morphs.shape[1]) > 0

    def share(self, nodes: Iterable[int]) -> Floats:
        """How far each vertex follows these nodes, from 0 to 1."""
        return self.influence @ np.isin(np.arange(self.influence.shape[1]), list(nodes)).astype(np.float32)


def read_slots(document: Document, scene: SceneGraph) -> list[Slot]:
    slots: list[Slot] = []
    for node in scene.order:
        if "mesh" not in scene.nodes[node]:
            continue
        mesh = document.item("meshes", scene.nodes[node]["mesh"])
        count = max((len(primitive.get("targets") or []) for primitive in mesh["primitives"]), default=0)
        document.check_count(len(slots) + count, MAX_TARGETS, "morph targets")
        names = target_names(mesh)
        owner = scene.nodes[node] if scene.nodes[node].get("weights") else mesh
        fits = len(owner.get("weights") or []) == count
        rest = numbers(owner, "weights", (0,) * count) if fits else np.zeros(count)
        slots += [
            Slot(node, target, str(names[target]) if target < len(names) else f"{target}", rest[target])
            for target in range(count)
        ]
    return slots


def target_names(mesh: Json) -> list[Any]:
    for owner in (mesh, *mesh["primitives"]):
        if isinstance(extras := owner.get("extras"), dict) and extras.get("targetNames"):
            return list(extras["targetNames"])
    return []


def read_geometry(
    document: Document, scene: SceneGraph, slots: list[Slot], materials: Mapping[int | None, Material]
) -> Geometry:
    batches = _batches(document, scene, materials)
    _check_size(document, batches)
    columns = {(slot.node, slot.target): column for column, slot in enumerate(slots)}
    pieces = [_piece(document, scene, batch, columns) for batch in batches]
    triangles: dict[int | None, list[NDArray[np.int64]]] = {}
    first = 0
    for piece in pieces:
        for material, corners in piece.triangles.items():
            if len(corners):
                triangles.setdefault(material, []).append(corners + first)
        first += len(piece.vertices)
    if not triangles:
        raise file_error(document.path, "has no triangles to draw")
    vertices = np.vstack([piece.vertices for piece in pieces])
    if not np.isfinite(vertices).all():
        raise ValueError("its transforms throw vertices out of range")
    return Geometry(
        vertices,
        np.vstack([piece.uvs for piece in pieces]),
        np.vstack([piece.colours for piece in pieces]),
        sparse.vstack([piece.influence for piece in pieces], "csr"),
        sparse.vstack([piece.morphs for piece in pieces], "csc"),
        {material: np.vstack(parts) for material, parts in triangles.items()},
    )


@dataclass(frozen=True)
class _Batch:
    """A node's primitives that share their vertices, as those of most VRM files do."""

    node: int
    uv_sets: tuple[int, int]
    primitives: list[Json]


def _batches(document: Document, scene: SceneGraph, materials: Mapping[int | None, Material]) -> list[_Batch]:
    batches: dict[tuple[int, tuple[int, int], str], _Batch] = {}
    unseen = first_person_nodes(document)
    for node in scene.order:
        if "mesh" not in scene.nodes[node] or node in unseen:
            continue
        for primitive in document.item("meshes", scene.nodes[node]["mesh"])["primitives"]:
            document.reserve(10_000)
            if primitive.get("mode", _TRIANGLES) >= _TRIANGLES and "POSITION" in primitive["attributes"]:
                uv_sets = materials[_material_index(document, primitive)].drawn_uv_sets
                key = node, uv_sets, repr((primitive["attributes"], primitive.get("targets")))
                batches.setdefault(key, _Batch(node, uv_sets, [])).primitives.append(primitive)
    return list(batches.values())


def _material_index(document: Document, primitive: Json) -> int | None:
    if (index := primitive.get("material", -1)) == -1:
        return None
    document.item("materials", index)
    return index


def _check_size(document: Document, batches: list[_Batch]) -> None:
    vertices = triangles = target_values = 0
    for batch in batches:
        positions = batch.primitives[0]["attributes"]["POSITION"]
        count = document.stored_count(positions)
        vertices += count
        target_values += count * len(batch.primitives[0].get("targets") or [])
        for primitive in batch.primitives:
            corners = document.stored_count(primitive.get("indices", positions))
            triangles += corners // 3 if primitive.get("mode", _TRIANGLES) == _TRIANGLES else corners
    document.check_count(vertices, MAX_VERTICES, "vertices")
    document.check_count(triangles, MAX_TRIANGLES, "triangles")
    document.check_count(target_values, MAX_TARGET_VALUES, "morph target vertices")


def _piece(
    document: Document, scene: SceneGraph, batch: _Batch, columns: Mapping[tuple[int, int], int]
) -> Geometry:
    attributes = batch.primitives[0]["attributes"]
    count = len(document.accessor(attributes["POSITION"], 3))
    lists: dict[int | None, list[NDArray[np.int64]]] = {}
    for primitive in batch.primitives:
        lists.setdefault(_material_index(document, primitive), []).append(
            _triangles(document, primitive, count)
        )
    corners = np.vstack([part for parts in lists.values() for part in parts])
    used = np.flatnonzero(np.bincount(corners.ravel(), minlength=count))
    renumbered = np.zeros(count, np.int64)
    renumbered[used] = np.arange(len(used))

    def read(owner: Json, name: str, *widths: int) -> NDArray[Any] | None:
        if owner.get(name, -1) == -1:
            return None
        values = document.accessor(owner[name], *widths)
        if len(values) != count:
            raise ValueError(f"a mesh has {count:,} vertices but {len(values):,} values of {name}")
        return values if len(used) == count else values[used]

    def floats(owner: Json, name: str, default: tuple[float, ...], *widths: int) -> Floats:
        result = np.tile(np.array(default, np.float32), (len(used), 1))
        if (values := read(owner, name, len(default), *widths)) is not None:
            result[:, : values.shape[1]] = values
        return result

    sets = [n for n in range(4) if f"JOINTS_{n}" in attributes and f"WEIGHTS_{n}" in attributes]
    joints = [floats(attributes, f"JOINTS_{n}", (0, 0, 0, 0)) for n in sets]
    weights = [floats(attributes, f"WEIGHTS_{n}", (0, 0, 0, 0)) for n in sets]
    transforms, influence = _skinned(document, scene, batch.node, joints, weights, len(used))
    linear = transforms[:, :, :3]
    handedness = np.sign(np.linalg.det(linear))
    # Cofactors carry normals through any scale.
    normal_maps = np.cross(linear[:, [1, 2, 0]], linear[:, [2, 0, 1]]) * handedness[:, None, None]
    positions = floats(attributes, "POSITION", (0, 0, 0))
    normals = floats(attributes, "NORMAL", (0, 0, 0))
    if not normals.any():
        normals = smooth_normals(positions, renumbered[corners])
    lengths = np.linalg.norm(_applied(normal_maps, normals), axis=1)
    normal_maps /= np.where(lengths > 0, lengths, 1)[:, None, None]

    changes = []
    for index, target in enumerate(batch.primitives[0].get("targets") or []):
        for name, maps, start in (("POSITION", linear, 0), ("NORMAL", normal_maps, 3)):
            if (deltas := read(target, name, 3)) is not None:
                moved = np.flatnonzero((deltas[:, 0] != 0) | (deltas[:, 1] != 0) | (deltas[:, 2] != 0))
                document.reserve(24 * len(moved))
                rows = (6 * moved[:, None] + start + np.arange(3)).astype(np.int32)
                changes.append(
                    (columns[batch.node, index], rows.ravel(), _applied(maps[moved], deltas[moved]))
                )
    order = slice(None, None, -1 if handedness.sum() < 0 else 1)  # a mirrored mesh winds the other way
    return Geometry(
        np.hstack([_applied(linear, positions) + transforms[:, :, 3], _applied(normal_maps, normals)]),
        np.hstack([floats(attributes, f"TEXCOORD_{uv_set}", (0, 0)) for uv_set in batch.uv_sets]),
        floats(attributes, "COLOR_0", (1, 1, 1, 1), 3),
        influence,
        _morph_matrix(changes, (6 * len(used), len(columns))),
        {material: renumbered[np.vstack(parts)][:, order] for material, parts in lists.items()},
    )


def _applied(matrices: NDArray[Any], vectors: NDArray[Any]) -> Floats:
    return np.einsum("nij,nj->ni", matrices, vectors.astype(np.float32))


def _morph_matrix(changes: list[tuple[int, NDArray[np.int32], Floats]], shape: tuple[int, int]) -> Any:
    """Build the sparse matrix of morphs. Each change is (column, rows, values), in column order."""
    if not changes:
        return sparse.csc_array(shape, dtype=np.float32)
    columns, rows, values = zip(*changes, strict=True)
    ends = np.bincount(columns, [len(part) for part in rows], shape[1]).cumsum()
    starts = np.r_[0, ends].astype(np.int32)
    return sparse.csc_array((np.concatenate(values).ravel(), np.concatenate(rows), starts), shape)


def _triangles(document: Document, primitive: Json, count: int) -> NDArray[np.int64]:
    indices = np.arange(count)
    if "indices" in primitive:
        indices = document.accessor(primitive["indices"], 1)[:, 0].astype(np.int64)
        if len(indices) and not 0 <= indices.min() <= indices.max() < count:
            raise ValueError(f"a triangle refers to a vertex outside its mesh's {count:,}")
    steps = np.arange(max(0, len(indices) - 2))
    if primitive.get("mode") == _STRIP:
        return indices[np.stack([steps, steps + 1 + steps % 2, steps + 2 - steps % 2], 1)]
    if primitive.get("mode") == _FAN:
        return indices[np.stack([steps + 1, steps + 2, 0 * steps], 1)]
    return indices[: len(indices) // 3 * 3].reshape(-1, 3)


def smooth_normals(positions: NDArray[Any], triangles: NDArray[Any]) -> NDArray[Any]:
    """At each vertex, the sum of its triangles' normals by area; not of unit length."""
    a, b, c = positions[triangles].transpose(1, 0, 2)
    normals = np.zeros_like(positions)
    np.add.at(normals, triangles, np.cross(b - a, c - a)[:, None])
    return normals


def _skinned(
    document: Document, scene: SceneGraph, node: int, joints: list[Floats], weights: list[Floats], count: int
) -> tuple[Floats, Any]:
    """Each vertex's 3 x 4 transform, and its weight on each node. Without weights it follows its own node."""
    bones, matrices = [node], scene.world[[node]]
    indices, shares = np.zeros((count, 1), np.int32), np.ones((count, 1), np.float32)
    if "skin" in scene.nodes[node] and joints:
        skin = document.item("skins", scene.nodes[node]["skin"])
        for joint in skin["joints"]:
            document.item("nodes", joint)
        placed = scene.world[skin["joints"]]
        if "inverseBindMatrices" in skin:
            binds = document.accessor(skin["inverseBindMatrices"], 16)
            if len(binds) < len(placed):
                raise ValueError("a skin has fewer bind matrices than joints")
            placed = placed @ binds[: len(placed)].reshape(-1, 4, 4).transpose(0, 2, 1)
        bones, matrices = [node, *skin["joints"]], np.vstack([matrices, placed])
        given = np.maximum(np.hstack(weights), 0)
        shares = np.hstack([~given.any(1, keepdims=True), given])
        shares /= shares.sum(1, keepdims=True)
        indices = np.hstack([indices, np.where(given > 0, np.hstack(joints).astype(np.int32) + 1, 0)])
        if indices.size and not 0 <= indices.min() <= indices.max() < len(bones):
            raise ValueError("a vertex refers to a joint that its skin lacks")
    starts = np.arange(count + 1) * shares.shape[1]
    by_bone = sparse.csr_array((shares.ravel(), indices.ravel(), starts), (count, len(bones)))
    by_node = sparse.csr_array(
        (shares.ravel(), np.take(bones, indices.ravel()), starts), (count, len(scene.nodes))
    )
    return (by_bone @ matrices[:, :3].reshape(-1, 12)).reshape(-1, 3, 4).astype(np.float32), by_node
