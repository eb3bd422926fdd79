"""The one error that users are meant to see, and the wording that goes with it."""

import difflib
from collections.abc import Iterable
from os import PathLike


class MienError(Exception):
    """Bad input or a missing resource. The message is complete: the command line prints it as it is."""


def file_error(path: str | PathLike[str], cause: str, line: int | None = None) -> MienError:
    """An error whose message is `path: cause`, or `path, line N: cause`."""
    return MienError(f"{path}, line {line}: {cause}" if line else f"{path}: {cause}")


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A suggestion to append to a message: ` Did you mean a or b?`. Empty if no known word is close."""
    spellings = {name.casefold(): name for name in known}
    near = difflib.get_close_matches(word.casefold(), spellings, n=3)
    return f" Did you mean {' or '.join(spellings[name] for name in near)}?" if near else ""
