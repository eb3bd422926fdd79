"""A limit on a process's file size fails its writes as a full disk does: in part, and then with an error."""

import subprocess
import sys

import pytest
from PIL import Image

pytest.importorskip("resource", reason="this system has no limit on a file's size")

LIMITED = """
import resource, sys
import matplotlib.font_manager  # it may write its cache
from mien.cli import main
sys.dont_write_bytecode = True
resource.setrlimit(resource.RLIMIT_FSIZE, (1500, 1500))
main(sys.argv[1:])
"""
CHATTER = ("Rendering:", "noise.png:", "WARNING: All log", "I0000")  # progress, and an old LiteRT's log
RENDER = ["render", "take.csv", "--size", "96x96", "-o"]


@pytest.mark.parametrize(
    ("arguments", "output"),
    [
        ([*RENDER, "out.mov", "--background", "transparent"], "out.mov"),
        ([*RENDER, "out.mp4"], "out.mp4"),
        ([*RENDER, "out.gif"], "out.gif"),
        (["export", "take.csv", "-o", "out.pdf"], "out.pdf"),
        (["track", "noise.png", "-o", "out.csv", "--overlay"], "out.wireframe.mp4"),
    ],
)
def test_a_full_disk_is_one_message_and_loses_nothing(tmp_path, arguments, output):
    (tmp_path / "take.csv").write_text("time,jawOpen\n0,0\n0.1,1\n0.2,0\n")
    Image.effect_noise((128, 128), 60).save(tmp_path / "noise.png")
    (tmp_path / output).write_bytes(b"old")
    before = set(tmp_path.iterdir())
    run = subprocess.run(
        [sys.executable, "-c", LIMITED, *arguments], cwd=tmp_path, capture_output=True, text=True
    )
    said = [line for line in run.stderr.splitlines() if not line.startswith(CHATTER)]
    assert (run.returncode, said) == (1, [f"mien: {output}: cannot be written: File too large"])
    assert (set(tmp_path.iterdir()), (tmp_path / output).read_bytes()) == (before, b"old")
