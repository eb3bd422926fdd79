"""The evidence of a keyframe: how its landmarks, its skin and the network's scores differ from rest's.

Lengths are millimetres on the average face, whose outer eye corners are about 90 apart. Up and outward are
positive. Each measure has a value for the left side and one for the right.
"""

from dataclasses import dataclass
from functools import cache
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from mien.face.wireframe import canonical_face
from mien.tracking.geometry.regions import CHANNEL_REGIONS, CHEEKS, LEFT_EYE, MOUTH, RIGHT_EYE
from mien.tracking.landmarker.keyframe import LOOK, Keyframe
from mien.tracking.reading import skin
from mien.tracking.reading.skin import FURROWS, PATCHES

_X, _Y = 0, 1
_TWINS = {
    362: 133, 263: 33, 291: 61, 386: 159, 385: 158, 387: 160, 374: 145, 380: 153, 373: 144,
}  # fmt: skip
# Each measure is an axis and a weighted sum of the left side's landmarks.
_DISTANCES: dict[str, tuple[int, dict[int, float]]] = {
    "lid_gap": (_Y, dict.fromkeys((385, 386, 387), 1 / 3) | dict.fromkeys((373, 374, 380), -1 / 3)),
    "lower_lid": (_Y, {374: 1, 362: -0.5, 263: -0.5}),
    "lip_gap": (_Y, {13: 1, 14: -1}),
    "lip_thickness": (_Y, {0: 1, 13: -1, 14: 1, 17: -1}),
    "lip_raise": (_Y, {0: 1, 168: -1}),
    "corner_out": (_X, {291: 1, 13: -0.5, 14: -0.5}),
    "corner_lift": (_Y, {291: 1, 362: -0.5, 263: -0.5}),
    "corner_curl": (_Y, {291: 1, 13: -0.5, 14: -0.5}),
}
_FLOWS = {
    "inner_brow_out": ("inner_brow", _X),
    **{f"{patch}_up": (patch, _Y) for patch in PATCHES},
}
MEASURES = (*_DISTANCES, *_FLOWS, *FURROWS)
_FLOW_ROWS = [2 * list(PATCHES).index(patch) + axis for patch, axis in _FLOWS.values()]
LOWER_CHANNELS = np.isin(CHANNEL_REGIONS, (MOUTH, CHEEKS))
_EYE_CHANNELS = np.isin(CHANNEL_REGIONS, (LEFT_EYE, RIGHT_EYE))
_LIDS = [MEASURES.index("lid_gap"), MEASURES.index("lower_lid")]
_USUAL_LID_GAP = 9.0
_INNER_EYE_CORNERS = [362, 133]
_SPANS = ([263, 33], [9, 152])  # across the eyes, and from between the brows to the chin
_OUTWARD = np.array([[[1, 1], [-1, 1]]], np.float32)
_SLACK = np.ones((3, 3), np.uint8)  # a line within this of one at rest is the same line


@cache
def _weights() -> NDArray[np.float32]:
    """(Distances and patches) x sides x (468 x 2): each measure as a linear function of the shape."""
    sums = np.zeros((len(_DISTANCES), 2, 468, 2), np.float32)
    for row, (axis, weights) in enumerate(_DISTANCES.values()):
        for point, weight in weights.items():
            sums[row, 0, point, axis] += weight
            sums[row, 1, _TWINS.get(point, point), axis] += -weight if axis == _X else weight
    means = skin.atlas().patch_landmarks.reshape(-1, 2, 468).copy()
    means[:, :, _INNER_EYE_CORNERS] -= 0.5
    patches = np.einsum("psl,ab,sa->paslb", means, np.eye(2), _OUTWARD[0]).reshape(-1, 2, 468, 2)[_FLOW_ROWS]
    return np.concatenate((sums, patches), dtype=np.float32).reshape(-1, 468 * 2)


