"""A glTF file: its JSON tree and the bytes behind it, with every reference and size checked before use."""

import base64
import json
import re
import struct
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import numpy as np
from numpy.typing import NDArray

from mien.errors import file_error
from mien.files import MEGABYTE, PathLike, check_readable
from mien.gltf import meshopt
from mien.gltf.faults import interpreting
from mien.textfile import read_text

Json = dict[str, Any]

MAX_FILE_BYTES = 1024 * MEGABYTE
MAX_UNPACKED_BYTES = 2048 * MEGABYTE  # of all that is read or decompressed for one file
MAX_NUMBERS = 32_000_000  # in one accessor
MAX_ENTRIES = {"nodes": 20_000, "materials": 2_000, "accessors": 500_000}
MESHOPT = "EXT_meshopt_compression"
COMPONENT_TYPES = {5120: "i1", 5121: "u1", 5122: "<i2", 5123: "<u2", 5125: "<u4", 5126: "<f4"}
WIDTHS = {"SCALAR": 1, "VEC2": 2, "VEC3": 3, "VEC4": 4, "MAT4": 16}
_LARGEST_FLOAT = float(np.finfo(np.float32).max)
_SUPPORTED = {
    MESHOPT, "EXT_texture_avif", "EXT_texture_webp", "KHR_materials_emissive_strength",
    "KHR_materials_transmission", "KHR_materials_unlit", "KHR_mesh_quantization", "KHR_texture_transform",
    "VRM", "VRMC_materials_hdr_emissiveMultiplier", "VRMC_materials_mtoon", "VRMC_node_constraint",
    "VRMC_springBone", "VRMC_springBone_extended_collider", "VRMC_vrm",
}  # fmt: skip
# Extensions for a scene's lights and metadata, which are no part of an avatar.
_BESIDE = ("KHR_lights_", "KHR_xmp")
# Shading extensions. An avatar is complete without them, unless its file requires them.
_SHADING = ("KHR_materials_", "VRMC_materials_")


def extension(owner: Json, name: str) -> Json:
    """The named extension's entry on any object of the tree, or an empty dict if it has none."""
    return (owner.get("extensions") or {}).get(name) or {}


def numbers(owner: Json, key: str, default: tuple[float, ...]) -> NDArray[np.float64]:
    """Read an entry, which must hold as many finite numbers as `default` does."""
    given = owner.get(key)
    values = np.array(default if given is None else given, np.float64).reshape(-1)
    if len(values) != len(default) or not (np.abs(values) <= _LARGEST_FLOAT).all():
        raise ValueError(f"{key} must be {len(default)} finite number{'s' * (len(default) > 1)}")
    return values


def number(owner: Json, key: str, default: float) -> float:
    return float(numbers(owner, key, (default,))[0])


def _size(owner: Json, key: str, default: int | None = None) -> int:
    value = owner[key] if default is None else owner.get(key, default)
    if not isinstance(value, int | float) or value < 0 or value != int(value):
        raise ValueError(f"{key} must be a whole number of 0 or more, not {str(value)[:20]}")
    return int(value)


