"""How a sender is getting on, in words for the user."""

import logging
import math
import time
from dataclasses import dataclass
from typing import Literal

_log = logging.getLogger(__name__)
_REPEAT_SECONDS = 60.0  # before a receiver that comes and goes is reported again

State = Literal["sending", "waiting", "failed"]


@dataclass(frozen=True)
class Status:
    """A sender's status.

    `waiting` means that the receiver is not ready, and `failed` a refusal or a fault.
    """

    state: State
    reason: str


class Reporter:
    """Holds one sender's status, which any thread may read, and logs its troubles without nagging."""

    def __init__(self, url: str) -> None:
        self.status = Status("waiting", "Starting.")
        self._url = url
        self._trouble = ""  # the last trouble that was logged, until it ends
        self._told: dict[str, float] = {}

    def report(self, state: State, reason: str, *, log: bool = True) -> None:
        self.status = Status(state, reason)
        if state == "sending":
            if self._trouble:
                self._warn("Sending now.", _REPEAT_SECONDS)
            self._trouble = ""
        elif log and reason != self._trouble:
            self._trouble = reason
            self._warn(reason, _REPEAT_SECONDS)

    def warn_once(self, message: str) -> None:
        self._warn(message, math.inf)

    def _warn(self, message: str, repeat_seconds: float) -> None:
        now = time.monotonic()
        if message not in self._told or now - self._told[message] > repeat_seconds:
            self._told[message] = now
            _log.warning("%s: %s", self._url, message)
