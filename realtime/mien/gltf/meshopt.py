"""A decoder for EXT_meshopt_compression, after the appendices of its specification.

Damaged data raises ValueError.
"""

from collections import deque
from collections.abc import Iterator
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

_GROUP = 16  # bytes whose deltas share a bit width
_MAX_RATIO = 64  # of decoded to encoded bytes: a group takes two bits at the least
_GROUP_MODES = [tuple(byte >> shift & 3 for shift in (0, 2, 4, 6)) for byte in range(256)]


@cache
def _fields(bits: int) -> NDArray[np.uint8]:
    """Every byte as its fields of that width, the most significant first."""
    return (np.arange(256)[:, None] >> np.arange(8 - bits, -1, -bits) & (1 << bits) - 1).astype(np.uint8)


def decode(data: bytes, count: int, stride: int, mode: str, filter_name: str = "NONE") -> bytes:
    """Decode `count` elements of `stride` bytes each."""
    if not 0 <= count * stride <= len(data) * _MAX_RATIO:
        raise ValueError("compressed data declares more than it can hold")
    try:
        if mode == "ATTRIBUTES" and 0 < stride <= 256 and stride % 4 == 0:
            return _unfiltered(_attributes(data, count, stride), filter_name).tobytes()
        if mode in ("TRIANGLES", "INDICES") and stride in (2, 4):
            indices = _triangles(data, count) if mode == "TRIANGLES" else _indices(data, count)
            return np.array(indices, np.int64).astype(f"<u{stride}").tobytes()
    except (IndexError, StopIteration):
        raise ValueError("compressed data is cut short") from None
    raise ValueError(f"no meshopt mode is called {mode} and has a stride of {stride}")


def _check_header(data: bytes, header: int) -> None:
    if data[0] != header:
        raise ValueError(f"compressed data starts with {data[0]:#x}, not {header:#x}")


