"""Head pose under weak perspective, from 3D landmarks or from the rigid nodes that KLT followed."""

import math
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from mien.face import Pose
from mien.face.similarity import similarity_3d
from mien.face.wireframe import canonical_face, wireframe
from mien.tracking.geometry.parameters import GEOMETRY
from mien.tracking.geometry.roi import Roi

_FLIP = np.array([1.0, -1.0, -1.0])  # between the picture's axes (y down, z away) and the camera's
_FLIPS = np.outer(_FLIP, _FLIP)  # the same, for a rotation
# The landmarker's points that expressions move least: nose, eye corners, temples, upper forehead, ears.
_RIGID_POINTS = np.array([
    1, 4, 5, 6, 168, 195, 197, 122, 351, 188, 412, 174, 399, 33, 133, 263, 362, 243, 463, 130, 359,
    10, 109, 338, 67, 297, 54, 284, 21, 251, 162, 389, 127, 356, 234, 454, 143, 372, 116, 345,
])  # fmt: skip
# How far each node's motion is the skull's, by the start of its name.
_RIGIDITY = {
    "nose_root": 1.0, "nose_bridge": 1.0, "nose_ridge": 1.0, "nose_tip": 1.0, "nose_edge": 1.0,
    "nose_side": 0.7, "nose_wing": 0.4, "nose_base": 0.4, "nostril": 0.4, "eye_inner": 0.7, "eye_outer": 0.6,
    "under_eye": 0.4, "cheekbone": 0.5, "cheek_inner": 0.4, "forehead": 0.3, "glabella": 0.2, "temple": 0.2,
    "ear": 0.1, "brow_outer": 0.1,
}  # fmt: skip
_RIDGE = 1e-3 * np.eye(6)  # keeps the fit solvable when KLT has lost every node
_UPRIGHT = np.eye(3)
FACE_CENTRE = np.array([0.0, -0.8, 3.5])  # cm, head's frame
CROP_SIDE_CM = 23.0
_FOCAL_LENGTH = 0.85  # in picture widths: a webcam's usual 60 degrees
# The motion in x and y of a point (x, y, z, 1) for each unknown: shifts in x and y, growth, and small turns
# about z, y and x.
_MOTIONS = np.zeros((6, 2, 4))
_MOTIONS[[0, 1, 2, 2, 3, 4], [0, 1, 0, 1, 1, 0], [3, 3, 0, 1, 0, 2]] = 1
_MOTIONS[[3, 5], [0, 1], [1, 2]] = -1


@cache
def _rigid_nodes() -> tuple[NDArray[np.intp], NDArray[np.float64]]:
    rigidity = [
        next((weight for start, weight in _RIGIDITY.items() if name.startswith(start)), 0.0)
        for name in wireframe().names
    ]
    nodes = np.flatnonzero(rigidity)
    return nodes, np.array(rigidity)[nodes]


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
            canonical_face()[0][_RIGID_POINTS], points[_RIGID_POINTS] * _FLIP
        )
        return cls(rotation, max(scale, 1e-3), shift * _FLIP)

    @cached_property
    def axes(self) -> NDArray[Any]:
        """3 x 3: each row is one centimetre along an axis of the head, in the picture's axes."""
        return self.rotation.T * (_FLIP * self.scale)

    def project(self, shape: NDArray[Any]) -> NDArray[Any]:
        return shape @ self.axes[:, :2] + self.origin[:2]

    def to_head(self, points: NDArray[Any]) -> NDArray[Any]:
        """The landmarker's N x 3 points in the head's frame."""
        return (points - self.origin) @ self.axes.T / self.scale**2

    def crop_roi(self) -> Roi:
        x, y = self.project(FACE_CENTRE).tolist()
        return Roi(x, y, CROP_SIDE_CM * self.scale, math.atan2(self.axes[1, 0], -self.axes[1, 1]))

    def turned_about(
        self, pivot: tuple[float, float], place: NDArray[Any], turn: tuple[float, ...], growth: float
    ) -> "WeakPerspective":
        """After the point at the face's depth behind a pixel has moved to another, with a small turn.

        `turn` is a rotation vector in the picture's axes.
        """
        rotation = cv2.Rodrigues(np.array(turn))[0]
        depth = self.origin[2] + FACE_CENTRE @ self.axes[:, 2]
        origin = growth * rotation @ (self.origin - (*pivot, depth)) + (*place.tolist(), depth)
        return WeakPerspective(rotation * _FLIPS @ self.rotation, self.scale * growth, origin)

    def moved(self, shape: NDArray[Any], steps: NDArray[Any], good: NDArray[Any]) -> "WeakPerspective":
        """The pose after the good rigid nodes of `shape` took these steps in the picture."""
        nodes, rigidity = _rigid_nodes()
        weights = rigidity * good[nodes]
        motion = (steps[nodes] * (_FLIP[:2] / self.scale)).T.ravel()
        design = (_MOTIONS[..., :3] @ self.rotation @ shape[nodes].T + _MOTIONS[..., 3:]).reshape(6, -1)
        trust = weights
        for attempt in range(2):
            weighted = design * np.concatenate((trust, trust))
            step = cv2.solve(weighted @ design.T + _RIDGE, weighted @ motion[:, None])[1].ravel()
            if attempt == 0:
                misfit = np.hypot(*(step @ design - motion).reshape(2, -1))
                trust = weights / (1 + (misfit / GEOMETRY.outlier_cm) ** 2)
        shift_x, shift_y, growth = step[:3].tolist()
        origin = self.origin + np.array([shift_x * self.scale, -shift_y * self.scale, 0.0])
        return WeakPerspective(
            cv2.Rodrigues(step[:2:-1].copy())[0] @ self.rotation, self.scale * math.exp(growth), origin
        )

    def head_rotation(self) -> NDArray[np.float64]:
        """The true rotation: the network's depths are too flat to show all of a nod, or of a far turn."""
        x, y, z = self.rotation[2].tolist()  # toward the camera, in the head's frame
        yaw, pitch = math.degrees(math.atan2(-x, z)), math.degrees(math.atan2(-y, math.hypot(x, z)))
        start, gain = GEOMETRY.far_yaw
        more_yaw = math.copysign(gain * min(max(abs(yaw) - start, 0), start), yaw)
        more_pitch = GEOMETRY.pitch_gain * (pitch - GEOMETRY.level_pitch) - pitch
        return np.asarray(self.rotation @ Pose(more_yaw, more_pitch).rotation())

    def head_pose(self, width: int, height: int, rest: NDArray[Any] = _UPRIGHT) -> Pose:
        """With the `rest` rotation undone.

        The position assumes a face of average size and a 60 degree camera.
        """
        x, y, _ = self.origin.tolist()
        metres = 0.01 / self.scale
        depth = _FOCAL_LENGTH * max(width, height) * metres
        place = (x - width / 2) * metres, (height / 2 - y) * metres, -depth
        return Pose.from_rotation(rest.T @ self.head_rotation(), *place)
