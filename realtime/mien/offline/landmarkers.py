"""Landmarkers for functions that any thread may call. Each serves one thread at a time, and loads slowly."""

from collections.abc import Iterator
from contextlib import contextmanager
from queue import Empty, SimpleQueue

from mien.tracking.landmarker.landmarker import Landmarker

_idle: SimpleQueue[Landmarker] = SimpleQueue()


@contextmanager
def borrowed_landmarker() -> Iterator[Landmarker]:
    """One that is the caller's alone through the block. A new one is made only if all are in use."""
    try:
        landmarker = _idle.get_nowait()
    except Empty:
        landmarker = Landmarker()
    try:
        yield landmarker
    finally:
        _idle.put(landmarker)
