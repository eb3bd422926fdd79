"""The tracker's CPU time by stage, taken by wrapping each stage's function for the length of a run."""

import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any
from unittest.mock import patch

from mien.tracking.filtering.estimator import Estimator
from mien.tracking.flow.klt import NodeTracker
from mien.tracking.flow.mesh_tracker import MeshTracker
from mien.tracking.identity.appearance import AppearanceModel
from mien.tracking.interpreter import Interpreter
from mien.tracking.landmarker.landmarker import Landmarker
from mien.tracking.measuring.measurer import Measurer
from mien.tracking.regressor import TemplateRegressor
from mien.tracking.rest.live import LiveRests

_LANDMARKS = "landmark network"
_STAGES = {
    "detector": (Landmarker, "detect"),
    _LANDMARKS: (Landmarker, "landmarks"),
    "blendshape network": (Landmarker, "scores"),
    "cover check": (AppearanceModel, "visibility"),
    "measuring keyframes": (Measurer, "_measures"),
    "rest": (LiveRests, "learn"),
    "reading": (Interpreter, "read"),
    "learning templates": (TemplateRegressor, "learn"),
    "crop, alignment, pose, rectifying": (MeshTracker, "advance"),
    "KLT": (NodeTracker, "klt"),
    "correlation and RBF": (TemplateRegressor, "estimate"),
    "Kalman filter": (Estimator, "update"),
}


class Stages:
    def __init__(self) -> None:
        self.seconds: dict[str, float] = dict.fromkeys(_STAGES, 0.0)
        """A stage's time leaves out that of the stages within it."""
        self.frames = self.keyframes = 0
        self._landmarker_seconds = 0.0

    @property
    def keyframe_share(self) -> float:
        return self.keyframes / self.frames

    @property
    def network_seconds(self) -> float:
        """The seconds spent in the networks, including the cutting of their crops."""
        return sum(self.seconds[name] for name in ("detector", _LANDMARKS, "blendshape network"))

    def end_frame(self) -> None:
        self.frames += 1
        self.keyframes += self.seconds[_LANDMARKS] > self._landmarker_seconds
        self._landmarker_seconds = self.seconds[_LANDMARKS]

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
