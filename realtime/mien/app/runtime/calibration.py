"""Three seconds of a relaxed face: they set the tracker's rest, and can be kept in a profile."""

import statistics
from pathlib import Path

from mien.app.runtime.controller import LiveController
from mien.app.runtime.loop import Moment
from mien.capture.frame import Frame
from mien.face.state import FaceState
from mien.tracking import Profile

SECONDS = 3.0
_FRAME_SECONDS = 0.2  # between the frames that are kept
_LOST_SECONDS = 0.5  # without a face, after which it starts again
_CALM_MARGIN = 0.15  # of summed channels: more ends sooner, and lets a slight expression pass for rest
_PATIENCE_SECONDS = 3.0  # to wait for a calm moment, before it starts again


def _activity(state: FaceState) -> float:
    return sum(value for name, value in state.channels.items() if not name.startswith("eyeLook"))


class Calibration:
    """Listens to the loop until it is done. It waits for a face, and never ends in a blink or a word."""

    def __init__(self, controller: LiveController) -> None:
        self.progress = 0.0
        """From 0 to 1."""
        self.done = False
        self._controller = controller
        self._calm: list[tuple[float, Frame]] = []  # each kept frame, with its activity
        self._start = self._seen = 0.0
        controller.loop.call(lambda: controller.loop.listeners.append(self.hear))

    def hear(self, moment: Moment) -> None:
        state, tracker = moment.state, self._controller.loop.tracker
        if self.done or not tracker:
            return
        if not (state.found and moment.frame):
            if not 0 <= state.time - self._seen <= _LOST_SECONDS:
                self._calm, self.progress = [], 0.0
            return
        if not self._calm or not 0 <= state.time - self._start <= SECONDS + _PATIENCE_SECONDS:
            self._calm, self._start = [], state.time
        self._seen, activity = state.time, _activity(state)
        if not self._calm or state.time - self._calm[-1][1].time >= _FRAME_SECONDS:
            self._calm.append((activity, moment.face_alone()))
        self.progress = min(1.0, (state.time - self._start) / SECONDS)
        if self.progress == 1:
            levels = sorted(level for level, _ in self._calm)
            limit = statistics.fmean(levels[: 1 + len(levels) // 3]) + _CALM_MARGIN
            if activity <= limit and tracker.set_rest():
                self._calm = [(level, frame) for level, frame in self._calm if level <= limit]
                self.done = True
                self.close()

    def keep(self, path: Path) -> None:
        """Write a profile of this rest. One that holds training is added to; an earlier calibration goes."""
        from mien.offline.training import Trainer
        from mien.offline.training.history import save_with_undo
        from mien.tracking.personal.expressions import FREE, NEUTRAL

        existing = Profile.load(path) if path.exists() else None
        trainer = Trainer(existing if existing and set(existing.expressions) - {NEUTRAL, FREE} else None)
        trainer.begin(NEUTRAL)
        for _, frame in self._calm:
            trainer.add(frame.image, frame.time)
        save_with_undo(trainer.finish().profile, path)

    def close(self) -> None:
        loop = self._controller.loop

        def leave() -> None:
            if self.hear in loop.listeners:
                loop.listeners.remove(self.hear)

        loop.call(leave)
