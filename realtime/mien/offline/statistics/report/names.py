"""The names of a report's files, from the user's names of expressions and groups."""

import re
from collections.abc import Iterable

from mien.offline.statistics.study import Study

_RESERVED = re.compile(r"(con|prn|aux|nul|com[0-9]|lpt[0-9])(\..*)?", re.IGNORECASE)  # on Windows
_LONGEST_STEM = 60


class FileNames:
    def __init__(self, study: Study) -> None:
        self.stems = _file_stems(study.expressions)
        self._groups = _file_stems(
            dict.fromkeys(name for one in study.expressions.values() for name in one.groups)
        )

    def stem(self, expression: str, group: str = "") -> str:
        """The file name, without a suffix, of an expression or of a group.

        A group's file lies in a folder named after its expression.
        """
        return f"{self.stems[expression]}/{self._groups[group]}" if group else self.stems[expression]

    def fap(self, expression: str, group: str = "") -> str:
        return f"{'groups/' * bool(group)}{self.stem(expression, group)}.fap"


def _file_stems(names: Iterable[str]) -> dict[str, str]:
    """A safe and distinct file name for each."""
    stems: dict[str, str] = {}
    for name in names:
        safe = re.sub(r'[\x00-\x1f<>:"/\\|?*]', "_", name)[:_LONGEST_STEM].strip(". ") or "expression"
        stem = safe = f"_{safe}" if _RESERVED.fullmatch(safe) else safe
        number = 1
        while stem.casefold() in map(str.casefold, stems.values()):
            number += 1
            stem = f"{safe}-{number}"
        stems[name] = stem
    return stems
