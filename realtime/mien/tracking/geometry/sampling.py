"""Farthest-point sampling: a few rows that stand for many."""

from typing import Any

import numpy as np
from numpy.typing import NDArray


def farthest_points(rows: NDArray[Any], count: int, first: list[int] | None = None) -> list[int]:
    """Pick `count` row indices: those in `first`, then repeatedly the row farthest from all picked."""
    queue = list(first or [nearest_to_mean(rows)])
    lengths = np.vecdot(rows, rows)
    nearest = np.full(len(rows), np.inf)
    picks: list[int] = []
    while len(picks) < min(count, len(rows)):
        pick = queue.pop(0) if queue else int(nearest.argmax())
        np.minimum(nearest, lengths + lengths[pick] - 2 * rows @ rows[pick], out=nearest)
        nearest[pick] = -np.inf
        picks.append(pick)
    return picks


def nearest_to_mean(rows: NDArray[Any]) -> int:
    return int(np.linalg.norm(rows - rows.mean(axis=0), axis=1).argmin())
