"""The shortcuts of the systems that the window's tests do not run on."""

import os
import plistlib
import shlex
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest
from PIL import Image

from mien import MienError
from mien.app.live import shortcut
from mien.files import write_text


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


@pytest.mark.parametrize(
    ("running", "started", "arguments"),
    [("python.exe", "pythonw.exe", "-m mien.cli.launcher"), ("mien-cli.exe", "Mien.exe", "")],
)
def test_the_windows_link_runs_a_program_that_has_no_console(
    tmp_path, monkeypatch, running, started, arguments
):
    def powershell(_command, env, **_):
        given.update(env)
        write_text(env["MIEN_LINK"], "")

    given = {}
    monkeypatch.setenv("APPDATA", str(tmp_path))
    monkeypatch.setattr("subprocess.run", powershell)
    program = SimpleNamespace(executable=str(tmp_path / running), platform="win32")
    monkeypatch.setattr(shortcut, "sys", program)
    monkeypatch.setattr(sys, "frozen", not arguments, raising=False)
    assert str(shortcut._windows_link()) == given["MIEN_LINK"] and Path(given["MIEN_ICON"]).is_file()
    assert (given["MIEN_PROGRAM"], given["MIEN_ARGUMENTS"]) == (str(tmp_path / started), arguments)


def test_a_link_that_powershell_did_not_make_is_not_announced(tmp_path, monkeypatch):
    monkeypatch.setenv("APPDATA", str(tmp_path))
    monkeypatch.setattr("subprocess.run", lambda *_, **__: None)
    with pytest.raises(MienError, match="pin it to Start"):
        shortcut._windows_link()
