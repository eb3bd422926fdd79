"""Turns the exceptions that a malformed glTF tree causes into one message for the user."""

import logging
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager

import numpy as np

from mien.errors import file_error
from mien.files import PathLike

_log = logging.getLogger(__name__)
_FAULTS = (KeyError, ValueError, OverflowError, TypeError, AttributeError, IndexError, RecursionError)

Attempt = Callable[[str], AbstractContextManager[None]]


def _cause(error: Exception) -> str:
    if isinstance(error, KeyError):
        return f"the entry {error} is missing or unknown"
    return (
        str(error)
        if isinstance(error, ValueError | OverflowError)
        else f"an entry has the wrong form ({error})"
    )


@contextmanager
def interpreting(path: PathLike) -> Iterator[None]:
    """Refuse the file with a MienError if a malformed tree raises an exception inside the block."""
    try:
        with np.errstate(all="ignore"):
            yield
    except _FAULTS as error:
        raise file_error(path, f"is not valid glTF: {_cause(error)}") from error


@contextmanager
def passing_over(path: PathLike, subject: str) -> Iterator[Attempt]:
    """Guard the reading of parts that an avatar can do without.

    It yields `attempt`. A fault ends only the `with attempt(name)` block in which it occurs, and one warning
    at the end reports the faults.
    """
    faults: list[str] = []

    @contextmanager
    def attempt(name: str) -> Iterator[None]:
        try:
            yield
        except _FAULTS as error:
            faults.append(f"{name}: {_cause(error)}")

    yield attempt
    if faults:
        more = f" (and {len(faults) - 1:,} more)" if faults[1:] else ""
        _log.warning("%s: in its %s, passing over %s%s.", path, subject, faults[0][:200], more)
