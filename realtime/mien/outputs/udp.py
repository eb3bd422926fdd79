"""The socket of the protocols that go by UDP."""

import math
import socket
from contextlib import suppress
from typing import Any, Protocol

from mien.face.state import FaceState
from mien.outputs.status import Reporter

# A port counts as closed for this long after a refusal, since another machine sends about one a second.
_REFUSAL_SECONDS = 1.5
# Refusals are logged only once they have gone on for this long, so that a receiver can restart quietly.
_PATIENCE_SECONDS = 3.0


class Encoder(Protocol):
    def encode(self, state: FaceState, frame: int) -> list[bytes]:
        """The datagrams of one frame. Time and frames count from the first one sent."""


class UdpLink:
    """Sends an encoder's datagrams over UDP.

    UDP has no acknowledgements. The only sign of trouble is a refusal: a machine's answer that its port is
    closed.
    """

    def __init__(self, family: int, address: Any, encoder: Encoder, reporter: Reporter) -> None:
        self._family, self._address = family, address
        self._encoder, self._reporter = encoder, reporter
        self._socket: socket.socket | None = None
        self._frame = 0
        # The times, on the states' clock, at which the latest run of refusals began and ended.
        self._first_refusal = self._last_refusal = -math.inf

    def send(self, state: FaceState) -> None:
        datagrams = self._encoder.encode(state, self._frame)
        self._frame += 1
        try:
            refused = self._transmit(datagrams)
        except OSError as error:
            self._disconnect()  # a new socket finds a new route
            self._reporter.report("failed", f"Cannot send ({error.strerror or error}); still trying.")
            return
        if refused:
            if state.time - self._last_refusal > _REFUSAL_SECONDS:
                self._first_refusal = state.time
            self._last_refusal = state.time
        if state.time - self._last_refusal > _REFUSAL_SECONDS:
            self._reporter.report("sending", self._remark())
        else:
            self._reporter.report(
                "waiting",
                f"Nothing is listening on port {self._address[1]}. Start the program and its receiver.",
                log=self._last_refusal - self._first_refusal >= _PATIENCE_SECONDS,
            )

    def close(self) -> None:
        self._disconnect()

    def _remark(self) -> str:
        """The status text to show while frames go out and none is refused."""
        return "This program never replies, so look at its avatar to be sure."

    def _disconnect(self) -> None:
        if self._socket:
            self._socket.close()
        self._socket = None

    def _transmit(self, datagrams: list[bytes]) -> bool:
        """Send the datagrams, and return whether any of these or of earlier ones was refused."""
        if self._socket is None:
            self._socket = socket.socket(self._family, socket.SOCK_DGRAM)
            self._socket.setblocking(False)
            self._socket.connect(self._address)  # only a connected socket hears of refusals
        refused = False
        for datagram in datagrams:
            try:
                self._socket.send(datagram)
            except ConnectionError:  # an earlier datagram was refused, and so this one was not sent
                refused = True
                with suppress(ConnectionError):
                    self._socket.send(datagram)
        try:
            self._socket.recv(65536)  # where Windows reports a refusal
        except BlockingIOError:
            pass
        except ConnectionError:
            refused = True
        return refused
