"""Finders for functions that any thread may call. A Finder serves one thread at a time, and loads slowly."""

from collections.abc import Iterator
from contextlib import contextmanager
from queue import Empty, SimpleQueue

from mien.tracking.finder import Finder

_idle: SimpleQueue[Finder] = SimpleQueue()


@contextmanager
def borrowed_finder() -> Iterator[Finder]:
    """One that is the caller's alone through the block. A new one is made only if all are in use."""
    try:
        finder = _idle.get_nowait()
    except Empty:
        finder = Finder()
    try:
        yield finder
    finally:
        _idle.put(finder)
