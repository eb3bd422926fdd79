"""Turns Ctrl-C and similar signals into a request to stop, so that no file is left half written."""

import signal
import threading
import time
from types import FrameType
from typing import Any, Self

_SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")
_PATIENCE_SECONDS = 3.0


class StopRequest:
    """A flag that loops on the main thread poll. Inside its `with` block, a signal only makes it true.

    A further signal, once the first has gone unanswered for some seconds, ends the process at once.
    """

    def __init__(self) -> None:
        self._made_at: float | None = None  # not an Event: a handler that takes a lock can deadlock
        self._replaced: dict[int, Any] = {}

    def __bool__(self) -> bool:
        return self._made_at is not None

    def __enter__(self) -> Self:
        if threading.current_thread() is threading.main_thread():
            for number in (getattr(signal, name) for name in _SIGNALS if hasattr(signal, name)):
                if number == signal.SIGINT or signal.getsignal(number) != signal.SIG_IGN:  # respect nohup
                    self._replaced[number] = signal.signal(number, self._make)
        return self

    def __exit__(self, *_: object) -> None:
        if not self:  # otherwise the process is ending, and a second Ctrl-C must not break into that
            for number, handler in self._replaced.items():
                signal.signal(number, handler)

    def _make(self, number: int, _frame: FrameType | None) -> None:
        if self._made_at is None:
            self._made_at = time.monotonic()
        elif time.monotonic() - self._made_at > _PATIENCE_SECONDS:
            signal.signal(number, signal.SIG_DFL)
            signal.raise_signal(number)
