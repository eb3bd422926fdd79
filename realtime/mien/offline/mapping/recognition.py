"""How well a face's movement matches a mapping's, discounting head turns and differences between people."""

from dataclasses import dataclass

import numpy as np

from mien.face.wireframe import wireframe
from mien.offline.mapping.alignment import Shapes, as_points
from mien.offline.mapping.anatomy import nearest_nodes
from mien.offline.mapping.memory import Vectors

_TINY = 1e-300
_FEWEST_FOR_TURNS = 12  # points; with fewer, a turn could pass for any expression
_MOST_VARIATIONS = 20
# The share of the total variance that regularises the whitening, since faces are few and points many.
_SHRINKAGE = 0.02
_FAIR_MATCH, _CLOSE_MATCH = 1 / 3, 0.8
# How far a plausible face may move across the mapping's movement, in lengths of that movement. A face that
# moves farther than this along it may move as far across it.
_MOST_ASIDE = 2.0


@dataclass(frozen=True)
class Reading:
    """How a pair of faces compares with one mapping."""

    name: str
    """The mapping's name."""
    intensity: float
    """0 is no change and 1 the training set's mean; negative is the opposite movement."""
    match: float
    """The share of the pair's movement that lies along the mapping's, from 0 to 1."""
    plausible: bool
    """Whether the pair could be showing this expression.

    The match must be close, or else fair with a remainder no larger than the mapping's own movement. In both
    cases the face must not have moved far in the directions that the match discounts.
    """


@dataclass(frozen=True, eq=False)
class Recogniser:
    movement: Vectors
    """The mean displacement."""
    discounted: Vectors
    """Directions of movement to discount, as orthogonal rows.

    Movement along a row of length 1 is ignored entirely, and along a shorter row only in part.
    """

    @classmethod
    def fit(cls, displacements: Vectors, reference: Shapes) -> "Recogniser":
        turns = _turns(reference)
        unturned = displacements - displacements @ turns.T @ turns
        mean = unturned.mean(axis=0)
        rest = unturned - np.outer(unturned @ mean, mean) / max(float(mean @ mean), _TINY)
        _, singular, axes = np.linalg.svd(rest, full_matrices=False)
        floor = _SHRINKAGE * (singular**2).sum() + 1e-6 * (mean @ mean) + _TINY
        whitening = np.sqrt(1 - 1 / np.sqrt(1 + singular**2 / floor))
        return cls(displacements.mean(axis=0), np.r_[turns, (whitening[:, None] * axes)[:_MOST_VARIATIONS]])

    def read(self, name: str, displacement: Vectors) -> Reading:
        intensity, left_over = self._split(displacement, self.discounted)
        energy = intensity**2 + left_over**2
        match = intensity**2 / energy if energy > 1e-12 else 0.0
        matches = match >= _CLOSE_MATCH or (match >= _FAIR_MATCH and left_over <= 1)
        # Check again with only head turns discounted. Smiles differ in how far the mouth opens, so the match
        # discounts opening, but that must not let a shout pass for a smile.
        turns = self.discounted[np.linalg.norm(self.discounted, axis=1) > 0.99]
        along, aside = self._split(displacement, turns)
        return Reading(name, intensity, match, matches and aside <= max(_MOST_ASIDE, along))

    def _split(self, displacement: Vectors, discounted: Vectors) -> tuple[float, float]:
        """Split a displacement into its sizes along and across the mapping's movement, whose length is 1."""
        seen, usual = (it - discounted @ it @ discounted for it in (displacement, self.movement))
        unit = max(float(usual @ usual), _TINY)
        along = float(seen @ usual) / unit
        return along, float(np.linalg.norm(seen - along * usual) / np.sqrt(unit))


def _turns(reference: Shapes) -> Vectors:
    """Orthonormal rows that span the displacements which a turn of the head can cause.

    A turn shifts each point by a linear function of its x, y and depth.
    """
    if len(reference) < _FEWEST_FOR_TURNS:
        return np.zeros((0, 2 * len(reference)))
    basis = np.c_[np.ones(len(reference)), as_points(reference)]
    if (nodes := nearest_nodes(reference)) is not None:
        basis = np.c_[basis, wireframe().rest[nodes, 2]]
    return np.linalg.qr(np.kron(basis, np.eye(2)))[0].T
