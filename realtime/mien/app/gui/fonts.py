"""The window's fonts.

DejaVu covers Latin, Greek and Cyrillic, and the system's fonts cover Chinese, Japanese and Korean.
"""

import os
import subprocess
import sys
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path

from slimgui import imgui

from mien.processes import system_environment

_WINDOWS = (("msyh.ttc", "YuGothM.ttc", "msgothic.ttc", "simsun.ttc"), ("malgun.ttf", "gulim.ttc"))
_MACOS = (
    ("Hiragino Sans GB.ttc", "Supplemental/Arial Unicode.ttf"),
    ("AppleSDGothicNeo.ttc", "Supplemental/AppleGothic.ttf"),
)
_SAMPLES = ("3042 9854 989c", "d55c")  # for fontconfig: a kana, a kanji and a simplified hanzi; a hangul
_MOST_SECONDS = 2.0


def load_fonts(size: float) -> None:
    """Load the fonts into the current ImGui context. Each supplies only the glyphs that earlier ones lack."""
    fonts = imgui.get_io().fonts
    package = find_spec("matplotlib")  # matplotlib ships DejaVu; this finds it without importing it
    own = Path(package.origin or "").parent / "mpl-data/fonts/ttf/DejaVuSans.ttf" if package else None
    if not (own and own.is_file()):
        return
    fonts.add_font_from_memory_ttf(own.read_bytes(), size)
    merged = imgui.FontConfig()
    merged.merge_mode = True
    for path in dict.fromkeys(system_fonts()):
        with suppress(OSError, RuntimeError):
            fonts.add_font_from_memory_ttf(path.read_bytes(), size, merged)


def system_fonts() -> list[Path]:
    """The system's font for Chinese and Japanese, and its font for Korean, if it has them."""
    if sys.platform == "win32":
        choices = [
            [Path(os.environ.get("WINDIR", "C:/Windows"), "Fonts", name) for name in names]
            for names in _WINDOWS
        ]
    elif sys.platform == "darwin":
        choices = [[Path("/System/Library/Fonts", name) for name in names] for names in _MACOS]
    else:
        choices = [_covering(sample) for sample in _SAMPLES]
    found = [next((path for path in paths if path.is_file()), None) for paths in choices]
    return [path for path in found if path]


def _covering(characters: str) -> list[Path]:
    """The font files that have these characters, according to fontconfig, with plain sans-serif ones first.

    Variable and bitmap fonts are left out, since ImGui cannot read them.
    """
    pattern = f":charset={characters}:outline=true:variable=false:color=false"
    try:
        listed = subprocess.run(
            ["fc-list", "--format=%{file}\\n", pattern],
            capture_output=True,
            timeout=_MOST_SECONDS,
            check=False,
            env=system_environment(),
        ).stdout
    except (OSError, subprocess.TimeoutExpired):
        return []
    paths = {Path(os.fsdecode(line)) for line in listed.splitlines()}
    usable = [
        path for path in paths if path.suffix.lower() in (".ttf", ".ttc", ".otf") and "VF" not in path.name
    ]
    return sorted(usable, key=lambda path: ("Serif" in path.name, "Regular" not in path.name, path.name))
