"""An entry for the launcher in the system's list of programs."""

import os
import platform
import plistlib
import re
import shlex
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import platformdirs

from mien.app.gui.icons import icon
from mien.errors import MienError
from mien.files import replacing, write_text
from mien.processes import is_app
from mien.resources import user_folder

PLACE = {"win32": "the Start menu", "darwin": "Applications"}.get(sys.platform, "the applications menu")
_PURPOSE = "Drive an avatar with your face"
# The paths come through the environment, so that no character in them needs quoting.
_POWERSHELL = (
    "$link = (New-Object -ComObject WScript.Shell).CreateShortcut($env:MIEN_LINK); "
    "$link.TargetPath = $env:MIEN_PROGRAM; $link.Arguments = $env:MIEN_ARGUMENTS; "
    "$link.IconLocation = $env:MIEN_ICON; $link.Save()"
)


def can_add_shortcut() -> bool:
    """False for the macOS app, which needs no shortcut: the user drags the app itself to Applications."""
    return not (is_app() and sys.platform == "darwin")


def add_shortcut() -> Path:
    """Add an entry that starts this installation of Mien, for this user, and return its path."""
    return {"win32": _windows_link, "darwin": _macos_bundle}.get(sys.platform, _desktop_entry)()


def _program() -> tuple[str, str]:
    """The program that opens Mien's window with no console, and its arguments."""
    python = Path(sys.executable)
    if is_app():
        return str(python.with_name(f"Mien{python.suffix}")), ""
    return str(python.with_name("pythonw.exe") if sys.platform == "win32" else python), "-m mien.cli.launcher"


def _write_icon(path: Path) -> Path:
    from PIL import Image

    with replacing(path) as scratch:
        Image.fromarray(icon()).save(scratch)
    return path


def _desktop_entry() -> Path:
    path = Path(platformdirs.user_data_dir()) / "applications" / "mien.desktop"
    program, arguments = _program()
    quoted = re.sub(r'["`$\\]', r"\\\g<0>", program).replace("\\", "\\\\").replace("%", "%%")
    entry = {
        "Type": "Application",
        "Name": "Mien",
        "Comment": _PURPOSE,
        "Exec": f'"{quoted}" {arguments} %F',
        "Icon": _write_icon(user_folder().absolute() / "icon.png"),
        "Categories": "AudioVideo;Video;",
        "StartupWMClass": "Mien",
    }
    write_text(path, "[Desktop Entry]\n" + "".join(f"{key}={value}\n" for key, value in entry.items()))
    return path


def _macos_bundle() -> Path:
    bundle = Path.home() / "Applications" / "Mien.app"
    about = {
        "CFBundleName": "Mien",
        "CFBundleIdentifier": "local.mien",
        "CFBundlePackageType": "APPL",
        "CFBundleExecutable": "mien",
        "CFBundleIconFile": _write_icon(bundle / "Contents/Resources/icon.icns").name,
        "LSArchitecturePriority": [platform.machine()],  # a script would otherwise start under Rosetta
        "NSCameraUsageDescription": f"{_PURPOSE}. Without the camera, Mien cannot track it.",
    }
    write_text(bundle / "Contents/Info.plist", plistlib.dumps(about).decode())
    script = bundle / "Contents/MacOS/mien"
    program, arguments = _program()
    write_text(script, f"#!/bin/sh\n{shlex.quote(program)} {arguments}\n")
    script.chmod(0o755)
    return bundle


def _windows_link() -> Path:
    roaming = Path(os.environ.get("APPDATA") or Path.home() / "AppData/Roaming")
    path = roaming / "Microsoft/Windows/Start Menu/Programs/Mien.lnk"
    program, arguments = _program()
    paths = {
        "MIEN_LINK": str(path),
        "MIEN_PROGRAM": program,
        "MIEN_ARGUMENTS": arguments,
        "MIEN_ICON": str(_write_icon(user_folder().absolute() / "icon.ico")),
    }
    command = ["powershell", "-NoProfile", "-NonInteractive", "-Command", _POWERSHELL]
    with suppress(OSError, subprocess.SubprocessError):
        hidden = getattr(subprocess, "CREATE_NO_WINDOW", 0)
        subprocess.run(command, env=os.environ | paths, capture_output=True, timeout=30, creationflags=hidden)
    if not path.exists():
        own = "Mien.exe" if is_app() else "mien-app.exe"
        raise MienError(
            f"{path}: PowerShell could not make it. Right-click {own} and pin it to Start instead."
        )
    return path
