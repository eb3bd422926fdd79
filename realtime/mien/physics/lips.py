"""Contact between the lips: where one would pass through the other, they push each other apart."""

from typing import TYPE_CHECKING

import numpy as np

from mien.physics.anatomy import LIP_MARGIN_RING, LOWER_LIP, UPPER_LIP, Anatomy, Floats, Indices, blob

if TYPE_CHECKING:
    from mien.physics.skin import Skin

_STATIONS = np.linspace(-1.9, 1.9, 5)  # where contact is tested, across the mouth
_REACH = (0.8, 1.4, 1.8)  # radii in centimetres of the patch of skin that a station pushes
_GIVE = 0.02  # lips are soft: they sink this many centimetres into each other
_SWEEPS = 10  # iterations of the contact solver


def contact_loads(head: Anatomy, skin: "Skin") -> list[Floats]:
    """For each station, the load that pushes the lips apart there."""
    parting = np.outer(1 - 2 * skin.tissue.below_mouth, (0, 1, 0))
    centres = _stations(head, UPPER_LIP) @ head.vertices[head.mouth_rings[LIP_MARGIN_RING]]
    return [skin.spread(blob(skin.tissue.points, centre, _REACH)[:, None] * parting) for centre in centres]


def _stations(head: Anatomy, lip: Indices) -> Floats:
    """Stations x the margin's vertices: the weights that place each station on this lip."""
    across = head.vertices[head.mouth_rings[LIP_MARGIN_RING], 0]
    return np.array([np.interp(_STATIONS, across[lip], row[lip]) for row in np.eye(len(across))]).T


class LipContact:
    """Keeps the lips from passing through each other, and seals them when asked.

    `responses` are the skin's displacements under `contact_loads`, as stations x vertices x 3.
    """

    def __init__(self, head: Anatomy, responses: Floats) -> None:
        self._margin = head.mouth_rings[LIP_MARGIN_RING]
        self._gauge = _stations(head, UPPER_LIP) - _stations(head, LOWER_LIP)
        self._responses = responses
        self._compliance = self._gauge @ responses[:, self._margin, 1].T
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
