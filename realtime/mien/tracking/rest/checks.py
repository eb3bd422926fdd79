"""Whether some seconds in which the user was asked to relax really show a face at rest."""

import enum
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.tracking.measures.measurement import Measurement
from mien.tracking.measures.vector import distance
from mien.tracking.rest import limits
from mien.tracking.rest.limits import EYES, LOWER, UPPER
from mien.tracking.rest.parameters import REST
from mien.tracking.rest.statistic import distances, seen_parts


class Unrest(enum.Enum):
    SMILED = enum.auto()
    MOVED = enum.auto()
    TURNED = enum.auto()
    SHUT_EYES = enum.auto()
    HIDDEN = enum.auto()


def unrest_in(frames: Sequence[Measurement]) -> Unrest | None:
    """Why the frames' median should not be taken as rest, or None if there is no reason.

    Low brows or a pout that hold still are let pass: they may be the user's build, and a calibration is
    how the user says so.
    """
    seen = seen_parts(frames).mean(axis=0)
    if ((seen > 0) & (seen < 0.5)).any():  # a part that is always hidden, as by a microphone, needs no rest
        return Unrest.HIDDEN
    median = np.median(limits.summary(np.array([each.values for each in frames])), axis=0)
    shown = dict(zip(limits.LIMITS, limits.amounts_in(median), strict=True))
    is_smiling = shown["smile"] > REST.smiling_build and seen[LOWER]
    is_parted = shown["parted lips"] > REST.parted_build and seen[LOWER]
    rotations = np.array([each.rotation for each in frames])
    turns = np.degrees(np.linalg.norm(rotations - np.median(rotations, axis=0), axis=(1, 2)) / np.sqrt(2))
    if is_smiling:
        return Unrest.SMILED
    # A turn changes the measures and talk changes the pose, so the one further past its limit is named.
    moved = np.quantile(_spread(frames), REST.steady_share) / REST.most_spread
    turned = np.quantile(turns, REST.steady_share) / REST.most_turn
    if is_parted or max(moved, turned) > 1:
        return Unrest.TURNED if turned > max(moved, 1) else Unrest.MOVED
    return Unrest.SHUT_EYES if shown["shut eyes"] > 0 and seen[EYES] else None


def relaxed_frames(frames: Sequence[Measurement]) -> list[Measurement]:
    """The frames that are close to the median. Call it on frames in which `unrest_in` found nothing."""
    return [frame for frame, apart in zip(frames, _spread(frames), strict=True) if apart <= REST.most_spread]


def _spread(frames: Sequence[Measurement]) -> NDArray[Any]:
    """Each frame's distance from the median face. A centimetre of lip gap counts as 1."""
    values = np.array([each.values for each in frames])
    summaries, gaps = limits.summary(values), distance(values, "lip_gap")[:, 0] / 10
    apart = (
        distances(summaries, np.median(summaries, axis=0))[:, [UPPER, LOWER]]
        * seen_parts(frames)[:, [UPPER, LOWER]]
    )
    return np.maximum(apart.max(axis=1), abs(gaps - np.median(gaps)) * seen_parts(frames)[:, LOWER])
