"""The mass-spring skin: M u'' + C u' + K u = R, for displacements u and loads R.

Each vertex is a mass. Springs join it to its neighbours, the mouth's lining to the face, and all to the bone.
Stiffness is in units of the springs to the bone, per square centimetre.
"""

from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from mien.face.easing import ramp
from mien.physics.anatomy import LID_MARGIN_RING, MIRROR, Anatomy, Floats, Indices, blob, unit
from mien.physics.muscles import Muscle, Tissue
from mien.physics.oscillators import NATURAL_FREQUENCY

_STRETCH_STIFFNESS = 0.5
_TENSION_STIFFNESS = 0.25  # skin is taut, so its springs resist sideways movement too
_FLESH_STIFFNESS = 5.0
_LOOSENESS_OF_LIPS = 0.6
_LID_FIRMNESS, _CANTHUS_FIRMNESS = 25.0, 4.0
# Rayleigh damping, C = a M + b K, which is critical at NATURAL_FREQUENCY.
MASS_DAMPING, STIFFNESS_DAMPING = 1.7 * NATURAL_FREQUENCY, 0.3 / NATURAL_FREQUENCY


class Skin:
    """The skin's matrices. Their rows are x, y and z of each `free` vertex; the others stay on the bone."""

    def __init__(self, head: Anatomy) -> None:
        self._head = head
        _, y, z = head.vertices.T
        self.free = np.flatnonzero((y > -15) & (y < 9.5) & (z > -7.5))
        self._rows = (3 * self.free[:, None] + np.arange(3)).ravel()
        apex, first, second = head.vertices[head.triangles.T]
        self._triangle_areas = np.linalg.norm(np.cross(first - apex, second - apex), axis=1) / 2
        self._areas = np.bincount(head.triangles.ravel(), np.repeat(self._triangle_areas / 3, 3))
        self.areas = self._areas[self.free]
        self.tissue = Tissue(head.vertices[self.free], head.below_mouth[self.free])
        self._springs = self._spring_matrix(*self._edges()) + self._spring_matrix(*self._flesh())
        ties = sparse.diags(np.repeat(self._areas * self._firmness(), 3))
        self.stiffness = (self._springs + ties).tocsr()[self._rows][:, self._rows].tocsc()
        self.masses = np.repeat(self.areas, 3) / NATURAL_FREQUENCY**2

    def settle(self, loads: Floats) -> Floats:
        """The displacements at which the springs balance each column of loads."""
        return self._factors.solve(np.asfortranarray(loads))

    def modes(self, loads: Floats) -> tuple[Floats, Floats, Floats]:
        """The frequencies, decay rates and shapes (rows) of the vibration modes that these loads excite.

        It uses the Rayleigh-Ritz method in the span of the static responses to the loads, so the modes
        reproduce every settled shape exactly.
        """
        responses = self.settle(loads)
        responses /= np.sqrt(self.masses @ responses**2)
        sizes, mixes = np.linalg.eigh(responses.T @ (self.masses[:, None] * responses))
        independent = sizes > 1e-10
        basis = responses @ (mixes[:, independent] / np.sqrt(sizes[independent]))
        squares, rotation = np.linalg.eigh(basis.T @ (self.stiffness @ basis))
        return np.sqrt(squares), (MASS_DAMPING + STIFFNESS_DAMPING * squares) / 2, (basis @ rotation).T

    def muscle_loads(self, muscle: Muscle) -> tuple[Floats, Floats]:
        """The loads of a muscle, and of its twin on the right."""
        mirrored = Tissue(self.tissue.points * MIRROR, self.tissue.below_mouth)
        return self.spread(muscle.load(self.tissue)), self.spread(muscle.load(mirrored) * MIRROR)

    def spread(self, force_per_area: Floats) -> Floats:
        return (force_per_area * self.areas[:, None]).ravel()

    def stretch_load(self, carried: Floats) -> Floats:
        """The load of the springs that stretch when bone carries the vertices by this much."""
        return -(self._springs @ carried.ravel())[self._rows]

    @cached_property
    def _factors(self) -> Any:
        options = {"SymmetricMode": True}
        return splu(self.stiffness, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options=options)

    def _edges(self) -> tuple[Indices, Floats, Floats]:
        """The springs along the mesh's edges: their ends, and their stiffness along and across.

        Cotangent weights make the skin equally stiff where the mesh is fine and where it is coarse.
        """
        triangles = np.concatenate([np.roll(self._head.triangles, turn, axis=1) for turn in range(3)])
        apex, first, second = self._head.vertices[triangles.T]
        doubled_areas = 2 * np.tile(self._triangle_areas, 3) + 1e-9
        weights = (np.einsum("nd,nd->n", first - apex, second - apex) / doubled_areas / 2).clip(0.02, 8)
        return triangles[:, 1:], _STRETCH_STIFFNESS * weights, _TENSION_STIFFNESS * weights

    def _flesh(self) -> tuple[Indices, Floats, Floats]:
        """The springs through the lips and cheeks.

        They join each vertex of the mouth's lining to the nearest few of the face.
        """
        head = self._head
        lining, face = head.mouth_rings[10:16].ravel(), np.setdiff1d(self.free, np.flatnonzero(head.in_mouth))
        points = np.c_[head.vertices, 3 * head.below_mouth]
        distances = np.linalg.norm(points[lining, None] - points[face], axis=2)
        near = distances < distances.min(axis=1, keepdims=True) + 0.15
        inner, outer = np.nonzero(near)
        weights = _FLESH_STIFFNESS * (self._areas[lining] / near.sum(axis=1))[inner]
        return np.c_[lining[inner], face[outer]], weights, weights / 3

    def _spring_matrix(self, ends: Indices, along: Floats, across: Floats) -> Any:
        count, size = len(ends), self._head.vertices.size
        directions = unit(np.subtract(*self._head.vertices[ends.T]))
        blocks = np.einsum("n,ni,nj->nij", along, directions, directions) + across[:, None, None] * np.eye(3)
        springs = sparse.bsr_matrix((blocks, np.arange(count), np.arange(count + 1)))
        signs = (np.tile((1.0, -1.0), count), ends.ravel(), 2 * np.arange(count + 1))
        extension = sparse.kron(sparse.csr_matrix(signs, (count, size // 3)), sparse.identity(3), "csr")
        return extension.T @ springs.tocsr() @ extension

    def _firmness(self) -> Floats:
        """How firmly each vertex is tied to the bone.

        The lips and cheeks hang loose, ligaments hold the lids and their corners, and the scalp stays put.
        """
        head = self._head
        x, y, z = head.vertices.T
        firmness = 1 - _LOOSENESS_OF_LIPS * blob(head.vertices, (0, -6.3, 2), (4.5, 2.5, 4))
        firmness += 8 * (ramp(z, -4.5, -7.5) + ramp(y, 7.5, 9.5))
        firmness += _CANTHUS_FIRMNESS * blob(np.c_[np.abs(x), y, z], (4.8, -0.1, 0.3), (0.9, 0.7, 1.5))
        rings = np.arange(head.eye_rings.shape[1])
        firmness[head.eye_rings] += _LID_FIRMNESS * ramp(rings, 6, LID_MARGIN_RING + 1)[:, None]
        return firmness
