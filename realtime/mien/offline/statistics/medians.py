"""The generalized median and the set median (equations 9 and 10).

The distance between takes is a mean of norms, so the generalized median can be found separately for each
column, which is one step of one node. Here `columns` are C x T x 2, for C columns and T takes. `weights` are
C x B x T: how often each of B resamples counts each take.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mien.errors import MienError
from mien.offline.statistics.distances import (
    Floats,
    Metric,
    as_columns,
    check_metric,
    checked_vectors,
    pairwise,
)

_MOST_ROUNDS = 200
_TOLERANCE = 1e-11  # the search stops at a step this small, as a share of the column's spread
# The smoothing in each round of `quick_medians`, as a share of the column's spread.
_SMOOTHING = (0.2, 0.1, 0.05, 0.02, 0.01, 0.005)
# Weiszfeld's step is lengthened by this factor. It still lowers the cost at any factor under 2.
_OVERSHOOT = 1.6
_TURN = np.array([[1.0, 1.0], [1.0, -1.0]])  # the chessboard norm is half the L1 norm on these axes


def generalized_median(vectors: ArrayLike, *, metric: Metric = "l2", kept: ArrayLike | None = None) -> Floats:
    """Find the sequence, among all possible ones, with the least sum of distances to some takes.

    Args:
        vectors: T x S x N x 2 displacement vectors: takes, steps, nodes, and x and y.
        metric: The length of a vector: `l2`, `l1` or `chessboard`.
        kept: T x S x N, as `trim_outliers` gives it. None keeps them all.

    Returns:
        S x N x 2 vectors.
    """
    vectors = checked_vectors(vectors)
    weights = checked_kept(kept, vectors).reshape(len(vectors), -1).T[:, None].astype(np.float64)
    return exact_medians(as_columns(vectors), weights, metric).reshape(vectors.shape[1:])


def set_median(vectors: ArrayLike, *, metric: Metric = "l2") -> int:
    """Find the most typical take: the one with the least sum of distances to the others.

    Args:
        vectors: T x S x N x 2 displacement vectors: takes, steps, nodes, and x and y.
        metric: The length of a vector: `l2`, `l1` or `chessboard`.

    Returns:
        Its index.
    """
    check_metric(metric)
    return first_least(pairwise(as_columns(checked_vectors(vectors)), metric).sum(axis=1))


def first_least(values: Floats) -> int:
    """The index of the first least value, like `nanargmin`, but values that differ by rounding are tied."""
    return int(np.argmax(values <= np.nanmin(values) * (1 + 1e-9)))


def checked_kept(kept: ArrayLike | None, vectors: Floats) -> NDArray[np.bool_]:
    mask = np.ones(vectors.shape[:3], np.bool_) if kept is None else np.asarray(kept, np.bool_)
    if mask.shape != vectors.shape[:3] or not mask.any(axis=0).all():
        raise MienError(f"`kept` must have the shape {vectors.shape[:3]}, and keep a take at every vector")
    return mask


def exact_medians(columns: Floats, weights: NDArray[Any], metric: Metric) -> Floats:
    """The C x B x 2 generalized medians, one for each column and resample."""
    check_metric(metric)
    if metric != "l2":
        return _coordinate_medians(columns, weights, metric)
    points = np.repeat(columns @ (1, 1j), weights.shape[1], axis=0)
    centres = _geometric_medians(points, weights.reshape(points.shape))
    return np.stack([centres.real, centres.imag], axis=-1).reshape(*weights.shape[:2], 2)


def quick_medians(columns: Floats, weights: NDArray[Any], metric: Metric, near: Floats) -> Floats:
    """Approximate `exact_medians`, fast enough for thousands of resamples.

    Under L2 it takes a few smoothed Weiszfeld steps from the C x 2 starting points `near`. Under the other
    metrics it is exact.
    """
    if metric != "l2":
        return _coordinate_medians(columns, weights, metric)
    offsets = columns - near[:, None]
    spread = np.median(np.linalg.norm(offsets, axis=-1), axis=1)
    spread = np.maximum(spread, 1e-6 * np.abs(offsets).max(axis=(1, 2)) + 1e-300)[:, None, None]
    sums = np.concatenate([offsets / spread, np.ones_like(offsets[..., :1])], axis=-1).astype(np.float32)
    # |p - c|^2 is one matrix product: (cx, cy, |c|^2, 1) with (-2 px, -2 py, 1, |p|^2).
    points = np.concatenate(
        [sums * np.array([-2, -2, 1], np.float32), np.square(sums[..., :2]).sum(-1, keepdims=True)], -1
    )
    points = np.ascontiguousarray(points.swapaxes(1, 2))
    centres = np.zeros((len(columns), 4, weights.shape[1]), np.float32)
    centres[:, 3] = 1
    gaps = np.empty(weights.shape, np.float32)
    for smoothing in _SMOOTHING:
        # The factor keeps a far centre's rounding errors from making a square negative.
        centres[:, 2] = (centres[:, 0] ** 2 + centres[:, 1] ** 2) * 1.00001 + smoothing**2
        np.sqrt(np.matmul(centres.swapaxes(1, 2), points, out=gaps), out=gaps)
        totals = sums.swapaxes(1, 2) @ np.divide(weights, gaps, out=gaps).swapaxes(1, 2)
        centres[:, :2] += _OVERSHOOT * (totals[:, :2] / totals[:, 2:] - centres[:, :2])
    return near[:, None] + centres[:, :2].swapaxes(1, 2) * spread


def weighted_median(values: NDArray[Any], weights: NDArray[Any]) -> Floats:
    """The weighted median over the last axis. If the weight splits evenly, the two middle values' mean."""
    order = np.argsort(values, axis=-1)
    ranked = np.take_along_axis(values, order, axis=-1)
    below = np.take_along_axis(weights, order, axis=-1).cumsum(axis=-1)
    half = below[..., -1:] / 2
    low, high = (
        np.take_along_axis(ranked, reached.argmax(axis=-1, keepdims=True), axis=-1)[..., 0]
        for reached in (below >= half, below > half)
    )
    return (low + high) / 2


