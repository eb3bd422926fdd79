"""`mien-app`: the live window, for a start with no terminal. What would be printed goes to a log."""

import faulthandler
import os
import sys
import traceback
from contextlib import ExitStack, redirect_stderr, redirect_stdout, suppress
from io import StringIO
from pathlib import Path
from typing import IO

from mien import cli
from mien.gltf import MODEL_SUFFIXES
from mien.native import missing_library
from mien.resources import user_folder

_RESET = "--reset-settings"


def main() -> None:
    """Run `mien live` with the program's arguments. An avatar that is dropped on the program is opened."""
    arguments = sys.argv[1:]
    if all(Path(each).suffix.lower() in MODEL_SUFFIXES for each in arguments):
        open_window(arguments)
    else:
        _live(arguments)


def open_window(files: list[str]) -> None:
    """Start as a double click does, and open these files as if they were dropped on the window."""
    flags = [f"--open={Path(file).absolute()}" for file in files]
    _go_to_videos()
    _live(flags)


def _live(arguments: list[str]) -> None:
    fault = _run(arguments)
    if _RESET in fault and _tell(f"{fault}\n\nStart afresh now? Your profiles stay.", ask=True):
        fault = _run([*arguments, _RESET])
    elif _RESET in fault:
        sys.exit(1)
    if fault:
        _tell(f"{fault}\n\nThe log is {_log_path()}" if _log_path().exists() else fault)
        sys.exit(1)


def _log_path() -> Path:
    return user_folder() / "launcher.log"


def _go_to_videos() -> None:
    """Change to the user's Videos folder, or else to their home folder.

    Recordings go to the current folder, and a desktop may start a program anywhere, even in a system folder.
    """
    import platformdirs

    videos = Path(platformdirs.user_videos_dir())
    with suppress(OSError):
        os.chdir(videos if videos.is_dir() else Path.home())


def _run(arguments: list[str]) -> str:
    """Run `mien live` with its output sent to the log.

    Returns the error message, which is empty on success.
    """
    with ExitStack() as stack:
        log: IO[str]
        try:
            user_folder().mkdir(parents=True, exist_ok=True)
            log = stack.enter_context(_log_path().open("w+", 1, "utf-8"))
            if not faulthandler.is_enabled():  # a crash in a compiled library leaves its trace there too
                faulthandler.enable(log)
                stack.callback(faulthandler.disable)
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
            return missing_library(error) or f"Mien stopped with an error: {error!r}"
    return ""


def _tell(text: str, *, ask: bool = False) -> bool:
    """Show an error, or with `ask` a question, and return whether the answer was yes.

    It uses Tk's message box, since the fault may be that Mien's own window cannot open.
    """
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
