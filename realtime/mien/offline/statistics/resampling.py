"""Bootstrap intervals and a permutation test. People are resampled, as their takes are not independent."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mien.errors import MienError
from mien.offline.statistics.dispersion import BLOCK, MEASURES, estimate
from mien.offline.statistics.distances import Floats, Metric, as_columns, checked_vectors, sequence_distance
from mien.offline.statistics.medians import generalized_median, quick_medians
from mien.offline.statistics.trimming import Trim, trimmed_units

FEWEST_PEOPLE = 5
FEWEST_RESAMPLES, MOST_RESAMPLES = 19, 20_000
CONFIDENCE = 0.95
_MOST_COUNTS = 1 << 21  # limits the number of resamples times the number of takes in one batch

People = Sequence[Hashable | None]
"""Each take's person. None is someone unknown, who has no other take."""


@dataclass(frozen=True, eq=False)
class Intervals:
    """95 % bootstrap intervals, as (low, high)."""

    variance: tuple[float, float]
    """The interval of `Description.variance`."""
    median_distance: tuple[float, float]
    """The interval of `Description.median_distance`."""
    mad: tuple[float, float]
    """The interval of `Description.mad`."""
    medians: Floats
    """B x S x N x 2: each resample's generalized median, for an interval on anything made from it."""
    people: int
    """How many people were drawn from."""


@dataclass(frozen=True)
class Comparison:
    """The result of a permutation test between two groups."""

    distance: float
    """The sequence distance between the two groups' generalized medians."""
    p_value: float
    """The chance of so large a distance if the groups are alike."""
    chance_distance: float
    """The distance that 95 % of the permutations stay within."""
    people: tuple[int, int]
    """How many are in each group."""
    paired: int
    """How many people are in both groups."""