@dataclass(frozen=True, eq=False)
class Sample:
    """What is measured of one keyframe, before it is held against another."""

    distances: NDArray[np.float32]
    """The landmarks' measures x sides."""
    units: NDArray[Any]
    """Factors on x and y that give this face the average one's proportions, as MPEG-4's FAPUs do."""
    texture: NDArray[np.uint8]
    valleys: NDArray[np.float32]
    reading: NDArray[np.float32]
    """The network's 52 channels."""
    turn: NDArray[Any]
    """Yaw and pitch, in degrees."""

    @classmethod
    def of(cls, keyframe: Keyframe) -> "Sample":
        shape = 10 * keyframe.pose.to_head(keyframe.points[:468])[:, :2].astype(np.float32)
        average = 10 * canonical_face()[0]
        units = [
            (average[a, axis] - average[b, axis]) / (shape[a, axis] - shape[b, axis])
            for axis, (a, b) in enumerate(_SPANS)
        ]
        unwrapped = skin.unwrap(keyframe)
        distances = (_weights() @ shape.ravel()).reshape(-1, 2)
        return cls(
            distances,
            np.array(units),
            skin.texture(unwrapped),
            skin.valleys(unwrapped),
            keyframe.reading,
            keyframe.turn,
        )

    @property
    def eyes_open(self) -> bool:
        return bool(self.distance("lid_gap").min() * self.units[_Y] > _USUAL_LID_GAP / 2)

    def distance(self, name: str) -> NDArray[Any]:
        return self.distances[MEASURES.index(name)]


_AXES = np.array([axis for axis, _ in _DISTANCES.values()] + [axis for _, axis in _FLOWS.values()])
UPPER = np.array(
    [name.startswith(("lid", "lower_lid", "inner_brow", "outer_brow", "glabella")) for name in MEASURES]
)
"""Which measures are the upper face's."""


class Baseline:
    """The face at rest. Its halves may come from different moments, and one of them may be unknown."""

    def __init__(
        self,
        upper: Sample | None,
        lower: Sample | None,
        lids: Sample | None = None,
        *,
        gaze_from: Sample | None = None,
    ) -> None:
        """`lids` is the upper half with open eyes, if it caught a blink.

        The gaze of `gaze_from` is straight ahead.
        """
        self.knows_upper, self.knows_lower = upper is not None, lower is not None
        upper, lower = upper or lower, lower or upper
        assert upper and lower
        self.upper, self.lower, lids = upper, lower, lids or upper
        self._distances = np.where(UPPER[: len(_AXES), None], upper.distances, lower.distances)
        self._distances[_LIDS] = lids.distances[_LIDS]
        self._units = lower.units[_AXES, None]
        self.reading = np.where(
            LOWER_CHANNELS, lower.reading, np.where(_EYE_CHANNELS, lids.reading, upper.reading)
        )
        self.gaze = gaze_from.reading[LOOK] if gaze_from and gaze_from.eyes_open else 0.0
        self.is_exact = gaze_from is lower
        """Whether the user vouched for it, by setting it or in a profile."""
        self.caught_blink = not lids.eyes_open
        if self.caught_blink:
            self._distances[MEASURES.index("lid_gap")] = _USUAL_LID_GAP / lids.units[_Y]
        self.lid_gap = self._distances[MEASURES.index("lid_gap")]
        self._texture = np.vstack((upper.texture[: skin.EYE_ROW], lower.texture[skin.EYE_ROW :]))
        self._valleys = cv2.dilate(
            np.vstack((upper.valleys[: skin.EYE_ROW], lower.valleys[skin.EYE_ROW :])), _SLACK
        )

    def evidence(self, sample: Sample, flow: skin.SkinFlow) -> NDArray[np.float64]:
        """MEASURES x sides. The skin's motion is its landmarks' plus the flow that they missed."""
        moved = (sample.distances - self._distances) * self._units
        missed = flow(self._texture, sample.texture).reshape(-1, 2, 2) * _OUTWARD
        moved[len(_DISTANCES) :] += missed.mT.reshape(-1, 2)[_FLOW_ROWS]
        return np.vstack((moved, skin.furrow_depths(np.maximum(sample.valleys - self._valleys, 0))))
