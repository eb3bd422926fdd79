"""Places on the average face, as mixes of its landmarks."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.face.wireframe import canonical_face

_BATCH = 48  # places tried against all triangles at once; more only raises the peak of memory


def barycentric(x: NDArray[Any], y: NDArray[Any]) -> tuple[NDArray[np.int32], NDArray[np.float32]]:
    """For N places, in cm in the head's frame: N x 3 landmarks, and N x 1 x 3 weights on them."""
    vertices, triangles = canonical_face()
    corners = np.dstack([vertices[triangles, :2], np.ones(triangles.shape)])
    to_weights = np.linalg.inv(corners).mT.astype(np.float32)
    places = np.array([x.ravel(), y.ravel(), np.ones(x.size)], np.float32)
    batches = (to_weights @ places[:, at : at + _BATCH] for at in range(0, x.size, _BATCH))
    holders = np.concatenate([weights.min(axis=1).argmax(axis=0) for weights in batches])
    return triangles[holders], places.T[:, None] @ to_weights[holders].mT
