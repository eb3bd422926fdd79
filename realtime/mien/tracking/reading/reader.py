"""Read: from a frame's evidence to its 52 channels. It is a continuous function, and has no memory.

The channels are not clipped. Those of the eyes are still raw, as `lids.eye` describes.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.face.channels import CHANNEL_INDEX, CHANNELS
from mien.tracking.landmarker.keyframe import LOOK, LOOK_BACK
from mien.tracking.reading import channels as rules
from mien.tracking.reading import lids
from mien.tracking.reading.curves import ramp, rise
from mien.tracking.reading.evidence import Evidence
from mien.tracking.reading.parameters import READING
from mien.tracking.reading.turning import EVIDENCE_NAMES

_SIDES = ("Left", "Right")
_SIDELESS = ("jawLeft", "jawRight", "mouthLeft", "mouthRight")
# For each side, the index of each channel under its name without the side.
_INDICES = [
    {
        name.removesuffix(side): at
        for name, at in CHANNEL_INDEX.items()
        if name not in _SIDELESS and not name.endswith(other)
    }
    for side, other in (_SIDES, _SIDES[::-1])
]
_CHIN_AND_GAP = [EVIDENCE_NAMES.index(name) for name in ("chin_up", "lip_gap")]
_PLAIN = [CHANNEL_INDEX[name] for name in rules.PLAIN]


def read(evidence: Evidence) -> NDArray[np.float64]:
    channels = np.array(
        skin_and_lids(evidence.changes.T.tolist(), evidence.scores.tolist(), evidence.closures)
    )
    channels[LOOK] = lids.gaze(evidence.gaze)
    channels[LOOK_BACK] = -channels[LOOK]
    yaw, pitch = np.abs(evidence.turn).tolist()
    return channels * ((1 - ramp(yaw, READING.readable_yaw)) * (1 - ramp(pitch, READING.readable_pitch)))


def chin_rise(evidence: Evidence) -> float:
    """The chin's height above rest in millimetres, less what closing the lips explains."""
    change = evidence.changes.item
    return rules.lifted_chin(*((change(at, 0) + change(at, 1)) / 2 for at in _CHIN_AND_GAP))


def slip_variance(jump: float) -> float:
    """The factor on a frame's variances when its chin has jumped up by `jump` millimetres.

    A chin cannot rise far. After a large jump, the network has mistaken the edge of a shadow for the chin,
    and has misplaced the other landmarks too.
    """
    return 1 + READING.slip_variance * ramp(jump, READING.chin_slip)


def skin_and_lids(changes: list[list[float]], scores: list[float], closures: Any) -> list[float]:
    """Every channel but the gaze: first each side's, and then those that the lips share."""
    seen = [dict(zip(EVIDENCE_NAMES, side, strict=True)) for side in changes]
    sides = []
    for evidence, indices, closure in zip(seen, _INDICES, list(closures), strict=True):
        own = {name: scores[at] for name, at in indices.items()}
        side = rules.brows(evidence, own)
        side |= rules.lower_face(evidence, own, side["browDown"])
        sides.append(side | lids.eye(evidence, own, closure, side["mouthSmile"]))
    left, right = sides
    both = {name: (left[name] + right[name]) / 2 for name in left}
    gap, out, chin = ((seen[0][name] + seen[1][name]) / 2 for name in ("lip_gap", "corner_out", "chin_up"))
    lips = rules.lips(gap, 2 * out, chin, both, own)
    channels = [0.0] * len(CHANNELS)
    for side, indices in zip(sides, _INDICES, strict=True):
        for name, value in (side | lips).items():
            channels[indices[name]] = value
    for name in ("browInnerUp", "mouthShrugLower"):
        channels[CHANNEL_INDEX[name]] = both[name]
    for at in _PLAIN:
        channels[at] = rise(scores[at], 1.0)
    return channels
