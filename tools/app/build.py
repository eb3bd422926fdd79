"""Build the app for this system into dist/, try it, and pack it. `python tools/run.py app` runs this."""

import json
import platform
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import PyInstaller.__main__

import mien
from tools.app.environment import ROOT
from tools.app.licences import write_licences
from tools.app.trial import try_app

DIST = ROOT / "dist"
_SYSTEM = {"win32": "windows", "darwin": "macos"}.get(sys.platform, sys.platform)
_SPEC = "from pathlib import Path\nfrom tools.app.freeze import freeze\nfreeze(Path(SPECPATH))\n"


def main() -> None:
    folder = DIST / "Mien"
    with tempfile.TemporaryDirectory() as scratch:
        work = Path(scratch)
        print("Collecting Mien and its libraries. That takes a few minutes.", flush=True)
        (work / "mien.spec").write_text(_SPEC)
        places = ["--workpath", str(work / "work"), "--distpath", str(work / "dist")]
        PyInstaller.__main__.run([str(work / "mien.spec"), *places, "--log-level", "WARN"])
        shutil.rmtree(folder, ignore_errors=True)
        DIST.mkdir(exist_ok=True)
        if sys.platform == "darwin":
            folder.mkdir()
            shutil.move(work / "dist" / "Mien.app", folder)
        else:
            shutil.move(work / "dist" / "Mien", folder)
        sources = json.loads((work / "sources.json").read_text(encoding="utf-8"))
    if sys.platform == "linux":
        _shrink_on_linux(folder)
    write_licences(folder, sources)
    shutil.copyfile(Path(__file__).with_name("README.txt"), folder / "README.txt")
    try_app(_command_line(folder))
    print(f"{folder} takes {_megabytes(folder):.0f} MB. Packing it.", flush=True)
    print(f"Wrote {_pack(folder)}")


def _shrink_on_linux(folder: Path) -> None:
    """The two programs are the same bytes there, and some builds of Python keep their debugging symbols."""
    (folder / "mien-cli").unlink()
    (folder / "mien-cli").hardlink_to(folder / "Mien")
    python = [*folder.glob("_internal/libpython*"), *folder.glob("_internal/python3*/lib-dynload/*.so")]
    subprocess.run(["strip", "--strip-debug", *python], check=True)


def _command_line(folder: Path) -> Path:
    if sys.platform == "darwin":
        return folder / "Mien.app/Contents/MacOS/mien-cli"
    return folder / ("mien-cli.exe" if sys.platform == "win32" else "mien-cli")


def _megabytes(folder: Path) -> float:
    """A file with two names counts once."""
    statuses = [path.lstat() for path in folder.rglob("*") if not path.is_dir()]
    return sum({status.st_ino: status.st_size for status in statuses}.values()) / 1e6


def _pack(folder: Path) -> str:
    """Outside Windows it is a tar file, which keeps links and the right to run."""
    name = f"Mien-{mien.__version__}-{_SYSTEM}-{platform.machine().lower()}"
    return shutil.make_archive(
        str(DIST / name), "zip" if sys.platform == "win32" else "gztar", DIST, folder.name
    )


if __name__ == "__main__":
    main()
