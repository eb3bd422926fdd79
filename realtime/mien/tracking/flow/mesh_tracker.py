"""Carries the wireframe and the head's pose from frame to frame, between the landmarker's anchors."""

from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.face.wireframe import wireframe
from mien.tracking.flow.klt import NodeTracker
from mien.tracking.flow.parameters import FLOW
from mien.tracking.flow.stillness import unchanged
from mien.tracking.geometry.regions import normalise, rectify
from mien.tracking.geometry.roi import FaceCrop, Image, Roi
from mien.tracking.landmarker.keyframe import Keyframe


@cache
def _node_tracker() -> NodeTracker:
    return NodeTracker(wireframe())


class MeshTracker:
    def __init__(self, keyframe: Keyframe) -> None:
        self._velocity = (0.0, 0.0)  # pixels a frame
        self._eye_corners = wireframe().nodes("eye_outer_right", "eye_outer_left")
        self.anchor(keyframe)

    def anchor(self, keyframe: Keyframe) -> None:
        self.crop, self.pose, self._shape = keyframe.crop, keyframe.pose, keyframe.shape
        self._rigid = self.pose.project(self._shape)  # where the nodes would be in an unchanged face
        self.nodes, self.roi = self._rigid.copy(), self.pose.crop_roi()
        self.inlier_ratio = 1.0  # share of the nodes that KLT kept

    def advance(self, image: Image) -> NDArray[np.float32] | None:
        """Follow the face into the next picture. Returns its normalised patches; None if nothing moved."""
        last = self.roi
        across, down = self._velocity
        roi = Roi(last.x + across, last.y + down, last.side, last.angle)
        in_place = roi.fits(self.crop.roi, FLOW.roi_slack)
        crop = FaceCrop.of(image, self.crop.roi if in_place else roi)
        if in_place and unchanged(self.crop, crop):
            return None
        tracked, good = _node_tracker().klt(self.crop, crop, self.nodes)
        pose = self.pose.moved(self._shape, tracked - self.nodes, good)
        rigid = pose.project(self._shape)
        self.nodes, self._rigid = (
            _node_tracker().deform(self.nodes + rigid - self._rigid, tracked, good),
            rigid,
        )
        self.roi = now = pose.crop_roi()
        self._velocity = (FLOW.momentum * (now.x - last.x), FLOW.momentum * (now.y - last.y))
        self.crop, self.pose, self.inlier_ratio = crop, pose, np.count_nonzero(good) / len(good)
        return normalise(rectify(crop, pose))

    def pull(self, nodes: NDArray[np.intp], shape: NDArray[Any]) -> None:
        """Draw some nodes toward where the templates have them: KLT cannot follow a lid that shuts."""
        self.nodes[nodes] += FLOW.template_pull * (self.pose.project(shape) - self.nodes[nodes])

    def landmarker_roi(self) -> Roi:
        return Roi.around(self.nodes, *self.nodes[self._eye_corners])
