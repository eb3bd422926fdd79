"""Sources that run in real time: a thread produces, and the reader gets what is newest."""

import logging
import math
import threading
import time
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing
from dataclasses import replace
from typing import Any, Generic, Self, TypeVar

from mien.errors import MienError

log = logging.getLogger(__name__)

Item = TypeVar("Item", bound=Any)  # a Frame or a FaceState: a dataclass with a `time`
RETRY_SECONDS = 0.5
_POLL_SECONDS = 0.1  # Windows does not deliver Ctrl-C to an endless wait
_CLOSING_SECONDS = 2.0
_MAX_LATENESS = 0.25


class LiveSource(ABC, Generic[Item]):
    """A source that produces items in real time, on a thread of its own.

    Iterate over it, or `read` it. Times are seconds from the first item, and always rise.
    """

    def __init__(self, name: str, fps: float, *, backlog: int = 1) -> None:
        self.name = name
        self.fps = fps
        """The nominal rate."""
        self.fault = ""
        """Why nothing arrives just now, in words for the user; empty while all is well."""
        self.dropped = 0
        """How many items a newer one replaced before they were read."""
        self._origin = math.nan  # time.perf_counter() at time 0
        self._last_time = -math.inf
        self._waiting: deque[Item] = deque(maxlen=backlog)
        self._changed = threading.Condition()
        self._reading = threading.Event()
        self._closing = threading.Event()
        self._finished = False
        self._error: Exception | None = None
        self._thread = threading.Thread(target=self._run, name="mien-capture", daemon=True)
        self._thread.start()

    @abstractmethod
    def _produce(self) -> Generator[Item, None, None]:
        """Runs on the capture thread, and yields each item when it is due."""

    def now(self) -> float:
        """The present on the items' clock: `now() - item.time` is an item's age."""
        return time.perf_counter() - self._origin

    @property
    def ended(self) -> bool:
        """Whether everything has been read. A camera ends only when it is closed."""
        return self._closing.is_set() or (self._finished and not self._waiting and not self._error)

    def ready(self, timeout: float | None = None) -> bool:
        """Wait for an item without taking it. Raises what stopped the source, if anything did."""
        with self._changed:
            self._changed.wait_for(lambda: self._waiting or self._finished, timeout)
            if self._error and not self._waiting:
                raise self._error
            return bool(self._waiting)

    def read(self, timeout: float | None = None) -> Item | None:
        """Take the next waiting item. Return None after `timeout` seconds without one, and at the end.

        Only the newest `backlog` items wait, and each is given at most once.
        """
        with self._changed:
            if not self.ready(timeout):
                return None
            item = self._waiting.popleft()
            if math.isnan(self._origin):  # a playback's clock waits for its reader
                self._origin = time.perf_counter() - item.time
            self._reading.set()
            return item

    def __iter__(self) -> Iterator[Item]:
        while not self.ended:
            if (item := self.read(_POLL_SECONDS)) is not None:
                yield item

    def close(self) -> None:
        self._closing.set()
        self._reading.set()
        self._thread.join(_CLOSING_SECONDS)  # a driver that hangs must not hold up the exit

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _run(self) -> None:
        try:
            with closing(self._produce()) as items:
                for item in items:
                    if self._closing.is_set():
                        break
                    with self._changed:
                        self.dropped += len(self._waiting) == self._waiting.maxlen and self._reading.is_set()
                        self._waiting.append(item)
                        self._changed.notify_all()
        except Exception as error:
            self._error = error
        with self._changed:
            self._finished = True
            self._changed.notify_all()

    def _stamp(self, moment: float) -> float:
        """Convert a `time.perf_counter()` reading to an item's time."""
        if math.isnan(self._origin):
            self._origin = moment
        self._last_time = max(moment - self._origin, self._last_time + 1e-4)
        return self._last_time

    def _paced(self, items: Iterable[Item]) -> Iterator[Item]:
        """Yield each item at its own time. The clock starts at the first `read`."""
        for item in items:
            if math.isnan(self._origin):
                yield item
                self._reading.wait()
                continue
            early = item.time - self.now()
            if early < -_MAX_LATENESS:  # decoding is slower than real time: play on from here
                self._origin -= early
            if self._closing.wait(max(0.0, early)):
                return
            yield item

    def _reconnecting(self, connect: Callable[[], Iterator[Item]]) -> Iterator[Item]:
        """Yield the items of one connection after another.

        A failure is raised only if no connection has given an item yet.
        """
        worked = False
        while True:
            try:
                for item in connect():
                    if self.fault:
                        log.warning("%s is back", self.name)
                    worked, self.fault = True, ""
                    yield item
                return
            except MienError:
                if not worked:
                    raise
            if not self.fault:
                self.fault = f"{self.name} was disconnected; waiting for it"
                log.warning(self.fault)
            if self._closing.wait(RETRY_SECONDS):
                return


class Playback(LiveSource[Item]):
    """Plays frames or FaceStates in real time, on a thread of its own. Use it in a `with` block.

    A reader may fall a quarter of a second behind before any are dropped.
    """

    def __init__(self, items: Iterable[Item], *, fps: float, name: str = "", loop: bool = False) -> None:
        """Start playing.

        Args:
            items: The Frames or FaceStates, each of which is given at its own `time`.
            fps: Their usual rate, in frames a second.
            name: What messages call it.
            loop: Whether to start again at the end, for which `items` must allow a second loop.
        """
        self._items = items
        self._loop = loop
        self._shift = 0.0  # from an item's own time to the time at which it plays in this round
        super().__init__(name, fps, backlog=max(1, round(fps * _MAX_LATENESS)))

    def _produce(self) -> Generator[Item, None, None]:
        yield from self._paced(self._rounds())

    def _rounds(self) -> Iterator[Item]:
        """Yield the items with times from 0, once or in an endless loop."""
        start = 0.0
        while True:
            played = None
            for item in self._items:
                if played is None:
                    self._shift = start - item.time
                played = replace(item, time=item.time + self._shift)
                yield played
            if played is None or not self._loop:
                return
            start = played.time + 1 / self.fps
