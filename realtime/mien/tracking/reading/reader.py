"""A keyframe's 52 channels: by Mien's own evidence where rest is known, and else the network's.

They are not clipped. `eyeBlink` is the lids' closure, 1 when they meet; the two ways of looking along an axis
are each other's negative.
"""

import math

import numpy as np
from numpy.typing import NDArray

from mien.face.channels import CHANNEL_INDEX, CHANNELS
from mien.tracking.landmarker.keyframe import BLINK, LOOK, LOOK_BACK, SQUINT
from mien.tracking.reading import channels as rules
from mien.tracking.reading.channels import gate
from mien.tracking.reading.evidence import LOWER_CHANNELS, MEASURES, UPPER, Baseline, Sample
from mien.tracking.reading.parameters import READING
from mien.tracking.reading.skin import SkinFlow
from mien.tracking.reading.turning import shrunk, turns, unturned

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
_SKIN = np.array([not name.startswith("eye") for name in CHANNELS])
_PLAIN = [CHANNEL_INDEX[name] for name in rules.PLAIN]
_SMILE = [CHANNEL_INDEX[f"mouthSmile{side}"] for side in _SIDES]
_LOOK_DOWN = [CHANNEL_INDEX[f"eyeLookDown{side}"] for side in _SIDES]
_EYE_TWINS = np.array(
    [[indices[name] for name in ("eyeBlink", "eyeSquint", "eyeWide")] for indices in _INDICES]
)
_LID_GAP = MEASURES.index("lid_gap")
_LEAST_RANGE = 0.3  # of a score above its rest; less would turn the network's noise into an expression


class ExpressionReader:
    def __init__(self) -> None:
        self._flow = SkinFlow()

    def read(self, sample: Sample, rest: Baseline | None) -> NDArray[np.float64]:
        """A half of the face that has no rest yet keeps the network's reading."""
        channels = sample.reading.astype(np.float64)
        channels[_SKIN] = (channels[_SKIN] - READING.usual_score) / (1 - READING.usual_score)
        if rest is not None:
            own = self._against(sample, rest)
            channels = np.where(np.where(LOWER_CHANNELS, rest.knows_lower, rest.knows_upper), own, channels)
            channels[LOOK] -= rest.gaze
            if not rest.knows_lower:
                _part_lips(channels, sample)
            elif not rest.is_exact:  # a rest that was found may be half a smile, which would hide a whole one
                doubt = gate(rest.reading[_SMILE].mean(), READING.smiling_rest)
                beyond = (sample.reading[_SMILE] - READING.smiling_rest[1]) / (1 - READING.smiling_rest[1])
                channels[_SMILE] = np.maximum(channels[_SMILE], doubt * beyond)
        channels[_LOOK_DOWN] += (READING.look_down_gain - 1) * np.maximum(channels[_LOOK_DOWN], 0)
        channels[LOOK_BACK] = -channels[LOOK]
        _mend_lids(channels, sample.turn[0])
        yaw, pitch = np.abs(sample.turn).tolist()
        return channels * (1 - gate(yaw, READING.readable_yaw)) * (1 - gate(pitch, READING.readable_pitch))

    def _against(self, sample: Sample, rest: Baseline) -> NDArray[np.float64]:
        upper, lower = (turns(sample.turn, half.turn) for half in (rest.upper, rest.lower))
        yaw, pitch = np.where(UPPER[:, None], upper, lower).T
        evidence = unturned(rest.evidence(sample, self._flow), yaw, pitch, sample.turn[0])
        doubt = READING.turn_doubt_score * np.where(LOWER_CHANNELS, math.hypot(*lower), math.hypot(*upper))
        scores = shrunk(sample.reading - rest.reading, doubt) / np.maximum(1 - rest.reading, _LEAST_RANGE)
        closures = (-evidence[_LID_GAP] / rest.lid_gap).tolist()

        channels, listed = np.zeros(len(CHANNELS)), scores.tolist()
        seen = [dict(zip(MEASURES, side, strict=True)) for side in evidence.T.tolist()]
        sides = []
        for measures, indices, closure in zip(seen, _INDICES, closures, strict=True):
            own = {name: listed[at] for name, at in indices.items()}
            side = rules.brows(measures, own)
            side |= rules.lower_face(measures, own, side["browDown"])
            sides.append(side | rules.eye(measures, own, closure, side["mouthSmile"]))
        left, right = sides
        both = {name: (left[name] + right[name]) / 2 for name in left}
        gap, out, chin = (
            (seen[0][name] + seen[1][name]) / 2 for name in ("lip_gap", "corner_out", "chin_up")
        )
        lips = rules.lips(gap, 2 * out, chin, both, own)
        for side, indices in zip(sides, _INDICES, strict=True):
            lopsided = (side["mouthUpperUp"] - both["mouthUpperUp"]) * gate(lips["mouthUpperUp"])
            side |= lips | {"mouthUpperUp": lips["mouthUpperUp"] + lopsided}
            side |= {name: both[name] for name in ("browInnerUp", "mouthShrugLower")}
            channels[[indices[name] for name in side]] = list(side.values())
        channels[_PLAIN] = np.maximum(scores[_PLAIN] - READING.score[0], 0) / (1 - READING.score[0])
        channels[LOOK] = sample.reading[LOOK]
        channels[BLINK] = (1 - sample.distance("lid_gap") / rest.lid_gap) / READING.shut_share
        for blink, squint in zip(BLINK, SQUINT, strict=True):  # short of shut, a squint has its own share
            channels[blink] -= (
                READING.squint_closure * channels[squint] * (1 - gate(channels[blink], (0.6, 0.8)))
            )
        return channels


def _part_lips(channels: NDArray[np.float64], sample: Sample) -> None:
    """The lip gap needs no rest, so it is shown while the rest of the mouth is still the network's."""
    read = {name: channels.item(at) for name, at in _INDICES[0].items()}
    lips = rules.lips(sample.distance("lip_gap").item(0), 0, 0, read, read)
    for indices in _INDICES:
        for name in ("jawOpen", "mouthClose", "mouthFunnel", "mouthUpperUp", "mouthLowerDown"):
            channels[indices[name]] = lips[name]


def _mend_lids(channels: NDArray[np.float64], yaw: float) -> None:
    """The far eye follows the near one, and an eye that is far more shut than the other winks."""
    far, near = _EYE_TWINS if yaw > 0 else _EYE_TWINS[::-1]
    channels[far] += gate(abs(yaw), READING.far_eye_yaw) * (channels[near] - channels[far])
    shutter, opener = BLINK if channels[BLINK[0]] > channels[BLINK[1]] else BLINK[::-1]
    wink = gate(channels[shutter] - channels[opener], READING.wink_lead) * gate(
        channels[shutter], (0.5, 0.75)
    )
    channels[shutter] += wink * max(1.05 - channels[shutter], 0)
