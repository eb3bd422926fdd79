import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


@pytest.mark.parametrize(
    ("ci", "code", "words"),
    [("", 0, "\n30 skipped: needs the real data in ../shared/data\n"), ("1", 1, "30 errors")],
)
def test_tests_without_their_data_skip_in_one_line_and_fail_in_ci(tmp_path, ci, code, words):
    (clone := tmp_path / "clone").joinpath("tests").mkdir(parents=True)
    for name in ("pyproject.toml", "tests/conftest.py"):
        shutil.copy(ROOT / name, clone / name)
    (clone / "tests/test_real.py").write_text("".join(f"def test_{n}(shared): pass\n" for n in range(30)))
    command = [sys.executable, "-m", "pytest", "-q", "--tb=no"]
    ended = subprocess.run(command, cwd=clone, env={**os.environ, "CI": ci}, capture_output=True, text=True)
    assert (ended.returncode, words in ended.stdout) == (code, True), ended.stdout
    assert ci or len(ended.stdout.splitlines()) < 6
