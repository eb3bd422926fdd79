"""A pool of landmarkers for functions that any thread may call.

A landmarker serves one thread at a time and is slow to load, so idle ones are kept for reuse.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from queue import Empty, SimpleQueue

from mien.tracking.landmarker.landmarker import Landmarker

_idle: SimpleQueue[Landmarker] = SimpleQueue()


@contextmanager
def borrowed_landmarker() -> Iterator[Landmarker]:
    """Lend the caller a landmarker for a `with` block. A new one is made only if all are in use."""
    try:
        landmarker = _idle.get_nowait()
    except Empty:
        landmarker = Landmarker()
    try:
        yield landmarker
    finally:
        _idle.put(landmarker)
