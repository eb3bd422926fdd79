"""Each channel's range for this user: an offset needs a gain, or a full expression would fall short."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.face.channels import CHANNEL_INDEX, CHANNELS
from mien.tracking.landmarker.keyframe import LOOK, LOOK_BACK
from mien.tracking.personal.expressions import Expression
from mien.tracking.personal.features import READING_NOISE
from mien.tracking.personal.parameters import PERSONAL

_HIGHEST_REST = 0.75


def _readings(features: NDArray[Any]) -> NDArray[Any]:
    return features[..., : len(CHANNELS)] * READING_NOISE


class Ranges:
    """A channel runs from rest up to its taught strength, or else to the network's full scale."""

    def __init__(
        self, rest: NDArray[Any], at_rest: NDArray[Any], taught: dict[Expression, NDArray[Any]]
    ) -> None:
        """The resting features; their changes in views at rest; and each known expression's mean change."""
        self._dead_zone = np.minimum(
            PERSONAL.dead_zone + 2 * _readings(at_rest).std(axis=0), PERSONAL.most_dead_zone
        )
        self._dead_zone[LOOK + LOOK_BACK] = 0
        tops = 1 - _readings(rest).clip(0, _HIGHEST_REST)
        reached: dict[int, list[float]] = {}
        for expression, change in taught.items():
            for channel in (CHANNEL_INDEX[name] for name in expression.channels):
                reached.setdefault(channel, []).append(PERSONAL.effort * _readings(change)[channel])
        for channel, strengths in reached.items():
            tops[channel] = min(strengths)
        self._range = np.maximum(tops - self._dead_zone, PERSONAL.least_range)

    def channels(self, change: NDArray[Any]) -> NDArray[np.float64]:
        """The network's readings in a change from rest, on this user's scale."""
        return (_readings(change) - self._dead_zone).astype(np.float64) / self._range