def _attributes(data: bytes, count: int, stride: int) -> NDArray[np.uint8]:
    _check_header(data, 0xA0)
    source = np.frombuffer(data, np.uint8)
    groups = -(-count // _GROUP)
    zigzag = np.zeros((stride * groups, _GROUP), np.uint8)
    for bits, found in zip((2, 4, 8), _find_groups(data, groups, stride), strict=True):
        rows, starts = np.array(found, np.int64).reshape(-1, 2).T
        packed = source[starts[:, None] + np.arange(2 * bits)]
        values = _fields(bits)[packed].reshape(-1, _GROUP)
        if bits < 8:  # a field of all ones stands for the next whole byte after the group
            escaped = values == (1 << bits) - 1
            values[escaped] = source[(starts[:, None] + 2 * bits - 1 + escaped.cumsum(1))[escaped]]
        zigzag[rows] = values
    deltas = ((zigzag >> 1) ^ (zigzag & 1) * np.uint8(255)).reshape(stride, -1)[:, :count]
    return np.ascontiguousarray(deltas.cumsum(1, dtype=np.uint8).T + source[-stride:])


@cache
def _escape_counts(bits: int) -> bytes:
    return (_fields(bits) == (1 << bits) - 1).sum(1, dtype=np.uint8).tobytes()


def _group_sizes(data: bytes, bits: int) -> bytes:
    """For each position, the size of a group of that width which would start there."""
    escapes = np.frombuffer(data.translate(_escape_counts(bits)), np.uint8)
    for step in (1, 2, 4)[: bits // 2 + 1]:  # sums over 2, 4, then 8 bytes
        escapes = escapes[:-step] + escapes[step:]
    return (escapes + np.uint8(2 * bits)).tobytes()


def _find_groups(data: bytes, groups: int, stride: int) -> list[list[int]]:
    """Locate the groups of 2, 4 and 8 bits. All other groups are zeros.

    Each width gets a flat list, which holds a group's row, then its position in the data, and so on.
    """
    sizes = (b"", _group_sizes(data, 2), _group_sizes(data, 4), bytes([_GROUP]) * len(data))
    found: list[list[int]] = [[], [], [], []]
    block = min(8192 // stride, 256) // _GROUP
    position = 1
    for first in range(0, groups, block):
        length = min(block, groups - first)
        for byte in range(stride):
            header = data[position : position + -(-length // 4)]
            position += -(-length // 4)
            if any(header):
                modes = [mode for packed in header for mode in _GROUP_MODES[packed]][:length]
                for row, mode in enumerate(modes, byte * groups + first):
                    if mode:
                        found[mode] += row, position
                        position += sizes[mode][position]
    if len(data) - position != max(32, stride):
        raise ValueError("compressed attributes have the wrong length")
    return found[1:]


def _varint(stream: Iterator[int]) -> int:
    value = 0
    for shift in range(0, 35, 7):
        byte = next(stream)
        value |= (byte & 127) << shift
        if byte < 128:
            break
    return value


def _signed(zigzag: int) -> int:
    return ~(zigzag >> 1) if zigzag & 1 else zigzag >> 1


def _indices(data: bytes, count: int) -> list[int]:
    _check_header(data, 0xD1)
    stream = iter(data[1:-4])
    baselines = [0, 0]
    indices = []
    for _ in range(count):
        value = _varint(stream)
        baselines[value & 1] += _signed(value >> 1)
        indices.append(baselines[value & 1])
    return indices


def _triangles(data: bytes, count: int) -> list[int]:
    _check_header(data, 0xE1)
    if count % 3 or len(data) < 17 + count // 3:
        raise ValueError("compressed triangles have the wrong length")
    decoder = _TriangleDecoder(data[1 + count // 3 : -16], data[-16:])
    return [index for code in data[1 : 1 + count // 3] for index in decoder.triangle(code)]


class _TriangleDecoder:
    """Decodes triangles one at a time.

    A triangle's code refers to one of the last 16 edges or vertices, to the next new vertex, or to any vertex
    by a delta.
    """

    def __init__(self, extra: bytes, table: bytes) -> None:
        self._extra = iter(extra)
        self._table = table
        self._edges = deque([(0, 0)] * 16, 16)
        self._vertices = deque([0] * 16, 16)
        self._next = 0
        self._last = 0

    def triangle(self, code: int) -> tuple[int, int, int]:
        edge, kind = divmod(code, 16)
        if edge == 15:
            return self._detached(kind)
        a, b = self._edges[edge]
        if 0 < kind < 13:
            c = self._vertices[kind]
        else:
            c = self._new() if kind == 0 else self._moved({13: -1, 14: 1}.get(kind))
            self._vertices.appendleft(c)
        self._edges.extendleft(((c, b), (a, c)))
        return a, b, c

    def _detached(self, kind: int) -> tuple[int, int, int]:
        pair = self._table[kind] if kind < 14 else next(self._extra)
        if kind >= 14 and pair == 0:
            self._next = 0
        corners = [self._moved() if kind == 15 else self._new()]
        fresh = corners.copy()
        for source in divmod(pair, 16):
            if 0 < source < 15:
                corners.append(self._vertices[source - 1])
            else:
                corners.append(self._moved() if source else self._new())
                fresh.append(corners[-1])
        a, b, c = corners
        self._vertices.extendleft(fresh)
        self._edges.extendleft(((b, a), (c, b), (a, c)))
        return a, b, c

    def _new(self) -> int:
        self._next += 1
        return self._next - 1

    def _moved(self, step: int | None = None) -> int:
        self._last += _signed(_varint(self._extra)) if step is None else step
        return self._last


def _unfiltered(elements: NDArray[np.uint8], name: str) -> NDArray[Any]:
    stride = elements.shape[1]
    if name == "NONE":
        return elements
    if name == "OCTAHEDRAL" and stride in (4, 8):
        return _octahedral(elements.view(f"<i{stride // 4}"))
    if name == "QUATERNION" and stride == 8:
        return _quaternions(elements.view("<i2"))
    if name == "EXPONENTIAL":
        packed = elements.view("<i4")
        return np.ldexp((packed << 8 >> 8).astype("<f4"), np.clip(packed >> 24, -100, 100))
    raise ValueError(f"no meshopt filter is called {name} and has a stride of {stride}")


def _octahedral(packed: NDArray[Any]) -> NDArray[Any]:
    across = packed[:, :2] / packed[:, 2:3].clip(min=1)
    depth = 1 - np.abs(across).sum(1, keepdims=True)
    vectors = np.hstack([across - np.copysign(np.minimum(depth, 0), across), depth])
    vectors *= np.iinfo(packed.dtype).max / np.linalg.norm(vectors, axis=1, keepdims=True)
    return np.hstack([np.rint(vectors).astype(packed.dtype), packed[:, 3:]])


def _quaternions(packed: NDArray[Any]) -> NDArray[Any]:
    three = packed[:, :3] / (packed[:, 3:] | 3) / np.sqrt(2)
    largest = np.sqrt(np.maximum(0, 1 - (three**2).sum(1, keepdims=True)))
    values = np.rint(np.clip(np.hstack([largest, three]), -1, 1) * 32767).astype("<i2")
    return np.take_along_axis(values, (np.arange(4) - (packed[:, 3:] & 3)) % 4, 1)
