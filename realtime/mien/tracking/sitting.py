"""How today's resting face differs from the profile's: another light, another camera, a beard."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.tracking.features import PARTS, PATCHES, feature_parts
from mien.tracking.unmixing import Unmixer, Whitening

_LEAST_RATE = 0.05  # for each view
_AT_REST = 5.0  # units of noise within which a part's readings and nodes count as relaxed
# A change of light explains at most this much as an expression: a share of what it leaves, and a margin.
_CHANCE_SHARE, _CHANCE_MARGIN = 0.35, 0.5


class Sitting:
    """Follows the pictures of each part while it is relaxed. A held expression never fades into it."""

    def __init__(self, whitening: Whitening) -> None:
        self._energies, self._parts = whitening.energies, whitening.parts
        self._pictured = whitening.used >= len(feature_parts()) + PATCHES.start
        self._views = np.zeros(len(PARTS))
        self.offset = np.zeros(len(whitening.used), np.float32)
        """In whitened features."""

    def watch(self, white: NDArray[Any], unmixer: Unmixer) -> None:
        relaxed = self._energies(white * ~self._pictured) < _AT_REST**2
        if not relaxed.any():
            return
        change = white - self.offset
        explained = unmixer.explained(change)
        left = np.sqrt(self._energies(change - explained))
        relaxed &= np.sqrt(self._energies(explained)) < _CHANCE_SHARE * left + _CHANCE_MARGIN
        self._views += relaxed
        rates = relaxed * np.maximum(1 / np.maximum(self._views, 1), _LEAST_RATE)
        self.offset += rates[self._parts] * self._pictured * change
