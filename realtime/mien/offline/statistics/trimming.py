"""Alpha-trimming of whole takes, of frames or of single vectors (equations 6 to 8)."""

from collections.abc import Iterator
from typing import Any, Literal, get_args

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
    progress_if_many,
)

Trim = Literal["none", "sequence", "frame", "vector"]
TRIMS: tuple[Trim, ...] = get_args(Trim)
MAX_ALPHA = 50.0
_DIGITS = 9  # decimal places beyond which two distances differ only by rounding


def trim_outliers(
    vectors: ArrayLike, *, trim: Trim = "sequence", alpha: float = 10, metric: Metric = "l2"
) -> NDArray[np.bool_]:
    """Mark the vectors that lie farthest from those of the other takes.

    Args:
        vectors: T x S x N x 2 displacement vectors: takes, steps, nodes, and x and y.
        trim: What is removed as an outlier: `none`, a whole `sequence`, a `frame` or a `vector`.
        alpha: The per cent to trim.
        metric: The length of a vector: `l2`, `l1` or `chessboard`.

    Returns:
        T x S x N: True for what is kept.
    """
    vectors = checked_vectors(vectors)
    units = trimmed_units(vectors, np.ones((1, len(vectors))), trim, alpha, metric)
    return as_mask([kept for _, kept, _ in units], vectors.shape)


def check_trimming(trim: str, alpha: float) -> None:
    if trim not in TRIMS:
        raise MienError(f"the trimming level is one of {', '.join(TRIMS)}, not {trim!r}")
    if not 0 <= alpha <= MAX_ALPHA:
        raise MienError(f"alpha is a percentage from 0 to {MAX_ALPHA:g}, not {alpha:g}")


def trimmed_count(takes: Any, alpha: float) -> Any:
    """How many takes to trim: `alpha` per cent, rounded down, but always leaving two."""
    return np.minimum(np.floor(takes * alpha / 100 + 1e-9), np.maximum(takes - 2, 0))


def trimmed_units(
    vectors: Floats, counts: Floats, trim: Trim, alpha: float, metric: Metric
) -> Iterator[tuple[Floats, Floats, Floats]]:
    """Trim each unit (the whole sequence, a frame or a vector) in each of B resamples.

    `counts` is B x T: how often each resample holds each take. For each unit, this yields its C x T x 2
    columns, the B x T counts that remain, and each take's mean distance to the other takes that remain.
    """
    check_trimming(trim, alpha)
    check_metric(metric)
    _, steps, nodes, _ = vectors.shape
    units = {"frame": steps, "vector": steps * nodes}.get(trim, 1)
    quota = trimmed_count(counts.sum(axis=1, keepdims=True, dtype=np.float64), 0 if trim == "none" else alpha)
    size = max(float(np.abs(vectors).max()), 1e-300)
    for columns in progress_if_many(np.split(as_columns(vectors), units), "Trimming", len(vectors), units):
        distances = pairwise(columns, metric)
        kept = counts
        if quota.any():
            kept = _without_farthest((_remoteness(counts, distances) / size).round(_DIGITS), counts, quota)
        yield columns, kept, _remoteness(kept, distances).astype(counts.dtype, copy=False)


def as_mask(kept: list[Floats], shape: tuple[int, ...]) -> NDArray[np.bool_]:
    """Expand each unit's 1 x T counts into one T x S x N mask of the vectors that are kept."""
    units = np.vstack(kept).T > 0
    return np.repeat(units, shape[1] * shape[2] // len(kept), axis=1).reshape(shape[:3])


def _remoteness(counts: Floats, distances: Floats) -> Floats:
    """B x T: each take's mean distance to the other takes in a resample, not counting its own copies."""
    return counts @ distances / np.maximum(counts.sum(axis=1, keepdims=True) - counts, 1)


def _without_farthest(remoteness: Floats, counts: Floats, quota: Floats) -> Floats:
    order = np.argsort(-remoteness, axis=1, kind="stable")
    ranked = np.take_along_axis(counts, order, axis=1)
    kept = np.empty_like(counts)
    np.put_along_axis(kept, order, (ranked.cumsum(axis=1) - quota).clip(0, ranked), axis=1)
    # A take that ties for the most central is never trimmed. All takes tie at a node that no one moves.
    return np.where(remoteness > remoteness.min(axis=1, keepdims=True), kept, counts)
