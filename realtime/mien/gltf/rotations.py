"""Rotations in right-handed axes. A quaternion is x, y, z, w."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Matrix = NDArray[np.float64]


def quaternion_of(rotation: NDArray[Any]) -> NDArray[np.float64]:
    """The unit quaternion of a 3 x 3 rotation, with w of 0 or more."""
    (xx, xy, xz), (yx, yy, yz), (zx, zy, zz) = rotation.tolist()
    # Each row is the quaternion times one of its components; the largest loses the least precision.
    rows = (
        (1 + xx - yy - zz, xy + yx, xz + zx, zy - yz),
        (xy + yx, 1 - xx + yy - zz, yz + zy, xz - zx),
        (xz + zx, yz + zy, 1 - xx - yy + zz, yx - xy),
        (zy - yz, xz - zx, yx - xy, 1 + xx + yy + zz),
    )
    quaternion = np.array(rows[max(range(4), key=lambda axis: rows[axis][axis])])
    return quaternion / np.copysign(np.linalg.norm(quaternion), quaternion[3])


def rotation_of(quaternion: ArrayLike) -> Matrix:
    """The 3 x 3 rotation of a quaternion of any length. All zeros is no rotation."""
    x, y, z, w = np.asarray(quaternion, np.float64).tolist()
    cross = np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]])
    return np.eye(3) + 2 * (w * cross + cross @ cross) / (x * x + y * y + z * z + w * w or 1.0)


def rotation_between(start: NDArray[Any], end: NDArray[Any]) -> Matrix:
    """The shortest turn from one direction to another."""
    (a, b, c), (x, y, z) = start.tolist(), end.tolist()
    w = math.hypot(a, b, c) * math.hypot(x, y, z) + a * x + b * y + c * z
    return rotation_of([b * z - c * y, c * x - a * z, a * y - b * x, w])


def partial_turn(rotation: Matrix, share: float) -> Matrix:
    """The turn about the same axis by a share of the angle."""
    if share == 1:
        return rotation
    *axis, cosine = quaternion_of(rotation).tolist()
    sine = math.hypot(*axis)
    half = share * math.atan2(sine, cosine)
    return rotation_of([*(part * math.sin(half) / (sine or 1) for part in axis), math.cos(half)])


def between(start: Matrix, end: Matrix, share: float) -> Matrix:
    """Interpolate between two sets of N x 3 x 3 rotations.

    `share` may be a little over 1. The result is exact for small differences.
    """
    mixed = start + share * (end - start)
    for _ in range(3 if abs(share - 1) > 1e-6 else 0):  # Newton's iteration for the nearest rotation
        mixed = 1.5 * mixed - 0.5 * mixed @ mixed.transpose(0, 2, 1) @ mixed
    return mixed


def without_scale(transform: NDArray[Any]) -> Matrix:
    """The orthogonal part of a transform's upper 3 x 3. It reflects if the transform does."""
    left, _, right = np.linalg.svd(transform[:3, :3])
    return left @ right


def turns_about(pivots: NDArray[Any], rotations: NDArray[Any]) -> Matrix:
    """The N x 4 x 4 transforms that turn about N points."""
    transforms = np.zeros((len(pivots), 4, 4))
    transforms[:, :3, :3], transforms[:, 3, 3] = rotations, 1
    transforms[:, :3, 3] = pivots - (rotations @ pivots[..., None])[..., 0]
    return transforms
