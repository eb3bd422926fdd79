"""The state machine of a guided training, apart from any window.

The caller passes in the time, in seconds.
"""

import threading
from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from enum import Enum, auto
from functools import partial
from typing import Any

from mien.capture.frame import Frame
from mien.errors import MienError
from mien.face.state import FaceState
from mien.offline.training import Step, Trainer, TrainingResult, custom_step

COUNTDOWN_SECONDS = 2.1
_MIN_SEEN = 0.5  # the share of a take's frames that must hold a face
# The most frames that may wait for the trainer. More are dropped, so a slow machine learns from fewer.
_MAX_BACKLOG = 4


class Phase(Enum):
    INTRO = auto()
    COUNTDOWN = auto()
    PAUSED = auto()
    HOLD = auto()
    CHECKING = auto()
    MISSED = auto()
    """The face was seen in too few of the take's frames."""
    DOUBTED = auto()
    """The take failed its check. The trainer holds it until the user decides."""
    EXTRAS = auto()
    """Every step is done, and the user may name more."""
    LEARNING = auto()
    RESULTS = auto()
    SAVING = auto()
    SAVED = auto()


_BUSY = (Phase.LEARNING, Phase.SAVING, Phase.SAVED)


class Guide:
    """Steps the user through the takes. The trainer works on a thread of its own.

    `see` may be called from the tracking thread. All the other methods must be called from one other thread.
    """

    def __init__(
        self, trainer: Trainer, steps: Iterable[Step], save: Callable[[TrainingResult], None]
    ) -> None:
        self.steps = list(steps)
        self.index = 0
        self.phase = Phase.INTRO
        self.kept: list[int] = []
        """The steps whose takes the trainer holds, in order."""
        self.result: TrainingResult | None = None
        self.problem = ""
        """Why the last take, a name, the learning or the saving was refused."""
        self.has_met_face = False
        """Whether the trainer has found a face, which it follows from then on."""
        self._passed: set[int] = set()  # the steps that the user chose to leave out
        self._insisted: set[str] = set()  # the expressions that the user wants, however weak
        self._replacing: int | None = None  # the step whose next take replaces its expression's earlier ones
        self._check: Future[str] | None = None
        self._trainer, self._save = trainer, save
        self._worker = ThreadPoolExecutor(1, "mien-training")
        self._turning = threading.Lock()  # once a take has ended, no frame may reach the trainer
        self._now = self._since = 0.0
        self._sightings: list[Future[bool]] = []
        self._jobs: list[Future[Any]] = []

    @property
    def step(self) -> Step | None:
        """The current step; None before the first and after the last."""
        between = self.phase in (Phase.INTRO, Phase.EXTRAS, Phase.RESULTS, *_BUSY)
        return None if between else self.steps[self.index]

    @property
    def elapsed(self) -> float:
        """Seconds in this phase."""
        return self._now - self._since

    def shown(self) -> FaceState | None:
        """What the avatar should show, for the user to copy."""
        if not self.step:
            return None
        previewing = self.phase in (Phase.COUNTDOWN, Phase.PAUSED, Phase.MISSED, Phase.DOUBTED)
        return self.step.shown(self.elapsed % self.step.seconds if previewing else self.elapsed)

    def see(self, frame: Frame) -> None:
        with self._turning:
            sightings = self._sightings
            busy = len(sightings) >= _MAX_BACKLOG and not sightings[-_MAX_BACKLOG].done()
            if self.phase is Phase.HOLD and not busy:
                sightings.append(self._worker.submit(self._add_frame, frame))

    def advance(self, time: float) -> None:
        self._now = time
        if self.phase is Phase.COUNTDOWN and self.elapsed >= COUNTDOWN_SECONDS:
            self._submit(self._trainer.begin, self.steps[self.index].expression)
            self.kept.append(self.index)
            self._sightings = []
            self._enter(Phase.HOLD)
        elif self.phase is Phase.HOLD and self.elapsed >= self.steps[self.index].seconds:
            self._enter(Phase.CHECKING)
            self._check = self._submit(self._trainer.check)
        elif self.phase is Phase.CHECKING and all(job.done() for job in (*self._jobs, *self._sightings)):
            self._judge_take()
        elif self.phase is Phase.LEARNING and self._jobs[-1].done():
            self._collect_result()
        elif self.phase is Phase.SAVING and self._jobs[-1].done():
            self._collect_saving()

    def proceed(self) -> None:
        """Start, pause, resume or try again, whichever fits."""
        if self.phase in (Phase.INTRO, Phase.PAUSED, Phase.MISSED, Phase.DOUBTED):
            self._leave_step()
            self._go_to(self.index)
        elif self.phase in (Phase.COUNTDOWN, Phase.HOLD):
            self._leave_step()
            self._enter(Phase.PAUSED)

    def redo(self) -> None:
        """Repeat the step that is being held, or else the last one that was taken."""
        if self.phase is Phase.MISSED:
            self._go_to(self.index)
        elif self.kept and self.phase not in _BUSY:
            self._go_to(self._drop_take())

    def skip(self) -> None:
        if self.step:
            self._passed.add(self.index)
            self._leave_step()
            self._go_on()

    def skip_rest(self) -> None:
        """Go straight to the user's own expressions."""
        self._passed.update(range(len(self.steps)))
        self._leave_step()
        self._go_on()

    def choose(self, index: int) -> None:
        """Go to this step. If it was taken already, a good new take replaces all takes of its expression."""
        if self.phase not in _BUSY:
            self._leave_step()
            self._replacing = index if index in self.kept else None
            self._go_to(index)

    def keep_take(self) -> None:
        """Keep the take that failed its check."""
        if self.phase is Phase.DOUBTED:
            self._accept_take()
            self._insisted.add(self.steps[self.kept[-1]].expression)

    def insist(self, expression: str) -> None:
        """Learn again, this time including an expression that the results left out."""
        if self.phase is Phase.RESULTS:
            self._insisted.add(expression)
            self._learn()

    def add(self, name: str) -> None:
        """Add a step for an expression that the user named, and go to it."""
        try:
            self.steps.append(custom_step(name))
        except MienError as error:
            self.problem = str(error)
        else:
            self._go_to(len(self.steps) - 1)

    def finish(self) -> None:
        """Learn from the takes so far."""
        if self.phase not in (Phase.RESULTS, *_BUSY):
            self.skip_rest()
            self._learn()

    def save(self) -> None:
        if self.phase is Phase.RESULTS:
            self.problem = ""
            self._enter(Phase.SAVING)
            self._submit(self._save, self.result)

    def wait(self) -> None:
        """Wait until the trainer's queued jobs are done, and then advance."""
        wait(self._jobs)
        self.advance(self._now)

    def close(self) -> None:
        self._enter(Phase.INTRO)
        self._worker.shutdown(cancel_futures=True)

    def _add_frame(self, frame: Frame) -> bool:
        seen = self._trainer.add(frame.image, frame.time)
        self.has_met_face |= seen
        return seen

    def _judge_take(self) -> None:
        for job in self._jobs:
            job.result()  # raises if a job failed, so that a take that never began is not accepted
        seen = [sighting.result() for sighting in self._sightings]
        if not seen or sum(seen) < _MIN_SEEN * len(seen):
            self._drop_take()
            self._enter(Phase.MISSED)
        elif self._check and self._check.result():
            self.problem = self._check.result()
            self._enter(Phase.DOUBTED)
        else:
            self._accept_take()

    def _accept_take(self) -> None:
        expression = self.steps[self.index].expression
        self._insisted.discard(expression)
        if self._replacing == self.index:
            self._submit(partial(self._trainer.forget, expression, but_last=True))
            others = [kept for kept in self.kept if self.steps[kept].expression != expression]
            self.kept, self._replacing = [*others, self.index], None
        self._go_on()

    def _learn(self) -> None:
        self.result, self.problem = None, ""
        self._enter(Phase.LEARNING)
        self._submit(partial(self._trainer.finish, leave_out_weak=True, insist=set(self._insisted)))

    def _collect_saving(self) -> None:
        try:
            self._jobs.pop().result()
        except MienError as error:
            self.problem = str(error)
            self._enter(Phase.RESULTS)
        else:
            self._enter(Phase.SAVED)

    def _collect_result(self) -> None:
        jobs, self._jobs = self._jobs, []
        try:
            self.result = [job.result() for job in jobs][-1]
        except MienError as error:
            self._go_to(len(self.steps))
            self.problem = str(error)
        else:
            self._enter(Phase.RESULTS)

    def _leave_step(self) -> None:
        if self.phase in (Phase.HOLD, Phase.CHECKING, Phase.DOUBTED):
            self._drop_take()

    def _drop_take(self) -> int:
        """Discard the last take, and return its step."""
        self._enter(Phase.PAUSED)
        self._submit(self._trainer.discard)
        return self.kept.pop()

    def _go_on(self) -> None:
        left = set(range(self.index + 1, len(self.steps))) - self._passed - set(self.kept)
        self._go_to(min(left, default=len(self.steps)))

    def _go_to(self, index: int) -> None:
        self.index, self.problem, self.result = index, "", None
        self._enter(Phase.COUNTDOWN if index < len(self.steps) else Phase.EXTRAS)

    def _enter(self, phase: Phase) -> None:
        with self._turning:
            self.phase, self._since = phase, self._now

    def _submit(self, job: Callable[..., Any], *arguments: Any) -> Future[Any]:
        self._jobs.append(self._worker.submit(job, *arguments))
        return self._jobs[-1]
