"""What a study left out or doubts. Each note is a warning at once, and a line of the report later."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

log = logging.getLogger(__name__)

_MOST_WARNINGS = 40


@dataclass(frozen=True)
class Note:
    subject: str
    """A take as EXPRESSION/TAKE, an expression, or a file."""
    text: str
    skipped: bool


class Notes(list[Note]):
    """Collects notes, and warns of each."""

    def add(self, subject: str, text: str, *, skipped: bool = False) -> None:
        self.append(Note(subject, text.rstrip("."), skipped))
        if len(self) <= _MOST_WARNINGS:
            log.warning("%s: %s%s", subject, "skipped: " * skipped, self[-1].text)
        elif len(self) == _MOST_WARNINGS + 1:
            log.warning("there is more; the report and tables/notes.csv list it all")

    def skip(self, subject: str, text: str) -> None:
        self.add(subject, text, skipped=True)


def cause_of(error: object, path: Path) -> str:
    """An error's message without the folders of the file that it names, which a report should not publish."""
    text = f"{path}: {error.strerror or error}" if isinstance(error, OSError) else str(error)
    return text.replace(str(path.absolute()), path.name).replace(str(path), path.name)


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def listed(names: Sequence[str], most: int = 5) -> str:
    return ", ".join(names[:most]) + f" and {len(names) - most} more" * (len(names) > most)
