"""Rest as a statistic: the robust centre of a person's measures, over frames that are quiet and calm."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.tracking.geometry.regions import BROWS, LEFT_EYE, MOUTH, RIGHT_EYE
from mien.tracking.landmarker.keyframe import LOOK, LOOK_BACK
from mien.tracking.measures import skin
from mien.tracking.measures.measurement import Measurement
from mien.tracking.measures.vector import COUNT, LINES, MEASURE_REGIONS, PICTURES, SCORES, TURNS, distance
from mien.tracking.rest import limits
from mien.tracking.rest.limits import EYES, LOWER, PARTS, UPPER
from mien.tracking.rest.parameters import REST

_REGION_PARTS = np.array([UPPER, EYES, EYES, LOWER, LOWER])  # in the order of REGIONS
_MEASURE_PARTS = _REGION_PARTS[MEASURE_REGIONS]
_FURROW_PARTS = _MEASURE_PARTS[LINES][skin.FURROW_MEANS.argmax(axis=1)]
# For each part, the change in each measure that is a distance of 1: about that of a whole expression.
_FULL_CHANGES = (
    {"inner_brow_up": 6, "outer_brow_up": 8, "browDown": 0.8, "browInnerUp": 0.8},
    {"lid_gap": 7, "lower_lid": 3},
    {
        "corner_out": 7,
        "corner_curl": 5,
        "lip_raise": 7,
        "lip_thickness": 6,
        "mouthSmile": 0.9,
        "mouthPress": 0.8,
    },
)
_TINY = 1e-6  # the weight of a frame that counts only where there is no other


@dataclass(frozen=True)
class Rest:
    """What one person's face measures when it is relaxed."""

    measures: NDArray[np.float32]
    """The relaxed face's measures, as `measures/vector.py` lays them out."""
    furrows: NDArray[Any]
    """For each furrow and side, what a resting frame shows beyond the lines in `measures`, by noise alone."""
    gaze: NDArray[Any]
    """The network's LOOK scores for eyes that look straight ahead."""
    rotation: NDArray[Any]
    """3 x 3: the head's rotation that reads as no turn, in the camera's frame."""
    confidence: float
    """From 0 to 1. It grows with the quiet frames behind it, and falls if they all showed an expression."""
    taught: NDArray[Any] | None = None
    """A profile's measures of this face, where the user gave it as rest."""

    @cached_property
    def known_lines(self) -> NDArray[np.float32]:
        """The lines that the relaxed face has too, which therefore do not count as furrows."""
        return skin.widened(self.measures[LINES])

    @cached_property
    def summary(self) -> NDArray[np.float32]:
        return limits.summary(self.measures)

    def toward(self, other: "Rest", share: float) -> "Rest":
        """This rest, moved by a share of the way to another."""
        moved = {
            name: getattr(self, name) + share * (getattr(other, name) - getattr(self, name))
            for name in ("measures", "furrows", "gaze", "confidence")
        }
        return replace(other, **moved)

    def with_eyes_of(self, other: "Rest") -> "Rest":
        measures = np.where(_MEASURE_PARTS == EYES, other.measures, self.measures)
        return replace(self, measures=measures, gaze=other.gaze)

    @cached_property
    def has_open_eyes(self) -> bool:
        return not limits.amounts_in(self.summary)[list(limits.LIMITS).index("shut eyes")]


def given_rest(frames: Sequence[Measurement]) -> Rest:
    """The rest that the user gave: the median of these frames, gaze and head angles included.

    An expression in the frames is not removed, and only lowers the confidence. Shut eyes do not lower it,
    since they are not kept as rest.
    """
    values = np.array([each.values for each in frames])
    measures, furrows = _centre(values, _usable(values, seen_parts(frames)))
    rotation = median_rotation(frames)
    taught = np.median(values[:, COUNT:], axis=0)
    shown = dict(zip(limits.LIMITS, limits.amounts_in(limits.summary(measures)), strict=True))
    confidence = math.exp(-(sum(shown.values()) - shown["shut eyes"])) ** 2  # half an expression is doubtful
    return Rest(measures, furrows, measures[SCORES][LOOK], rotation, confidence, taught)


def estimated_rest(
    values: NDArray[Any], counts: NDArray[Any], bias: NDArray[Any], seconds: float, known: Rest | None = None
) -> Rest:
    """Estimate rest from `values`, which is frames x measures, with no help from the user.

    `counts` is frames x PARTS: the weight of each part of each frame, from 0 where it is hidden to 1.
    `seconds` is the time that the frames cover. A profile's `known` rest gives the gaze and the head's
    angles.
    """
    summaries = limits.summary(values)
    activity, weights = limits.activity(summaries), _usable(values, counts)
    for part in PARTS:
        weights[:, part] *= _lowest(activity[:, LOWER], weights[:, part], REST.quiet_share) + _TINY
        weights[:, part] = _usual_face(summaries, activity[:, part], weights[:, part], part)
    measures, furrows = _centre(values, weights)
    unbiased = measures.copy()
    unbiased[SCORES] -= bias
    amounts = limits.amounts_in(limits.summary(unbiased))
    measures, deepened = limits.take_out(amounts, measures)
    quiet_seconds = seconds * weights.mean(axis=0)[[UPPER, LOWER]].min()
    confidence = -math.expm1(-quiet_seconds / REST.sure_seconds) * math.exp(-amounts.sum())
    gaze, rotation = (known.gaze, known.rotation) if known else (bias[LOOK] - bias[LOOK_BACK], np.eye(3))
    return Rest(measures, furrows - deepened, gaze, rotation, confidence)


