"""The tracker's CPU time by stage, taken by wrapping each stage's function for the length of a run."""

import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any
from unittest.mock import patch

from mien.tracking.estimator import Estimator
from mien.tracking.finder import Finder
from mien.tracking.follower import Follower
from mien.tracking.likeness import Likeness
from mien.tracking.nodes import NodeTracker
from mien.tracking.reader import Reader

_LANDMARKS = "landmark network"
_STAGES = {
    "detector": (Finder, "detect"),
    _LANDMARKS: (Finder, "landmarks"),
    "blendshape network": (Finder, "scores"),
    "cover check": (Likeness, "clarity"),
    "learning templates": (Reader, "learn"),
    "crop, pose, rectifying": (Follower, "advance"),
    "KLT": (NodeTracker, "klt"),
    "correlation and RBF": (Reader, "read"),
    "Kalman filter": (Estimator, "update"),
}


class Stages:
    def __init__(self) -> None:
        self.seconds: dict[str, float] = dict.fromkeys(_STAGES, 0.0)
        """A stage's time leaves out that of the stages within it."""
        self.frames = self.finder_frames = 0
        self._finder_seconds = 0.0

    @property
    def finder_share(self) -> float:
        return self.finder_frames / self.frames

    def add(self, other: "Stages") -> None:
        self.seconds = {name: seconds + other.seconds[name] for name, seconds in self.seconds.items()}
        self.frames += other.frames
        self.finder_frames += other.finder_frames

    def end_frame(self) -> None:
        self.frames += 1
        self.finder_frames += self.seconds[_LANDMARKS] > self._finder_seconds
        self._finder_seconds = self.seconds[_LANDMARKS]

    @contextmanager
    def watching(self) -> Iterator[None]:
        with ExitStack() as stack:
            for name, (owner, method) in _STAGES.items():
                stack.enter_context(patch.object(owner, method, self._timed(name, getattr(owner, method))))
            yield

    def _timed(self, name: str, function: Callable[..., Any]) -> Callable[..., Any]:
        def timed(*arguments: Any, **options: Any) -> Any:
            start = time.process_time() - sum(self.seconds.values())
            result = function(*arguments, **options)
            self.seconds[name] += time.process_time() - sum(self.seconds.values()) - start
            return result

        return timed
