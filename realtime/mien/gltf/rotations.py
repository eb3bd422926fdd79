"""Rotations in right-handed axes. A quaternion is x, y, z, w."""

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
    return rotation_of([*np.cross(start, end), np.linalg.norm(start) * np.linalg.norm(end) + start @ end])


def without_scale(transform: NDArray[Any]) -> Matrix:
    """The orthogonal part of a transform's upper 3 x 3. It reflects if the transform does."""
    left, _, right = np.linalg.svd(transform[:3, :3])
    return left @ right


def turn_about(pivot: NDArray[Any], rotation: NDArray[Any]) -> Matrix:
    """The 4 x 4 transform that turns about a point."""
    transform = np.eye(4)
    transform[:3, :3] = rotation
    transform[:3, 3] = pivot - rotation @ pivot
    return transform
