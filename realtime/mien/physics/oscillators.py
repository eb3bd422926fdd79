"""Motion in time: each of the skin's modes, the jaw and the tongue is a damped oscillator."""

import math

import numpy as np

from mien.physics.anatomy import Floats

NATURAL_FREQUENCY = 2 * math.pi * 16  # of a patch of skin on its springs to the bone, in radians a second


class Oscillators:
    """Damped oscillators, advanced by their exact solution, so that no interval can make them unstable."""

    def __init__(self, frequencies: Floats, decay_rates: Floats) -> None:
        spread = np.sqrt(decay_rates**2 - frequencies**2 + 0j) + 1e-4  # the two roots must differ
        self._roots = np.array([-decay_rates + spread, -decay_rates - spread])
        self.positions: Floats = np.zeros(len(frequencies))
        self._velocities: Floats = np.zeros(len(frequencies))

    def place(self, positions: Floats) -> None:
        self.positions, self._velocities = positions, np.zeros(len(positions))

    def advance(self, balance: Floats, seconds: float) -> None:
        """Move under a steady load, which would hold them still at `balance`."""
        slow, fast = self._roots
        offsets = self.positions - balance
        slow_part = (self._velocities - fast * offsets) / (slow - fast)
        parts = np.array([slow_part, offsets - slow_part]) * np.exp(self._roots * seconds)
        self.positions = balance + parts.sum(axis=0).real
        self._velocities = (parts * self._roots).sum(axis=0).real
