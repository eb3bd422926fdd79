"""The recordings that `mien summary` measures, and whose each one is."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from mien.capture.images import IMAGE_SUFFIXES
from mien.errors import file_error
from mien.offline.study.discovery import files_named, find_recordings, subject_of, within_study
from mien.offline.study.layout import Layout, drop_private_conditions, guess_layout, read_trails
from mien.offline.study.notes import Notes, counted, listed
from mien.offline.study.recording import Recording, row_key
from mien.offline.study.roster import Roster
from mien.offline.summary.photos import with_photos_apart
from mien.sessions.inputs import TABLE_SUFFIXES

CALM = re.compile(r"(neutral|rest|baseline)([-_ ]?\d+)?", re.IGNORECASE)
"""The name of a photo or a condition that shows rest."""


def is_photo(path: Path) -> bool:
    return path.suffix.lower() in IMAGE_SUFFIXES


def is_calm_photo(path: Path) -> bool:
    return is_photo(path) and bool(CALM.fullmatch(path.stem))


def study_recordings(
    inputs: Sequence[Path], ignored: Sequence[Path], table: Path | None, layout: Layout | None, notes: Notes
) -> tuple[list[Recording], Layout]:
    """Find the recordings, each with its person, group and condition. Returns them and the layout used.

    `ignored` holds the output folder and the user's tables. If `layout` is None, it is guessed.
    """
    found = _without_covers(find_recordings(inputs, ignored, notes), notes)
    if not found:
        raise file_error(inputs[0], "holds no video, photo, session or take")
    roster = Roster(table, ("condition", "rest", "exclude")) if table else None
    found = within_study(list(with_photos_apart(found, layout, roster.takes if roster else set())), inputs)
    trails = [tuple(one.name.split("/")) for one in found]
    places = read_trails(trails, used := layout or guess_layout(trails))
    if not layout:
        drop_private_conditions(places)
    for at, (one, place) in enumerate(zip(found, places, strict=True)):
        person = place.get("person") or subject_of(one)
        found[at] = replace(
            one, person=person, group=place.get("group", ""), condition=place.get("condition", "")
        )
    if roster:
        roster.match(found)
        found = [replace(one, **roster.values(replace(one, person=one.person or one.name))) for one in found]
        roster.note_doubts(notes)
    if (lone := [one.name for one in found if not one.group]) and len(lone) < len(found):
        notes.add("groups", f"none is given for {counted(len(lone), 'recording')}: {listed(lone)}")
    return _in_one_spelling(found), used


def _in_one_spelling(recordings: list[Recording]) -> list[Recording]:
    """Give one spelling to names that differ only in letter case or leading zeros.

    A recording with no person counts as a person of its own.
    """
    spellings: dict[tuple[str, str], str] = {}

    def spelt(role: str, name: str) -> str:
        return spellings.setdefault((role, row_key(name)), name)

    return [
        replace(
            one,
            person=spelt("person", one.person or one.name),
            group=spelt("group", one.group),
            condition=spelt("condition", one.condition),
        )
        for one in recordings
    ]


def _without_covers(found: list[Recording], notes: Notes) -> list[Recording]:
    """Drop pictures that lie beside videos or sessions, which are assumed to be covers or photos of rest."""
    holders = {one.path.parent for one in found if one.path.suffix.lower() not in TABLE_SUFFIXES}
    for one in found:
        if one.path in holders and (covers := [file for file in one.frames if not is_calm_photo(file)]):
            notes.add(
                one.name or one.path.resolve().name, f"{files_named(covers)}: beside recordings, so not read"
            )
    return [one for one in found if one.path not in holders]
