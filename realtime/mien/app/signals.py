"""Ctrl-C and its kin as a request to stop, so that nothing is cut off half written."""

import signal
import threading
from types import FrameType
from typing import Any, Self

_SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")


class StopRequest:
    """Within its `with` block the signals only make it true. Loops on the main thread look at it."""

    def __init__(self) -> None:
        self._made = False  # not an Event: a handler that takes a lock can deadlock its own thread
        self._replaced: dict[int, Any] = {}

    def __bool__(self) -> bool:
        return self._made

    def __enter__(self) -> Self:
        if threading.current_thread() is threading.main_thread():
            for number in (getattr(signal, name) for name in _SIGNALS if hasattr(signal, name)):
                if number == signal.SIGINT or signal.getsignal(number) != signal.SIG_IGN:  # respect nohup
                    self._replaced[number] = signal.signal(number, self._make)
        return self

    def __exit__(self, *_: object) -> None:
        for number, handler in self._replaced.items():
            signal.signal(number, handler)

    def _make(self, _number: int, _frame: FrameType | None) -> None:
        self._made = True
