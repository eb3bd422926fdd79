"""A mapping from neutral faces to one expression: what it predicts, and what it recognises."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mien.errors import MienError
from mien.face.similarity import similarity_2d
from mien.offline.mapping.alignment import (
    Shapes,
    align,
    as_points,
    as_shapes,
    as_vectors,
    from_vectors,
)
from mien.offline.mapping.memory import Memory, Rule, ShapeModel, Vectors
from mien.offline.mapping.recognition import Reading, Recogniser

MAX_INTENSITY = 5.0
MIN_POINTS = 4
THRESHOLD = 0.15
"""The intensity from which a pair shows an expression."""


def checked_points(points: ArrayLike, what: str = "the face") -> NDArray[np.float64]:
    """N x 2 finite points that make a shape."""
    array = np.asarray(points, np.float64)
    if array.ndim != 2 or array.shape[1] != 2 or len(array) < MIN_POINTS or not np.isfinite(array).all():
        raise MienError(f"{what} must have at least {MIN_POINTS} points, each a finite x and y")
    if np.linalg.matrix_rank(array - array.mean(axis=0), rtol=1e-6) < 2:
        raise MienError(f"{what} has all its points on one line, so it is not a face")
    return array


@dataclass(frozen=True, eq=False)
class ExpressionMapping:
    """Made by `fit_mapping` or `load_mapping`. Faces are N x 2 pixels, in the layout it was fitted on."""

    name: str
    rule: Rule
    reference: Shapes
    """The mean neutral shape, to which faces are aligned."""
    weights: NDArray[np.float64]
    """Each point's weight in that alignment."""
    still: NDArray[np.bool_]
    """The points on which an expressive face is aligned to its neutral one."""
    model: ShapeModel
    memory: Memory
    recogniser: Recogniser

    @property
    def point_count(self) -> int:
        return len(self.reference)

    def apply(self, neutral: ArrayLike, *, intensity: float = 1.0) -> NDArray[np.float64]:
        """The face with the expression, in the same picture. Intensity 1 is the training set's."""
        if not abs(intensity) <= MAX_INTENSITY:
            raise MienError(f"the intensity must be from {-MAX_INTENSITY:g} to {MAX_INTENSITY:g}")
        shape = self._shape(neutral)
        keys = self.model.parameters(as_vectors(align(shape, self.reference, self.weights)))
        turn, _ = similarity_2d(shape, self.reference, self.weights)
        displacement = from_vectors(self.memory.recall(keys)) / turn
        return as_points(shape + intensity * displacement)

    def read(self, neutral: ArrayLike, expressive: ArrayLike) -> Reading:
        before, after = align_pairs(
            self._shape(neutral), self._shape(expressive), self.reference, self.weights, self.still
        )
        return self.recogniser.read(self.name, after - before)

    def _shape(self, points: ArrayLike) -> Shapes:
        array = checked_points(points)
        if len(array) != self.point_count:
            raise MienError(
                f"the face has {len(array)} points, but the mapping {self.name!r} was fitted on "
                f"{self.point_count}: they must share one layout"
            )
        return as_shapes(array)


def align_pairs(
    neutral: Shapes, expressive: Shapes, reference: Shapes, weights: NDArray[Any], still: NDArray[np.bool_]
) -> tuple[Vectors, Vectors]:
    """Neutral faces aligned to the reference, and expressive ones to their neutral's still points."""
    aligned = align(neutral, reference, weights)
    return as_vectors(aligned), as_vectors(align(expressive, aligned, still))


def classify(
    mappings: Sequence[ExpressionMapping],
    neutral: ArrayLike,
    expressive: ArrayLike,
    *,
    threshold: float = THRESHOLD,
) -> Reading | None:
    """The reading of the mapping that a pair matches best, or None if it shows none of them."""
    readings = [mapping.read(neutral, expressive) for mapping in mappings]
    shown = [reading for reading in readings if reading.plausible and reading.intensity >= threshold]
    return max(shown, key=lambda reading: reading.match, default=None)
