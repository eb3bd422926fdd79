"""The people in the shared data, in two parts: numbers are tuned on one, and figures come from the other."""

import zlib
from pathlib import Path
from typing import Literal

Part = Literal["tuning", "checking", "all"]

# Files of one person, by the start of their names.
_SAME_PERSON = {"r05": "r05", "small-face": "small-face", "face-then": "smile", "none-then": "smile"}


def person(path: Path) -> str:
    """Who a file shows.

    `emotions/` and `poses/` have a folder for each person; elsewhere the stem names one.
    """
    name = path.parent.name if path.parent.parent.name in ("emotions", "poses") else path.stem
    return next((same for start, same in _SAME_PERSON.items() if name.startswith(start)), name)


def part_of(path: Path) -> Part:
    """The part that a file belongs to.

    It goes by a hash of the person's name, so that nobody chose the split and new files do not move old ones.
    """
    return "checking" if zlib.crc32(person(path).encode()) % 2 else "tuning"


def files(folder: Path, pattern: str, part: Part) -> list[Path]:
    return [path for path in sorted(folder.glob(pattern)) if part in ("all", part_of(path))]
