"""Rest: the offset, with its gain, that makes a relaxed face read as zero."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.face import CHANNELS
from mien.tracking.landmarker.keyframe import BLINK, LOOK, LOOK_BACK

# The most that the network reads for a relaxed face, by the start of a channel's name.
_CEILINGS = {
    "eyeLook": 0.0, "eyeBlink": 0.35, "eyeSquint": 0.7, "eyeWide": 0.5, "jaw": 0.02, "browDown": 0.55,
    "brow": 0.4, "mouthSmile": 0.12, "mouthPucker": 0.25, "mouthFrown": 0.5, "mouthShrug": 0.6,
    "mouthPress": 0.35, "mouthRoll": 0.2, "mouth": 0.08,
}  # fmt: skip
_BAND = 0.1  # a reading further above rest than this is an expression, and moves rest not at all
_FALL_SECONDS, _RISE_SECONDS = 1.5, 25.0
_FIRST_SECONDS = 0.5  # how much the first reading weighs
_DEAD_ZONE = 0.01
_DOUBT = 0.25  # an estimated rest may be an expression, so this share of the plain reading stays
_MAX_OFFSET = 0.75  # keeps the gain finite where rest was set on a strong expression


class Rest:
    """Estimated from a stranger's first frames, until the user sets it or a profile makes it needless."""

    def __init__(self, count: int, calibrated: bool) -> None:
        self._adapting = not calibrated
        self._ceiling = np.zeros(count)
        self._ceiling[: len(CHANNELS)] = [
            next((most for start, most in _CEILINGS.items() if name.startswith(start)), 0.0)
            for name in CHANNELS
        ]
        self._offset = np.zeros(count)
        self._watched = 0.0

    def set(self, reading: NDArray[Any]) -> None:
        self._adapting = False
        self._offset = np.minimum(reading, _MAX_OFFSET)
        self._offset[BLINK] = np.minimum(self._offset[BLINK], 0.5)
        self._offset[LOOK] = np.clip(reading[LOOK], -0.4, 0.4)
        self._offset[LOOK_BACK] = -self._offset[LOOK]

    def watch(self, reading: NDArray[Any], seconds: float) -> None:
        if not self._adapting:
            return
        target = np.minimum(np.maximum(reading, 0), self._ceiling)
        if not self._watched:
            self._offset, self._watched = target, _FIRST_SECONDS
            return
        self._watched += seconds
        fall, rise = min(seconds / min(self._watched, _FALL_SECONDS), 1), seconds / _RISE_SECONDS
        change = target - self._offset
        self._offset += change * np.where(change < 0, fall, rise * (reading < self._offset + _BAND))

    def apply(self, reading: NDArray[Any]) -> NDArray[np.float64]:
        """Not yet clipped."""
        offset = self._offset + _DEAD_ZONE
        calibrated = (reading - offset) / (1 - offset)
        if not self._adapting:
            return calibrated
        calibrated = np.maximum(calibrated, 0)
        calibrated += _DOUBT * (reading - _DEAD_ZONE - calibrated)
        return calibrated
