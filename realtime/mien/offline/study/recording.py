"""Recording: one file or folder of a study, and whose it is."""

import unicodedata
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath

from mien.capture.frame import VIDEO_SUFFIXES
from mien.capture.images import IMAGE_SUFFIXES
from mien.sessions.inputs import TAKE_SUFFIXES

Span = tuple[float, float]
"""A start and an end, in a recording's seconds."""
_SUFFIXES = VIDEO_SUFFIXES | IMAGE_SUFFIXES | TAKE_SUFFIXES


@dataclass(frozen=True)
class Recording:
    path: Path
    name: str
    """Its path within the study, with no suffix."""
    person: str = ""
    group: str = ""
    condition: str = ""
    """For `mien stats`, the expression."""
    frames: tuple[Path, ...] = field(default=(), compare=False)
    """A folder's landmark files or pictures, in order."""
    footage: Path | None = None
    """The video that a session was made from, if it lies beside it."""
    rest: str = ""
    """The rest that the user's table gives, in any form that --rest accepts."""
    exclude: tuple[Span, ...] = ()
    """The spans of time that the user's table leaves out."""

    @property
    def is_tracked(self) -> bool:
        """Whether the recording already holds measurements, rather than pictures that need tracking."""
        if self.frames:
            return self.frames[0].suffix.lower() not in IMAGE_SUFFIXES
        return self.path.suffix.lower() in TAKE_SUFFIXES

    @property
    def own_name(self) -> str:
        """Its path within its condition's folder, if it lies in one."""
        return self.name.removeprefix(f"{self.condition}/")

    @property
    def aliases(self) -> set[str]:
        """The names by which a table may refer to it, as `row_key` spells them.

        They are its own name, and its file's name with any number of the folders above it.
        """
        parts = self.path.absolute().parts
        return {row_key(self.name), *(row_key(Path(*parts[at:]).as_posix()) for at in range(len(parts)))}


def row_key(name: str) -> str:
    """Normalise a name for matching with a table's rows.

    This drops letter case, a recording's suffix, and the leading zeros that a spreadsheet would lose.
    """
    name = unicodedata.normalize("NFC", name).strip().casefold().replace("\\", "/")
    if PurePosixPath(name).suffix in _SUFFIXES:
        name = name.rpartition(".")[0]
    return "/".join(part.lstrip("0") or "0" if part.isdecimal() else part for part in name.split("/"))
