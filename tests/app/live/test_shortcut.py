"""The shortcuts of the systems that the window's tests do not run on."""

import os
import plistlib
import shlex
import sys
from pathlib import Path

import pytest
from PIL import Image

from mien.app.live import shortcut


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX permissions")
def test_the_macos_bundle_asks_for_the_camera_and_starts_the_launcher(tmp_path, monkeypatch):
    monkeypatch.setattr(Path, "home", lambda: tmp_path)
    monkeypatch.setattr(sys, "executable", "/Users/A B's/python")
    contents = shortcut._macos_bundle() / "Contents"
    about = plistlib.loads((contents / "Info.plist").read_bytes())
    script = contents / "MacOS" / about["CFBundleExecutable"]
    assert about["NSCameraUsageDescription"] and os.access(script, os.X_OK)
    assert shlex.split(script.read_text())[1:] == [sys.executable, "-m", "mien.cli.launcher"]
    with Image.open(contents / "Resources" / about["CFBundleIconFile"]) as picture:
        assert picture.format == "ICNS"


def test_the_windows_link_runs_a_python_that_has_no_console(tmp_path, monkeypatch):
    given = {}
    monkeypatch.setenv("APPDATA", str(tmp_path))
    monkeypatch.setattr("subprocess.run", lambda _command, env, **_: given.update(env))
    assert str(shortcut._windows_link()) == given["MIEN_LINK"]
    assert given["MIEN_PYTHON"].endswith("pythonw.exe") and Path(given["MIEN_ICON"]).is_file()
