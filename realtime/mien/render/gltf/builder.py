"""Writing glTF: a JSON tree and the one buffer behind it."""

import json
import struct
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from mien.errors import MienError
from mien.render.gltf.document import COMPONENT_TYPES, WIDTHS, Document, Json
from mien.render.gltf.materials import open_image

VERTICES, INDICES = 34962, 34963  # what a buffer view holds
_MAX_BYTES = 2**32 - 1  # of a GLB
_CODES = {np.dtype(kind): code for code, kind in COMPONENT_TYPES.items()}
_TYPES = {width: name for name, width in WIDTHS.items()}


class Builder:
    def __init__(self, tree: Json | None = None) -> None:
        self.tree: Json = {"asset": {"version": "2.0"}} if tree is None else tree
        self.binary = bytearray()

    @classmethod
    def repacking(cls, document: Document) -> "Builder":
        """Takes over a document, with its outside files brought in and its compression undone."""
        views = [document.view(index) for index in range(len(document.items("bufferViews")))]
        images = {
            index: (document.image(index), Image.MIME[str(open_image(document, index).format)])
            for index, image in enumerate(document.items("images"))
            if "bufferView" not in image
        }
        builder = cls(document.tree)
        for view, data in zip(document.items("bufferViews"), views, strict=True):
            view.pop("extensions", None)
            view.update(builder._stored(data))
        for index, (data, media_type) in images.items():
            image = document.item("images", index)
            del image["uri"]
            image.update(bufferView=builder.view(data), mimeType=media_type)
        builder.drop_extensions("EXT_meshopt_compression", "KHR_meshopt_compression")
        return builder

    def add(self, kind: str, entry: Json) -> int:
        entries = self.tree[kind] = self.tree.get(kind) or []
        entries.append(entry)
        return len(entries) - 1

    def view(self, data: bytes | memoryview, target: int | None = None) -> int:
        return self.add("bufferViews", {**self._stored(data), **({"target": target} if target else {})})

    def accessor(self, values: NDArray[Any], target: int | None = None) -> int:
        """N values or N rows, stored in their own type; floats become 32-bit."""
        rows = _rows(values)
        return self.add("accessors", {**_described(rows), "bufferView": self.view(rows.tobytes(), target)})

    def sparse_accessor(self, values: NDArray[Any]) -> int:
        """Stores only the rows that are not zero."""
        rows = _rows(values)
        entry = _described(rows)
        changed = np.union1d(np.flatnonzero(rows.any(1)), [0]).astype("<u4")  # importers expect some data
        entry["sparse"] = {
            "count": len(changed),
            "indices": {"bufferView": self.view(changed.tobytes()), "componentType": _CODES[changed.dtype]},
            "values": {"bufferView": self.view(rows[changed].tobytes())},
        }
        return self.add("accessors", entry)

    def drop_extensions(self, *names: str) -> None:
        for key in ("extensionsUsed", "extensionsRequired"):
            self.tree[key] = [name for name in self.tree.get(key) or [] if name not in names]
        root = self.tree.get("extensions") or {}
        self.tree["extensions"] = {name: entry for name, entry in root.items() if name not in names}

    def finished_tree(self) -> Json:
        """The tree with its buffer declared, and without the empty lists that glTF forbids."""
        tree = {key: value for key, value in self.tree.items() if value or value == 0}
        return {**tree, "buffers": [{"byteLength": len(self.binary)}]}

    def glb(self) -> bytes:
        text = json.dumps(self.finished_tree(), separators=(",", ":"), allow_nan=False).encode()
        text += b" " * (-len(text) % 4)
        length = 28 + len(text) + len(self.binary)
        if length > _MAX_BYTES:
            raise MienError("The export would pass 4 GB, the most that a GLB can hold. Use a shorter take.")
        header = struct.pack("<4sIII4s", b"glTF", 2, length, len(text), b"JSON")
        return b"".join([header, text, struct.pack("<I4s", len(self.binary), b"BIN\0"), self.binary])

    def _stored(self, data: bytes | memoryview) -> Json:
        place = {"buffer": 0, "byteOffset": len(self.binary), "byteLength": len(data)}
        self.binary += data
        self.binary += bytes(-len(data) % 4)
        return place


def _rows(values: NDArray[Any]) -> NDArray[Any]:
    return (values.astype("<f4") if values.dtype.kind == "f" else values).reshape(len(values), -1)


def _described(rows: NDArray[Any]) -> Json:
    return {
        "componentType": _CODES[rows.dtype],
        "count": len(rows),
        "type": _TYPES[rows.shape[1]],
        "min": rows.min(0).tolist(),
        "max": rows.max(0).tolist(),
    }