@dataclass(frozen=True, eq=False)
class Splits:
    """Two groups' takes, and the random reassignments to groups that a permutation test tries."""

    vectors: Floats
    persons: NDArray[np.intp]
    in_second: NDArray[np.bool_]
    moves: NDArray[np.bool_]
    """(B + 1) x people: whose takes change groups. The first row is the groups as they are."""
    people: tuple[int, int]
    paired: int

    @classmethod
    def of(
        cls,
        first: ArrayLike,
        second: ArrayLike,
        people: tuple[People, People] | None,
        resamples: int,
        seed: int,
    ) -> "Splits":
        groups = checked_vectors(first), checked_vectors(second)
        check_resamples(resamples)
        if groups[0].shape[1:] != groups[1].shape[1:]:
            raise MienError(f"the groups differ in steps or nodes: {groups[0].shape} and {groups[1].shape}")
        vectors = np.vstack(groups)
        if people is not None and len(people[0]) != len(groups[0]):
            raise MienError(
                f"the first group has {len(groups[0])} takes, but {len(people[0])} people are named"
            )
        persons = person_numbers(None if people is None else [*people[0], *people[1]], len(vectors))
        in_second = np.arange(len(vectors)) >= len(groups[0])
        members = [np.isin(np.arange(persons.max() + 1), persons[side]) for side in (~in_second, in_second)]
        paired = members[0] & members[1]

        random = np.random.default_rng(seed)
        moves = np.zeros((resamples + 1, len(paired)), np.bool_)
        moves[1:, paired] = random.random((resamples, paired.sum())) < 0.5
        sides = members[1][~paired]
        moves[1:, ~paired] = random.permuted(np.tile(sides, (resamples, 1)), axis=1) != sides
        counts = int(members[0].sum()), int(members[1].sum())
        return cls(vectors, persons, in_second, moves, counts, int(paired.sum()))

    def batches(self) -> Iterator[NDArray[np.bool_]]:
        """Yield the splits in batches. Each is splits x T, and is True for the takes in the second group."""
        for batch in np.array_split(self.moves, len(self.moves) * len(self.vectors) // _MOST_COUNTS + 1):
            yield self.in_second ^ batch[:, self.persons]


def bootstrap(
    vectors: ArrayLike,
    *,
    people: People | None = None,
    trim: Trim = "none",
    alpha: float = 10,
    metric: Metric = "l2",
    resamples: int = 1000,
    seed: int = 0,
) -> Intervals:
    """Find confidence intervals, by drawing people with replacement and describing each draw anew.

    Args:
        vectors: T x S x N x 2 displacement vectors: takes, steps, nodes, and x and y.
        people: The person of each take. None treats every take as a different person's.
        trim: What is removed as an outlier: `none`, a whole `sequence`, a `frame` or a `vector`.
        alpha: The per cent to trim.
        metric: The length of a vector: `l2`, `l1` or `chessboard`.
        resamples: How many times to draw.
        seed: The seed of the random draws.

    Returns:
        The 95 % intervals.

    Raises:
        MienError: If there are fewer than five people.
    """
    vectors = checked_vectors(vectors)
    check_resamples(resamples)
    persons = person_numbers(people, len(vectors))
    count = int(persons.max()) + 1
    if count < FEWEST_PEOPLE:
        raise MienError(f"an interval needs {FEWEST_PEOPLE} people or more, not {count}")
    near = generalized_median(vectors, metric=metric).reshape(-1, 2)

    def locate(columns: Floats, weights: NDArray[Any], place: slice) -> Floats:
        return quick_medians(columns, weights, metric, near[place])

    random = np.random.default_rng(seed)
    draws = random.multinomial(count, np.full(count, 1 / count), resamples).astype(np.int32)
    draws = np.vstack([np.ones(count, np.int32), draws])  # the sample itself comes first
    measures, medians = [], []
    for batch in np.array_split(draws, len(draws) * len(vectors) // _MOST_COUNTS + 1):
        units = trimmed_units(vectors, batch[:, persons].astype(np.float32, order="C"), trim, alpha, metric)
        found = estimate(units, vectors.shape, metric, locate)
        measures.append(found.measures)
        medians.append(found.medians)
    sample, *drawn = np.vstack(measures).astype(np.float64)
    bounds = _log_t_intervals(sample, np.array(drawn), count).T.tolist()
    named = {measure: (low, high) for measure, (low, high) in zip(MEASURES, bounds, strict=True)}
    return Intervals(**named, medians=np.vstack(medians)[1:], people=count)


def percentile_interval(values: Floats) -> Floats:
    """The 95 % percentile interval of B x ... resampled values, as 2 x ...: low and high."""
    return np.quantile(values, [(1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2], axis=0)


def compare_groups(
    first: ArrayLike,
    second: ArrayLike,
    *,
    people: tuple[People, People] | None = None,
    metric: Metric = "l2",
    resamples: int = 1000,
    seed: int = 0,
) -> Comparison:
    """Test whether two groups have the same generalized median, by permuting their people.

    A person in one group changes groups with all their takes. For a person in both, the two sets of takes
    swap.

    Args:
        first: The one group's T x S x N x 2 vectors.
        second: The other's, which may have another T.
        people: For each group, the person of each take. None treats every take as a different person's.
        metric: The length of a vector: `l2`, `l1` or `chessboard`.
        resamples: How many times to draw.
        seed: The seed of the random draws.

    Returns:
        The distance between the medians, and its p value.
    """
    splits = Splits.of(first, second, people, resamples, seed)
    vectors = splits.vectors
    near = generalized_median(vectors, metric=metric).reshape(-1, 2)
    observed, *permuted = np.concatenate(
        [_median_distances(vectors, batch, metric, near) for batch in splits.batches()]
    )
    groups = vectors[~splits.in_second], vectors[splits.in_second]
    tie = 1e-5 * observed + 1e-12 * np.abs(vectors).max()
    return Comparison(
        float(
            sequence_distance(*(generalized_median(group, metric=metric) for group in groups), metric=metric)
        ),
        (1 + int((np.array(permuted) >= observed - tie).sum())) / (1 + resamples),
        float(np.quantile(permuted, CONFIDENCE)),
        splits.people,
        splits.paired,
    )


def holm_adjusted(p_values: Sequence[float]) -> list[float]:
    """Holm's step-down correction (1979), which holds however the tests depend on each other."""
    order = np.argsort(p_values)
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(np.sort(p_values) * np.arange(len(order), 0, -1))
    return adjusted.clip(max=1).tolist()


def check_resamples(resamples: int) -> None:
    if not FEWEST_RESAMPLES <= resamples <= MOST_RESAMPLES:
        raise MienError(f"resamples must be from {FEWEST_RESAMPLES} to {MOST_RESAMPLES}, not {resamples}")


def person_numbers(people: People | None, takes: int) -> NDArray[np.intp]:
    """Each take's person, numbered from 0 in order of appearance."""
    if people is None:
        return np.arange(takes)
    if len(people) != takes:
        raise MienError(f"there are {takes} takes, but {len(people)} people are named")
    numbers: dict[Hashable, int] = {}
    return np.array([numbers.setdefault(object() if who is None else who, len(numbers)) for who in people])


def _log_t_intervals(sample: Floats, drawn: Floats, people: int) -> Floats:
    """Student's interval round each estimate, on a log scale, with the bootstrap's standard error.

    Percentiles would be too low: a resample's duplicates make every dispersion smaller.
    """
    from scipy.special import stdtrit

    error = np.divide(drawn.std(axis=0, ddof=1), drawn.mean(axis=0), out=np.zeros(3), where=drawn.any(axis=0))
    reach = stdtrit(people - 1, (1 + CONFIDENCE) / 2) * np.sqrt(people / (people - 1)) * error
    return sample * np.exp([-reach, reach])


def _median_distances(vectors: Floats, in_second: NDArray[np.bool_], metric: Metric, near: Floats) -> Floats:
    """The distance between the two medians, for each of B x T splits."""
    weights = np.vstack([~in_second, in_second]).astype(np.float32, order="C")
    columns = as_columns(vectors)
    medians = [
        quick_medians(
            columns[part], np.broadcast_to(weights, (len(part), *weights.shape)), metric, near[part]
        )
        for part in np.array_split(
            np.arange(len(near)), min(len(near), len(near) * weights.size // BLOCK + 1)
        )
    ]
    return sequence_distance(*np.split(np.vstack(medians).swapaxes(0, 1)[:, None], 2), metric=metric)
