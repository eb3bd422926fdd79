"""Displacement vectors and the distances between them (Krinidis and Pitas, equations 2 to 5)."""

from collections.abc import Iterable, Iterator
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mien.errors import MienError
from mien.progress import Item, progress

Metric = Literal["l2", "l1", "chessboard"]
Floats = NDArray[np.float64]

_MANY_TAKES = 1000
_SCIPY_NAMES = {"l2": "euclidean", "l1": "cityblock", "chessboard": "chebyshev"}


def displacement_vectors(frames: ArrayLike) -> Floats:
    """Find each node's step from one frame to the next.

    Args:
        frames: ... x F x N x 2 points, in any unit.

    Returns:
        ... x (F - 1) x N x 2 vectors, in that unit.
    """
    return np.diff(np.asarray(frames, np.float64), axis=-3)


def vector_distance(first: ArrayLike, second: ArrayLike, *, metric: Metric = "l2") -> Floats:
    """The distance between two vectors.

    Args:
        first: ... x 2.
        second: The same. The leading axes are broadcast.
        metric: The length of a vector: `l2`, `l1` or `chessboard`.

    Returns:
        A distance for each of the leading axes, in the vectors' unit.

    Raises:
        MienError: If the last axis is not x and y.
    """
    gap = np.asarray(first, np.float64) - np.asarray(second, np.float64)
    if gap.shape[-1:] != (2,):
        raise MienError(f"the last axis must hold x and y, but the shape is {gap.shape}")
    return norm(gap[..., 0], gap[..., 1], metric)


def frame_distance(first: ArrayLike, second: ArrayLike, *, metric: Metric = "l2") -> Floats:
    """The distance between two frames' vectors: the mean over the nodes.

    Args:
        first: ... x N x 2 vectors.
        second: The same. The leading axes are broadcast.
        metric: The length of a vector: `l2`, `l1` or `chessboard`.

    Returns:
        A distance for each of the leading axes, in the vectors' unit.
    """
    return vector_distance(first, second, metric=metric).mean(axis=-1)


def sequence_distance(first: ArrayLike, second: ArrayLike, *, metric: Metric = "l2") -> Floats:
    """The distance between two takes' vectors: the mean over the steps and the nodes.

    Args:
        first: ... x S x N x 2 vectors.
        second: The same. The leading axes are broadcast.
        metric: The length of a vector: `l2`, `l1` or `chessboard`.

    Returns:
        A distance for each of the leading axes, in the vectors' unit.
    """
    return frame_distance(first, second, metric=metric).mean(axis=-1)


def norm(x: NDArray[Any], y: NDArray[Any], metric: Metric) -> NDArray[Any]:
    check_metric(metric)
    if metric == "l2":
        return np.sqrt(np.square(x) + np.square(y))
    return np.abs(x) + np.abs(y) if metric == "l1" else np.maximum(np.abs(x), np.abs(y))


def pairwise(columns: Floats, metric: Metric) -> Floats:
    """The T x T distances between takes, each a mean over the C x T x 2 columns (see `as_columns`)."""
    from scipy.spatial.distance import pdist, squareform

    takes = columns.shape[1]
    total, part = np.zeros((2, takes * (takes - 1) // 2))
    for column in progress_if_many(columns, "Measuring distances", takes, len(columns)):
        total += pdist(column, _SCIPY_NAMES[metric], out=part)
    return squareform(total / len(columns), checks=False)


def progress_if_many(columns: Iterable[Item], label: str, takes: int, count: int) -> Iterator[Item]:
    return progress(columns, label, count) if takes >= _MANY_TAKES and count > 1 else iter(columns)


def as_columns(vectors: Floats) -> Floats:
    """Rearrange T x S x N x 2 vectors as (S N) x T x 2 columns.

    A column holds every take's vector at one step and one node.
    """
    return np.ascontiguousarray(vectors.reshape(len(vectors), -1, 2).swapaxes(0, 1))


def check_metric(metric: str) -> None:
    if metric not in _SCIPY_NAMES:
        raise MienError(f"the metric is one of {', '.join(_SCIPY_NAMES)}, not {metric!r}")


def checked_array(values: ArrayLike, what: str, *axes: str) -> Floats:
    """Return the values as an array with the named axes and a last one of x and y.

    Raises if it has another shape, is empty or is not finite.
    """
    shape = " x ".join([*axes, "2"])
    try:
        array = np.asarray(values, np.float64)
    except (TypeError, ValueError) as error:
        raise MienError(f"{what} must be one array of numbers, {shape}") from error
    if array.ndim != len(axes) + 1 or array.shape[-1] != 2 or not array.size:
        raise MienError(f"{what} must be {shape}, not {array.shape}")
    if not np.isfinite(array).all():
        raise MienError(f"{what} must be finite numbers")
    return array


def checked_vectors(vectors: ArrayLike) -> Floats:
    return checked_array(vectors, "the displacement vectors", "takes", "steps", "nodes")
