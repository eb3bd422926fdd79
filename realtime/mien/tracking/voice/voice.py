"""Voice: learns how the mouth sounds while the camera sees it, and moves it while the camera cannot."""

from collections import deque
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.capture.sound import SoundBlock
from mien.face.channels import CHANNEL_INDEX, SPOKEN
from mien.tracking.voice.ear import Ear, Hearing
from mien.tracking.voice.lips import LipModel
from mien.tracking.voice.parameters import VOICE

_SPOKEN = [CHANNEL_INDEX[name] for name in SPOKEN]
_JAW, _LOWER_LIP = SPOKEN.index("jawOpen"), SPOKEN.index("mouthLowerDownLeft")
_LOOKING_BACK = 0.4  # seconds in which the lips must have moved


class Voice:
    def __init__(
        self, feed: Callable[[float], list[SoundBlock]], examples: NDArray[Any] | None = None
    ) -> None:
        """`feed(time)` returns the new sound up to that time, as far as it has arrived.

        `examples` are those that a profile kept, if any.
        """
        self._feed = feed
        self.lips = LipModel(examples)
        self._ear = Ear()
        self._time: float | None = None
        self._hearing: Hearing | None = None
        self._seen: NDArray[Any] | None = None  # the latest picture's mouth, which may yet be revised
        self._openings: deque[tuple[float, float]] = deque()

    def observe(self, time: float, channels: NDArray[Any], variances: NDArray[Any]) -> bool:
        """If the mouth's variance is infinite, overwrite its channels and variances from the voice.

        Return whether that was done.
        """
        if time != self._time or self._hearing is None:
            self._learn()
            for block in self._feed(time + VOICE.lead):
                self._ear.hear(block)
            self._time, self._hearing = time, self._ear.listen(time)
        spectra, speaking = self._hearing
        self._seen = channels[_SPOKEN].clip(0, 1) if np.isfinite(variances[_SPOKEN[_JAW]]) else None
        if self._seen is None:
            channels[_SPOKEN] = speaking * self.lips.channels(spectra) if speaking else 0
            variances[_SPOKEN] = VOICE.variance
        return self._seen is None

    def _learn(self) -> None:
        """Learn from the last picture, if its lips moved while a voice spoke.

        Any other sound is taken to be someone else's.
        """
        if self._seen is None or self._hearing is None or self._time is None:
            self._openings.clear()
            return
        self._openings.append((self._time, float(self._seen[_JAW] + self._seen[_LOWER_LIP] / 6)))
        while abs(self._time - self._openings[0][0]) > _LOOKING_BACK:
            self._openings.popleft()
        openings = [opening for _, opening in self._openings]
        if self._hearing.speaking > 0.5 and max(openings) - min(openings) > VOICE.moving_lips:
            self.lips.add(self._hearing.spectra, self._seen)
