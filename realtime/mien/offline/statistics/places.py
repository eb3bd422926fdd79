"""Where on the face two groups differ: a permutation test at each node, corrected for their number."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from mien.offline.statistics.distances import Floats
from mien.offline.statistics.resampling import People, Splits

# The share of the places' median spread that is added to each place's spread. Raising it favours the nodes
# that move far over the others.
_FLOOR = 0.5
# A smaller difference is a rounding error. For spreads, it is a share of the largest movement.
_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class Places:
    """Where on the face two groups differ. Each array is N x 2: a node's x and y."""

    first: Floats
    """The first group's movement from the first frame to the last, as the mean over its people."""
    second: Floats
    """The same for the second group."""
    p_values: Floats
    """Corrected p values. If the groups are alike, only 5 % of studies have any value under 0.05."""


def compare_places(
    first: ArrayLike,
    second: ArrayLike,
    *,
    people: tuple[People, People] | None = None,
    resamples: int = 1000,
    seed: int = 0,
) -> Places:
    """Test two groups at each node and axis, corrected by Westfall and Young's step-down maxT.

    People are permuted as in `compare_groups`.

    Args:
        first: The one group's T x S x N x 2 vectors.
        second: The other's, which may have another T.
        people: For each group, the person of each take. None treats every take as a different person's.
        resamples: How many times to draw.
        seed: The seed of the random draws.

    Returns:
        Each group's movement, and the corrected p values.
    """
    splits = Splits.of(first, second, people, resamples, seed)
    ends = splits.vectors.sum(axis=1).reshape(len(splits.vectors), -1)
    cells = 2 * splits.persons + splits.in_second
    shares = 1 / np.bincount(cells)[cells]  # a person counts once in a group, however many takes they have

    def mean(members: np.ndarray) -> Floats:
        weights = members * shares
        return weights @ ends / weights.sum(axis=-1, keepdims=True)

    gaps = np.abs(np.vstack([mean(batch) - mean(~batch) for batch in splits.batches()]))
    spread = np.sqrt(np.square(gaps).mean(axis=0))
    moving = spread > _ROUNDING * np.abs(ends).max()
    floor = _FLOOR * np.median(spread[moving]) if moving.any() else 0.0
    ratios = np.divide(gaps, spread + floor, out=np.zeros_like(gaps), where=moving)
    rising = np.argsort(ratios[0])
    # Step-down maxT: compare each place with the permutations' largest ratio over itself and the weaker
    # places. Then make sure that no place has a smaller p value than a stronger one.
    reached = np.maximum.accumulate(ratios[:, rising], axis=1) >= ratios[0, rising] - _ROUNDING
    p_values = np.empty(len(rising))
    p_values[rising[::-1]] = np.maximum.accumulate(reached.mean(axis=0)[::-1])
    return Places(
        *(each.reshape(-1, 2) for each in (mean(~splits.in_second), mean(splits.in_second), p_values))
    )
