"""What both of the app's programs run. `Mien` opens the window, and `mien-cli` is the command line."""

import multiprocessing
import runpy
import sys
from pathlib import Path


def main() -> None:
    multiprocessing.freeze_support()  # the workers of --jobs start here too
    arguments = sys.argv[1:]
    if len(arguments) > 1 and arguments[0] == "-m" and arguments[1].partition(".")[0] == "mien":
        _run_module(arguments[1], arguments[2:])  # see mien.processes.module_command
    elif Path(sys.executable).stem == "Mien" and all(map(_is_dropped, arguments)):
        from mien.cli.launcher import open_window

        open_window(arguments)
    else:
        _run_module("mien", arguments)


def _is_dropped(argument: str) -> bool:
    """A desktop gives a dropped file's whole path, and no command or flag has a suffix."""
    return not argument.startswith("-") and (Path(argument).is_absolute() or bool(Path(argument).suffix))


def _run_module(module: str, arguments: list[str]) -> None:
    sys.argv[1:] = arguments
    runpy.run_module(module, run_name="__main__")


if __name__ == "__main__":
    main()
