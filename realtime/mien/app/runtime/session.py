"""Starting a live session, and ending it in order."""

from collections.abc import Callable
from typing import Any

from mien.app.runtime.controller import LiveController
from mien.app.runtime.loop import Moment
from mien.app.runtime.signals import StopRequest
from mien.capture.live import LiveSource
from mien.errors import MienError

_POLL_SECONDS = 0.05


def run_session(controller: LiveController, attend: Callable[[], object]) -> None:
    """Run the loop until `attend` returns. However that ends, recordings are closed and reported."""
    loop = controller.loop

    def announce(moment: Moment) -> None:
        if not (loop.pace.count or moment.gap):
            print(
                f"{'Tracking' if loop.tracker else 'Playing'} {loop.source.name}. Ctrl-C stops.", flush=True
            )

    loop.listeners += [controller.record, announce]
    try:
        with loop:
            remark = attend()
    finally:
        controller.recordings.stop()
        for report in controller.recordings.reports:
            print(report)
    if count := loop.pace.count:
        figures = f"{count} frames, {loop.found / count:.0%} with a face, {loop.source.dropped} dropped"
        print(f"{figures}; {remark}" if remark else figures)
    if controller.recordings.failure:
        raise controller.recordings.failure


def await_source(source: LiveSource[Any], stop: StopRequest) -> bool:
    """Wait for the first frame. False if a stop is asked for first."""
    while not stop:
        if source.ready(_POLL_SECONDS):
            return True
        if source.ended:
            raise MienError(f"{source.name}: holds no frames")
    return False
