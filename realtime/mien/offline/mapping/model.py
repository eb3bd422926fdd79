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
"""The least intensity at which a pair of faces counts as showing an expression."""


def checked_points(points: ArrayLike, what: str = "the face") -> NDArray[np.float64]:
    """Return the points as an N x 2 array. Raises if they are too few, not finite, or all on one line."""
    array = np.asarray(points, np.float64)
    if array.ndim != 2 or array.shape[1] != 2 or len(array) < MIN_POINTS or not np.isfinite(array).all():
        raise MienError(f"{what} must have at least {MIN_POINTS} points, each a finite x and y")
    if np.linalg.matrix_rank(array - array.mean(axis=0), rtol=1e-6) < 2:
        raise MienError(f"{what} has all its points on one line, so it is not a face")
    return array


@dataclass(frozen=True, eq=False)
class ExpressionMapping:
    """An expression that was learned from pairs of faces. `fit_mapping` and `load_mapping` make one.

    Its faces are N x 2 pixels, in the layout of landmarks that it was fitted on.
    """

    name: str
    """What `classify` calls the expression."""
    rule: Rule
    """How its memory was learned."""
    reference: Shapes
    """The mean neutral shape, to which faces are aligned."""
    weights: NDArray[np.float64]
    """Each point's weight in that alignment."""
    still: NDArray[np.bool_]
    """The points on which an expressive face is aligned to its neutral one."""
    model: ShapeModel
    """The principal modes of the faces' shapes."""
    memory: Memory
    """Predicts a face's movement from the shape parameters of its neutral face."""
    recogniser: Recogniser
    """What `read` compares a movement with."""

    @property
    def point_count(self) -> int:
        """N, the number of landmarks in its faces."""
        return len(self.reference)

    def apply(self, neutral: ArrayLike, *, intensity: float = 1.0) -> NDArray[np.float64]:
        """Predict how a face would look with the expression.

        Args:
            neutral: The person's landmarks at rest, as N x 2 pixels.
            intensity: From -5 to 5, where 1 is the mean of the faces that it learned from.

        Returns:
            N x 2 pixels, in the same picture.

        Raises:
            MienError: If the face has another layout, or the intensity is out of range.
        """
        if not abs(intensity) <= MAX_INTENSITY:
            raise MienError(f"the intensity must be from {-MAX_INTENSITY:g} to {MAX_INTENSITY:g}")
        shape = self._shape(neutral)
        keys = self.model.parameters(as_vectors(align(shape, self.reference, self.weights)))
        turn, _ = similarity_2d(shape, self.reference, self.weights)
        displacement = from_vectors(self.memory.recall(keys)) / turn
        return as_points(shape + intensity * displacement)

    def read(self, neutral: ArrayLike, expressive: ArrayLike) -> Reading:
        """Compare the change between two faces of one person with the expression.

        Args:
            neutral: The person's landmarks at rest, as N x 2 pixels.
            expressive: Their landmarks with an expression, as N x 2 pixels.

        Returns:
            How strong and how close the likeness is.

        Raises:
            MienError: If a face has another layout.
        """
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
    """Tell which of some expressions a person shows.

    Args:
        mappings: The expressions to choose from.
        neutral: The person's landmarks at rest, as N x 2 pixels.
        expressive: Their landmarks with an expression, as N x 2 pixels.
        threshold: The least intensity that counts.

    Returns:
        The reading of the mapping that matches best, or None if the face shows none of them.

    Raises:
        MienError: If a face has another layout than a mapping.
    """
    readings = [mapping.read(neutral, expressive) for mapping in mappings]
    shown = [reading for reading in readings if reading.plausible and reading.intensity >= threshold]
    return max(shown, key=lambda reading: reading.match, default=None)
