"""The parts of the app's build that need no PyInstaller. Each build also tries the app that it made."""

import sys

import pytest

from mien import MienError
from mien.outputs import VirtualCamera
from mien.processes import module_command, system_environment
from tools.app import entry, environment
from tools.app.contents import is_wanted
from tools.app.licences import libraries_among


@pytest.mark.parametrize(
    ("program", "arguments", "started"),
    [
        ("Mien.exe", [], ("window", [])),
        ("Mien.exe", ["Zoë 顔.vrm", "take.mien"], ("window", ["Zoë 顔.vrm", "take.mien"])),
        ("Mien", ["track", "a.mp4"], ("mien", ["track", "a.mp4"])),
        ("mien-cli.exe", [], ("mien", [])),
        ("Mien.exe", ["-m", "mien.app.gui.file_dialog", "Open"], ("mien.app.gui.file_dialog", ["Open"])),
        ("Mien.exe", ["-m", "http.server"], ("mien", ["-m", "http.server"])),
    ],
)
def test_what_each_way_of_starting_the_app_runs(monkeypatch, program, arguments, started):
    ran = []
    monkeypatch.setattr(sys, "executable", program)
    monkeypatch.setattr(sys, "argv", [program, *arguments])
    monkeypatch.setattr(entry, "_run_module", lambda *given: ran.append(given))
    monkeypatch.setattr("mien.cli.launcher.open_window", lambda files: ran.append(("window", files)))
    entry.main()
    assert ran == [started]


def test_the_app_starts_its_own_modules_and_keeps_its_libraries_from_other_programs(monkeypatch):
    monkeypatch.setenv("LD_LIBRARY_PATH", "/app:/users")
    monkeypatch.setenv("LD_LIBRARY_PATH_ORIG", "/users")
    assert system_environment()["LD_LIBRARY_PATH"] == "/app:/users"
    monkeypatch.setattr(sys, "frozen", True, raising=False)
    monkeypatch.setattr(sys, "platform", "linux")
    assert (
        module_command("mien")[1:] == ["-m", "mien"] and system_environment()["LD_LIBRARY_PATH"] == "/users"
    )


def test_the_app_says_what_to_use_in_place_of_the_virtual_camera(monkeypatch):
    monkeypatch.setattr(sys, "frozen", True, raising=False)
    monkeypatch.setitem(sys.modules, "pyvirtualcam", None)
    with pytest.raises(MienError, match="Start Virtual Camera"):
        VirtualCamera((64, 64), 30)


def test_a_library_is_known_by_its_file_on_each_system_and_an_unknown_one_stops_the_build():
    files = [
        "libx264-3d1f6fe9.so.165",
        "avcodec-62-8f.dll",
        "libopus.0.dylib",
        "python311.dll",
        "core.abi3.so",
    ]
    assert libraries_among((file, None) for file in files) == ["FFmpeg", "x264", "Opus"]
    assert libraries_among([("libopenblas.so", "numpy"), ("a.py", "slimgui")]) == ["Dear ImGui", "nanobind"]
    with pytest.raises(SystemExit, match=r"licence of libreadline\.so\.8 is not known"):
        libraries_among([("libreadline.so.8", None)])


def test_what_mien_never_loads_is_left_out():
    assert not is_wanted("cv2/opencv_videoio_ffmpeg500_64.dll") and is_wanted("cv2/cv2.pyd")
    assert not any("opencv-python>" in each or "virtualcam" in each for each in environment.requirements())
