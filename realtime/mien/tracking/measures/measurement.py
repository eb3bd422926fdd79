"""Measurement: all that the later stages of the tracker know of one frame."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mien.face.wireframe import landmark_indices
from mien.tracking.geometry.regions import REGIONS
from mien.tracking.landmarker.keyframe import Keyframe


class Measurement(NamedTuple):
    time: float
    person: int
    """Counts the people that the tracker has followed, from 0. Each has a rest of their own."""
    values: NDArray[np.float32]
    """The vector that `measures/vector.py` lays out, followed by a profile's measures of what was taught."""
    variances: NDArray[Any]
    """For each region, its measures' variance over that of a near, clear keyframe; infinite where hidden."""
    bias: NDArray[Any]
    """The network's bias on this face: what its 52 scores gain because it treats left and right unalike."""
    rotation: NDArray[Any]
    """3 x 3: the head's rotation in the camera's frame."""
    position: NDArray[Any]
    """The head's x, y and z, in metres from the camera."""
    landmarks: NDArray[Any]
    """The wireframe's nodes, N x 2 pixels."""
    confidence: float

    @classmethod
    def of_view(cls, keyframe: Keyframe, values: NDArray[np.float32], person: int = 0) -> "Measurement":
        """Of a view that the user gave, which is taken to be clear. It has no time and no position."""
        bias = np.zeros(len(keyframe.scores)) if keyframe.bias is None else keyframe.bias
        rotation, nodes = keyframe.pose.head_rotation(), keyframe.points[landmark_indices(), :2]
        return cls(0.0, person, values, np.ones(len(REGIONS)), bias, rotation, np.zeros(3), nodes, 1.0)

    @property
    def hidden(self) -> list[int]:
        """The regions that cannot be seen."""
        return np.flatnonzero(np.isinf(self.variances)).tolist()
