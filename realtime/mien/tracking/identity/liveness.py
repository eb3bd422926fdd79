"""Tells a living face from one on a poster or a photo."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.tracking.geometry.roi import Roi
from mien.tracking.identity.parameters import IDENTITY
from mien.tracking.landmarker.keyframe import Keyframe


class Liveness:
    """Collects the evidence that a face is alive.

    A change of expression proves it for good. Movement counts only while it lasts, since the camera may be
    what moves.
    """

    def __init__(self, proven: bool = False) -> None:
        self.proven = proven
        self._first: tuple[NDArray[Any], list[bool]] | None = None
        self._place: Roi | None = None
        self._moved = 0.0

    def read(self, keyframe: Keyframe, shown: list[bool]) -> None:
        """Look for a change of expression in a keyframe.

        Only views that show the same regions are compared, since cover changes the scores.
        """
        if self._first is None or self._first[1] != shown:
            self._first = keyframe.scores, shown
        self.proven = self.proven or bool(
            np.abs(keyframe.scores - self._first[0]).max() > IDENTITY.living_change
        )

    def place(self, roi: Roi, time: float) -> None:
        if self._place is None or has_moved(self._place, roi):
            self._place, self._moved = roi, time

    def lifeless_seconds(self, time: float) -> float:
        return 0.0 if self.proven or self._place is None else abs(time - self._moved)


def has_moved(before: Roi, after: Roi) -> bool:
    return math.hypot(after.x - before.x, after.y - before.y) > IDENTITY.living_shift * before.side


def shows_life(before: Keyframe, after: Keyframe) -> bool:
    """Whether one face moved or changed between two looks at it."""
    changed = np.abs(after.scores - before.scores).max() > IDENTITY.living_change
    return bool(changed) or has_moved(before.roi, after.roi)
