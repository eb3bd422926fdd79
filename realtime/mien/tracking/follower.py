"""Carries the wireframe and the head's placement from frame to frame, between the finder's anchors."""

from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.face.wireframe import wireframe
from mien.tracking.nodes import NodeTracker
from mien.tracking.regions import normalise, rectify
from mien.tracking.sighting import Sighting
from mien.tracking.square import Image, Square, View
from mien.tracking.stillness import unchanged

_MOMENTUM = 0.7  # share of the last frame's motion by which the next view is placed ahead
_VIEW_SLACK = 0.035
_TEMPLATE_PULL = 0.5


@cache
def _node_tracker() -> NodeTracker:
    return NodeTracker(wireframe())


class Follower:
    def __init__(self, sighting: Sighting) -> None:
        self._velocity = (0.0, 0.0)  # pixels a frame
        self._eye_corners = wireframe().nodes("eye_outer_right", "eye_outer_left")
        self.anchor(sighting)

    def anchor(self, sighting: Sighting) -> None:
        self.view, self.placement, self._shape = sighting.view, sighting.placement, sighting.shape
        self._rigid = self.placement.project(self._shape)  # where the nodes would be in an unchanged face
        self.nodes, self.square = self._rigid.copy(), self.placement.view_square()
        self.kept = 1.0  # share of the nodes that KLT kept

    def advance(self, image: Image) -> NDArray[np.float32] | None:
        """Follow the face into the next picture. Returns its normalised patches; None if nothing moved."""
        last = self.square
        across, down = self._velocity
        square = Square(last.x + across, last.y + down, last.side, last.angle)
        in_place = square.fits(self.view.square, _VIEW_SLACK)
        view = View.of(image, self.view.square if in_place else square)
        if in_place and unchanged(self.view, view):
            return None
        tracked, good = _node_tracker().klt(self.view, view, self.nodes)
        placement = self.placement.moved(self._shape, tracked - self.nodes, good)
        rigid = placement.project(self._shape)
        self.nodes, self._rigid = (
            _node_tracker().deform(self.nodes + rigid - self._rigid, tracked, good),
            rigid,
        )
        self.square = now = placement.view_square()
        self._velocity = (_MOMENTUM * (now.x - last.x), _MOMENTUM * (now.y - last.y))
        self.view, self.placement, self.kept = view, placement, np.count_nonzero(good) / len(good)
        return normalise(rectify(view, placement))

    def pull(self, nodes: NDArray[np.intp], shape: NDArray[Any]) -> None:
        """Draw some nodes toward where the templates have them: KLT cannot follow a lid that shuts."""
        self.nodes[nodes] += _TEMPLATE_PULL * (self.placement.project(shape) - self.nodes[nodes])

    def finder_square(self) -> Square:
        return Square.around(self.nodes, *self.nodes[self._eye_corners])
