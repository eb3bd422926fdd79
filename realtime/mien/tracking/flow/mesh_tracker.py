"""Carries the wireframe and the head's pose from frame to frame, between the landmarker's anchors."""

from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.face.deformation import SpringMesh
from mien.face.wireframe import wireframe
from mien.tracking.flow.alignment import Alignment
from mien.tracking.flow.klt import NodeTracker
from mien.tracking.flow.parameters import FLOW
from mien.tracking.geometry.nodes import followed_nodes, placed_nodes
from mien.tracking.geometry.pose import WeakPerspective
from mien.tracking.geometry.regions import normalise, rectify
from mien.tracking.geometry.roi import FaceCrop, Image, Roi
from mien.tracking.landmarker.keyframe import Keyframe


@cache
def _node_tracker() -> NodeTracker:
    return NodeTracker(SpringMesh(wireframe(), followed_nodes()[0]))


class MeshTracker:
    """`crop`, `pose`, `nodes` and `roi` are the latest picture's.

    Each step starts from the reference: the last picture in which the face had changed.
    """

    def __init__(self, keyframe: Keyframe) -> None:
        self._velocity = 0j  # pixels a frame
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
        """Have the next picture read, even if the face has not changed."""
        self._must_read = True

    def advance(self, image: Image, leniency: float = 1.0) -> NDArray[np.float32] | None:
        """Follow the face into the next picture.

        Returns its normalised patches; None if it has not changed.
        """
        last, ahead = self.roi, self.roi.centre + self._velocity
        self.crop = FaceCrop.of(image, Roi(ahead.real, ahead.imag, last.side, last.angle))
        if aligned := self._aligned(leniency):
            self.pose = aligned
        else:
            self._follow()
        self.roi = self.pose.crop_roi()
        self._velocity = FLOW.momentum * (self.roi.centre - last.centre)
        return None if aligned else normalise(rectify(self.crop, self.pose))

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
        self._reference, self._must_read = (self.crop, self.pose, nodes, offsets), False
        self._alignment: Alignment | None = None

    def _aligned(self, leniency: float) -> WeakPerspective | None:
        if self._must_read:
            return None
        self._alignment = self._alignment or Alignment(*self._reference[:2])
        return self._alignment.pose_in(self.crop, leniency)
