"""A live session with no window: a status line in the terminal."""

import shutil
import sys
import time

from mien.app.runtime import controls
from mien.app.runtime.controller import LiveController
from mien.app.runtime.signals import StopRequest
from mien.app.terminal.keyboard import terminal_keys

_REFRESH_SECONDS = 0.1
_LOG_SECONDS = 5.0  # between lines where there is no terminal


def clock(seconds: float) -> str:
    return f"{int(seconds) // 60}:{int(seconds) % 60:02}"


def status_line(controller: LiveController) -> str:
    loop, recorder = controller.loop, controller.recordings.recorder
    state = loop.latest.state
    face = f"face {state.confidence:4.0%}" if state.found else "no face"
    parts = (
        [loop.trouble]
        if loop.trouble
        else [face, f"{loop.pace.rate:.1f} fps", f"{1000 * loop.pace.delay:.0f} ms"]
    )
    if controller.listening.microphone:
        parts.append("microphone on")
    if recorder:
        parts.append(f"recording {clock(recorder.duration)}")
    if take := controller.current_take:
        parts.append(f"take: {take}")
    return " | ".join(parts)


def run_console(controller: LiveController, stop: StopRequest) -> None:
    """Show the status line and handle keys, until the source ends or a stop is requested.

    It also returns if a recording fails and there is no other output.
    """
    terminal = sys.stderr.isatty()
    logged = time.monotonic()
    with terminal_keys() as typed:
        if typed:
            print(controls.SUMMARY, file=sys.stderr)
        while controller.loop.running and not stop:
            controller.loop.wait(_REFRESH_SECONDS)
            keys = typed() if typed else []
            if "q" in keys or (controller.recordings.failure and not controller.receivers):
                break
            controller.recordings.stop_if_failed()
            controller.listening.attend()
            for notice in filter(None, (controls.press(controller, key) for key in keys)):
                _overwrite("")
                print(notice, file=sys.stderr)
            if terminal:
                _overwrite(status_line(controller))
            elif time.monotonic() - logged > _LOG_SECONDS:
                logged = time.monotonic()
                print(status_line(controller), file=sys.stderr)
    _overwrite("")


def _overwrite(line: str) -> None:
    """Replace the status line. The cursor returns to its start, so that a warning overwrites the line."""
    if sys.stderr.isatty():
        width = max(1, shutil.get_terminal_size().columns - 1)
        print(f"\r{line:<{width}.{width}}\r", end="", file=sys.stderr, flush=True)
