"""Gather the licence of everything that the app holds. The build stops at anything that has none."""

import re
import shutil
import sys
import sysconfig
import tomllib
from collections.abc import Iterable, Mapping
from importlib import metadata
from pathlib import Path
from typing import Any

LIBRARIES: dict[str, dict[str, Any]] = tomllib.loads(
    Path(__file__).with_name("libraries.toml").read_text(encoding="utf-8")
)
# The licence files of these wheels cover the compiled libraries that they bring.
_SELF_DOCUMENTED = {"numpy", "scipy", "pillow", "opencv-python-headless", "ai-edge-litert"}
_LICENCE_FILE = re.compile(r"(licen[cs]e|copying|notice|authors)(?!.*\.pyc?$)", re.I)
_SHARED_LIBRARY = re.compile(r"^lib.*\.so(\.|$)|\.(dll|dylib)$", re.I)
_PYTHON_ITSELF = re.compile(r"(lib)?python3", re.I)


def write_licences(app: Path, sources: Mapping[str, str]) -> None:
    """Fill `app/licenses`. `sources` has, for each path inside the app, the file that it came from."""
    folder = app / "licenses"
    wheels = {_name(each): each for each in metadata.distributions()}
    owners = {Path(str(file.locate())): name for name, each in wheels.items() for file in each.files or ()}
    held = [(Path(source).name, owners.get(Path(source))) for source in sources.values() if source]
    used = sorted(
        {"pyinstaller", *(owner for _, owner in held if owner)}
    )  # its boot loader is in the programs

    lines = ["Python, and its packages", "", _python(folder / "python")]
    lines += [_wheel(wheels[name], folder / name) for name in used]
    lines += ["", "Compiled libraries whose packages bring no licence text", ""]
    lines += [_library(name, folder / "texts") for name in libraries_among(held)]
    (folder / "CONTENTS.txt").write_text("\n".join(lines) + "\n", encoding="utf-8")


def libraries_among(files: Iterable[tuple[str, str | None]]) -> list[str]:
    """The entries of libraries.toml for some files, each given as its name and its wheel's."""
    found, unknown = set(), set()
    for file, wheel in files:
        found |= {name for name, entry in LIBRARIES.items() if wheel and entry.get("within") == wheel}
        if _SHARED_LIBRARY.search(file) and wheel not in _SELF_DOCUMENTED and not _PYTHON_ITSELF.match(file):
            stem = file.lower().removeprefix("lib")
            names = {name for name, entry in LIBRARIES.items() if re.match(entry.get("files", "$"), stem)}
            found |= names
            unknown |= set() if names else {file}
    if unknown:
        raise SystemExit(
            f"The licence of {', '.join(sorted(unknown))} is not known. "
            "Name it in tools/app/libraries.toml, or leave the file out in tools/app/contents.py."
        )
    return [name for name in LIBRARIES if name in found]


def _name(wheel: metadata.Distribution) -> str:
    return re.sub(r"[-_.]+", "-", wheel.name).lower()


def _python(folder: Path) -> str:
    places = (sysconfig.get_path("stdlib"), sys.base_prefix)
    text = next(path for place in places for path in sorted(Path(place).glob("LICENSE*.txt")))
    _copy(text, folder / "LICENSE.txt")
    return _entry(f"Python {sys.version.split()[0]}", "python/", "https://www.python.org/downloads/source/")


def _wheel(wheel: metadata.Distribution, folder: Path) -> str:
    texts = [
        file for file in wheel.files or () if any(map(_LICENCE_FILE.match, file.parts[1:] or file.parts))
    ]
    if not texts:
        raise SystemExit(f"The wheel of {wheel.name} holds no licence text, so it cannot go into the app.")
    for file in texts:
        parts = [part for part in file.parts[1:] or file.parts if part != "licenses"]
        _copy(Path(str(file.locate())), folder.joinpath(*parts))
    addresses = [each.rpartition(" ")[2] for each in wheel.metadata.get_all("Project-URL") or ()]
    addresses += wheel.metadata.get_all("Home-page") or ()
    home = min(addresses, key=lambda address: ("git" not in address, len(address)), default="")
    source = home or ("the same place as this app" if wheel.name == "mien" else "the Python Package Index")
    return _entry(f"{wheel.name} {wheel.version}", f"{folder.name}/", source)


def _library(name: str, folder: Path) -> str:
    entry = LIBRARIES[name]
    terms = []
    if licence := entry.get("licence"):
        text = metadata.distribution("spdx").locate_file(f"spdx/data/{licence}.txt")
        _copy(Path(str(text)), folder / f"{licence}.txt")
        terms.append(f"texts/{licence}.txt" + (", or any later version." if entry.get("or_later") else "."))
    terms.append(entry.get("note", ""))
    return _entry(f"{name}, copyright {entry['by']}", " ".join(terms).strip(), entry["source"])


def _entry(title: str, licence: str, source: str) -> str:
    return f"{title}\n    Licence: {licence}\n    Source: {source}"


def _copy(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(source, target)
