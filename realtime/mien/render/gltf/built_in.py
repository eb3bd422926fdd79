"""The built-in head as a glTF document: one skinned mesh with a morph target for each of the 52 channels."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.face.channels import CHANNELS
from mien.gltf.builder import INDICES, VERTICES, Builder, png_bytes, unit_vectors
from mien.gltf.colours import to_linear
from mien.gltf.document import Document, Json
from mien.gltf.geometry import smooth_normals
from mien.render.head.export import NECK_PIVOT, SPINE, HeadPart, head_parts
from mien.render.look import Look

_STILL = 1e-5  # metres: smaller moves are left out of a shape
_WET_PARTS = ("eye", "teeth", "tongue")


def built_in_document(path: Path, look: Look, taught: Sequence[str]) -> Document:
    """Build the document. Each taught expression gets an empty morph target, which carries its curve."""
    names = [*CHANNELS, *taught]
    builder = Builder()
    primitives = [_primitive(builder, part, names) for part in head_parts(look)]
    builder.add("meshes", {"name": "Face", "primitives": primitives, "extras": {"targetNames": names}})
    head = builder.add("nodes", {"name": "Head", "translation": SPINE.tolist()})
    chest = builder.add(
        "nodes", {"name": "Chest", "translation": (NECK_PIVOT - SPINE).tolist(), "children": [head]}
    )
    binds = np.array([np.eye(4), np.eye(4)])
    binds[:, 3, :3] = SPINE - NECK_PIVOT, -NECK_PIVOT  # glTF stores matrices by column
    builder.add("skins", {"joints": [chest, head], "inverseBindMatrices": builder.accessor(binds)})
    builder.add("scenes", {"nodes": [chest, builder.add("nodes", {"name": "Face", "mesh": 0, "skin": 0})]})
    return Document(path, builder.finished_tree(), bytes(builder.binary))


def _primitive(builder: Builder, part: HeadPart, names: Sequence[str]) -> Json:
    turning = np.clip(part.head_weight, 0, 1).astype(np.float32)
    weights = np.zeros((len(turning), 4), np.float32)
    weights[:, 0], weights[:, 1] = 1 - turning, turning
    attributes: dict[str, NDArray[Any]] = {
        "POSITION": part.positions,
        "NORMAL": unit_vectors(part.normals),
        "COLOR_0": to_linear(np.clip(part.colours, 0, 1)),
        "JOINTS_0": (np.arange(4) * (weights > 0)).astype(np.uint8),
        "WEIGHTS_0": weights,
    }
    if part.uv is not None:
        attributes["TEXCOORD_0"] = part.uv
    nothing = builder.sparse_accessor(np.zeros_like(part.positions))
    return {
        "attributes": {name: builder.accessor(values, VERTICES) for name, values in attributes.items()},
        "indices": builder.accessor(part.triangles.ravel().astype("<u4"), INDICES),
        "material": _material(builder, part),
        "targets": [
            _target(builder, part, part.shapes[name])
            if name in part.shapes
            else {"POSITION": nothing, "NORMAL": nothing}
            for name in names
        ],
    }


def _target(builder: Builder, part: HeadPart, shape: NDArray[Any]) -> Json:
    moved = np.linalg.norm(shape, axis=1, keepdims=True) > _STILL
    before, after = (
        unit_vectors(smooth_normals(part.positions + change, part.triangles)) for change in (0, shape)
    )
    return {
        "POSITION": builder.sparse_accessor(shape * moved),
        "NORMAL": builder.sparse_accessor((after - before) * moved),
    }


def _material(builder: Builder, part: HeadPart) -> int:
    wet = any(word in part.name for word in _WET_PARTS)
    surface: Json = {"metallicFactor": 0, "roughnessFactor": 0.25 if wet else 0.7}
    material: Json = {"name": part.name, "pbrMetallicRoughness": surface, "doubleSided": True}
    if part.texture is not None:
        view = builder.view(png_bytes(part.texture))
        image = builder.add("images", {"bufferView": view, "mimeType": "image/png"})
        surface["baseColorTexture"] = {"index": builder.add("textures", {"source": image})}
        material["alphaMode"] = "BLEND"
    return builder.add("materials", material)
