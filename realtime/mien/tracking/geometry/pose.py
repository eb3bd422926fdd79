"""Head pose under weak perspective, from 3D landmarks or from the rigid nodes that KLT followed."""

import math
from dataclasses import dataclass
from functools import cached_property
from operator import mul
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from mien.face import Pose
from mien.face.similarity import similarity_3d
from mien.face.wireframe import canonical_face
from mien.tracking.geometry.parameters import GEOMETRY
from mien.tracking.geometry.roi import Roi

_FLIP = np.array([1.0, -1.0, -1.0])  # between the picture's axes (y down, z away) and the camera's
# The landmarker's points that expressions move least: nose, eye corners, temples, upper forehead, ears.
_RIGID_POINTS = np.array([
    1, 4, 5, 6, 168, 195, 197, 122, 351, 188, 412, 174, 399, 33, 133, 263, 362, 243, 463, 130, 359,
    10, 109, 338, 67, 297, 54, 284, 21, 251, 162, 389, 127, 356, 234, 454, 143, 372, 116, 345,
])  # fmt: skip
_RIDGE = 1e-3 * np.eye(6)  # keeps the fit solvable when KLT has lost every node
FACE_CENTRE = (0.0, -0.8, 3.5)  # cm, head's frame
CROP_SIDE_CM = 23.0
_FOCAL_LENGTH = 0.85  # in picture widths: a webcam's usual 60 degrees
# How a point moves right, and then down, for each unknown: shifts right and down, growth, and small turns
# about x, y and z. The rows are factors on its x, y and z in the camera's axes, and on 1.
_MOTIONS = np.array([
    [0, 0, 1, 0, 0, 0, 0,    0, 0, 0, 0, 0, -1, 0],
    [0, 0, 0, 0, 0, -1, 0,   0, 0, -1, 0, 0, 0, 0],
    [0, 0, 0, 0, 1, 0, 0,    0, 0, 0, 1, 0, 0, 0],
    [1, 0, 0, 0, 0, 0, 0,    0, 1, 0, 0, 0, 0, 0],
], np.float64)  # fmt: skip


