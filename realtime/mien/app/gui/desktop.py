"""The desktop's own file dialog and file manager. They run as other processes, so the avatar keeps moving."""

import os
import shutil
import subprocess
import sys
import threading
from collections.abc import Sequence
from pathlib import Path

from mien.app.gui import file_dialog
from mien.errors import MienError
from mien.processes import module_command, system_environment

_APPLESCRIPT = """on run {title, place}
activate
POSIX path of (choose %s with prompt title default location (POSIX file place))
end run"""


def dialog_command(title: str, folder: Path, suffixes: Sequence[str]) -> list[str]:
    """The command that opens a file dialog and prints the chosen path.

    The dialog asks for a file with one of the suffixes, or for a folder if there are no suffixes.
    """
    patterns = [f"*{case(suffix)}" for suffix in suffixes for case in (str.lower, str.upper)]
    if sys.platform == "darwin":  # no filter: macOS does not know .vrm files, and would grey them out
        return ["osascript", "-e", _APPLESCRIPT % ("file" if suffixes else "folder"), title, str(folder)]
    if sys.platform != "win32" and shutil.which("zenity"):
        kind = f"--file-filter={' '.join(patterns)}" if suffixes else "--directory"
        return ["zenity", "--file-selection", f"--title={title}", f"--filename={folder}/", kind]
    if sys.platform != "win32" and shutil.which("kdialog"):
        kind = "--getopenfilename" if suffixes else "--getexistingdirectory"
        return ["kdialog", "--title", title, kind, str(folder), *[" ".join(patterns)] * bool(suffixes)]
    return [*module_command(file_dialog.__name__), title, str(folder), *patterns]


class FileDialog:
    def __init__(self, title: str, folder: Path, suffixes: Sequence[str] = ()) -> None:
        command = dialog_command(title, folder if folder.is_dir() else Path.home(), suffixes)
        try:
            self._process = subprocess.Popen(
                command,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env=None if command[0] == sys.executable else system_environment(),
            )
        except OSError as error:
            raise _no_dialog() from error

    @property
    def is_open(self) -> bool:
        return self._process.poll() is None

    def answer(self) -> Path | None:
        """The chosen path, or None if the user cancelled. Call it once the dialog has closed."""
        printed = os.fsdecode(self._process.communicate()[0]).rstrip("\r\n")
        if self._process.returncode == file_dialog.NO_TK:
            raise _no_dialog()
        return Path(printed) if printed else None

    def close(self) -> None:
        self._process.kill()
        self._process.communicate()


def _no_dialog() -> MienError:
    cure = "zenity or kdialog" if sys.platform == "linux" else "Python with Tcl/Tk"
    return MienError(f"There is no file dialog here. Drop the file on this window, or install {cure}.")


def open_folder(folder: Path) -> None:
    try:
        if sys.platform == "win32":
            os.startfile(folder)
        else:
            command = ["open" if sys.platform == "darwin" else "xdg-open", str(folder.absolute())]
            opener = subprocess.Popen(
                command, stdin=subprocess.DEVNULL, stderr=subprocess.DEVNULL, env=system_environment()
            )
            threading.Thread(target=opener.wait, daemon=True).start()
    except OSError as error:
        raise MienError(f"No file manager was found to show {folder.absolute()}.") from error
