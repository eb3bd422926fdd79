"""The logic of fitting by clicks and drags, apart from any window. Points are in pixels of the picture."""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from mien.face.wireframe import Wireframe
from mien.offline.fitting.fit import FEWEST_POINTS, GUIDE, fit_points

ENOUGH_CLICKS = 5

Points = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class _Step:
    start: Points | None = None
    """An existing fit to start from, in place of clicks."""
    clicked: dict[int, Points] = field(default_factory=dict)
    moved: dict[int, Points] = field(default_factory=dict)
    asking: bool = True


class FitEditor:
    """Asks the user to click each node of GUIDE in turn, and then lets them drag any node."""

    def __init__(self, mesh: Wireframe, start: Points | None = None) -> None:
        self.mesh = mesh
        self._steps = [_Step(start, asking=start is None)]

    @property
    def asked(self) -> int | None:
        """The node that the next click places."""
        step = self._steps[-1]
        return self.mesh.names.index(GUIDE[len(step.clicked)]) if step.asking else None

    @property
    def clicked(self) -> dict[int, Points]:
        return self._steps[-1].clicked

    @property
    def ready(self) -> bool:
        return self._steps[-1].start is not None or len(self.clicked) >= ENOUGH_CLICKS

    @property
    def can_undo(self) -> bool:
        return len(self._steps) > 1

    @property
    def nodes(self) -> Points | None:
        step = self._steps[-1]
        if step.start is None and len(step.clicked) < FEWEST_POINTS:
            return None
        nodes = fit_points(step.clicked, wireframe=self.mesh) if step.start is None else step.start.copy()
        for node, place in step.moved.items():
            nodes[node] = place
        return nodes

    def click(self, place: Points) -> None:
        """Place the asked node. The second half of a double click does nothing."""
        if self.asked is not None and not self._is_taken(place):
            clicked = {**self.clicked, self.asked: place}
            self._steps.append(_Step(clicked=clicked, asking=len(clicked) < len(GUIDE)))

    def stop_asking(self) -> None:
        if self.ready and self.asked is not None:
            self._steps.append(replace(self._steps[-1], asking=False))

    def grab(self, place: Points, reach: float) -> int | None:
        """Start a drag of the nearest node within `reach`, and return that node.

        The drag is one step to undo.
        """
        if (nodes := self.nodes) is None:
            return None
        gaps = np.linalg.norm(nodes - place, axis=1)
        if gaps.min() > reach:
            return None
        self._steps.append(self._steps[-1])
        return int(gaps.argmin())

    def drag(self, node: int, place: Points) -> None:
        """Move a node. One that was placed by a click pulls the mesh along; any other moves alone."""
        step = self._steps[-1]
        if node not in step.clicked:
            self._steps[-1] = replace(step, moved={**step.moved, node: place})
        elif not self._is_taken(place):
            self._steps[-1] = replace(step, clicked={**step.clicked, node: place})

    def undo(self) -> None:
        if self.can_undo:
            self._steps.pop()

    def restart(self) -> None:
        self._steps.append(_Step())

    def _is_taken(self, place: Points) -> bool:
        return any(np.array_equal(place, other) for other in self.clicked.values())
