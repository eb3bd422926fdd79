"""The thread that connects to VTube Studio, and connects again, so that tracking never waits for it."""

import asyncio
import logging
import threading
from contextlib import suppress

from websockets.asyncio.client import connect
from websockets.exceptions import ConnectionClosed, WebSocketException

from mien.face.state import FaceState
from mien.outputs.status import Reporter, State
from mien.outputs.vts import api as vts
from mien.outputs.vts.expressions import Expressions
from mien.outputs.vts.parameters import Parameters
from mien.outputs.vts.session import DeniedError, Injector, Permission, create_parameters, read_ranges

RECONNECT_SECONDS = 1.0
_KEEP_ALIVE_SECONDS = 0.4  # VTube Studio lets go of a parameter that is not sent for a second
_CLOSE_SECONDS = 0.4  # to deliver the last frame and switch expressions off
_MAX_ANSWER = 16 << 20  # bytes
_TURN_ON = 'turn on "Start API (allow plugins)" in its settings'
# What an answer of the wrong form raises as it is read.
_MALFORMED = (ValueError, LookupError, TypeError, AttributeError, OverflowError, RecursionError)
_library_log = logging.Logger("websockets", logging.CRITICAL)  # its debug lines would show the token


class VtsLink:
    """Streams states to VTube Studio from a thread of its own.

    Other threads call `send` and `close`. Everything else runs on the link's thread.
    """

    def __init__(self, ip_address: str, port: int, parameters: Parameters, reporter: Reporter) -> None:
        self._host = f"[{ip_address}]" if ":" in ip_address else ip_address
        self._port, self._reporter = port, reporter
        self._permission = Permission(ip_address, reporter)
        self._parameters = parameters
        self._expressions = Expressions(reporter)
        self._state: FaceState | None = None
        self._news, self._closing = asyncio.Event(), asyncio.Event()
        # Windows' default loop would take over the main thread's signal wake-ups, and not give them back.
        self._loop = asyncio.SelectorEventLoop()
        self._task = self._loop.create_task(self._run())
        reporter.report("waiting", "Connecting to VTube Studio.", log=False)
        self._thread = threading.Thread(target=self._work, name="mien-vts", daemon=True)
        self._thread.start()

    def send(self, state: FaceState) -> None:
        with suppress(RuntimeError):  # the loop has ended, and the status says why
            self._loop.call_soon_threadsafe(self._take, state)

    def close(self) -> None:
        with suppress(RuntimeError):
            self._loop.call_soon_threadsafe(self._finish)
        self._thread.join(_CLOSE_SECONDS + 0.1)

    def _work(self) -> None:
        with asyncio.Runner(loop_factory=lambda: self._loop) as runner, suppress(asyncio.CancelledError):
            runner.get_loop().run_until_complete(self._task)

    def _take(self, state: FaceState) -> None:
        self._parameters.follow(state)
        self._expressions.follow(state.channels)
        self._state = state
        self._news.set()

    def _finish(self) -> None:
        self._closing.set()
        self._news.set()
        self._loop.call_later(_CLOSE_SECONDS, self._task.cancel)

    async def _run(self) -> None:
        while True:
            try:
                await self._connected()
            except DeniedError:
                reason = "Mien was denied in VTube Studio. To be asked again, start sending again."
                self._reporter.report("failed", reason)
                return
            except (OSError, WebSocketException, vts.ApiError, *_MALFORMED) as error:
                self._reporter.report(*_explained(error, self._port))
            if await _waited(self._closing, RECONNECT_SECONDS):
                return

    async def _connected(self) -> None:
        connection = await connect(
            f"ws://{self._host}:{self._port}",
            host=self._host.strip("[]"),  # given twice, so that no redirect leads the token elsewhere
            port=self._port,
            proxy=None,
            compression=None,
            open_timeout=vts.ANSWER_SECONDS,
            ping_interval=None,  # the answers to requests already show that the connection is alive
            max_size=_MAX_ANSWER,
            logger=_library_log,
        )
        try:
            await self._stream(vts.Api(connection))
            await connection.close()
        finally:
            connection.transport.abort()

    async def _stream(self, api: vts.Api) -> None:
        await self._permission.obtain(api)
        ranges = await read_ranges(api)
        ranges = {**ranges, **await create_parameters(api, self._parameters.custom, self._reporter)}
        self._reporter.report("waiting", "Connected to VTube Studio; waiting for the camera.", log=False)
        self._expressions.forget_the_past()
        await self._expressions.restore(api)
        injector, last = Injector(api, self._reporter), False
        while not last:
            last = self._closing.is_set()
            self._news.clear()
            if state := self._state:
                await injector.inject(self._parameters.values(state, ranges), bool(state.found))
                await self._expressions.switch(api)
            if not self._closing.is_set():
                await _waited(self._news, _KEEP_ALIVE_SECONDS)
        self._expressions.follow({})
        await self._expressions.switch(api)


async def _waited(event: asyncio.Event, seconds: float) -> bool:
    """Wait for an event for at most `seconds`, and return whether it came."""
    with suppress(TimeoutError):
        async with asyncio.timeout(seconds):
            await event.wait()
    return event.is_set()


def _explained(error: Exception, port: int) -> tuple[State, str]:
    if isinstance(error, vts.ApiError):
        if error.number == vts.API_OFF:
            return "waiting", f"VTube Studio does not allow plug-ins: {_TURN_ON}."
        if error.number == vts.ALREADY_ASKING:
            return "waiting", "Answer the pop-up that is open in VTube Studio."
        if error.ends_session:
            return "waiting", "VTube Studio took back Mien's permission. Asking again."
        return "failed", f"VTube Studio refused: {error}"
    if isinstance(error, TimeoutError):
        return "waiting", f"VTube Studio does not answer on port {port}. Still trying."
    if isinstance(error, ConnectionRefusedError):
        return "waiting", f"VTube Studio is not listening on port {port}. Start it, and {_TURN_ON}."
    if isinstance(error, ConnectionClosed | ConnectionError):
        return "waiting", "VTube Studio closed the connection. Connecting again."
    if isinstance(error, OSError):
        return "failed", f"Cannot reach VTube Studio ({error.strerror or error}); still trying."
    return "failed", f"What answers on port {port} is not VTube Studio. Give the port that its settings show."
