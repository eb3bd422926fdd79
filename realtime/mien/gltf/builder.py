"""Writing glTF: a JSON tree and the one buffer behind it."""

import io
import json
import struct
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from mien.errors import MienError
from mien.gltf.document import COMPONENT_TYPES, WIDTHS, Json

VERTICES, INDICES = 34962, 34963  # what a buffer view holds
_MAX_BYTES = 2**32 - 1  # of a GLB
_CODES = {np.dtype(kind): code for code, kind in COMPONENT_TYPES.items()}
_TYPES = {width: name for name, width in WIDTHS.items()}


class Builder:
    def __init__(self, tree: Json | None = None) -> None:
        self.tree: Json = {"asset": {"version": "2.0"}} if tree is None else tree
        self.binary = bytearray()

    def add(self, kind: str, entry: Json) -> int:
        entries = self.tree[kind] = self.tree.get(kind) or []
        entries.append(entry)
        return len(entries) - 1

    def view(self, data: bytes | memoryview, target: int | None = None) -> int:
        view = {"buffer": 0, "byteOffset": len(self.binary), "byteLength": len(data)}
        self.binary += data
        self.binary += bytes(-len(data) % 4)
        return self.add("bufferViews", {**view, "target": target} if target else view)

    def accessor(self, values: NDArray[Any], target: int | None = None) -> int:
        """Store N values or N rows in their own type, and return the accessor's index.

        Floats become 32-bit.
        """
        rows = _rows(values)
        return self.add("accessors", {**_described(rows), "bufferView": self.view(rows.tobytes(), target)})

    def sparse_accessor(self, values: NDArray[Any]) -> int:
        """Store a vertex attribute as only its non-zero rows, if that is smaller.

        Returns the accessor's index.
        """
        rows = _rows(values)
        changed = np.union1d(np.flatnonzero(rows.any(1)), [0]).astype("<u4")  # importers expect some data
        if len(changed) > 0.75 * len(rows):
            return self.accessor(rows, VERTICES)
        entry = _described(rows)
        entry["sparse"] = {
            "count": len(changed),
            "indices": {"bufferView": self.view(changed.tobytes()), "componentType": _CODES[changed.dtype]},
            "values": {"bufferView": self.view(rows[changed].tobytes())},
        }
        return self.add("accessors", entry)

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


def png_bytes(pixels: NDArray[np.uint8]) -> bytes:
    encoded = io.BytesIO()
    Image.fromarray(pixels).save(encoded, "PNG", compress_level=3)
    return encoded.getvalue()


def unit_vectors(vectors: NDArray[Any]) -> NDArray[Any]:
    """Normalise N x 3 vectors. A vector of zero length becomes +z."""
    lengths = np.linalg.norm(vectors, axis=1, keepdims=True)
    return np.where(lengths > 0, vectors / np.where(lengths > 0, lengths, 1), (0.0, 0.0, 1.0))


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
