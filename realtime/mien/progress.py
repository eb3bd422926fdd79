"""Progress of long work, on standard error. Silent unless a program has switched it on."""

import itertools
import sys
import time
from collections.abc import Iterable, Iterator, Sized
from typing import TypeVar

Item = TypeVar("Item")
_LOG_INTERVAL = 5.0  # seconds between lines where there is no terminal
_enabled = False


def show_progress(enabled: bool = True) -> None:
    global _enabled
    _enabled = enabled


def progress(items: Iterable[Item], label: str, total: int | None = None) -> Iterator[Item]:
    """Yield the items while showing a progress bar. A loop nested inside another shows no bar.

    The bar starts only once the first item is ready, so a loop that runs to produce that item can show its
    own.
    """
    if not _enabled:
        yield from items
        return
    if total is None and isinstance(items, Sized):
        total = len(items)
    rest = iter(items)
    items = itertools.chain(list(itertools.islice(rest, 1)), rest)
    show_progress(False)
    try:
        yield from (_bar if sys.stderr.isatty() else _lines)(items, label, total)
    finally:
        show_progress(True)


def _bar(items: Iterable[Item], label: str, total: int | None) -> Iterator[Item]:
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import track

    yield from track(items, escape(label), total, console=Console(stderr=True), transient=True)


def _lines(items: Iterable[Item], label: str, total: int | None) -> Iterator[Item]:
    last = time.monotonic()
    for done, item in enumerate(items):
        if time.monotonic() - last > _LOG_INTERVAL:
            last = time.monotonic()
            print(f"{label}: {done}" + (f" of {total}" if total else ""), file=sys.stderr)
        yield item
