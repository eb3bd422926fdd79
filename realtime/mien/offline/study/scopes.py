"""Tables whose rows are about some of a study's recordings, such as those of events and of codes."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple, TypeVar

from mien.errors import file_error
from mien.files import list_folder
from mien.offline.study.layout import NAMED_PERSON
from mien.offline.study.notes import Notes, listed
from mien.offline.study.recording import Recording, row_key
from mien.offline.study.roster import WHOSE

COLUMNS = {**WHOSE, "condition": ("condition",)}
_SUFFIXES = (".csv", ".tsv", ".txt", ".eaf")
# What may follow a recording's name in the name of its table, as in p01_events.
_ENDING = re.compile(r"(?i)[-_. ](events?|codes?|coded|facs)$")
_Item = TypeVar("_Item")
Cells = tuple[int, dict[str, str]]  # a line's number, and its cells by the names of their columns


class Scope(NamedTuple):
    """Which recordings a row applies to, as `row_key` spells them. An empty field matches any recording."""

    take: str = ""
    person: str = ""
    group: str = ""
    condition: str = ""

    @classmethod
    def of(cls, cells: Mapping[str, str]) -> "Scope":
        return cls(*(row_key(cells.get(key, "")) for key in cls._fields))

    def __str__(self) -> str:
        return "/".join(filter(None, self))


def tables_in(path: Path | None, kind: str) -> list[Path]:
    """The file itself, or a folder's tables at any depth. If some have `kind` in their names, only those."""
    if not path or not path.is_dir():
        return [path] if path else []

    def walk(folder: Path) -> Iterator[Path]:
        for entry in list_folder(folder):
            if entry.is_dir() and not entry.is_symlink():
                yield from walk(entry)
            elif entry.suffix.lower() in _SUFFIXES:
                yield entry

    if not (tables := list(walk(path))):
        raise file_error(path, f"holds no table of {kind}")
    return [table for table in tables if kind in table.stem.casefold()] or tables


class Scopes:
    """Finds the recordings that a scope fits."""

    def __init__(self, recordings: Sequence[Recording]) -> None:
        self.recordings = recordings
        self._fitting: list[dict[str, set[Recording]]] = [defaultdict(set) for _ in Scope._fields]
        takes, people, groups, conditions = self._fitting
        for one in recordings:
            for alias in one.aliases:
                takes[alias].add(one)
            for index, name in ((people, one.person), (groups, one.group), (conditions, one.condition)):
                index[row_key(name)].add(one)
        # An experiment program may call person p01 simply 1, so accept the bare number if it is unambiguous.
        numbers = {name: row_key(re.sub(r"\D", "", name)) for name in people if NAMED_PERSON.fullmatch(name)}
        counts = Counter(numbers.values())
        people |= {
            number: people[name]
            for name, number in numbers.items()
            if counts[number] == 1 and number not in people
        }

    def knows(self, column: str, names: Iterable[str]) -> bool:
        """Whether any of the names matches a recording in `column`, which is a field of Scope."""
        return any(name and row_key(name) in self._fitting[Scope._fields.index(column)] for name in names)

    def fitting(self, scope: Scope) -> list[Recording]:
        parts = [index.get(name, set()) for index, name in zip(self._fitting, scope, strict=True) if name]
        return sorted(set.intersection(*parts), key=lambda one: one.name) if parts else list(self.recordings)

    def named_by(self, table: Path, folder: Path) -> Scope | None:
        """The take or person that a table's path below `folder` names, or None if it names neither."""
        parts = [*table.relative_to(folder).parts[:-1], _ENDING.sub("", table.stem)]
        if re.fullmatch(r"(?i)events?|codes?", parts[-1]):
            parts.pop()
        names = ["/".join(parts), "_".join(parts), "/".join(parts).replace("_", "/")] if parts else []
        scopes = [Scope(**{part: row_key(name)}) for part in ("take", "person") for name in names]
        return next((scope for scope in scopes if self.fitting(scope)), None)

    def share_out(
        self, path: Path, by_scope: Mapping[Scope, list[_Item]], notes: Notes
    ) -> dict[Recording, list[_Item]]:
        """Give each recording the items of the scopes that fit it. A scope that fits none gets a note."""
        shared: dict[Recording, list[_Item]] = {one: [] for one in self.recordings}
        unused = []
        for scope, items in by_scope.items():
            for one in (fits := self.fitting(scope)):
                shared[one] += items
            unused += [str(scope)] * (not fits)
        if len(unused) == len(by_scope):
            known = listed([one.name for one in self.recordings], 3)
            raise file_error(
                path, f"no row fits a recording: it names {listed(unused, 3)}, and they are {known}"
            )
        if unused:
            notes.add(path.name, f"no recording fits the rows for {listed(unused)}")
        return shared


def fill_down(path: Path, table: Sequence[Cells], notes: Notes) -> None:
    """Fill empty person, take and group cells from the row above, if the table seems to be written so.

    People often give a name only on its first row. In any other table, an empty cell matches everyone.
    """
    for column in ("person", "take", "group"):
        cells = [row.get(column, "") for _, row in table]
        named = [cell for cell in cells if cell]
        if len(named) in (0, len(cells)):
            continue
        # A name is a heading for the rows below if the first row has a name, no name directly repeats the one
        # before, and some empty cell is followed by another name.
        last = max(at for at, cell in enumerate(cells) if cell)
        is_heading = cells[0] and "" in cells[:last] and all(map(str.__ne__, named, named[1:]))
        if is_heading:
            above = ""
            for _, row in table:
                row[column] = above = row.get(column) or above
        meaning = "that of the row above" if is_heading else f"every {column}"
        notes.add(path.name, f"an empty `{column}` is read as {meaning}")
