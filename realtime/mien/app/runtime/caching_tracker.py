"""The live tracker, which can collect clear keyframes of the face to save in its profile."""

from pathlib import Path

from mien.tracking import Tracker
from mien.tracking.landmarker.keyframe import Keyframe

_MOST_VIEWS = 256  # of 22 kB each


class CachingTracker(Tracker):
    def __init__(self, profile: Path | None, *, face: int = 0, background: bool = True) -> None:
        super().__init__(profile, face=face, background=background)
        self.views: list[Keyframe] = []
        """The collected keyframes, spread evenly over the run."""
        self._has_profile = profile is not None
        self._offers, self._stride = 0, 1

    def keep(self, consent: bool) -> None:
        """Start or stop collecting keyframes. Without consent, those already collected are dropped."""
        self._measurer.on_clear_view = self._set_aside if consent and self._has_profile else None
        if not consent:
            self.views, self._offers, self._stride = [], 0, 1

    def _set_aside(self, keyframe: Keyframe) -> None:
        self._offers += 1
        if self._offers % self._stride == 0:
            self.views.append(Keyframe(keyframe.crop, keyframe.points, keyframe.scores))
        if len(self.views) == _MOST_VIEWS:
            self.views, self._stride = self.views[1::2], 2 * self._stride
