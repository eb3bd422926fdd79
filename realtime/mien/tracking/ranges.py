"""Each channel's range for this user: an offset needs a gain, or a full expression would fall short."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.face.channels import CHANNEL_INDEX, CHANNELS
from mien.tracking.expressions import Expression
from mien.tracking.features import READING_NOISE
from mien.tracking.sighting import LOOK, LOOK_BACK

_LEAST_RANGE = 0.3  # of a reading; less would turn the network's noise into an expression
_DEAD_ZONE, _MOST_DEAD_ZONE = 0.03, 0.12
_HIGHEST_REST = 0.75
_EFFORT = 0.94  # of its taught strength, at which an expression reads in full


def _readings(features: NDArray[Any]) -> NDArray[Any]:
    return features[..., : len(CHANNELS)] * READING_NOISE


class Ranges:
    """A channel runs from rest up to its taught strength, or else to the network's full scale."""

    def __init__(
        self, rest: NDArray[Any], at_rest: NDArray[Any], taught: dict[Expression, NDArray[Any]]
    ) -> None:
        """The resting features; their changes in views at rest; and each known expression's mean change."""
        self._dead_zone = np.minimum(_DEAD_ZONE + 2 * _readings(at_rest).std(axis=0), _MOST_DEAD_ZONE)
        self._dead_zone[LOOK + LOOK_BACK] = 0
        tops = 1 - _readings(rest).clip(0, _HIGHEST_REST)
        reached: dict[int, list[float]] = {}
        for expression, change in taught.items():
            for channel in (CHANNEL_INDEX[name] for name in expression.channels):
                reached.setdefault(channel, []).append(_EFFORT * _readings(change)[channel])
        for channel, strengths in reached.items():
            tops[channel] = min(strengths)
        self._range = np.maximum(tops - self._dead_zone, _LEAST_RANGE)

    def channels(self, change: NDArray[Any]) -> NDArray[np.float64]:
        """The network's readings in a change from rest, on this user's scale."""
        return (_readings(change) - self._dead_zone).astype(np.float64) / self._range
