"""Leads the user through a calibration in the window, and asks whether to keep it."""

from concurrent.futures import Future, ThreadPoolExecutor

from mien.app.gui.messages import Card, Messages
from mien.app.runtime.calibration import Calibration
from mien.app.runtime.controller import LiveController


class Calibrator:
    def __init__(self, controller: LiveController, messages: Messages) -> None:
        self._controller, self._messages = controller, messages
        self._calibration: Calibration | None = None
        self._source = controller.loop.source
        self._worker = ThreadPoolExecutor(1, "mien-calibration")
        self._saving: Future[None] | None = None

    @property
    def saving(self) -> bool:
        return self._saving is not None

    @property
    def card(self) -> Card | None:
        calibration, path = self._calibration, self._controller.training_path
        if self._saving:
            return Card("Saving your calibration…")
        if not calibration:
            return None
        if not calibration.done:
            found = self._controller.loop.latest.state.found
            learning = calibration.advice or "Mien is learning your face at rest."
            text = learning if found else "Waiting to see your face."
            skip = {"Skip": self.decline}
            return Card(text, "Relax and look at the screen", skip, progress=calibration.progress)
        assert path
        text = f'Keep it for next time? It goes into the profile "{path.stem}", on this computer.'
        return Card(
            text, "Calibrated", {"Keep": self._keep, "Try again": self.start, "Not now": self.decline}
        )

    def start(self) -> None:
        if not self._controller.loop.tracker or self._controller.loop.trouble:
            self._messages.say("Calibration needs a camera or a video.")
        elif not self._saving:
            self.cancel()
            self._calibration, self._source = Calibration(self._controller), self._controller.loop.source

    def attend(self) -> None:
        """Drop a calibration that no longer applies, and finish a save that is done. Call it once a frame."""
        if self._calibration and self._source is not self._controller.loop.source:
            self.cancel()
        if self._calibration and self._calibration.done and not self._controller.training_path:
            self.cancel()
            self._messages.say("Calibrated, for this run.")
        if self._saving and self._saving.done():
            saved, self._saving = self._saving, None
            with self._messages.reporting():
                saved.result()
                self._controller.use_profile(self._controller.training_path)
                self._messages.say("Your calibration is kept. Train teaches Mien your expressions too.")

    def cancel(self) -> None:
        if self._calibration:
            self._calibration.close()
        self._calibration = None

    def decline(self) -> None:
        self.cancel()
        self._controller.change(calibration_offered=True)

    def close(self) -> None:
        self._worker.shutdown()

    def _keep(self) -> None:
        assert self._calibration and self._controller.training_path
        self._saving = self._worker.submit(self._calibration.keep, self._controller.training_path)
        self.decline()
