"""Measurement: all that the later stages of the tracker know of one frame."""

from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mien.face.wireframe import landmark_indices
from mien.tracking.geometry.regions import REGIONS
from mien.tracking.landmarker.keyframe import Keyframe
from mien.tracking.measures.vector import PICTURES

_ARRAYS = ("variances", "bias", "rotation", "position", "landmarks")


class Measurement(NamedTuple):
    time: float
    person: int
    """The person's number, from 0 in the order in which they were followed. Each has their own rest."""
    values: NDArray[np.float32]
    """The vector that `measures/vector.py` lays out, followed by a profile's measures of what was taught."""
    variances: NDArray[Any]
    """Each region's variance, relative to that in a near, clear keyframe. It is infinite where hidden."""
    bias: NDArray[Any]
    """What the network's 52 scores gain on this face because it treats left and right differently."""
    rotation: NDArray[Any]
    """3 x 3: the head's rotation in the camera's frame."""
    position: NDArray[Any]
    """The head's x, y and z, in metres from the camera."""
    landmarks: NDArray[Any]
    """The wireframe's nodes, N x 2 pixels."""
    confidence: float

    @classmethod
    def of_view(cls, keyframe: Keyframe, values: NDArray[np.float32], person: int = 0) -> "Measurement":
        """The Measurement of a view that the user gave. It is taken to be clear, with no time or position."""
        bias = np.zeros(len(keyframe.scores)) if keyframe.bias is None else keyframe.bias
        rotation, nodes = keyframe.pose.head_rotation(), keyframe.points[landmark_indices(), :2]
        return cls(0.0, person, values, np.ones(len(REGIONS)), bias, rotation, np.zeros(3), nodes, 1.0)

    @property
    def hidden(self) -> list[int]:
        """The regions that cannot be seen."""
        return np.flatnonzero(np.isinf(self.variances)).tolist()


def packed(index: int, frame: Measurement) -> Any:
    """A frame's index in its video and all of its Measurement but the time, as one NumPy record of 3.5 kB.

    The skin's pictures are rounded to whole levels, which is far less than their noise.
    """
    values = frame.values
    numbers = np.concatenate((values[: PICTURES.start], values[PICTURES.stop :]))
    arrays = [numbers, values[PICTURES].round().clip(0, 255), *(getattr(frame, name) for name in _ARRAYS)]
    return np.array(
        (index, frame.person, frame.confidence, *arrays), _layout(*(each.shape for each in arrays))
    )


@cache
def _layout(numbers: tuple[int], pictures: tuple[int], *others: tuple[int, ...]) -> np.dtype[Any]:
    fields = [(name, "f4", shape) for name, shape in zip(_ARRAYS, others, strict=True)]
    scalars = [("index", "i8"), ("person", "i4"), ("confidence", "f4")]
    return np.dtype([*scalars, ("numbers", "f4", numbers), ("pictures", "u1", pictures), *fields])


def unpacked(record: Any, time: float) -> Measurement:
    numbers = record["numbers"]
    return Measurement(
        time=time,
        person=int(record["person"]),
        values=np.concatenate((numbers[: PICTURES.start], record["pictures"], numbers[PICTURES.start :])),
        confidence=float(record["confidence"]),
        **{name: record[name].astype(np.float64) for name in _ARRAYS},
    )
