"""Carries the wireframe and the head's pose from frame to frame, between the landmarker's anchors."""

from functools import cache
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from mien.face.deformation import SpringMesh
from mien.face.wireframe import wireframe
from mien.tracking.flow.alignment import Aligned, Alignment
from mien.tracking.flow.klt import NodeTracker
from mien.tracking.flow.parameters import FLOW
from mien.tracking.geometry.nodes import followed_nodes, placed_nodes
from mien.tracking.geometry.regions import rectify
from mien.tracking.geometry.roi import FaceCrop, Image, Roi
from mien.tracking.landmarker.keyframe import Keyframe
from mien.tracking.matching.dct import dct_features


@cache
def _node_tracker() -> NodeTracker:
    return NodeTracker(SpringMesh(wireframe(), followed_nodes()[0]))


class MeshTracker:
    """`crop`, `pose`, `nodes` and `roi` are the latest picture's.

    Each step starts from the reference: the last picture that KLT followed into, or a keyframe.
    """

    def __init__(self, keyframe: Keyframe) -> None:
        self._velocity = 0j  # pixels a frame
        # Frames: since the last reading, between the last two, and that may pass until the next.
        self._unread, self._interval, self._patience = 0, 1, 0.0
        self._residual: Any = 0.0  # alignment's, at the last reading
        self.used_klt = False
        self._eye_corners = wireframe().nodes("eye_outer_right", "eye_outer_left")
        self._followed, self._rigidity = followed_nodes()
        self._offsets = np.zeros((len(wireframe().names), 2))  # pixels from the shape's own places
        _node_tracker()  # made now, so that the second frame is no slower than the rest
        self.anchor(keyframe)

    @property
    def nodes(self) -> NDArray[Any]:
        return self.pose.project(self._shape) + self._offsets

    def anchor(self, keyframe: Keyframe) -> None:
        self._shape, self._skin = keyframe.shape.copy(), keyframe.shape[self._followed]
        self.crop, self.pose, self.roi = keyframe.crop, keyframe.pose, keyframe.pose.crop_roi()
        self.inlier_ratio = 1.0  # share of its nodes that KLT kept
        self.misfit = 0.0  # cm by which its last step missed a rigid motion
        rigid = self.pose.project(self._skin)
        self._refer_to(rigid, rigid)

    def read_next(self) -> None:
        """Have the next picture read, even if alignment explains it."""
        self._patience = 0.0

    def pace(self, step: float) -> None:
        """Time the next reading by the most that a channel moved between the last two.

        Alignment cannot see a slow smile from one frame to the next, which would then move in stairs.
        """
        speed = step / self._interval
        self._is_quick = speed > FLOW.quick_step
        self._patience = min(FLOW.unread_step / (speed + 1e-9), FLOW.most_unread)

    def advance(self, image: Image, leniency: float = 1.0) -> NDArray[np.float32] | None:
        """Follow the face into the next picture.

        Returns its regions' DCT coefficients; None if they need no reading yet.
        """
        last, ahead = self.roi, self.roi.centre + self._velocity
        self.crop = FaceCrop.of(image, Roi(ahead.real, ahead.imag, last.side, last.angle))
        aligned = self._aligned(leniency)
        self.used_klt = aligned is None
        if aligned:
            self.pose = aligned.pose
        else:
            self._follow()
        self.roi = self.pose.crop_roi()
        self._velocity = FLOW.momentum * (self.roi.centre - last.centre)
        self._unread += 1
        if aligned:
            changed = cv2.norm(aligned.residual - self._residual, cv2.NORM_INF) > 1
            if not changed and self._unread < leniency * self._patience:
                return None
            self._residual = aligned.residual
        self._interval, self._unread = self._unread, 0
        return dct_features(rectify(self.crop, self.pose))

    def place(self, shape: NDArray[Any]) -> None:
        """Put brows, lids and lips where the templates have them."""
        self._shape[placed_nodes()[0]] = shape

    def landmarker_roi(self) -> Roi:
        nodes = self.nodes
        return Roi.around(nodes, *nodes[self._eye_corners])

    def _follow(self) -> None:
        before, known, nodes, offsets = self._reference
        tracked, good = _node_tracker().klt(before, self.crop, nodes)
        self.pose, self.misfit = known.moved(self._skin, tracked - nodes, self._rigidity * good)
        rigid = self.pose.project(self._skin)
        self._refer_to(_node_tracker().deform(rigid + offsets, tracked, good), rigid)
        self.inlier_ratio = np.count_nonzero(good) / len(good)

    def _refer_to(self, nodes: NDArray[Any], rigid: NDArray[Any]) -> None:
        """The followed nodes in this picture, and where they would be in the keyframe's face."""
        self._offsets[self._followed] = offsets = nodes - rigid
        self._reference, self._is_quick = (self.crop, self.pose, nodes, offsets), False
        self._alignment: Alignment | None = None
        self._residual = 0.0

    def _aligned(self, leniency: float) -> Aligned | None:
        if self._is_quick:
            return None
        self._alignment = self._alignment or Alignment(*self._reference[:2])
        return self._alignment.onto(self.crop, leniency)
