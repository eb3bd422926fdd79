"""Reading the files of archetypes, profiles and words. The user's file extends the built-in one."""

import re
import tomllib
from collections.abc import Collection
from pathlib import Path
from typing import Any

from mien.errors import did_you_mean, file_error
from mien.face.mpeg4 import Fap, fap_table
from mien.files import MEGABYTE, PathLike
from mien.offline.emotions.rules import FapProfile, Range
from mien.offline.emotions.wheel import WHEEL_LIMIT, Archetype, Place, Wheel, Word
from mien.resources import model_path, user_folder
from mien.textfile import name_key, read_text

FILE_NAME = "emotions.toml"
_VERSION = 1
_LEVELS = (0.1, 20.0)
# The factor by which a profile may exceed a FAP's range. The published profile of fear goes a little past
# what MPEG-4 can code. Values are clipped later.
_LEEWAY = 1.1
_PLAIN_QUOTES = str.maketrans("\u201c\u201d", '""')


class _Table:
    """One table of a TOML file. Its error messages name the file and the table."""

    def __init__(self, path: Path, where: str, entries: Any, keys: Collection[str] | None = None) -> None:
        self.path, self.where = path, where
        if not isinstance(entries, dict):
            raise self.error("must be a table")
        self.entries: dict[str, Any] = {key.casefold(): value for key, value in entries.items()}
        if keys is not None and (unknown := sorted(self.entries.keys() - set(keys))):
            raise self.error(
                f"{unknown[0]!r} is not one of {', '.join(keys)}.{did_you_mean(unknown[0], keys)}"
            )

    def error(self, cause: str) -> Exception:
        return file_error(self.path, f"{self.where}: {cause}" if self.where else cause)

    def tables(self, key: str, keys: Collection[str]) -> dict[str, "_Table"]:
        named = _Table(self.path, key, self.entries.get(key, {})).entries
        return {name: _Table(self.path, f"{key}.{name}", entries, keys) for name, entries in named.items()}

    def number(self, key: str, low: float, high: float, default: float | None = None) -> float:
        value: Any = self.entries.get(key, default)
        if not _is_within(value, low, high):
            raise self.error(f"`{key}` must be a number from {low:g} to {high:g}")
        return float(value)

    def optional_number(self, key: str, low: float, high: float) -> float | None:
        return self.number(key, low, high) if key in self.entries else None

    def place(self, default: Place | None = None) -> Place:
        return Place(
            self.number("activation", -WHEEL_LIMIT, WHEEL_LIMIT, default.activation if default else None),
            self.number("evaluation", -WHEEL_LIMIT, WHEEL_LIMIT, default.evaluation if default else None),
        )


def _is_within(value: Any, low: float, high: float) -> bool:
    return type(value) in (int, float) and low <= value <= high


def load_wheel(path: PathLike | None = None) -> Wheel:
    """Read the built-in emotions, and then the user's own.

    Args:
        path: A TOML file of further emotions. None is `emotions.toml` in Mien's folder, if it is there.

    Returns:
        All of them.

    Raises:
        MienError: If the file cannot be read, or has a fault.
    """
    own = user_folder() / FILE_NAME
    sources = [model_path(FILE_NAME), *([Path(path)] if path else [own] if own.exists() else [])]
    archetypes: dict[str, Archetype] = {}
    words: dict[str, Word] = {}
    for source in sources:
        document = _read(source)
        tables = document.tables("archetypes", ("activation", "evaluation", "level", "profiles"))
        for name, table in tables.items():
            archetypes[name] = _archetype(name, table, archetypes.get(name))
            words[name_key(name)] = Word(name, archetypes[name].place, (name,))
        tables = document.tables("words", ("activation", "evaluation", "from", "level", "weight"))
        words |= {name_key(name): _word(name, table, archetypes) for name, table in tables.items()}
    return Wheel(archetypes, words)


def _read(path: Path) -> _Table:
    try:
        entries = tomllib.loads(read_text(path, MEGABYTE).translate(_PLAIN_QUOTES))
    except (ValueError, RecursionError) as error:
        raise file_error(path, f"is not valid TOML: {error}") from error
    if (version := _Table(path, "", entries).number("version", 1, 999, _VERSION)) != _VERSION:
        raise file_error(path, f"is version {version:g}; this Mien reads version {_VERSION}. Update Mien.")
    return _Table(path, "", entries, ("version", "archetypes", "words"))


def _archetype(name: str, table: _Table, earlier: Archetype | None) -> Archetype:
    place = table.place(earlier.place if earlier else None)
    if place.radius < 0.1:
        raise table.error("an archetype cannot lie at the wheel's centre")
    level = table.number("level", *_LEVELS, earlier.level if earlier else None)
    if earlier and "profiles" not in table.entries:
        return Archetype(name, place, level, earlier.profiles)
    listed = table.entries.get("profiles")
    if not (listed and isinstance(listed, list)):
        raise table.error(f"needs at least one [[{table.where}.profiles]] table")
    profiles = (_Table(table.path, f"{table.where}, profile {n}", rows) for n, rows in enumerate(listed, 1))
    return Archetype(name, place, level, tuple(map(_profile, profiles)))


def _fap_spellings() -> dict[str, list[Fap]]:
    """Map each way of writing a FAP to the FAPs that it means.

    A FAP is written as its name, as `f31` or as `31`. A name with `lr` in place of `l` or `r` means both
    sides.
    """
    spellings: dict[str, list[Fap]] = {}
    for fap in fap_table()[2:]:
        both_sides = re.sub(r"_[lr](?=m?(_|$))", "_lr", fap.name)
        for spelling in {fap.name, both_sides, f"f{fap.number}", str(fap.number)}:
            spellings.setdefault(spelling, []).append(fap)
    return spellings


def _profile(table: _Table) -> FapProfile:
    spellings = _fap_spellings()
    profile: dict[int, Range] = {}
    for key, ends in table.entries.items():
        if key not in spellings:
            raise table.error(f"{key!r} is not a FAP from 3 to 68.{did_you_mean(key, spellings)}")
        for fap in spellings[key]:
            low, high = (_LEEWAY * end for end in fap.range)
            if not (
                isinstance(ends, list) and len(ends) == 2 and all(_is_within(e, low, high) for e in ends)
            ):
                raise table.error(f"`{key}` must be [low, high], within {fap.range[0]} to {fap.range[1]}")
            if any(ends):
                profile[fap.number] = Range(*sorted(map(float, ends)))
    if not profile:
        raise table.error("moves no FAP")
    return dict(sorted(profile.items()))


def _word(name: str, table: _Table, archetypes: dict[str, Archetype]) -> Word:
    given = table.entries.get("from", [])
    parents = tuple(str(parent).casefold() for parent in (given if isinstance(given, list) else [given]))
    if len(parents) > 2 or len(set(parents)) < len(parents):
        raise table.error("`from` names one archetype, or two different ones")
    for parent in parents:
        if parent not in archetypes:
            raise table.error(f"{parent!r} is not an archetype: they are {', '.join(archetypes)}")
    if "weight" in table.entries and len(parents) != 2:
        raise table.error("`weight` needs two archetypes in `from`")
    place = table.place(archetypes[parents[0]].place if len(parents) == 1 else None)
    level, weight = table.optional_number("level", *_LEVELS), table.optional_number("weight", 0, 1)
    return Word(name, place, parents, level, weight)