def _coordinate_medians(columns: Floats, weights: NDArray[Any], metric: Metric) -> Floats:
    turned = columns @ _TURN if metric == "chessboard" else columns
    centres = np.stack([weighted_median(turned[:, None, :, axis], weights) for axis in (0, 1)], axis=-1)
    return centres @ _TURN / 2 if metric == "chessboard" else centres


def _geometric_medians(points: NDArray[np.complex128], weights: Floats) -> NDArray[np.complex128]:
    """The weighted geometric median of each row of points, which are given as x + iy."""
    means = np.average(points, axis=1, weights=weights)
    points = points - means[:, None]
    spreads = np.average(np.abs(points), axis=1, weights=weights)
    active = np.flatnonzero(spreads > 1e-12 * np.abs(means))
    points[active] /= spreads[active, None]
    centres = np.zeros_like(means)
    for _ in range(_MOST_ROUNDS):
        if not len(active):
            break
        steps = _best_steps(points[active] - centres[active, None], weights[active])
        centres[active] += steps
        active = active[np.abs(steps) > _TOLERANCE]
    return means + centres * spreads


def _best_steps(offsets: NDArray[np.complex128], weights: Floats) -> NDArray[np.complex128]:
    """For each row, the step towards the geometric median that lowers the sum of distances most.

    Weiszfeld's step always lowers it, but is slow along a valley or towards a data point. So Newton steps of
    three lengths, and a jump to the nearest point, are tried as well.
    """
    lengths = np.abs(offsets)
    apart = lengths > _TOLERANCE
    pulls = np.divide(weights, lengths, out=np.zeros_like(lengths), where=apart)
    force, stiffness = (pulls * offsets).sum(axis=1), np.maximum(pulls.sum(axis=1), 1e-300)
    # A point that coincides with the centre resists the others' pull with its weight (Vardi and Zhang).
    force *= (1 - (weights * ~apart).sum(axis=1) / np.maximum(np.abs(force), 1e-30)).clip(0)
    skew = (pulls * (offsets / np.maximum(lengths, _TOLERANCE)) ** 2).sum(axis=1) / stiffness
    weiszfeld = force / stiffness
    newton = 2 * (weiszfeld + skew * weiszfeld.conj()) / np.maximum(1 - np.abs(skew) ** 2, 1e-6)
    nearest = offsets[np.arange(len(offsets)), np.where(weights > 0, lengths, np.inf).argmin(axis=1)]
    steps = np.stack([newton, weiszfeld, newton / 4, newton / 32, nearest])
    costs = np.stack([(weights * np.abs(offsets - step[:, None])).sum(axis=1) for step in steps])
    best = (costs <= costs.min(axis=0) * (1 + 1e-14)).argmax(axis=0)
    chosen = steps[best, np.arange(len(best))]
    return np.where(np.abs(force) > 1e-10 * weights.sum(axis=1), chosen, 0)
