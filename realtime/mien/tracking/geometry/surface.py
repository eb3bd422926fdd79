"""Places on the average face, as weighted sums of its landmarks."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.face.wireframe import canonical_face

_BATCH = 48  # places tested against all triangles at once; raising it only raises the peak of memory


class SurfaceGrid:
    """A grid of places on the face.

    Each place has three `landmarks`, and barycentric `weights` on them. Both arrays are 3 x places.
    """

    def __init__(self, x: NDArray[Any], y: NDArray[Any]) -> None:
        """`x` and `y` are arrays of rows x columns, in cm in the head's frame."""
        vertices, triangles = canonical_face()
        corners = np.dstack([vertices[triangles, :2], np.ones(triangles.shape)])
        to_weights = np.linalg.inv(corners).mT.astype(np.float32)
        places = np.array([x.ravel(), y.ravel(), np.ones(x.size)], np.float32)
        batches = (to_weights @ places[:, at : at + _BATCH] for at in range(0, x.size, _BATCH))
        holders = np.concatenate([weights.min(axis=1).argmax(axis=0) for weights in batches])
        self.landmarks = triangles[holders].T.astype(np.intp, "C")
        self.weights = np.einsum("pij,jp->ip", to_weights[holders], places)
        self._factors, self._shape = self.weights.astype(np.complex64, "C"), (*x.shape, 2)

    def among(self, points: NDArray[np.float32]) -> NDArray[np.float32]:
        """Rows x columns x 2: the places on a face with these landmarks."""
        mixed = (points.view(np.complex64).take(self.landmarks) * self._factors).sum(axis=0)
        return mixed.view(np.float32).reshape(self._shape)
