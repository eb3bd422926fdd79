"""OpenFace's 3D points and eye landmarks, constructed from a frame's 2D landmarks and the head's pose.

Mien does not measure depth: each point has the average face's, turned as the head is. Points in space are
millimetres in the camera's frame, with +x picture right, +y down and +z away.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.face import FaceState
from mien.face.similarity import similarity_2d
from mien.face.wireframe import wireframe

POINTS, EYE_POINTS = 68, 56
FLIP = np.array([1.0, -1.0, -1.0])
"""The signs that convert between Mien's axes and OpenFace's."""
COLUMNS = (
    *(f"{axis}_{point}" for axis in "XYZ" for point in range(POINTS)),
    *(f"eye_lmk_{axis}_{point}" for axis in "xyXYZ" for point in range(EYE_POINTS)),
)

_RIGID = [0, 16, 27, 28, 29, 36, 39, 42, 45]  # iBUG points that no expression moves
_EYES = (range(36, 42), range(42, 48))  # from the corner on the picture's left, over the upper lid
_PUPILS = ("pupil_right", "pupil_left")
_IRIS_MM, _PUPIL_MM = 5.85, 2.0  # the usual radii
# As x + iy, with y down: the iris runs clockwise from its left, and the pupil the other way from lower left.
_IRIS = -_IRIS_MM * np.exp(1j * np.pi / 4 * np.arange(8))
_PUPIL = -_PUPIL_MM * np.exp(-1j * np.pi / 4 * np.arange(1, 9))


def constructed_points(state: FaceState) -> list[float]:
    """The values of COLUMNS.

    All are 0 if the frame has fewer than 68 landmarks, or its rigid ones coincide.
    """
    if len(state.landmarks) < POINTS or not np.ptp(state.landmarks[_RIGID], axis=0).any():
        return [0.0] * len(COLUMNS)
    mesh, pose, pixels = wireframe(), state.pose, state.landmarks @ (1, 1j)
    average = 10 * mesh.rest[:POINTS] @ pose.rotation().T * FLIP
    factor, shift = (each.item() for each in similarity_2d(average[_RIGID, :2] @ (1, 1j), pixels[_RIGID]))
    origin = 1000 * FLIP * (pose.x, pose.y, pose.z)

    def in_space(points: NDArray[Any], depths: NDArray[Any]) -> NDArray[Any]:
        across = (points - shift) / abs(factor)
        return np.array([across.real, across.imag, depths]) + origin[:, None]

    eyes, depths = [], []
    for outline, pupil in zip(_EYES, mesh.nodes(*_PUPILS), strict=True):
        centre = pixels[pupil] if len(pixels) == len(mesh.names) else pixels[outline].mean()
        eyes += [centre + abs(factor) * _IRIS, _lids(pixels[outline]), centre + abs(factor) * _PUPIL]
        middle = np.full(len(_IRIS), average[outline, 2].mean())
        depths += [middle, _lids(average[outline, 2]), middle]
    eye = np.concatenate(eyes)
    face = in_space(pixels[:POINTS], average[:, 2])
    return list(np.r_[face.ravel(), eye.real, eye.imag, in_space(eye, np.concatenate(depths)).ravel()])


def _lids(outline: NDArray[Any]) -> NDArray[Any]:
    """An eye's six points, each followed by the one halfway to the next."""
    return np.column_stack([outline, (outline + np.roll(outline, -1)) / 2]).ravel()
