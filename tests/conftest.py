import os

for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"):
    os.environ.setdefault(variable, "1")

import ctypes
import sys
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import settings

from mien.cli import main

SHARED_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


UNDER_WINE = sys.platform == "win32" and hasattr(ctypes.windll.ntdll, "wine_get_version")
uses_dask = pytest.mark.skipif(
    UNDER_WINE,
    reason="Wine's clock is finer than Windows's, and Dask waits for ever for it to repeat a value",
)


def lucky_on_linux(reason):
    """Marks a result that the slightly different arithmetic of the Windows wheels is enough to change."""
    return pytest.mark.xfail(sys.platform == "win32", reason=reason)


def unavailable(reason):
    """Skip a test whose outside need is not met; in CI, fail it."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def pytest_terminal_summary(terminalreporter):
    """A line for each reason to skip. `-rs` lists the tests."""
    reasons = Counter(report.longrepr[2] for report in terminalreporter.stats.get("skipped", ()))
    for reason, count in reasons.most_common():
        terminalreporter.line(f"{count} skipped: {reason.removeprefix('Skipped: ')}", yellow=True)


@pytest.fixture(scope="session")
def shared():
    """The folder of real clips, photos and files."""
    if not SHARED_DATA.is_dir():
        unavailable("needs the real data in ../shared/data")
    return SHARED_DATA


@pytest.fixture(autouse=True)
def user_folder(tmp_path_factory, monkeypatch):
    """No test sees the user's own profile or settings."""
    folder = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("MIEN_HOME", str(folder))
    return folder


@dataclass
class Outcome:
    code: int
    out: str
    err: str


@pytest.fixture
def cli(capsys):
    """Run `mien ...` in this process. An exception that would be a traceback fails the test."""

    def run(*arguments):
        with pytest.raises(SystemExit) as ending:
            main([str(argument) for argument in arguments])
        return Outcome(ending.value.code or 0, *capsys.readouterr())

    return run
