"""The smoothstep function, and the easing of an avatar to rest while there is no face."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mien.face.channels import SPOKEN
from mien.face.state import FaceState, Pose

HOLD_SECONDS = 0.4
EASE_SECONDS = 0.8
RETURN_SECONDS = 0.2


def ramp(values: ArrayLike, start: Any = 0.0, end: Any = 1.0) -> Any:
    """A smooth step from 0 at `start` to 1 at `end`, which may be the lower of the two."""
    share = np.clip((np.asarray(values) - start) / (end - start), 0, 1)
    return share * share * (3 - 2 * share)


class RestEaser:
    """Holds a lost face for a moment, eases it to rest, and eases back when a face is found.

    Call it with every state. Only the channels and the pose change, so `time`, `found` and `landmarks` pass
    through. A mouth that is heard passes through too.
    """

    def __init__(self) -> None:
        self._shown: FaceState | None = None
        self._start: FaceState | None = None  # what was shown when the face was last lost or found

    def __call__(self, state: FaceState) -> FaceState:
        shown = self._shown
        if shown is None or state.time < shown.time:
            self._start = None
        elif state.found != shown.found:
            self._start = shown
        self._shown = self._eased(state)
        if state.heard and self._shown is not state:
            mouth = {name: state.channels[name] for name in SPOKEN}
            self._shown = replace(self._shown, channels={**self._shown.channels, **mouth})
        return self._shown

    def _eased(self, state: FaceState) -> FaceState:
        start = self._start
        if start is None:
            return state
        elapsed = state.time - start.time
        if state.found:
            if elapsed >= RETURN_SECONDS:
                self._start = None
                return state
            return _between(start, state, elapsed / RETURN_SECONDS)
        in_place = Pose(x=start.pose.x, y=start.pose.y, z=start.pose.z)
        rest = replace(state, channels=dict.fromkeys(start.channels, 0.0), pose=in_place)
        return _between(start, rest, (elapsed - HOLD_SECONDS) / EASE_SECONDS)


def _between(start: FaceState, end: FaceState, progress: float) -> FaceState:
    share = float(ramp(progress))

    def mix(first: float, second: float) -> float:
        return first * (1 - share) + second * share

    channels = {name: mix(start.channels.get(name, 0.0), value) for name, value in end.channels.items()}
    pose = Pose(*map(mix, vars(start.pose).values(), vars(end.pose).values()))
    return replace(end, channels=channels, pose=pose)