class Document:
    """Gives checked access to the entries and the data of a glTF file.

    Call its methods inside `with interpreting(...)`, since they raise ValueError and the like for a malformed
    tree.
    """

    def __init__(self, path: Path, tree: Json, binary: bytes | memoryview = b"") -> None:
        self.path = path
        self.tree = tree
        self._binary = memoryview(binary)
        self._buffers: dict[int, memoryview] = {}
        self._views: dict[int, memoryview] = {}
        self._unpacked = 0

    def items(self, kind: str) -> list[Json]:
        return self.tree.get(kind) or []

    def item(self, kind: str, index: Any) -> Json:
        items = self.items(kind)
        if type(index) is not int or not 0 <= index < len(items):
            raise ValueError(f"it refers to {kind}[{str(index)[:20]}], but has {len(items)} {kind}")
        return items[index]

    def ignored_extensions(self) -> list[str]:
        used = _unsupported(self.tree.get("extensionsUsed") or [])
        return [name for name in used if not name.startswith(_SHADING)]

    def check_count(self, declared: int, limit: int, what: str) -> None:
        if declared > limit:
            raise file_error(self.path, f"declares {declared:,} {what}; the limit is {limit:,}")

    def stored_count(self, index: int) -> int:
        """The length of an accessor that cannot be all zeros, so must have data behind it."""
        accessor = self.item("accessors", index)
        count = _size(accessor, "count")
        if accessor.get("bufferView", -1) == -1 and count > 2 * _size(
            accessor.get("sparse") or {}, "count", 0
        ):
            raise ValueError(f"accessors[{index}] declares {count:,} values, and the file does not hold them")
        return count

    def reserve(self, size: int) -> None:
        """Count bytes that are about to be allocated, and refuse the file if the total passes the limit."""
        self._unpacked += size
        if self._unpacked > MAX_UNPACKED_BYTES:
            raise file_error(self.path, f"unpacks to over {MAX_UNPACKED_BYTES // MEGABYTE} MB, the limit")

    def view(self, index: int) -> memoryview:
        """A buffer view's bytes, decompressed."""
        view = self.item("bufferViews", index)
        if index not in self._views:
            if packed := extension(view, MESHOPT):
                count, stride = _size(packed, "count"), _size(packed, "byteStride")
                self.reserve(count * stride)
                data = bytes(self._span(packed))
                self._views[index] = memoryview(
                    meshopt.decode(data, count, stride, packed["mode"], packed.get("filter", "NONE"))
                )
            else:
                self._views[index] = self._span(view)
        return self._views[index]

    def accessor(self, index: int, *widths: int) -> NDArray[Any]:
        """An accessor's rows, which must have one of these widths. Normalized integers become floats."""
        accessor = self.item("accessors", index)
        kind = np.dtype(COMPONENT_TYPES[accessor["componentType"]])
        count, width = _size(accessor, "count"), WIDTHS[accessor["type"]]
        if width not in widths:
            raise ValueError(f"accessors[{index}] cannot be a {accessor['type']} where it is used")
        self.check_count(count * width, MAX_NUMBERS, "numbers in one list")
        # Some VRM exporters write -1 for "none".
        if accessor.get("bufferView", -1) == -1:
            values = np.zeros((count, width), kind)
        else:
            values = self._rows(accessor, count, width, kind)
        if (sparse := accessor.get("sparse")) and (changed := _size(sparse, "count")):
            places = np.dtype(COMPONENT_TYPES[sparse["indices"]["componentType"]])
            rows = self._rows(sparse["indices"], changed, 1, places)[:, 0]
            if rows.max() >= count:
                raise ValueError(f"accessors[{index}] has a sparse index past its end")
            values = values.copy() if values.base is not None else values
            values[rows] = self._rows(sparse["values"], changed, width, kind)
        if kind.kind == "f":
            return values if np.isfinite(values).all() else np.nan_to_num(values, posinf=0, neginf=0)
        return (
            np.maximum(values / np.float32(np.iinfo(kind).max), -1) if accessor.get("normalized") else values
        )

    def image(self, index: int) -> memoryview:
        """An image's encoded bytes."""
        image = self.item("images", index)
        return self.view(image["bufferView"]) if "bufferView" in image else self._fetch(image["uri"])

    def _rows(self, source: Json, count: int, width: int, kind: np.dtype[Any]) -> NDArray[Any]:
        index = source["bufferView"]
        data, start, size = self.view(index), _size(source, "byteOffset", 0), width * kind.itemsize
        stride = max(size, _size(self.item("bufferViews", index), "byteStride", 0))
        if count and start + (count - 1) * stride + size > len(data):
            raise ValueError(f"an accessor declares {count:,} values, more than bufferViews[{index}] holds")
        return np.ndarray((count, width), kind, data[start:], strides=(stride, kind.itemsize))

    def _span(self, view: Json) -> memoryview:
        index = view["buffer"]
        buffer = self.item("buffers", index)
        if index not in self._buffers:
            self._buffers[index] = self._fetch(buffer["uri"]) if buffer.get("uri") else self._binary
        start, length = _size(view, "byteOffset", 0), _size(view, "byteLength")
        if start + length > len(self._buffers[index]):
            raise ValueError(f"a buffer view reaches past the end of buffers[{index}]")
        return self._buffers[index][start : start + length]

    def _fetch(self, uri: str) -> memoryview:
        if uri[:5].lower() == "data:":
            return memoryview(base64.b64decode(uri.partition(",")[2]))
        path = check_readable(self._beside(uri), MAX_FILE_BYTES)
        self.reserve(path.stat().st_size)
        return memoryview(path.read_bytes())

    def _beside(self, uri: str) -> Path:
        """The file that a reference names, which must lie in the model's folder or below it."""
        refusal = file_error(
            self.path, f"refers to {uri[:200]!r}; an avatar may use only files in its own folder, or below it"
        )
        folder = self.path.absolute().parent.resolve()
        for name in (unquote(uri).replace("\\", "/"), uri.replace("\\", "/")):  # some exporters do not escape
            # Check the text before resolving it: on Windows, merely resolving //host/share contacts the host.
            if re.match(r"/|[^/]*:", name):
                raise refusal
            try:
                path = (folder / name).resolve()
                if not path.is_relative_to(folder):
                    raise refusal
                if path.exists():
                    return path
            except (OSError, RuntimeError):  # too long a name, or a loop of links
                break
        raise file_error(self.path, f"needs the file {uri[:200]!r} beside it, which is missing")


