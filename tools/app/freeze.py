"""PyInstaller's part of the build. Its spec file only calls `freeze`, which is here so as to be checked."""

import json
import re
import sys
from pathlib import Path
from typing import Any

from PIL import Image
from PyInstaller.building.api import COLLECT, EXE, PYZ
from PyInstaller.building.build_main import Analysis
from PyInstaller.utils.hooks import (
    collect_data_files,
    collect_dynamic_libs,
    collect_submodules,
    copy_metadata,
)

import mien
from mien.app.gui.icons import icon
from tools.app import contents

_PURPOSE = "Drive an avatar with your face"


def freeze(work: Path) -> None:
    """It leaves `sources.json` in `work`: for each path inside the app, the file that it came from."""
    analysis = Analysis(
        [str(Path(__file__).with_name("entry.py"))],
        hiddenimports=[name for package in contents.IMPORTED_BY_NAME for name in collect_submodules(package)],
        datas=[
            *(each for package in contents.WITH_DATA for each in collect_data_files(package)),
            *(each for package in contents.WITH_METADATA for each in copy_metadata(package)),
        ],
        binaries=[each for package in contents.WITH_LIBRARIES for each in collect_dynamic_libs(package)],
        excludes=list(contents.LEFT_OUT_MODULES),
        hooksconfig={"matplotlib": {"backends": ["Agg", "svg", "pdf"]}},
    )
    files = [entry for entry in (*analysis.binaries, *analysis.datas) if _is_wanted(*entry)]
    sources = {name: source for name, source, kind in (*files, *analysis.pure) if kind != "SYMLINK"}
    (work / "sources.json").write_text(json.dumps(sources), encoding="utf-8")

    picture = work / ("icon.icns" if sys.platform == "darwin" else "icon.ico")
    Image.fromarray(icon(zoom=16)).save(picture)
    options: dict[str, Any] = {"exclude_binaries": True, "upx": False}
    if sys.platform == "win32":
        options |= {"icon": str(picture), "version": _windows_version()}
    modules = PYZ(analysis.pure)
    # macOS gives dropped files as events, which argv_emulation turns into arguments.
    window = EXE(modules, analysis.scripts, name="Mien", console=False, argv_emulation=True, **options)
    command_line = EXE(modules, analysis.scripts, name="mien-cli", console=True, **options)
    folder = COLLECT(command_line, window, files, name="Mien", upx=False)
    if sys.platform == "darwin":
        _macos_bundle(folder, picture)


def _is_wanted(name: str, source: str, kind: str) -> bool:
    """A link's source is the path inside the app that it leads to."""
    return contents.is_wanted(name) and (kind != "SYMLINK" or contents.is_wanted(source))


def _windows_version() -> Any:
    """What the file's Properties show."""
    from PyInstaller.utils.win32 import versioninfo as info

    numbers = (*map(int, re.findall(r"\d+", mien.__version__)[:3]), 0)
    texts = {
        "ProductName": "Mien",
        "FileDescription": "Mien",
        "Comments": _PURPOSE,
        "FileVersion": mien.__version__,
        "ProductVersion": mien.__version__,
    }
    english_in_unicode = 0x0409, 1200
    table = info.StringTable("040904B0", [info.StringStruct(*each) for each in texts.items()])
    return info.VSVersionInfo(
        info.FixedFileInfo(filevers=numbers, prodvers=numbers),
        [info.StringFileInfo([table]), info.VarFileInfo([info.VarStruct("Translation", english_in_unicode)])],
    )


def _macos_bundle(folder: Any, picture: Path) -> None:
    from PyInstaller.building.osx import BUNDLE

    about = {
        "CFBundleExecutable": "Mien",
        "LSBackgroundOnly": False,
        "LSMinimumSystemVersion": "14.0",
        "NSHighResolutionCapable": True,
        "NSCameraUsageDescription": f"{_PURPOSE}. Without the camera, Mien cannot track it.",
        "NSMicrophoneUsageDescription": "Move the avatar's mouth by your voice, and record it in a take.",
        "CFBundleDocumentTypes": [
            {
                "CFBundleTypeName": "Avatar or session",
                "CFBundleTypeExtensions": ["vrm", "glb", "gltf", "mien"],
                "CFBundleTypeRole": "Viewer",
            }
        ],
    }
    BUNDLE(
        folder,
        name="Mien.app",
        icon=str(picture),
        bundle_identifier="local.mien",
        version=mien.__version__,
        info_plist=about,
    )
