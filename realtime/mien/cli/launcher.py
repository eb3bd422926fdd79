"""`mien-app`: the live window, for a start with no terminal. What would be printed goes to a log."""

import os
import sys
import traceback
from contextlib import ExitStack, redirect_stderr, redirect_stdout, suppress
from io import StringIO
from pathlib import Path
from typing import IO

from mien import cli
from mien.native import missing_library
from mien.resources import user_folder

_RESET = "--reset-settings"


def main() -> None:
    """Arguments go to `mien live`."""
    arguments = sys.argv[1:]
    if not arguments:
        _go_to_videos()
    fault = _run(arguments)
    if _RESET in fault and _tell(f"{fault}\n\nStart afresh now? Your profiles stay.", ask=True):
        fault = _run([*arguments, _RESET])
    elif _RESET in fault:
        sys.exit(1)
    if fault:
        _tell(fault)
        sys.exit(1)


def _go_to_videos() -> None:
    """Recordings go to the current folder, which a desktop sets to anything, the system's own included."""
    import platformdirs

    videos = Path(platformdirs.user_videos_dir())
    with suppress(OSError):
        os.chdir(videos if videos.is_dir() else Path.home())


def _run(arguments: list[str]) -> str:
    """Returns the last words of a run that failed."""
    with ExitStack() as stack:
        log: IO[str]
        try:
            user_folder().mkdir(parents=True, exist_ok=True)
            log = stack.enter_context((user_folder() / "launcher.log").open("w+", 1, "utf-8"))
        except OSError:
            log = StringIO()
        stack.enter_context(redirect_stdout(log))
        stack.enter_context(redirect_stderr(log))
        try:
            cli.main(["live", *arguments])
        except SystemExit as ending:
            if ending.code:
                log.seek(0)
                return log.read().strip().rpartition("\n")[2].removeprefix("mien: ") or "Mien stopped."
        except Exception as error:  # nobody would see the traceback
            traceback.print_exc()
            return (
                missing_library(error) or f"{error!r}. The details are in {user_folder() / 'launcher.log'}."
            )
    return ""


def _tell(text: str, *, ask: bool = False) -> bool:
    """In Tk's message box, since the fault may be that Mien's own window cannot open."""
    if sys.stderr:
        print(f"mien: {text}", file=sys.stderr)
    with suppress(ImportError):
        import tkinter
        from tkinter import messagebox

        with suppress(tkinter.TclError):
            root = tkinter.Tk()
            root.withdraw()
            answer = messagebox.askyesno("Mien", text) if ask else messagebox.showerror("Mien", text)
            root.destroy()
            return answer is True
    return False


if __name__ == "__main__":
    main()
