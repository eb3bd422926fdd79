"""Spring-mesh deformation: known nodes drag the others along (Krinidis and Pitas, sections 2 and 3)."""

from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from mien.face.wireframe import Wireframe


class SpringMesh:
    """Each edge is a spring that resists a difference in displacement, the stiffer the shorter it is."""

    def __init__(self, frame: Wireframe, nodes: NDArray[np.intp] | None = None) -> None:
        """With `nodes`, the mesh is reduced to those, and the others hang free (static condensation)."""
        first, second = frame.edges.T
        lengths = np.linalg.norm(frame.rest[first] - frame.rest[second], axis=1)
        springs = np.zeros((len(frame.rest),) * 2)
        springs[first, second] = springs[second, first] = 1 / np.maximum(lengths / np.median(lengths), 0.2)
        # The small ground spring keeps a node that has no path to a known one where it is.
        self.stiffness = whole = np.diag(springs.sum(axis=1) + 1e-9) - springs
        if nodes is not None:
            self.stiffness = (
                whole[nodes] @ self.spread(np.eye(len(whole)), np.isin(range(len(whole)), nodes))[:, nodes]
            )

    def spread(self, displacements: NDArray[Any], known: NDArray[np.bool_]) -> NDArray[np.float64]:
        """N x D displacements, with the rows not `known` replaced by the mesh's equilibrium."""
        result = np.where(known[:, None], displacements, 0.0)
        free = (~known).nonzero()[0]
        if 0 < len(free) < len(known):
            rows = self.stiffness.take(free, axis=0)
            result[free] = cv2.solve(rows.take(free, axis=1), -rows.dot(result))[1]
        return result
