"""A live sitting with no window: a status line in the terminal."""

import shutil
import sys
import time

from mien.app import controls
from mien.app.keyboard import terminal_keys
from mien.app.signals import StopRequest
from mien.app.studio import Studio

_REFRESH_SECONDS = 0.1
_LOG_SECONDS = 5.0  # between lines where there is no terminal


def clock(seconds: float) -> str:
    return f"{int(seconds) // 60}:{int(seconds) % 60:02}"


def status_line(studio: Studio) -> str:
    loop, recorder = studio.loop, studio.desk.recorder
    state = loop.latest.state
    face = f"face {state.confidence:4.0%}" if state.found else "no face"
    parts = (
        [loop.trouble]
        if loop.trouble
        else [face, f"{loop.pace.rate:.1f} fps", f"{1000 * loop.pace.delay:.0f} ms"]
    )
    if recorder:
        parts.append(f"recording {clock(recorder.duration)}")
    if take := studio.current_take:
        parts.append(f"take: {take}")
    return " | ".join(parts)


def run_console(studio: Studio, stop: StopRequest) -> None:
    """Until the source ends or a stop is asked for; or until a recording fails that was the only output."""
    terminal = sys.stderr.isatty()
    logged = time.monotonic()
    with terminal_keys() as typed:
        if typed:
            print(controls.SUMMARY, file=sys.stderr)
        while studio.loop.running and not stop:
            studio.loop.wait(_REFRESH_SECONDS)
            keys = typed() if typed else []
            if "q" in keys or (studio.desk.failure and not studio.destinations):
                break
            studio.desk.stop_if_failed()
            for notice in filter(None, (controls.press(studio, key) for key in keys)):
                _overwrite("")
                print(notice, file=sys.stderr)
            if terminal:
                _overwrite(status_line(studio))
            elif time.monotonic() - logged > _LOG_SECONDS:
                logged = time.monotonic()
                print(status_line(studio), file=sys.stderr)
    _overwrite("")


def _overwrite(line: str) -> None:
    """The cursor goes back to the start, so that a warning replaces the line instead of joining it."""
    if sys.stderr.isatty():
        width = max(1, shutil.get_terminal_size().columns - 1)
        print(f"\r{line:<{width}.{width}}\r", end="", file=sys.stderr, flush=True)
