"""Calibration: the median of three seconds of a relaxed face becomes the tracker's rest.

It can then be kept in a profile.
"""

from collections.abc import Callable
from pathlib import Path

from mien.app.runtime.controller import LiveController
from mien.app.runtime.loop import Moment
from mien.capture.frame import Frame
from mien.tracking import Profile
from mien.tracking.measures.measurement import Measurement
from mien.tracking.rest.checks import Unrest, relaxed_frames, unrest_in
from mien.tracking.rest.statistic import given_rest

SECONDS = 3.0
_FRAME_SECONDS = 0.2  # between the pictures that are kept for a profile
_LOST_SECONDS = 0.5  # without a face for longer than this, the calibration starts again
_ASKING_AGAIN = {
    Unrest.SMILED: "You were smiling. Let your face go slack, and Mien will try again.",
    Unrest.MOVED: "You talked or moved your face. Keep it still, and Mien will try again.",
    Unrest.TURNED: "You turned your head. Look at the screen, and Mien will try again.",
    Unrest.SHUT_EYES: "Your eyes were shut. Keep them open, and Mien will try again.",
    Unrest.HIDDEN: "A part of your face was hidden. Uncover it, and Mien will try again.",
}


class Calibration:
    """Listens to the loop until it has seen three seconds of a face at rest.

    It waits for a face, and starts again if the face was not at rest.
    """

    def __init__(self, controller: LiveController, tell: Callable[[str], object] = lambda _: None) -> None:
        """`tell` is called on the loop's thread with each piece of advice, and with a message when done."""
        self.progress = 0.0
        """From 0 to 1."""
        self.done = False
        self.advice = ""
        """Why the last attempt was rejected; empty on the first try."""
        self._controller, self._tell = controller, tell
        self._measurements: list[Measurement] = []
        self._pictures: list[Frame] = []
        controller.loop.call(lambda: controller.loop.listeners.append(self.hear))

    def hear(self, moment: Moment) -> None:
        time, tracker = moment.state.time, self._controller.loop.tracker
        if self.done or not tracker:
            return
        if self._measurements and not 0 <= time - self._measurements[-1].time <= _LOST_SECONDS:
            self._start_again()
        if not (moment.state.found and moment.frame and tracker.measurement):
            return
        self._measurements.append(tracker.measurement)
        if not self._pictures or time - self._pictures[-1].time >= _FRAME_SECONDS:
            self._pictures.append(moment.face_alone())
        self.progress = min(1.0, (time - self._measurements[0].time) / SECONDS)
        if self.progress < 1:
            return
        if unrest := unrest_in(self._measurements):
            self.advice = _ASKING_AGAIN[unrest]
            self._tell(self.advice)
            self._start_again()
            return
        relaxed = relaxed_frames(self._measurements)
        tracker.set_rest(given_rest(relaxed))
        times = {each.time for each in relaxed}
        self._pictures = [each for each in self._pictures if each.time in times] or self._pictures
        self.done = True
        self._tell("Calibrated: this is now your face at rest.")
        self.close()

    def _start_again(self) -> None:
        self._measurements, self._pictures, self.progress = [], [], 0.0

    def keep(self, path: Path) -> None:
        """Save this rest in the profile at `path`.

        A profile that holds training is added to. One that holds only an earlier calibration is replaced.
        """
        from mien.offline.training import Trainer
        from mien.offline.training.history import save_with_undo
        from mien.tracking.personal.expressions import FREE, NEUTRAL

        existing = Profile.load(path) if path.exists() else None
        trainer = Trainer(existing if existing and set(existing.expressions) - {NEUTRAL, FREE} else None)
        trainer.begin(NEUTRAL)
        for frame in self._pictures:
            trainer.add(frame.image, frame.time)
        save_with_undo(Profile(trainer.finish().profile.takes, existing.voice if existing else None), path)

    def close(self) -> None:
        loop = self._controller.loop

        def leave() -> None:
            if self.hear in loop.listeners:
                loop.listeners.remove(self.hear)

        loop.call(leave)
