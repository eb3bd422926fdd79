"""Where the camera looks: at the head, with room for it to turn."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from mien.gltf.model import Model

_DISTANCE = 3.0  # in spans: a portrait lens
HALF_VIEW = 0.5 / _DISTANCE  # the tangent of half the angle that a span covers
_RISE = 0.75  # 0 keeps the head in the middle of a tall picture, and 1 at its top
_HEAD_SPAN = 1.85  # in heights from the head's joint to its crown
_MARGIN = 1.25


@dataclass(frozen=True, eq=False)
class Framing:
    """The picture's shorter side covers `span` around `target`, in the scene's units."""

    target: NDArray[np.float64]
    span: float

    @property
    def distance(self) -> float:
        return _DISTANCE * self.span

    @property
    def eye(self) -> NDArray[np.float64]:
        return np.add(self.target, (0, 0, self.distance))


def rise(aspect: float) -> float:
    """How far to slide the picture up, in half heights.

    A tall picture then shows more of the body, instead of more empty space.
    """
    return _RISE * max(0.0, 1 - aspect)


def frame_head(model: Model) -> Framing:
    positions = model.geometry.positions.astype(np.float64)
    head = positions[model.geometry.share(model.scene.subtree(model.bones["head"])) > 0.5]
    if model.has_head:
        joint = model.scene.position(model.bones["head"])
        above = head[head[:, 1] > joint[1]] - joint
        if len(above) >= 0.1 * len(head):
            # Percentiles, so that a stray lock of hair or an antenna does not shrink the face.
            low, high = np.percentile(above, (1, 99.5), axis=0)
            span = max(_HEAD_SPAN * high[1], _MARGIN * (high[0] - low[0]))
            middle = (low + high) / 2
            return Framing(joint + np.array([middle[0], high[1] - 0.38 * span, middle[2]]), span)
    low, high = head.min(0), head.max(0)
    return Framing((low + high) / 2, _MARGIN * float((high - low).max()) or 1.0)
