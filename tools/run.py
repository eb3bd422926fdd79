"""Set Mien up in .venv, then run it: `run.py demo`, any other `mien` command, or `run.py test`."""

import ctypes.util
import hashlib
import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
# Debian's and Ubuntu's packages for the libraries that OpenCV and OpenGL load.
_LIBRARIES = {
    "GL": ["libgl1", "libglx-mesa0"],
    "EGL": ["libegl1", "libegl-mesa0", "libgl1-mesa-dri"],
    "OpenGL": ["libopengl0"],
    "gthread-2.0": ["libglib2.0-0"],
}
_BUILD_INPUTS = ("pyproject.toml", "models/assets.json", "models/muscles.json", "tools/pack_*.py")


def install_system_libraries() -> None:
    """Desktops have them all; a bare server or container does not."""
    missing = [name for name in _LIBRARIES if sys.platform == "linux" and not ctypes.util.find_library(name)]
    if not missing:
        return
    packages = [package for name in missing for package in _LIBRARIES[name]]
    as_root = [] if os.geteuid() == 0 else ["sudo"]
    commands = (["apt-get", "update"], ["apt-get", "install", "-y", "--no-install-recommends", *packages])
    if all(map(shutil.which, [*as_root, "apt-get"])):
        print(f"Installing system libraries: {' '.join(packages)}", flush=True)
        if not any(subprocess.call(as_root + command, stdout=subprocess.DEVNULL) for command in commands):
            return
    print(
        f"Mien needs Mesa's OpenGL and GLib. Install your system's form of: {' '.join(packages)}",
        file=sys.stderr,
    )


def install_mien(for_tests: bool) -> None:
    """Does nothing if the last install was of the same files."""
    inputs = [path for pattern in _BUILD_INPUTS for path in sorted(ROOT.glob(pattern))]
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in inputs)).hexdigest()
    stamp = ENVIRONMENT / "installed"
    enough = [f"{digest} dev"] if for_tests else [f"{digest} dev", digest]
    if stamp.exists() and stamp.read_text() in enough and (ROOT / "realtime/mien/assets").is_dir():
        return
    print(f"Installing Mien in {ENVIRONMENT}. That takes a minute or two, once.", flush=True)
    if not stamp.exists():
        try:
            venv.create(ENVIRONMENT, with_pip=True)
        except (subprocess.CalledProcessError, SystemExit):
            raise SystemExit("Python could not make a virtual environment. Install python3-venv.") from None
    if subprocess.call(
        [PYTHON, "-m", "pip", "install", "-q", "-e", ".[dev]" if for_tests else "."], cwd=ROOT
    ):
        raise SystemExit("The installation failed; pip's message is above.")
    stamp.write_text(enough[-1])


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        raise SystemExit("Mien needs Python 3.11 or later.")
    if not arguments:
        raise SystemExit(__doc__)
    install_system_libraries()
    install_mien(for_tests=arguments[0] in ("test", "setup"))
    if arguments[0] == "setup":
        return 0
    if arguments[0] == "test":
        workers = ["-n", str(min(os.cpu_count() or 1, 4)), "--dist", "loadfile"]
        return subprocess.call([PYTHON, "-m", "pytest", *workers, *arguments[1:]], cwd=ROOT)
    mien = subprocess.Popen([PYTHON, "-m", "mien", *arguments])
    while True:
        try:
            return mien.wait()
        except KeyboardInterrupt:  # Mien got it too, and is finishing its files
            continue


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
