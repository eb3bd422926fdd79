"""Appearance drift: how today's resting face differs from the profile's, by light, camera or a beard."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.tracking.personal.features import PARTS, PATCHES, feature_parts
from mien.tracking.personal.parameters import PERSONAL
from mien.tracking.personal.unmixing import Unmixer, Whitening


class AppearanceDrift:
    """Tracks the drift in each part's pictures while that part is relaxed.

    A held expression is never mistaken for drift.
    """

    def __init__(self, whitening: Whitening) -> None:
        self._energies, self._parts = whitening.energies, whitening.parts
        self._pictured = whitening.used >= len(feature_parts()) + PATCHES.start
        self._views = np.zeros(len(PARTS))
        self.offset = np.zeros(len(whitening.used), np.float32)
        """The drift so far, in whitened features."""

    def watch(self, white: NDArray[Any], unmixer: Unmixer) -> None:
        relaxed = self._energies(white * ~self._pictured) < PERSONAL.relaxed**2
        if not relaxed.any():
            return
        change = white - self.offset
        explained = unmixer.explained(change)
        left = np.sqrt(self._energies(change - explained))
        relaxed &= np.sqrt(self._energies(explained)) < PERSONAL.light_share * left + PERSONAL.light_margin
        self._views += relaxed
        rates = relaxed * np.maximum(1 / np.maximum(self._views, 1), PERSONAL.drift_rate)
        self.offset += rates[self._parts] * self._pictured * change
