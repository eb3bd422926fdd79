"""Carries the wireframe and the head's pose from frame to frame, between the landmarker's anchors."""

from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.face.wireframe import wireframe
from mien.tracking.flow.alignment import Alignment
from mien.tracking.flow.klt import NodeTracker
from mien.tracking.flow.parameters import FLOW
from mien.tracking.geometry.pose import WeakPerspective
from mien.tracking.geometry.regions import normalise, rectify
from mien.tracking.geometry.roi import FaceCrop, Image, Roi
from mien.tracking.landmarker.keyframe import Keyframe


@cache
def _node_tracker() -> NodeTracker:
    return NodeTracker(wireframe())


class MeshTracker:
    """`crop`, `pose`, `nodes` and `roi` are the latest picture's.

    Each step starts from the reference: the last picture in which the face had changed.
    """

    _reference: tuple[FaceCrop, WeakPerspective, NDArray[Any]]
    _offsets: NDArray[Any]

    def __init__(self, keyframe: Keyframe) -> None:
        self._velocity = (0.0, 0.0)  # pixels a frame
        self._eye_corners = wireframe().nodes("eye_outer_right", "eye_outer_left")
        self.anchor(keyframe)

    def anchor(self, keyframe: Keyframe) -> None:
        self._shape, self.roi = keyframe.shape, keyframe.pose.crop_roi()
        self._refer_to(keyframe.crop, keyframe.pose, np.zeros((len(self._shape), 2)))
        self.inlier_ratio = 1.0  # share of the nodes that KLT kept

    def read_next(self) -> None:
        """Have the next picture read, even if the face has not changed."""
        self._must_read = True

    def advance(self, image: Image, leniency: float = 1.0) -> NDArray[np.float32] | None:
        """Follow the face into the next picture.

        Returns its normalised patches; None if it has not changed.
        """
        last, (across, down) = self.roi, self._velocity
        self.crop = crop = FaceCrop.of(image, Roi(last.x + across, last.y + down, last.side, last.angle))
        before, known, nodes = self._reference
        if aligned := self._aligned(crop, leniency):
            self.pose, self.nodes = aligned, aligned.project(self._shape) + self._offsets
        else:
            tracked, good = _node_tracker().klt(before, crop, nodes)
            pose = known.moved(self._shape, tracked - nodes, good)
            rigid = pose.project(self._shape)
            self._refer_to(
                crop, pose, _node_tracker().deform(rigid + self._offsets, tracked, good) - rigid, rigid
            )
            self.inlier_ratio = np.count_nonzero(good) / len(good)
        self.roi = now = self.pose.crop_roi()
        self._velocity = (FLOW.momentum * (now.x - last.x), FLOW.momentum * (now.y - last.y))
        return None if aligned else normalise(rectify(crop, self.pose))

    def place(self, nodes: NDArray[np.intp], shape: NDArray[Any]) -> None:
        """Put some nodes where the templates have them: KLT cannot follow a lid or a lip that shuts."""
        places = self.pose.project(shape)
        self._offsets[nodes] += places - self.nodes[nodes]
        self.nodes[nodes] = places

    def landmarker_roi(self) -> Roi:
        return Roi.around(self.nodes, *self.nodes[self._eye_corners])

    def _refer_to(
        self, crop: FaceCrop, pose: WeakPerspective, offsets: NDArray[Any], rigid: Any = None
    ) -> None:
        """`offsets` are the nodes' pixels from `rigid`, where they would be in the keyframe's face."""
        self.crop, self.pose, self._offsets = crop, pose, offsets
        self.nodes = (pose.project(self._shape) if rigid is None else rigid) + offsets
        self._reference, self._must_read = (crop, pose, self.nodes), False
        self._alignment: Alignment | None = None

    def _aligned(self, crop: FaceCrop, leniency: float) -> WeakPerspective | None:
        if self._must_read:
            return None
        self._alignment = self._alignment or Alignment(*self._reference[:2])
        return self._alignment.pose_in(crop, leniency)
