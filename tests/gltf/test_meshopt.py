"""Our decoder against meshoptimizer's own codec."""

import base64
from contextlib import suppress

import numpy as np
import pytest

from mien.gltf.meshopt import decode
from tests.gltf.oracle import ask


def samples():
    """Data, its count and stride, and the mode and filter."""
    random = np.random.default_rng(3)
    for count, stride, step in [(1, 4, 1), (17, 12, 2), (700, 8, 9), (300, 64, 255), (90, 256, 1)]:
        steps = random.integers(0, step + 1, (count, stride)) * (random.random((count, stride)) < 0.7)
        yield steps.cumsum(0).astype(np.uint8), count, stride, "ATTRIBUTES", "NONE"
    cells = (np.arange(12)[:, None] * 13 + np.arange(12)).reshape(-1, 1)
    grid = (cells + np.array([0, 1, 13, 1, 14, 13])).ravel()
    fresh = np.argsort(np.argsort(np.unique(grid, return_index=True)[1]))[grid]  # numbered by first use
    for indices in (grid, fresh, np.r_[fresh, fresh], random.integers(0, 60000, 300)):
        for stride in (2, 4):
            for mode in ("TRIANGLES", "INDICES"):
                yield indices.astype(f"<u{stride}"), len(indices), stride, mode, "NONE"
    for size, one in ((1, 127), (2, 2047)):
        octahedral = np.c_[random.integers(-one, one, (50, 2)), [(one, 1)] * 50]
        yield octahedral.astype(f"<i{size}"), 50, 4 * size, "ATTRIBUTES", "OCTAHEDRAL"
    rotations = np.c_[random.integers(-1400, 1400, (50, 3)), 2044 + np.arange(50) % 4]
    yield rotations.astype("<i2"), 50, 8, "ATTRIBUTES", "QUATERNION"
    floats = random.integers(-20, 5, (50, 3)) << 24 | random.integers(0, 1 << 24, (50, 3))
    yield floats.astype("<i4"), 50, 12, "ATTRIBUTES", "EXPONENTIAL"


@pytest.fixture(scope="module")
def streams():
    jobs = [
        {
            "data": base64.b64encode(data.tobytes()).decode(),
            "count": count,
            "stride": stride,
            "mode": mode,
            "filter": name,
        }
        for data, count, stride, mode, name in samples()
    ]
    return [{**job, "data": data} for job, data in zip(jobs, ask("encode", jobs), strict=True)]


def ours(job, data):
    return decode(data, job["count"], job["stride"], job["mode"], job["filter"])


def test_every_mode_and_filter_decodes_as_meshoptimizer_does(streams):
    for job, answer in zip(streams, ask("decode", streams), strict=True):
        found, expected = ours(job, base64.b64decode(job["data"])), base64.b64decode(answer)
        if job["filter"] in ("OCTAHEDRAL", "QUATERNION"):  # the specification allows one unit of rounding
            kind = f"<i{job['stride'] // 4}"
            np.testing.assert_allclose(np.frombuffer(found, kind), np.frombuffer(expected, kind), atol=1)
        else:
            assert found == expected, job["mode"]


def test_damage_raises_value_error_or_keeps_the_size(streams):
    random = np.random.default_rng(4)
    for job in streams:
        data = bytearray(base64.b64decode(job["data"]))
        with pytest.raises(ValueError, match="compressed"):
            ours(job, bytes(data[: len(data) // 3]))
        data[random.integers(len(data))] ^= 0xFF
        with suppress(ValueError):
            assert len(ours(job, bytes(data))) == job["count"] * job["stride"]
