"""The live loop: source, tracker, listeners. It has its own thread, so drawing never holds it up."""

import threading
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from mien.app.runtime.sources import NoSource
from mien.capture.frame import Frame
from mien.capture.live import LiveSource
from mien.errors import MienError
from mien.face.state import FaceState
from mien.tracking import Tracker

_POLL_SECONDS = 0.05
_STALLED_SECONDS = 1.0
_RATE_SECONDS = 1.5
# How far `face_alone` keeps the picture from the face's centre, as a fraction of the face's longer side. This
# reaches just past the landmarker's crop.
_FACE_REACH = 0.8


@dataclass(frozen=True)
class Moment:
    """One result of the loop: the state of the face, and the frame that it came from."""

    state: FaceState
    frame: Frame | None = None
    """None in a replay, and in a gap."""
    gap: bool = False
    """True if the source has stopped giving frames. `state` then only says that there is no face."""

    def face_alone(self) -> Frame:
        """The frame with all but the followed face blacked out, so that a new tracker picks that person."""
        assert self.frame
        image = np.zeros_like(self.frame.image)
        if self.state.found:
            low, high = self.state.landmarks.min(axis=0), self.state.landmarks.max(axis=0)
            centre, reach = (low + high) / 2, _FACE_REACH * (high - low).max()
            left, top, right, bottom = (max(0, int(edge)) for edge in (*(centre - reach), *(centre + reach)))
            image[top:bottom, left:right] = self.frame.image[top:bottom, left:right]
        return replace(self.frame, image=image)


class Pace:
    """The recent rate of some event, and its mean delay. One thread ticks; any may read."""

    def __init__(self) -> None:
        self.count = 0
        self.delay = 0.0
        self._ticks: deque[float] = deque(maxlen=256)

    def tick(self, delay: float = 0.0) -> None:
        self._ticks.append(time.perf_counter())
        self.count += 1
        self.delay += (delay - self.delay) * max(0.05, 1 / self.count)

    @property
    def rate(self) -> float:
        since = time.perf_counter() - _RATE_SECONDS
        recent = [tick for tick in self._ticks.copy() if tick > since]
        return (len(recent) - 1) / (recent[-1] - recent[0]) if len(recent) > 1 else 0.0


class LiveLoop:
    """Reads the source and tracks it on a thread, for the length of its `with` block.

    Without a tracker, the source's items must be FaceStates already.
    """

    def __init__(self, source: LiveSource[Any], tracker: Tracker | None) -> None:
        self.source = source
        """Any thread may replace the source."""
        self.forgiving = False
        """Whether a source that fails is replaced by a NoSource, instead of ending the loop."""
        self.paused = False
        """While it is true, the source's frames are read and discarded. Any thread may set it."""
        self.tracker = tracker
        self.listeners: list[Callable[[Moment], None]] = []
        """Called on the loop's thread with every Moment; each must return at once."""
        self.sinks: list[Callable[[FaceState], None]] = []
        """Like `listeners`, for outputs that show the face. They also get each state before it is revised."""
        self.latest = Moment(FaceState(0.0, found=False))
        self.pace = Pace()
        """Counts the frames done, and measures the delay from capture until every sink had the frame."""
        self.found = 0
        """How many of those frames held a face."""
        self._jobs: deque[Callable[[], object]] = deque()
        self._stopping = False
        self._error: Exception | None = None
        self._thread = threading.Thread(target=self._run, name="mien-tracking")

    @property
    def running(self) -> bool:
        return self._thread.is_alive()

    @property
    def trouble(self) -> str:
        """Why no frames arrive; empty if they do."""
        return (self.source.fault or f"No picture from {self.source.name}") if self.latest.gap else ""

    def call(self, job: Callable[[], object]) -> None:
        """Run a job on the loop's thread, between two frames.

        This is the only safe way to use the tracker.
        """
        self._jobs.append(job)

    def wait(self, seconds: float) -> None:
        """Sleep, but no longer than the loop runs."""
        self._thread.join(seconds)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        self._stopping = True
        self._thread.join()
        if self._error and kind is None:
            raise self._error

    def _run(self) -> None:
        heard = time.perf_counter()
        try:
            while not self._stopping:
                source = self.source
                if source.ended and source is self.source:
                    break
                item = self._read(source)
                while self._jobs:
                    self._jobs.popleft()()
                if source is not self.source:
                    continue
                if item is not None:
                    if not self.paused:
                        self._take(item)
                    heard = time.perf_counter()
                elif source.fault or (self.pace.count and time.perf_counter() - heard > _STALLED_SECONDS):
                    self._show(gap := Moment(FaceState(source.now(), found=False), gap=True))
                    self._tell(gap)
        except Exception as error:
            self._error = error

    def _read(self, source: LiveSource[Any]) -> Any:
        try:
            return source.read(_POLL_SECONDS)
        except MienError as error:
            if not self.forgiving:
                raise
            if source is self.source:
                self.source = NoSource(str(error))
            return None

    def _take(self, item: Any) -> None:
        tracker, source = self.tracker, self.source
        moment = Moment(tracker.process(item.image, item.time), item) if tracker else Moment(item)
        self._show(moment)
        delay = source.now() - item.time
        spare = max(1 / source.fps - delay, 0)  # seconds until the next frame is due
        if tracker and (state := tracker.revise(spare)):
            moment = Moment(state, item)
            self._show(moment)
        self._tell(moment)
        self.found += moment.state.found
        self.pace.tick(delay)

    def _show(self, moment: Moment) -> None:
        for sink in self.sinks:
            sink(moment.state)
        self.latest = moment

    def _tell(self, moment: Moment) -> None:
        for listener in self.listeners:
            listener(moment)
