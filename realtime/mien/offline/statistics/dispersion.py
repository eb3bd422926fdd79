"""Location and dispersion of one class of takes (equations 9 to 14), after trimming."""

import itertools
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mien.offline.statistics.distances import Floats, Metric, checked_vectors, norm, progress_if_many
from mien.offline.statistics.medians import checked_kept, exact_medians, first_least, weighted_median
from mien.offline.statistics.trimming import Trim, as_mask, trimmed_units

MEASURES = ("variance", "median_distance", "mad")
BLOCK = 1 << 17
"""How many numbers are processed at once, so that they stay in the processor's cache."""

Locator = Callable[[Floats, NDArray[Any], slice], Floats]
"""A function that finds C x B x 2 medians, for C columns (see `as_columns`) and B resamples of T takes.

It is given the C x T x 2 columns, their C x B x T weights, and their slice among all the columns.
"""


@dataclass(frozen=True, eq=False)
class Description:
    """The medians and dispersion of T takes of S steps and N nodes, in the vectors' own unit.

    With only one take, the dispersions are NaN.
    """

    kept: NDArray[np.bool_]
    """T x S x N: the vectors that trimming left."""
    median: Floats
    """S x N x 2: the generalized median."""
    mean: Floats
    """S x N x 2: the mean of the vectors that were kept."""
    set_median: int
    """The index of the take that is nearest to the others."""
    variance: float
    """The takes' spread about the mean."""
    median_distance: float
    """The median of the takes' distances to the others."""
    mad: float
    """The median absolute deviation from the generalized median."""
    to_others: Floats
    """T: each take's mean distance to the others; NaN if none of it is kept."""
    to_median: Floats
    """T: each take's distance to the generalized median."""


@dataclass(frozen=True, eq=False)
class Ellipses:
    """One standard deviation of each node's whole displacement, from the first frame to the last."""

    centres: Floats
    """N x 2: the mean displacement."""
    radii: Floats
    """N x 2: the long half-axis, then the short one."""
    angles: Floats
    """N degrees from +x toward +y, from 0 to 180: the direction of the long axis."""
    counts: NDArray[np.intp]
    """N: the takes that were kept at all of the node's steps."""


@dataclass(frozen=True, eq=False)
class Estimates:
    """The medians, dispersions and distances for each of B resamples."""

    medians: Floats
    """B x S x N x 2."""
    measures: Floats
    """B x 3, in the order of MEASURES."""
    to_others: Floats
    to_median: Floats


def describe(
    vectors: ArrayLike, *, trim: Trim = "none", alpha: float = 10, metric: Metric = "l2"
) -> Description:
    """Trim outliers from takes of one expression, and then find their medians and dispersion.

    Args:
        vectors: T x S x N x 2 displacement vectors: takes, steps, nodes, and x and y.
        trim: What is removed as an outlier: `none`, a whole `sequence`, a `frame` or a `vector`.
        alpha: The per cent to trim.
        metric: The length of a vector: `l2`, `l1` or `chessboard`.

    Returns:
        The statistics, in the vectors' own unit.
    """
    vectors = checked_vectors(vectors)
    units = list(trimmed_units(vectors, np.ones((1, len(vectors))), trim, alpha, metric))
    kept = as_mask([counts for _, counts, _ in units], vectors.shape)
    found = estimate(
        units, vectors.shape, metric, lambda part, weights, _: exact_medians(part, weights, metric)
    )
    mean = (vectors * kept[..., None]).sum(axis=0) / kept.sum(axis=0)[..., None]
    variance, median_distance, mad = found.measures[0].tolist() if len(vectors) > 1 else [np.nan] * 3
    to_others, to_median = found.to_others[0], found.to_median[0]
    return Description(
        kept,
        found.medians[0],
        mean,
        first_least(to_others),
        variance,
        median_distance,
        mad,
        to_others,
        to_median,
    )


def estimate(
    units: Iterable[tuple[Floats, Floats, Floats]], shape: tuple[int, ...], metric: Metric, locate: Locator
) -> Estimates:
    """Compute each resample's medians and dispersions from the output of `trimmed_units`.

    A take's distance to anything is the mean over its kept vectors. The arithmetic uses the floating-point
    type of the counts.
    """
    rest = ((column, kept, remoteness) for columns, kept, remoteness in units for column in columns)
    first = next(rest)
    every = progress_if_many(itertools.chain([first], rest), "Finding medians", shape[0], shape[1] * shape[2])
    sums = np.zeros((4, *first[1].shape), first[1].dtype)
    copies = np.zeros_like(first[1])
    medians: list[Floats] = []
    while block := list(itertools.islice(every, max(1, BLOCK // copies.size))):
        columns, weights, remoteness = (np.array(part) for part in zip(*block, strict=True))
        columns = columns.astype(weights.dtype, copy=False)
        totals = weights @ np.concatenate([columns, np.ones_like(columns[..., :1])], axis=-1)
        means = totals[..., :2] / totals[..., 2:]
        centres = locate(columns, weights, slice(len(medians), len(medians) + len(block)))
        centres = centres.astype(weights.dtype, copy=False)
        medians.extend(centres)
        x, y = np.ascontiguousarray(columns.transpose(2, 0, 1))[:, :, None]
        to_mean, to_median = (norm(x - at[..., :1], y - at[..., 1:], metric) for at in (means, centres))
        sums[0] += weights.sum(axis=0)
        for total, distances in zip(sums[1:], (to_mean, remoteness, to_median), strict=True):
            total += np.einsum("cbt,cbt->bt", weights, distances)
        np.maximum(copies, weights.max(axis=0), out=copies)
    to_mean, to_others, to_median = np.divide(
        sums[1:], sums[0], out=np.full_like(sums[1:], np.nan), where=sums[0] > 0
    )
    variance = np.nansum(copies * to_mean**2, axis=1) / np.maximum(copies.sum(axis=1) - 1, 1)
    measures = [variance, weighted_median(to_others, copies), weighted_median(to_median, copies)]
    by_resample = np.stack(medians, axis=1).reshape(-1, *shape[1:])
    return Estimates(by_resample, np.stack(measures, axis=1), to_others, to_median)


def dispersion_ellipses(vectors: ArrayLike, *, kept: ArrayLike | None = None) -> Ellipses:
    """Find how each node's whole movement varies between takes.

    Args:
        vectors: T x S x N x 2 displacement vectors: takes, steps, nodes, and x and y.
        kept: T x S x N, as `trim_outliers` gives it. None keeps them all.

    Returns:
        An ellipse for each node. One with no take left has a centre of NaN, and one with a single take has
        radii of 0.
    """
    vectors = checked_vectors(vectors)
    whole = checked_kept(kept, vectors)[..., None].min(axis=1)
    counts = whole.sum(axis=0)
    ends = vectors.sum(axis=1)
    centres = (ends * whole).sum(axis=0) / np.maximum(counts, 1)
    gaps = (ends - centres) * whole
    variances, axes = np.linalg.eigh(
        np.einsum("tni,tnj->nij", gaps, gaps) / np.maximum(counts - 1, 1)[..., None]
    )
    angles = np.degrees(np.arctan2(axes[:, 1, 1], axes[:, 0, 1])) % 180
    radii = np.sqrt(variances.clip(0))[:, ::-1]
    return Ellipses(np.where(counts > 0, centres, np.nan), radii, angles, counts[:, 0])
