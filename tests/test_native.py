import subprocess
import sys
from types import SimpleNamespace

import pytest

from mien.__main__ import main
from tests.sessions.takes import greys, write_video

WINDOWS = "DLL load failed while importing _wrapper: The specified module could not be found."
LINUX = "libGL.so.1: cannot open shared object file: No such file or directory"
# As macOS does: whichever of the two compiled libraries loads second sets off a warning on the C stderr.
DUPLICATE_CLASSES = """
import _imp, os, sys
create, loaded = _imp.create_dynamic, []

def create_dynamic(spec):
    if (library := spec.name.partition(".")[0]) in ("av", "cv2") and library not in loaded:
        loaded.append(library)
        if len(loaded) == 2:
            os.write(2, b"objc: Class AVFFrameReceiver is implemented in both\\n")
    return create(spec)

_imp.create_dynamic = create_dynamic
real, sys.platform = sys.platform, sys.argv[1]
import mien
sys.platform = real
for name in sys.argv[2:]:
    __import__(name)
os.write(2, b"still heard")
"""


def without_runtime(monkeypatch, *modules, message=WINDOWS, has_visual_cpp=False):
    """Importing these fails as it does where a system library is missing."""

    def find_spec(name, *_):
        if name in modules:
            raise ImportError(message)

    monkeypatch.setattr("mien.native._loads", lambda _library: has_visual_cpp)
    for name in modules:
        monkeypatch.delitem(sys.modules, name, raising=False)
    monkeypatch.setattr(sys, "meta_path", [SimpleNamespace(find_spec=find_spec), *sys.meta_path])


@pytest.mark.parametrize(("message", "cure"), [(WINDOWS, r"Visual C\+\+"), (LINUX, "apt-get install libgl1")])
def test_a_missing_system_library_ends_in_its_cure(monkeypatch, message, cure):
    without_runtime(monkeypatch, "mien.app.live.command", message=message)
    monkeypatch.setattr(sys, "argv", ["mien", "live"])
    with pytest.raises(SystemExit, match=f"^mien: {message[:10]}.*{cure}"):
        main()


def test_tracking_without_the_visual_cpp_runtime_says_so(cli, monkeypatch, tmp_path):
    without_runtime(monkeypatch, "ai_edge_litert.interpreter")
    outcome = cli("track", write_video(tmp_path / "a.mp4", greys(2)), "-o", tmp_path / "a.csv")
    assert outcome.code == 1 and "Visual C++" in outcome.err


def test_the_runtime_is_not_blamed_where_it_is_installed(cli, monkeypatch, tmp_path):
    without_runtime(monkeypatch, "ai_edge_litert.interpreter", has_visual_cpp=True)
    outcome = cli("track", write_video(tmp_path / "a.mp4", greys(2)), "-o", tmp_path / "a.csv")
    assert outcome.code == 1 and "antivirus" in outcome.err and "Visual C++" not in outcome.err


@pytest.mark.parametrize(
    ("system", "order", "warned"),
    [("darwin", ("av", "cv2"), False), ("darwin", ("cv2", "av"), False), ("linux", ("av", "cv2"), True)],
)
def test_macos_does_not_warn_of_the_two_copies_of_libavdevice(system, order, warned):
    command = [sys.executable, "-c", DUPLICATE_CLASSES, system, *order]
    heard = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert ("implemented in both" in heard, heard.endswith("still heard")) == (warned, True)
