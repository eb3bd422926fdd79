"""Fitting a mapping to pairs of faces, and its error on people that it has not seen."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mien.errors import MienError
from mien.offline.mapping.alignment import Shapes, as_shapes, find_still_points, mean_shape
from mien.offline.mapping.anatomy import still_points
from mien.offline.mapping.memory import DEFAULT_MODES, Rule, ShapeModel, Vectors, learn, mean_distance
from mien.offline.mapping.model import ExpressionMapping, align_pairs, checked_points
from mien.offline.mapping.recognition import Recogniser
from mien.progress import progress

MIN_PAIRS = 2
NO_CHANGE = "no change"
MEAN_DISPLACEMENT = "mean displacement"
_FOLDS = 10
# The weight of a moving point in the alignment, where a still one has 1. The paper weighs the action unit's
# own points more, but gives no figure.
_MOVING_WEIGHT = 2.0


@dataclass(frozen=True, eq=False)
class MappingFit:
    """A new mapping, and how well it predicts people that it has not seen."""

    mapping: ExpressionMapping
    """The mapping, fitted to all the pairs."""
    errors: dict[str, float]
    """Mean point error on held-out pairs, in pixels at the median face size, by baseline and by rule."""
    folds: int
    """The number of parts in the cross-validation that gave the errors."""
    neutral: Vectors
    """The aligned training faces, one a row."""
    expressive: Vectors
    """Their expressive faces, aligned in the same way."""

    @property
    def explained(self) -> float:
        """The share of the variance that the mapping's modes explain."""
        return float(self.mapping.model.explained[len(self.mapping.model.modes) - 1])

    def summary(self) -> str:
        """What `mien mapping fit` prints."""
        mapping = self.mapping
        shares = ", ".join(f"{share:.1%}" for share in mapping.model.explained[:3])
        lines = [
            f"{mapping.name}: {len(self.neutral)} pairs of {mapping.point_count} points, "
            f"realigned on {mapping.still.sum()} still ones",
            f"Variance explained: {self.explained:.1%} by {len(mapping.model.modes)} modes "
            f"(the first ones reach {shares})",
            f"Mean error on held-out pairs, in pixels ({self.folds}-fold cross-validation):",
        ]
        for method, error in self.errors.items():
            chosen = "  <- this mapping" * (method == mapping.rule)
            lines.append(f"  {method_label(method):<20}{error:7.3f}{chosen}")
        return "\n".join(lines)


def method_label(method: str) -> str:
    return {Rule.PAPER.value: "paper's rule", Rule.LEAST_SQUARES.value: "least squares"}.get(method, method)


@dataclass(frozen=True, eq=False)
class _Alignment:
    reference: Shapes
    weights: NDArray[np.float64]
    still: NDArray[np.bool_]

    @classmethod
    def fit(cls, neutral: Shapes, expressive: Shapes, action_units: str | None) -> "_Alignment":
        if action_units is None:
            still = find_still_points(neutral, expressive)
        else:
            still = still_points(action_units, mean_shape(neutral, np.ones(neutral.shape[1])))
        weights = np.where(still, 1.0, _MOVING_WEIGHT)
        return cls(mean_shape(neutral, weights), weights, still)

    def __call__(self, neutral: Shapes, expressive: Shapes) -> tuple[Vectors, Vectors]:
        return align_pairs(neutral, expressive, self.reference, self.weights, self.still)


