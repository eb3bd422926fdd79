"""The environment that the app is made from. It uses the standard library alone, since run.py calls it."""

import os
import subprocess
import tomllib
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
ENVIRONMENT = ROOT / ".venv-app"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
_BUILD_TOOLS = ("pyinstaller>=6.10", "spdx==2.5.1")  # spdx holds the standard texts of licences


def requirements() -> list[str]:
    """Mien's own, with the OpenCV that has no windows. The other one holds Qt, which Mien never uses."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    return [each.replace("opencv-python", "opencv-python-headless") for each in project["dependencies"]]


def create() -> None:
    if not PYTHON.exists():
        venv.create(ENVIRONMENT, with_pip=True, symlinks=os.name != "nt")


def install() -> None:
    """Only what the app may hold goes in, so that nothing of the tests, and no extra, can slip into it."""
    print(f"Installing Mien and PyInstaller in {ENVIRONMENT}.", flush=True)
    pip = [str(PYTHON), "-m", "pip", "install", "-q", "--prefer-binary", "--no-compile"]
    for wanted in ([*requirements(), *_BUILD_TOOLS], ["--no-deps", "--force-reinstall", "."]):
        if subprocess.call([*pip, *wanted], cwd=ROOT):
            raise SystemExit("The installation failed; pip's message is above.")
