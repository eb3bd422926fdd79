"""Single keys from the terminal, without Enter."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

Typed = Callable[[], list[str]]


@contextmanager
def terminal_keys() -> Iterator[Typed | None]:
    """Yield a function that gives the keys typed since its last call; None where nobody can type."""
    if not (sys.stdin and sys.stdin.isatty() and _in_foreground()):
        yield None
    else:
        with _unbuffered():
            yield lambda: ["space" if letter == " " else letter.lower() for letter in _typed()]


if sys.platform == "win32":
    import msvcrt
    from contextlib import nullcontext as _unbuffered

    def _in_foreground() -> bool:
        return True

    def _typed() -> str:
        letters = ""
        while msvcrt.kbhit():
            letters += msvcrt.getwch()
        return "" if "\0" in letters or "\xe0" in letters else letters  # arrows and function keys

else:
    import select
    import termios
    import tty

    def _in_foreground() -> bool:
        """Whether this is the terminal's foreground job.

        The system stops any other that uses the terminal.
        """
        try:
            return os.tcgetpgrp(sys.stdin.fileno()) == os.getpgrp()
        except OSError:
            return False

    @contextmanager
    def _unbuffered() -> Iterator[None]:
        modes = termios.tcgetattr(sys.stdin)
        tty.setcbreak(sys.stdin)
        try:
            yield
        finally:
            if _in_foreground():
                with suppress(termios.error):  # the terminal was closed
                    termios.tcsetattr(sys.stdin, termios.TCSAFLUSH, modes)

    def _typed() -> str:
        if not (_in_foreground() and select.select([sys.stdin], [], [], 0)[0]):
            return ""
        letters = os.read(sys.stdin.fileno(), 64).decode(errors="ignore")
        return letters.partition("\x1b")[0]  # arrows and function keys arrive as ESC, digits and letters