def fit_mapping(
    neutral: Sequence[ArrayLike] | NDArray[np.floating],
    expressive: Sequence[ArrayLike] | NDArray[np.floating],
    *,
    name: str = "expression",
    rule: Rule | str = Rule.LEAST_SQUARES,
    modes: int | None = None,
    action_units: str | None = None,
) -> MappingFit:
    """Learn an expression from several people's neutral and expressive faces.

    Args:
        neutral: N x 2 pixels for each person, in any one layout of landmarks.
        expressive: The same people with the expression, in the same order.
        name: What `classify` will call it.
        rule: `least-squares`, or `paper` for the outer-product rule of Ghent and McDonald.
        modes: How many principal modes to keep. None is 20, or 3 with the paper's rule.
        action_units: What moves, such as `"6+12"`. With None, the still points are found from the pairs.

    Returns:
        The mapping, and its errors on people who were held out.

    Raises:
        MienError: If there are too few pairs, their layouts differ, or nothing moves.
    """
    if rule not in DEFAULT_MODES:
        raise MienError(f"the rule must be {' or '.join(Rule)}, not {rule!r}")
    if modes is not None and modes < 1:
        raise MienError(f"a mapping needs at least 1 mode, not {modes}")
    rule = Rule(rule)
    mode_counts = {**DEFAULT_MODES, rule: modes or DEFAULT_MODES[rule]}
    neutral_shapes, expressive_shapes = _paired_shapes(neutral, expressive)
    alignment = _Alignment.fit(neutral_shapes, expressive_shapes, action_units)
    before, after = alignment(neutral_shapes, expressive_shapes)
    if mean_distance(after - before) < 1e-6 * np.abs(alignment.reference).mean():
        raise MienError("the expressive faces are the same as the neutral ones, so there is nothing to learn")
    model = ShapeModel.fit(np.r_[before, after], mode_counts[rule])
    memory = learn(rule, model, before, after)
    recogniser = Recogniser.fit(after - before, alignment.reference)
    mapping = ExpressionMapping(
        name, rule, alignment.reference, alignment.weights, alignment.still, model, memory, recogniser
    )
    folds = min(_FOLDS, len(before))
    errors = _cross_validate(neutral_shapes, expressive_shapes, folds, mode_counts, action_units)
    return MappingFit(mapping, errors, folds, before, after)


def _paired_shapes(
    neutral: Sequence[ArrayLike] | NDArray[np.floating],
    expressive: Sequence[ArrayLike] | NDArray[np.floating],
) -> tuple[Shapes, Shapes]:
    if len(neutral) != len(expressive):
        raise MienError(f"{len(neutral)} neutral faces cannot pair with {len(expressive)} expressive ones")
    if len(neutral) < MIN_PAIRS:
        raise MienError(f"a mapping needs at least {MIN_PAIRS} pairs of faces, and has {len(neutral)}")
    faces = [checked_points(face, "each face") for face in (*neutral, *expressive)]
    if len(counts := sorted({len(face) for face in faces})) > 1:
        raise MienError(f"the faces must share one layout, but have {counts[0]} and {counts[-1]} points")
    shapes = as_shapes(np.array(faces))
    return shapes[: len(neutral)], shapes[len(neutral) :]


def _cross_validate(
    neutral: Shapes, expressive: Shapes, folds: int, mode_counts: dict[Rule, int], action_units: str | None
) -> dict[str, float]:
    """The mean error of each baseline and each rule on held-out pairs.

    Every step, including the alignment, is fitted without the pairs that it is then measured on.
    """
    misses: dict[str, list[Vectors]] = {}
    for fold in progress(range(folds), "Cross-validating"):
        held = np.arange(len(neutral)) % folds == fold
        before, after = _Alignment.fit(neutral[~held], expressive[~held], action_units)(neutral, expressive)
        moved = after - before
        predictions = {NO_CHANGE: np.zeros(1), MEAN_DISPLACEMENT: moved[~held].mean(axis=0)}
        for rule in (Rule.PAPER, Rule.LEAST_SQUARES):
            model = ShapeModel.fit(np.r_[before[~held], after[~held]], mode_counts[rule])
            memory = learn(rule, model, before[~held], after[~held])
            predictions[rule.value] = memory.recall(model.parameters(before[held]))
        for method, predicted in predictions.items():
            misses.setdefault(method, []).append(predicted - moved[held])
    return {method: mean_distance(np.concatenate(rows)) for method, rows in misses.items()}
