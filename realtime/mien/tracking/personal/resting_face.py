"""Models the user's resting face at any turn of the head, so that pose does not leak into the channels."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.tracking.landmarker.keyframe import BLINK, SQUINT, WIDE, Keyframe
from mien.tracking.personal.features import eye_features, features
from mien.tracking.personal.parameters import PERSONAL


def _kernel(first: NDArray[Any], second: NDArray[Any]) -> NDArray[Any]:
    apart = ((first[:, None] - second) ** 2).sum(axis=2)
    return np.exp(-apart / (2 * PERSONAL.pose_scale**2)) + first @ second.T / PERSONAL.pose_trend**2


class RestingFace:
    """Gaussian-process regression of the features on yaw and pitch."""

    def __init__(self, still: Sequence[Keyframe], turning: Sequence[Keyframe]) -> None:
        views = [*still, *turning]
        self._ahead = np.median([each.turn for each in still or turning], axis=0)
        rows = np.array([features(each) for each in views])
        self.mean = rows[: len(still or turning)].mean(axis=0)
        """The mean features of the still views, or of the turning ones if there are no still ones."""
        self._turns = np.array([each.turn for each in views]) - self._ahead
        changes = rows - self.mean
        # The gaze is left out, since eyes that stay on the screen during a turn move within the head.
        gazing = eye_features().copy()
        gazing[BLINK + SQUINT + WIDE] = False
        changes[:, gazing] = 0
        # Without a turn, the head's small sway would explain chance changes and carry them far outward.
        nugget = PERSONAL.pose_nugget if turning else 10 * PERSONAL.pose_nugget * len(views)
        system = _kernel(self._turns, self._turns) + nugget * np.eye(len(views))
        self._weights = np.linalg.solve(system, changes).astype(np.float32)

    def at(self, turn: NDArray[Any]) -> NDArray[np.float32]:
        return (
            self.mean + _kernel((turn - self._ahead)[None], self._turns)[0].astype(np.float32) @ self._weights
        )
