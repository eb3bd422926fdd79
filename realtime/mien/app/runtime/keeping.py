"""The live tracker, which can set clear views aside for its profile to keep."""

from pathlib import Path

from mien.tracking import Tracker
from mien.tracking.keyframes import Miss
from mien.tracking.landmarker.keyframe import Keyframe

_MOST_VIEWS = 256  # of 22 kB each


class KeepingTracker(Tracker):
    def __init__(self, profile: Path | None, *, face: int = 0, background: bool = True) -> None:
        super().__init__(profile, face=face, background=background)
        self.views: list[Keyframe] = []
        """Spread evenly over the run."""
        self._owner = self._person if profile else None
        self._keeping = False
        self._offers, self._stride = 0, 1

    def keep(self, consent: bool) -> None:
        """Without consent, what was set aside is dropped."""
        self._keeping = consent
        if not consent:
            self.views, self._offers, self._stride = [], 0, 1

    def _anchor(self, keyframe: Keyframe | Miss, time: float) -> None:
        super()._anchor(keyframe, time)
        if not (self._keeping and self._keyframe and self._keyframe[0] is keyframe):
            return
        if self._person is self._owner and self._keyframe[1].min() >= 1:
            self._set_aside(self._keyframe[0])

    def _set_aside(self, keyframe: Keyframe) -> None:
        self._offers += 1
        if self._offers % self._stride == 0:
            self.views.append(Keyframe(keyframe.crop, keyframe.points, keyframe.scores))
        if len(self.views) == _MOST_VIEWS:
            self.views, self._stride = self.views[1::2], 2 * self._stride
