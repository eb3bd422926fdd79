"""Pyramidal KLT on the wireframe's nodes, with mesh deformation (Krinidis and Pitas, section 3)."""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from mien.face.deformation import SpringMesh
from mien.face.wireframe import Wireframe
from mien.tracking.flow.parameters import FLOW
from mien.tracking.geometry.roi import FaceCrop, Image, Roi

_KLT: dict[str, Any] = {
    "winSize": (8, 8),
    "maxLevel": 2,
    "criteria": (cv2.TERM_CRITERIA_COUNT | cv2.TERM_CRITERIA_EPS, 8, 0.03),
}
_NO_GUESS: Any = None
_BRIGHTNESS = 110.0  # crops are brought to this mean grey, so that KLT survives a change of exposure
_FOLLOW_MARGIN = 0.85  # the side of the crop in `follow_nodes`, as a share of the landmark network's


@lru_cache(maxsize=2)  # each crop serves two steps
def _exposed(crop: FaceCrop) -> Any:
    quarter = FaceCrop.SIZE // 4
    mean = cv2.mean(crop.pixels[quarter:-quarter, quarter:-quarter])[0]
    return cv2.convertScaleAbs(crop.pixels, alpha=_BRIGHTNESS / max(mean, 1.0))


class NodeTracker:
    """Carries nodes from one crop to the next. Nodes are N x 2 picture pixels."""

    def __init__(self, mesh: SpringMesh) -> None:
        self._mesh, springs = mesh, mesh.stiffness
        self._from_neighbours = (springs / springs.diagonal()[:, None]).astype(np.float32)

    def klt(
        self, before: FaceCrop, after: FaceCrop, nodes: NDArray[Any]
    ) -> tuple[NDArray[Any], NDArray[np.bool_]]:
        """Where KLT puts each node, and whether that can be trusted.

        A node is trusted if KLT matched it well and it moved much as its neighbours did.
        """
        start = before.from_picture(nodes)
        end, kept, error = cv2.calcOpticalFlowPyrLK(
            _exposed(before), _exposed(after), start, _NO_GUESS, **_KLT
        )
        stray = abs(self._from_neighbours.dot(end - start).view(np.complex64))
        good = kept.view(np.bool_) & (error < FLOW.max_error) & (stray < FLOW.max_stray)
        return after.to_picture(end), good.ravel()

    def deform(self, expected: NDArray[Any], tracked: NDArray[Any], good: NDArray[np.bool_]) -> NDArray[Any]:
        """Keep the good nodes where KLT put them. The mesh's springs drag the others from `expected`."""
        return tracked if good.all() else expected + self._mesh.spread(tracked - expected, good)


def follow_nodes(
    images: Iterable[Image], start_points: NDArray[Any], frame: Wireframe, *, deform: bool = True
) -> Iterator[NDArray[np.float64]]:
    """Follow a wireframe fitted to the first BGR picture through all of them, with no landmarker."""
    tracker = NodeTracker(SpringMesh(frame))
    nodes = np.array(start_points, np.float64)
    before = None
    for image in images:
        if before is not None:
            tracked, good = tracker.klt(before, FaceCrop.of(image, before.roi), nodes)
            nodes = tracker.deform(nodes, tracked, good) if deform else tracked
        box = Roi.around(nodes, np.zeros(2), np.array([1.0, 0.0]))
        before = FaceCrop.of(image, Roi(box.x, box.y, box.side * _FOLLOW_MARGIN))
        yield nodes