@dataclass(frozen=True, eq=False)
class WeakPerspective:
    """Maps the head's frame (cm) into the picture (pixels)."""

    rotation: NDArray[Any]
    scale: float  # pixels per cm
    origin: NDArray[Any]  # x, y, z of the head's origin, in the picture's axes

    @classmethod
    def of_points(cls, points: NDArray[Any]) -> "WeakPerspective":
        """Procrustes fit of the average face to the landmarker's 478 x 3 points."""
        rotation, scale, shift = similarity_3d(
            canonical_face()[0][_RIGID_POINTS], points.take(_RIGID_POINTS, axis=0) * _FLIP
        )
        return cls(rotation, max(scale, 1e-3), shift * _FLIP)

    @cached_property
    def axes(self) -> NDArray[Any]:
        """3 x 3: each row is one centimetre along an axis of the head, in the picture's axes."""
        return self.rotation.T * (_FLIP * self.scale)

    @cached_property
    def plane(self) -> tuple[complex, complex, complex, complex]:
        """The axes and the origin as the picture shows them, each as x + iy."""
        (xx, xy, xz), (yx, yy, yz), _ = self.rotation.tolist()
        scale, (x, y, _) = self.scale, self.origin.tolist()
        return complex(xx, -yx) * scale, complex(xy, -yy) * scale, complex(xz, -yz) * scale, complex(x, y)

    def project(self, shape: NDArray[Any]) -> NDArray[Any]:
        plane = np.array(self.plane).view(np.float64).reshape(4, 2)
        return shape.dot(plane[:3]) + plane[3]

    def to_head(self, points: NDArray[Any]) -> NDArray[Any]:
        """The landmarker's N x 3 points in the head's frame."""
        return (points - self.origin).dot(self.axes.T / self.scale**2)

    def crop_roi(self) -> Roi:
        _, up, forward, origin = self.plane
        centre = origin + FACE_CENTRE[1] * up + FACE_CENTRE[2] * forward
        return Roi(centre.real, centre.imag, CROP_SIDE_CM * self.scale, math.atan2(up.real, -up.imag))

    def turned_about(
        self, pivot: complex, place: complex, turn: tuple[float, float, float], growth: float
    ) -> "WeakPerspective":
        """The pose after a small turn and growth about the pixel `pivot`, which moves to `place`.

        The pivot is taken to lie at the depth of the face's centre. Pixels are x + iy, and `turn` is a
        rotation vector in the camera's axes.
        """
        rotation, (x, y, z) = cv2.Rodrigues(np.array(turn))[0], self.origin.tolist()
        ahead = self.scale * sum(map(mul, self.rotation[2].tolist(), FACE_CENTRE))
        right, up, near = rotation.dot((x - pivot.real, pivot.imag - y, -ahead)).tolist()
        origin = place.real + growth * right, place.imag - growth * up, z - ahead - growth * near
        return WeakPerspective(rotation.dot(self.rotation), self.scale * growth, np.array(origin))

    def moved(
        self, shape: NDArray[Any], steps: NDArray[Any], weights: NDArray[Any]
    ) -> tuple["WeakPerspective", float]:
        """The pose after the points of `shape` took these steps, in pixels, and their mean misfit in cm."""
        # Each point has a row for x and one for y: its motion for each unknown, and last its step, in cm.
        system = shape.dot(self.rotation.T.dot(_MOTIONS[:3])) + _MOTIONS[3]
        system[:, 6::7] = steps / self.scale
        rows = system.reshape(-1, 7)

        def fit(trust: NDArray[Any]) -> NDArray[Any]:
            normal = (system * trust[:, None]).reshape(-1, 7).T.dot(rows)
            return cv2.solve(normal[:6, :6] + _RIDGE, normal[:6, 6:], flags=cv2.DECOMP_CHOLESKY)[1].ravel()

        misfit = abs((rows[:, :6].dot(fit(weights)) - rows[:, 6]).view(np.complex128))
        right, down, growth, *turn = fit(weights / (1 + (misfit / GEOMETRY.outlier_cm) ** 2)).tolist()
        (x, y, z), scale = self.origin.tolist(), self.scale
        origin = np.array((x + right * scale, y + down * scale, z))
        rotation = cv2.Rodrigues(np.array(turn))[0].dot(self.rotation)
        mean = float(weights.dot(misfit) / (weights.sum() + 1e-9))
        return WeakPerspective(rotation, scale * math.exp(growth), origin), mean

    @property
    def turn(self) -> tuple[float, float]:
        """Yaw and pitch in degrees, whatever the roll in the picture."""
        x, y, z = self.rotation[2].tolist()  # toward the camera, in the head's frame
        return math.degrees(math.atan2(-x, z)), math.degrees(math.atan2(-y, math.hypot(x, z)))

    def head_rotation(self) -> NDArray[np.float64]:
        """The head's true rotation.

        The network's depths are too flat to show all of a nod or of a far turn, so both are enlarged.
        """
        (yaw, pitch), (start, gain) = self.turn, GEOMETRY.far_yaw
        more_yaw = math.copysign(gain * min(max(abs(yaw) - start, 0), start), yaw)
        more_pitch = GEOMETRY.pitch_gain * (pitch - GEOMETRY.level_pitch) - pitch
        return self.rotation.dot(Pose(more_yaw, more_pitch).rotation())

    def position(self, width: int, height: int) -> NDArray[np.float64]:
        """x, y and z in metres, in a picture of that size. Assumes an average face and a 60 degree camera."""
        x, y, _ = self.origin.tolist()
        metres = 0.01 / self.scale
        return metres * np.array((x - width / 2, height / 2 - y, -_FOCAL_LENGTH * max(width, height)))
