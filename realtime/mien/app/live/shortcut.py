"""An entry for the launcher in the system's list of programs."""

import os
import platform
import plistlib
import re
import shlex
import subprocess
import sys
from pathlib import Path

import platformdirs

from mien.app.gui.icons import icon
from mien.errors import MienError
from mien.files import replacing, write_text
from mien.resources import user_folder

PLACE = {"win32": "the Start menu", "darwin": "Applications"}.get(sys.platform, "the applications menu")
_ARGUMENTS = "-m mien.cli.launcher"
_PURPOSE = "Drive an avatar with your face"
# The paths come through the environment, so that no character in them needs quoting.
_POWERSHELL = (
    "$link = (New-Object -ComObject WScript.Shell).CreateShortcut($env:MIEN_LINK); "
    f"$link.TargetPath = $env:MIEN_PYTHON; $link.Arguments = '{_ARGUMENTS}'; "
    "$link.IconLocation = $env:MIEN_ICON; $link.Save()"
)


def add_shortcut() -> Path:
    """For this user and this Python. Returns its path."""
    return {"win32": _windows_link, "darwin": _macos_bundle}.get(sys.platform, _desktop_entry)()


def _write_icon(path: Path) -> Path:
    from PIL import Image

    with replacing(path) as scratch:
        Image.fromarray(icon()).save(scratch)
    return path


def _desktop_entry() -> Path:
    path = Path(platformdirs.user_data_dir()) / "applications" / "mien.desktop"
    quoted = re.sub(r'["`$\\]', r"\\\g<0>", sys.executable).replace("\\", "\\\\").replace("%", "%%")
    entry = {
        "Type": "Application",
        "Name": "Mien",
        "Comment": _PURPOSE,
        "Exec": f'"{quoted}" {_ARGUMENTS}',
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
    write_text(script, f"#!/bin/sh\n{shlex.quote(sys.executable)} {_ARGUMENTS}\n")
    script.chmod(0o755)
    return bundle


def _windows_link() -> Path:
    roaming = Path(os.environ.get("APPDATA") or Path.home() / "AppData/Roaming")
    path = roaming / "Microsoft/Windows/Start Menu/Programs/Mien.lnk"
    paths = {
        "MIEN_LINK": str(path),
        "MIEN_PYTHON": str(Path(sys.executable).with_name("pythonw.exe")),
        "MIEN_ICON": str(_write_icon(user_folder().absolute() / "icon.ico")),
    }
    command = ["powershell", "-NoProfile", "-NonInteractive", "-Command", _POWERSHELL]
    try:
        subprocess.run(command, env=os.environ | paths, capture_output=True, check=True, timeout=30)
    except (OSError, subprocess.SubprocessError) as error:
        raise MienError(f"{path}: PowerShell could not make it. Pin mien-app.exe instead.") from error
    return path
