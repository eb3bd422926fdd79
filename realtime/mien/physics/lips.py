"""Contact between the lips: where one would pass through the other, they push each other apart."""

import numpy as np

from mien.physics.anatomy import LIP_MARGIN_RING, LOWER_LIP, UPPER_LIP, Anatomy, Floats, blob
from mien.physics.skin import Skin

_STATIONS = np.linspace(-1.9, 1.9, 5)  # where contact is tested, across the mouth
_REACH = (0.8, 1.4, 1.8)
_GIVE = 0.02  # lips are soft: they sink this far into each other
_SWEEPS = 10


class LipContact:
    def __init__(self, head: Anatomy, skin: Skin) -> None:
        margin = head.mouth_rings[LIP_MARGIN_RING]
        self._margin = margin
        across = head.vertices[margin, 0]
        upper, lower = (
            np.array([np.interp(_STATIONS, across[lip], row[lip]) for row in np.eye(len(margin))]).T
            for lip in (UPPER_LIP, LOWER_LIP)
        )
        self._gauge = upper - lower
        parting = np.outer(1 - 2 * skin.tissue.below_mouth, (0, 1, 0))
        loads = [
            skin.spread(blob(skin.tissue.points, centre, _REACH)[:, None] * parting)
            for centre in upper @ head.vertices[margin]
        ]
        self._responses = np.zeros((len(loads), *head.vertices.shape), np.float32)
        self._responses[:, skin.free] = skin.settle(np.transpose(loads)).T.reshape(len(loads), -1, 3)
        self._compliance = self._gauge @ self._responses[:, margin, 1].T
        self._tightest = np.minimum(self.gaps(head.vertices), 0) - _GIVE

    def gaps(self, vertices: Floats) -> Floats:
        """The height of the upper lip over the lower at each station."""
        return self._gauge @ vertices[self._margin, 1]

    def seal(self, vertices: Floats, share: float) -> None:
        """Add, in place, the skin's response to the forces that close this share of the gap."""
        forces = np.linalg.solve(self._compliance, -share * np.maximum(self.gaps(vertices), 0))
        vertices += np.tensordot(forces.astype(np.float32), self._responses, 1)

    def resolve(self, vertices: Floats) -> None:
        """Add, in place, the skin's response to the least contact forces (projected Gauss-Seidel)."""
        overlaps = self._tightest - self.gaps(vertices)
        if overlaps.max() <= 0:
            return
        forces = np.zeros(len(overlaps), np.float32)
        for _ in range(_SWEEPS):
            for station, row in enumerate(self._compliance):
                forces[station] = max(0, forces[station] + (overlaps[station] - row @ forces) / row[station])
        vertices += np.tensordot(forces, self._responses, 1)