def median_rotation(frames: Sequence[Measurement]) -> NDArray[Any]:
    """The rotation that is nearest the median of the frames' matrices."""
    left, _, right = np.linalg.svd(np.median([each.rotation for each in frames], axis=0))
    return left @ right


def seen_parts(frames: Sequence[Measurement]) -> NDArray[np.float64]:
    """Frames x PARTS: 1 where the part is in view, and 0 where it is hidden."""
    seen = np.isfinite(np.array([each.variances for each in frames]))
    return np.c_[seen[:, BROWS], seen[:, LEFT_EYE] & seen[:, RIGHT_EYE], seen[:, MOUTH]].astype(np.float64)


def distances(summaries: NDArray[Any], centre: NDArray[Any]) -> NDArray[Any]:
    """Rows x PARTS: each row's distance from `centre`.

    It uses only landmarks and scores, which lighting hardly changes.
    """
    return np.sqrt((summaries - centre) ** 2 @ _metric())


def welcome(summaries: NDArray[Any], rest: Rest) -> NDArray[Any]:
    """Rows x PARTS: how much each frame counts once rest is known.

    A frame counts fully only if it is like rest or calmer, which keeps a held expression from becoming rest.
    """
    centre = rest.summary
    calmer = np.maximum(limits.activity(centre) - limits.activity(summaries), 0)
    like = _kernel(distances(summaries, centre), REST.bandwidth)
    return np.maximum(np.maximum(like, 1 - _kernel(calmer, REST.calmer)), REST.least_weight)


@cache
def _metric() -> NDArray[np.float32]:
    squares = [{name: full**-2 for name, full in part.items()} for part in _FULL_CHANGES]
    return np.array([limits.spread_over(each, as_mean=True) for each in squares]).T


def _kernel(apart: NDArray[Any], half: float) -> NDArray[Any]:
    """1 near a distance of 0, falling smoothly through a half toward 0."""
    return 1 / (1 + (apart / half) ** 4)


def _usable(values: NDArray[Any], counts: NDArray[Any]) -> NDArray[Any]:
    """Frames x PARTS: the counts, lowered for a turned head and, for the brows and eyes, in a blink."""
    lids = distance(values, "lid_gap").mean(axis=1).clip(_TINY)
    usual = _quantile(lids[:, None], counts[:, EYES] + _TINY, 0.75)
    is_open = 1 / (1 + (REST.open_share * usual / lids).clip(0, 10) ** 12)
    turn = np.hypot(*values[:, TURNS][:, :2].T)
    weights = counts * _kernel(turn, REST.half_turn)[:, None]
    weights[:, [UPPER, EYES]] *= is_open[:, None]
    return weights + _TINY


def _lowest(amounts: NDArray[Any], weights: NDArray[Any], share: float) -> NDArray[Any]:
    """For each frame, 1 if its amount is well within the lowest share of the weight, fading to 0 past it."""
    order = amounts.argsort()
    ordered, below = amounts[order], np.r_[0, weights[order].cumsum()]
    # Frames that tie share one rank, so their order decides nothing.
    ranks = (below[ordered.searchsorted(amounts)] + below[ordered.searchsorted(amounts, "right")]) / 2
    return (1.5 - ranks / (share * below[-1])).clip(0, 1)


def _usual_face(
    summaries: NDArray[Any], activity: NDArray[Any], weights: NDArray[Any], part: int
) -> NDArray[Any]:
    """The weights of the frames round one part's calm mode, which a mean shift finds from the calmest frames.

    The calmest frames alone are an extreme, against which the usual face would read as an expression. The
    centre of all would be an expression that fills most of a clip.
    """
    used = _metric()[:, part] > 0
    places = summaries[:, used] * np.sqrt(_metric()[used, part])
    near = weights * (_lowest(activity, weights, REST.calm_share) + _TINY)
    for _ in range(REST.shifts):
        apart = places - near @ places / near.sum()
        near = weights * _kernel(np.sqrt(np.vecdot(apart, apart)), REST.bandwidth)
    return near


def _centre(values: NDArray[Any], weights: NDArray[Any]) -> tuple[NDArray[np.float32], NDArray[Any]]:
    """Each measure's weighted median, or for the skin's pictures the mean; and the furrows' noise floor."""
    shares = (weights / weights.sum(axis=0)).astype(np.float32)
    centre = np.empty(COUNT, np.float32)
    numbers = slice(PICTURES.start)
    centre[numbers] = _quantile(values[:, numbers], shares[:, _MEASURE_PARTS[numbers]], 0.5)
    pictures = shares.T @ values[:, PICTURES]
    centre[PICTURES] = np.take_along_axis(pictures, _MEASURE_PARTS[None, PICTURES], axis=0)[0]
    beyond = np.maximum(values[:, LINES] - skin.widened(centre[LINES]), 0) @ skin.FURROW_MEANS.T
    return centre, _quantile(beyond, shares[:, _FURROW_PARTS], 0.5)


def _quantile(values: NDArray[Any], weights: NDArray[Any], share: float) -> NDArray[Any]:
    """Each column's weighted quantile, with a weight for each row or for each cell.

    It is the mean over a fifth of the weight round that share, so that it does not jump when one row is added
    or removed.
    """
    order = values.argsort(axis=0)
    weights = np.broadcast_to(weights.reshape(len(values), -1), values.shape)
    reached = np.take_along_axis(weights, order, axis=0).cumsum(axis=0)
    within = np.diff((reached / reached[-1]).clip(share - 0.1, share + 0.1), axis=0, prepend=share - 0.1)
    return (within * np.take_along_axis(values, order, axis=0)).sum(axis=0) / within.sum(axis=0)
