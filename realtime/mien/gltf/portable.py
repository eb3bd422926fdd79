"""A user's model rewritten as core glTF, which every importer reads.

Compression and quantization are undone, pictures become PNG or JPEG, and the slips that VRM exporters are
known for are mended.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.gltf.builder import INDICES, VERTICES, Builder, png_bytes, unit_vectors
from mien.gltf.document import WIDTHS, Document, Json, extension
from mien.gltf.geometry import target_names
from mien.gltf.materials import image_of, open_image, rgba_pixels

_REBUILT = ("accessors", "bufferViews", "buffers", "images", "extensionsUsed", "extensionsRequired")
_KEPT_EXTENSIONS = ("KHR_materials_", "KHR_texture_transform", "KHR_lights_punctual", "KHR_xmp")
_REFERENCES = ("material", "mesh", "skin", "camera", "sampler")


def portable_copy(document: Document, generator: str) -> Builder:
    """Copy a document into a Builder. The two share their nodes, so later changes to those reach the copy."""
    builder = Builder({key: value for key, value in document.tree.items() if key not in _REBUILT})
    copier = _Copier(document, builder)
    builder.tree.update(
        asset=_asset(document.tree, generator),
        meshes=[copier.mesh(mesh) for mesh in document.items("meshes")],
        skins=[copier.skin(skin) for skin in document.items("skins")],
        textures=[copier.texture(texture) for texture in document.items("textures")],
        animations=[copier.animation(animation) for animation in document.items("animations")],
    )
    return builder


def tidy(builder: Builder) -> None:
    """Drop what glTF forbids and extensions that no longer hold, and declare those that remain."""
    builder.tree = _tidied(builder.tree)
    builder.tree["extensionsUsed"] = sorted(set(_extensions_in(builder.tree)))


def _asset(tree: Json, generator: str) -> Json:
    """The copy's `asset` entry, which keeps the VRM's metadata.

    With its arms down and facing +z the model is no longer a VRM, but its authors' terms still apply.
    """
    asset = {**tree["asset"], "version": "2.0", "generator": generator}
    if terms := extension(tree, "VRMC_vrm").get("meta") or extension(tree, "VRM").get("meta"):
        extras = asset.get("extras")
        asset["extras"] = {**(extras if isinstance(extras, dict) else {}), "vrmMeta": terms}
    return asset


def _tidied(value: Any) -> Any:
    if isinstance(value, list):
        return [_tidied(item) for item in value]
    if not isinstance(value, dict):
        return value
    result = {}
    for key, entry in value.items():
        if key == "extensions" and entry:
            entry = {name: item for name, item in entry.items() if name.startswith(_KEPT_EXTENSIONS)} or None
        # Some exporters write -1 for "none".
        unset = (key in _REFERENCES and entry == -1) or (isinstance(entry, dict) and entry.get("index") == -1)
        if entry is not None and entry != [] and not unset:
            result[key] = entry if key == "extras" else _tidied(entry)
    return result


def _extensions_in(value: Any) -> Iterator[str]:
    if isinstance(value, dict):
        yield from value.get("extensions", ())
        value = [entry for key, entry in value.items() if key != "extras"]
    for item in value if isinstance(value, list) else ():
        yield from _extensions_in(item)


class _Copier:
    """Copies each piece of data once, however many entries share it."""

    def __init__(self, document: Document, builder: Builder) -> None:
        self._document = document
        self._builder = builder
        self._vertices: dict[str, Json] = {}
        self._targets: dict[int, int] = {}
        self._plain: dict[int, int] = {}
        self._images: dict[int, int] = {}

    def mesh(self, mesh: Json) -> Json:
        primitives = [self._primitive(primitive) for primitive in mesh["primitives"]]
        count = max((len(primitive["targets"]) for primitive in primitives), default=0)
        weights = mesh.get("weights") or []
        copy = {**mesh, "primitives": primitives, "weights": weights if len(weights) == count else None}
        if names := target_names(mesh):  # importers look for them on the mesh alone
            extras = mesh.get("extras")
            copy["extras"] = {**(extras if isinstance(extras, dict) else {}), "targetNames": names}
        return copy

    def skin(self, skin: Json) -> Json:
        binds = self._floats(skin["inverseBindMatrices"]) if "inverseBindMatrices" in skin else None
        return {**skin, "inverseBindMatrices": binds, "skeleton": None}  # only a hint, and often wrong

    def animation(self, animation: Json) -> Json:
        samplers = [
            {**sampler, "input": self._floats(sampler["input"]), "output": self._floats(sampler["output"])}
            for sampler in animation["samplers"]
        ]
        return {**animation, "samplers": samplers}

    def texture(self, texture: Json) -> Json:
        index = image_of(texture)
        if index is not None and index not in self._images:
            self._images[index] = self._image(index)
        return {**texture, "source": None if index is None else self._images[index]}

    def _image(self, index: int) -> int:
        with open_image(self._document, index) as image:
            if image.format in ("PNG", "JPEG", "MPO"):
                data, kind = bytes(self._document.image(index)), "png" if image.format == "PNG" else "jpeg"
            else:
                data, kind = png_bytes(rgba_pixels(self._document, index, image)), "png"
        name = self._document.item("images", index).get("name")
        return self._builder.add(
            "images", {"name": name, "bufferView": self._builder.view(data), "mimeType": f"image/{kind}"}
        )

    def _primitive(self, primitive: Json) -> Json:
        key = repr(primitive["attributes"])
        if key not in self._vertices:
            attributes = self._attributes(primitive["attributes"])
            self._vertices[key] = {
                name: self._builder.accessor(values, VERTICES) for name, values in attributes.items()
            }
        copy = {**primitive, "attributes": self._vertices[key]}
        copy["targets"] = [
            {
                name: self._target(index)
                for name, index in target.items()
                if index != -1 and name in copy["attributes"]
            }
            for target in primitive.get("targets") or []
        ]
        if "indices" in primitive:
            indices = self._read(primitive["indices"])
            narrow = indices.max(initial=0) < 0xFFFF
            copy["indices"] = self._builder.accessor(indices.astype("<u2" if narrow else "<u4"), INDICES)
        return copy

    def _attributes(self, listed: Json) -> dict[str, NDArray[Any]]:
        values: dict[str, NDArray[Any]] = {
            name: self._read(index).astype(np.float32) for name, index in listed.items() if index != -1
        }
        weights = [name for name in values if name.startswith("WEIGHTS_")]
        total = sum(np.maximum(values[name], 0).sum(1, keepdims=True) for name in weights)
        for name in weights:
            joints = name.replace("WEIGHTS", "JOINTS")
            values[name] = np.maximum(values[name], 0) / np.where(total > 0, total, 1)
            values[name][:, :1] += (total == 0) & (name == "WEIGHTS_0")
            values[joints] = (values[joints] * (values[name] > 0)).astype("<u2")
        for name, rows in values.items():
            if name in ("NORMAL", "TANGENT"):
                rows[:, :3] = unit_vectors(rows[:, :3])
                rows[:, 3:] = np.where(rows[:, 3:] < 0, -1, 1)
            elif name.startswith("COLOR_"):
                rows.clip(0, 1, out=rows)
        return values

    def _target(self, index: int) -> int:
        if index not in self._targets:
            self._targets[index] = self._builder.sparse_accessor(self._read(index).astype(np.float32))
        return self._targets[index]

    def _floats(self, index: int) -> int:
        if index not in self._plain:
            self._plain[index] = self._builder.accessor(self._read(index).astype(np.float32))
        return self._plain[index]

    def _read(self, index: int) -> NDArray[Any]:
        values = self._document.accessor(index, *WIDTHS.values())
        self._document.reserve(4 * values.size)
        return values
