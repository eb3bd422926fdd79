"""Stores the tracker's fitted objects as JSON and NumPy arrays in a zip, whose checksums reveal damage.

A file can name only the tracker's own classes, and can only give them data. Nothing that it names is called.
"""

import io
import json
import sys
import zipfile
from types import MethodType
from typing import Any

import numpy as np

_OURS = "mien.tracking."
_SEQUENCES = {"list": list, "tuple": tuple}


def pack(root: object, archive: zipfile.ZipFile) -> None:
    numbers: dict[int, int] = {}  # table entries by identity, so that shared objects stay shared
    table: list[Any] = []

    def packed(value: Any) -> Any:
        kind = type(value)
        if value is None or kind in (bool, int, float, str):
            return value
        if kind in _SEQUENCES.values():
            return [kind.__name__, *map(packed, value)]
        if kind is dict:
            return ["dict", *map(packed, value.items())]
        if kind is slice:
            return ["slice", value.start, value.stop, value.step]
        if kind is MethodType:
            return ["method", packed(value.__self__), value.__name__]
        if id(value) not in numbers:
            if isinstance(value, np.ndarray | np.generic):
                with archive.open(f"{len(table)}.npy", "w") as member:
                    np.save(member, value, allow_pickle=False)
                table.append(["array" if kind is np.ndarray else "scalar", len(table)])
            elif kind.__module__.startswith(_OURS):
                table.append(["object", kind.__module__, kind.__name__, packed(vars(value))])
            else:
                raise TypeError(f"a fit cannot hold a {kind.__name__}")
            numbers[id(value)] = len(table) - 1
        return ["entry", numbers[id(value)]]

    table.append(packed(root))
    archive.writestr("table.json", json.dumps(table))


def unpack(archive: zipfile.ZipFile) -> object:
    entries: list[Any] = []

    def unpacked(value: Any) -> Any:
        match value:
            case ["entry", number]:
                return entries[number]
            case ["list" | "tuple" as kind, *items]:
                return _SEQUENCES[kind](map(unpacked, items))
            case ["dict", *items]:
                return dict(map(unpacked, items))
            case ["slice", *bounds]:
                return slice(*bounds)
            case ["method", owner, name] if not name.startswith("_"):
                return getattr(unpacked(owner), name)
            case ["array" | "scalar" as kind, number]:
                array = np.load(io.BytesIO(archive.read(f"{number}.npy")), allow_pickle=False)
                return array if kind == "array" else array[()]
            case ["object", module, name, fields]:
                return _instance(module, name, unpacked(fields))
            case None | bool() | int() | float() | str():
                return value
        raise ValueError("not a part of a fit")

    for entry in json.loads(archive.read("table.json")):
        entries.append(unpacked(entry))
    return entries[-1]


def _instance(module: str, name: str, fields: dict[str, Any]) -> object:
    kind = getattr(sys.modules[module], name)
    if not kind.__module__.startswith(_OURS):
        raise ValueError("not a class of the tracker")
    instance = object.__new__(kind)
    vars(instance).update(fields)
    return instance