def read_document(path: PathLike) -> Document:
    """Read a .gltf, .glb or .vrm file. Its content decides the format, not its suffix."""
    path = check_readable(path, MAX_FILE_BYTES)
    with path.open("rb") as file:
        is_binary = file.read(4) == b"glTF"
    if is_binary:
        text, binary = _chunks(path, memoryview(path.read_bytes()))
    else:
        text, binary = _json_text(path), memoryview(b"")
    try:
        tree = json.loads(text.strip("\0 \ufeff"), strict=False)
    except (ValueError, RecursionError) as error:
        raise file_error(path, f"is not valid glTF: its JSON is damaged ({error})") from None
    with interpreting(path):
        if not (version := str(tree["asset"]["version"])).startswith("2"):
            raise file_error(path, f"is glTF {version[:20]}; Mien reads glTF 2")
        if missing := _unsupported(tree.get("extensionsRequired") or []):
            raise file_error(
                path, f"needs {' and '.join(missing)}, which Mien does not support. Export it again without."
            )
        document = Document(path, tree, binary)
        for kind, limit in MAX_ENTRIES.items():
            document.check_count(len(document.items(kind)), limit, kind)
    return document


def _unsupported(extensions: list[str]) -> list[str]:
    return [name for name in extensions if name not in _SUPPORTED and not name.startswith(_BESIDE)]


def _json_text(path: Path) -> str:
    with path.open("rb") as file:
        start = file.read(1024).lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n")
    if not start.startswith(b"{"):
        raise file_error(path, "is not a glTF, GLB or VRM file")
    return read_text(path, MAX_FILE_BYTES)


def _chunks(path: Path, data: memoryview) -> tuple[str, memoryview]:
    """The JSON and binary chunks of a GLB."""
    cut_short = file_error(path, "is cut short; copy or download it again")
    if len(data) < 20:
        raise cut_short
    version, length = struct.unpack_from("<II", data, 4)
    if version != 2:
        raise file_error(path, f"is glTF {version}; Mien reads glTF 2")
    chunks: dict[bytes, memoryview] = {}
    position = 12
    while position + 8 <= min(length, len(data)) and len(chunks) < 2:
        size, kind = struct.unpack_from("<I4s", data, position)
        position += 8 + size
        if position > len(data):
            raise cut_short
        if kind in chunks:
            break
        chunks[kind] = data[position - size : position]
    if b"JSON" not in chunks:
        raise file_error(path, "is not valid glTF: it has no JSON chunk")
    return str(chunks[b"JSON"], "utf-8", "replace"), chunks.get(b"BIN\0", memoryview(b""))
