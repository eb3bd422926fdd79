"""The study's recordings, and whose each one is."""

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from mien.capture.frame import VIDEO_SUFFIXES
from mien.capture.images import IMAGE_SUFFIXES
from mien.errors import MienError, file_error
from mien.offline.bulk.plan import distinct_names, find_sources
from mien.offline.statistics.roster import HEADINGS, Roster, row_key
from mien.offline.statistics.takes import Notes, counted, listed
from mien.offline.summary.layout import Layout, drop_private_conditions, guess_layout, read_trails
from mien.sessions.formats.store import SESSION_SUFFIX, read_session
from mien.sessions.formats.table import has_header
from mien.sessions.inputs import TABLE_SUFFIXES, TAKE_SUFFIXES

CALM = re.compile(r"(neutral|rest|baseline)([-_ ]?\d+)?", re.IGNORECASE)
"""The name of a photo or a condition that shows rest."""
MARK = ".mien-summary"
"""The file that makes a folder a summary's, and so no part of a study."""
COLUMNS = {
    "take": (*HEADINGS["take"], "recording", "path"),
    "person": HEADINGS["person"],
    "group": HEADINGS["group"],
    "condition": ("condition",),
}


@dataclass(frozen=True)
class Recording:
    path: Path
    name: str
    """Its path within the study, with no suffix."""
    person: str
    group: str
    condition: str
    rest: str = ""
    """As --rest takes it, from the table."""
    footage: Path | None = None
    """The video that lies beside a session."""

    @property
    def is_tracked(self) -> bool:
        return self.path.suffix.lower() in TAKE_SUFFIXES and not self.path.is_dir()


def is_calm_photo(path: Path) -> bool:
    return path.suffix.lower() in IMAGE_SUFFIXES and bool(CALM.fullmatch(path.stem))


def aliases(path: Path) -> list[str]:
    """What a table may call a recording: its name, with more and more of its folders."""
    parts = path.absolute().parts
    return [Path(*parts[-count:]).as_posix() for count in range(1, len(parts) + 1)]


def find_recordings(
    inputs: Sequence[Path], ignored: Sequence[Path], table: Path | None, layout: Layout | None, notes: Notes
) -> tuple[list[Recording], Layout]:
    """`ignored` is the output folder, then the user's tables. Without a layout, it is guessed."""
    roster = Roster(table, {**COLUMNS, "rest": ("rest",)}) if table else None
    footage = _without_twins(dict(_sources(inputs, ignored, notes)))
    if not footage:
        raise file_error(inputs[0], "holds no video, session or take")
    names = distinct_names(list(zip(footage, _within_study(list(footage), inputs), strict=True)))
    trails = [name.parts for name in names]
    places = read_trails(trails, used := layout or guess_layout(trails))
    if not layout:
        drop_private_conditions(places)
    spellings: dict[tuple[str, str], str] = {}
    recordings = []
    for (path, video), name, place in zip(footage.items(), names, places, strict=True):
        place["person"] = place.get("person") or _subject(path) or name.as_posix()
        if roster:
            place |= roster.values(aliases(path), place["person"])
        person, group, condition = (
            spellings.setdefault((role, row_key(place.get(role, ""))), place.get(role, ""))
            for role in ("person", "group", "condition")
        )
        recordings.append(
            Recording(path, name.as_posix(), person, group, condition, place.get("rest", ""), video)
        )
    if roster:
        roster.note_unused(notes)
    if (lone := [one.name for one in recordings if not one.group]) and len(lone) < len(recordings):
        notes.add("groups", f"none is given for {counted(len(lone), 'recording')}: {listed(lone)}")
    return recordings, used


def _sources(inputs: Sequence[Path], ignored: Sequence[Path], notes: Notes) -> Iterator[tuple[Path, Path]]:
    """Each recording, after its resolved path."""
    unwanted = {path.resolve() for path in ignored}
    for given in inputs:
        if not given.exists():
            raise file_error(given, "no such file or folder")
        if not given.is_dir():
            if given.resolve() not in unwanted:
                yield given.resolve(), given
            continue
        others, found = [], find_sources(given, ignored[0], TAKE_SUFFIXES, MARK, is_calm_photo)
        holders = {path.parent for path in found if path.suffix.lower() not in TABLE_SUFFIXES}
        for path in found:
            if path.resolve() in unwanted:
                continue
            if path in holders:
                notes.add(
                    path.resolve().name, "its pictures lie beside recordings, so they are not summarised"
                )
            elif path.suffix.lower() in TABLE_SUFFIXES and path.is_file() and not _is_take(path):
                others.append(path.relative_to(given).as_posix())
            else:
                yield path.resolve(), path
        if others:
            notes.add(
                given.resolve().name, f"not takes, and not named by --table or --events: {listed(others)}"
            )


def _is_take(table: Path) -> bool:
    try:
        return has_header(table)
    except (OSError, MienError):  # reading it says why
        return table.suffix.lower() != ".txt"


def _without_twins(found: dict[Path, Path]) -> dict[Path, Path | None]:
    """Each recording with its video. Of namesakes, a session stands for the video, and either for a table."""
    sessions = {path.with_suffix("") for path in found.values() if path.suffix.lower() == SESSION_SUFFIX}
    videos = {path.with_suffix(""): path for path in found.values() if path.suffix.lower() in VIDEO_SUFFIXES}
    kept: dict[Path, Path | None] = {}
    for path in found.values():
        stem, suffix = path.parent / path.stem, path.suffix.lower()
        if suffix == SESSION_SUFFIX:
            kept[path] = videos.get(stem)
        elif path.is_dir() or not (stem in sessions or (stem in videos and suffix in TABLE_SUFFIXES)):
            kept[path] = None
    return kept


def _within_study(paths: list[Path], inputs: Sequence[Path]) -> list[Path]:
    """From the deepest folder that holds all the inputs."""
    whole = [Path(os.path.normpath(path.absolute())) for path in paths]
    tops = [os.path.normpath(path.absolute()) for path in inputs if path.is_dir()]
    try:
        root = Path(os.path.commonpath([*tops, *(path.parent for path in whole)]))
    except ValueError:  # on different drives
        return [path.relative_to(path.anchor) for path in whole]
    return [path.relative_to(root) for path in whole]


def _subject(path: Path) -> str:
    if path.suffix.lower() == SESSION_SUFFIX:
        with suppress(MienError):  # reading its frames says why
            return read_session(path).subject
    return ""
