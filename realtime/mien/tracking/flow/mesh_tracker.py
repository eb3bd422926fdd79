"""Carries the wireframe and the head's pose from frame to frame, between keyframes."""

from functools import cache
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from mien.face.deformation import SpringMesh
from mien.face.wireframe import wireframe
from mien.tracking.flow.alignment import Alignment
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


def roi_of_nodes(nodes: NDArray[Any]) -> Roi:
    """The landmark network's crop for a face whose wireframe lies there."""
    return Roi.around(nodes, *nodes[wireframe().nodes("eye_outer_right", "eye_outer_left")])


class MeshTracker:
    """Follows the wireframe from one picture to the next.

    `crop`, `pose`, `nodes` and `roi` describe the latest picture. Each step starts from the reference
    picture, which is the last keyframe or the last picture on which KLT ran.
    """

    def __init__(self, keyframe: Keyframe) -> None:
        self._velocity = 0j  # pixels a frame
        self._alignment: Alignment | None = None  # against the reference, once it is needed
        self._residual: Any = 0.0  # the alignment's residual when the DCT coefficients were last computed
        self._unread_seconds = 0.0  # since then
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
        self.inlier_ratio = 1.0  # the share of its nodes that KLT kept
        self.misfit = 0.0  # cm by which KLT's last step differed from a rigid motion
        self.age = 0.0  # seconds since the anchor
        self.klt_seconds = 0.0  # how much of that time KLT ran for; unlike alignment, KLT drifts
        rigid = self.pose.project(self._skin)
        self._refer_to(rigid, rigid)

    def advance(self, image: Image, seconds: float) -> NDArray[np.float32] | None:
        """Follow the face into the next picture, which is `seconds` after the last.

        Returns the DCT coefficients of its regions, or None if they were computed a moment ago and the face
        still looks the same.
        """
        last, ahead = self.roi, self.roi.centre + self._velocity
        self.crop = FaceCrop.of(image, Roi(ahead.real, ahead.imag, last.side, last.angle))
        self._alignment = self._alignment or Alignment(*self._reference[:2])
        if aligned := self._alignment.onto(self.crop):
            self.pose = aligned.pose
        else:
            self._follow()
            self.klt_seconds += seconds
        self.roi = self.pose.crop_roi()
        self._velocity = FLOW.momentum * (self.roi.centre - last.centre)
        self.age += seconds
        self._unread_seconds += seconds
        if aligned:
            is_same = cv2.norm(aligned.residual - self._residual, cv2.NORM_INF) < FLOW.same_picture
            if is_same and self._unread_seconds < FLOW.most_unread_seconds:
                return None
            self._residual = aligned.residual
        self._unread_seconds = 0.0
        return dct_features(rectify(self.crop, self.pose))

    def place(self, shape: NDArray[Any]) -> None:
        """Put brows, lids and lips where the templates have them."""
        self._shape[placed_nodes()[0]] = shape

    def landmarker_roi(self) -> Roi:
        return roi_of_nodes(self.nodes)

    def _follow(self) -> None:
        before, known, nodes, offsets = self._reference
        tracked, good = _node_tracker().klt(before, self.crop, nodes)
        self.pose, self.misfit = known.moved(self._skin, tracked - nodes, self._rigidity * good)
        rigid = self.pose.project(self._skin)
        self._refer_to(_node_tracker().deform(rigid + offsets, tracked, good), rigid)
        self.inlier_ratio = np.count_nonzero(good) / len(good)

    def _refer_to(self, nodes: NDArray[Any], rigid: NDArray[Any]) -> None:
        """Make the latest picture the reference.

        `nodes` are the followed nodes in it, and `rigid` is where they would be if the face still had the
        keyframe's shape.
        """
        self._offsets[self._followed] = offsets = nodes - rigid
        self._reference = self.crop, self.pose, nodes, offsets
        self._alignment, self._residual, self._unread_seconds = None, 0.0, 0.0
