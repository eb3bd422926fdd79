"""Finding a study's recordings. Every file is a recording, a part of one, or named in a note."""

import os
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from mien.capture.frame import VIDEO_SUFFIXES
from mien.capture.images import IMAGE_SUFFIXES, is_stack
from mien.errors import MienError, file_error
from mien.files import PathLike, fingerprint, list_folder
from mien.offline.bulk.plan import OVERLAY_ENDING, distinct_names
from mien.offline.study.notes import Notes, cause_of, counted, listed
from mien.offline.study.recording import Recording
from mien.sessions.formats.landmarks import LANDMARK_SUFFIXES
from mien.sessions.formats.store import SESSION_SUFFIX, read_meta
from mien.sessions.formats.table import has_header
from mien.sessions.inputs import TABLE_SUFFIXES, TAKE_SUFFIXES

SUMMARY_MARK = ".mien-summary"
"""The file that marks a folder as the output of `mien summary`, so that it is not searched for recordings."""


def find_recordings(
    inputs: Sequence[Path], ignored: Iterable[PathLike | None], notes: Notes
) -> list[Recording]:
    """Find each video, session and take in the inputs, and each folder of pictures or landmark files.

    `ignored` holds the output folder and the user's tables. Each name is relative to the input that holds the
    recording. Pass the recordings that you keep to `within_study` for their final names.
    """
    passed = {Path(path).resolve() for path in ignored if path}
    found: dict[Path, Recording] = {}
    for given in inputs:
        if not given.exists():
            raise file_error(given, "no such file or folder")
        files = [Recording(given, given.name)] if given.resolve() not in passed else []
        for recording in _walk(given, "", passed, notes) if given.is_dir() else files:
            found.setdefault(recording.path.resolve(), recording)
    return _without_twins(list(found.values()), notes)


def within_study(recordings: Sequence[Recording], inputs: Sequence[Path]) -> list[Recording]:
    """Give the recordings distinct names, relative to the deepest folder that holds all the inputs."""
    whole = [Path(os.path.normpath(one.path.absolute())) for one in recordings]
    tops = [os.path.normpath(path.absolute()) for path in inputs if path.is_dir()]
    try:
        root = Path(os.path.commonpath([*tops, *(path.parent for path in whole)]))
        paths = [path.relative_to(root) for path in whole]
    except ValueError:  # on different drives
        paths = [path.relative_to(path.anchor) for path in whole]
    names = distinct_names([(one.path, path) for one, path in zip(recordings, paths, strict=True)])
    return [replace(one, name=name.as_posix()) for one, name in zip(recordings, names, strict=True)]


def subject_of(recording: Recording) -> str:
    """The person whom a session names."""
    return read_meta(recording.path).get("subject", "") if _suffix(recording) == SESSION_SUFFIX else ""


def frame_files(files: list[Path]) -> list[Path]:
    """Choose a folder's frames: its landmark files of the commonest kind, or else its pictures.

    A file with `neutral` in its name comes first.
    """
    kinds = Counter(suffix for file in files if (suffix := file.suffix.lower()) in LANDMARK_SUFFIXES)
    kind = max(
        kinds, key=lambda suffix: (suffix != ".txt" and kinds[suffix] > 1, kinds[suffix]), default=None
    )
    points = [file for file in files if file.suffix.lower() == kind]
    pictures = [file for file in files if file.suffix.lower() in IMAGE_SUFFIXES]
    pictures = [picture for picture in pictures if not picture.stem.endswith(".wireframe")]
    has_points = len(points) >= max(2, len(pictures) / 2) or (not pictures and kind != ".txt")
    return sorted(points if has_points else pictures, key=lambda path: "neutral" not in path.stem.casefold())


def files_named(files: Sequence[Path]) -> str:
    return f"{counted(len(files), 'file')} ({listed([file.name for file in files], 3)})"


def _walk(folder: Path, name: str, passed: set[Path], notes: Notes) -> Iterator[Recording]:
    """Yield the recordings in a folder and its subfolders.

    `passed` holds the resolved paths to skip. Each folder that is entered is added, so links cannot cause a
    loop.
    """
    title = name or folder.resolve().name
    passed.add(folder.resolve())
    try:
        entries = [entry for entry in list_folder(folder) if not _is_passed(entry, passed)]
    except (MienError, OSError) as error:
        notes.skip(title, cause_of(error, folder))
        return
    if not entries and name:
        notes.skip(title, "the folder is empty")
    files = {entry: _is_recording(entry) for entry in entries if not entry.is_dir()}
    others = [file for file, is_recording in files.items() if not is_recording]
    if frames := frame_files(others):
        yield Recording(folder, name, frames=tuple(frames))
    if unread := _unread(others, [*frames, *filter(files.get, files)]):
        notes.add(title, f"{files_named(unread)}: not read as takes or frames")
    for entry in entries:
        inner = f"{name}/{entry.name}".removeprefix("/")
        if entry not in files:
            yield from _walk(entry, inner, passed, notes)
        elif files[entry]:
            yield Recording(entry, inner)


def _is_passed(entry: Path, passed: set[Path]) -> bool:
    """Whether to skip an entry: it is in `passed`, or is an overlay, summary or report that Mien wrote."""
    if entry.name.endswith(OVERLAY_ENDING) or entry.resolve() in passed:
        return True
    marks = ([SUMMARY_MARK], ["report.html", "summary.json"])
    return entry.is_dir() and any(all(os.path.lexists(entry / name) for name in mark) for mark in marks)


def _is_recording(file: Path) -> bool:
    suffix = file.suffix.lower()
    if suffix not in TABLE_SUFFIXES:
        return suffix in VIDEO_SUFFIXES | TAKE_SUFFIXES or is_stack(file)
    try:
        return has_header(file)
    except (OSError, MienError):  # the error is reported when the file is read
        return suffix != ".txt"


def _unread(files: list[Path], read: list[Path]) -> list[Path]:
    """The files to report as not read.

    This leaves out a readme, the files in `read`, and their namesakes, such as the picture of a .pts file.
    """
    stems = {stem for file in read for stem in (file.stem, file.stem.removesuffix("_landmarks"))}
    stems |= {"readme", "README"}
    return [file for file in files if file.stem.removesuffix(".wireframe") not in stems]


def _without_twins(found: list[Recording], notes: Notes) -> list[Recording]:
    """Drop duplicates among files that differ only in suffix.

    A session is preferred to its video, unless it is stale. Either of them is preferred to a table.
    """
    videos = {one.path.with_suffix(""): one.path for one in found if _suffix(one) in VIDEO_SUFFIXES}
    sessions = {}
    for one in found:
        if _suffix(one) == SESSION_SUFFIX:
            video = videos.get(stem := one.path.with_suffix(""))
            if video and _is_stale(one.path, video):
                cause = (
                    f"it was tracked from another video than the {video.name} beside it, or by release 0.1"
                )
                notes.add(one.name, f"{cause}, so the video is tracked in its place")
            else:
                sessions[stem] = replace(one, footage=video)
    kept = []
    for one in found:
        stem, suffix = one.path.parent / one.path.stem, _suffix(one)
        if suffix == SESSION_SUFFIX:
            kept += [sessions[stem]] if stem in sessions else []
        elif one.frames or not (stem in sessions or (stem in videos and suffix in TABLE_SUFFIXES)):
            kept.append(one)
    return kept


def _suffix(recording: Recording) -> str:
    return "" if recording.frames else recording.path.suffix.lower()


def _is_stale(session: Path, video: Path) -> bool:
    """Whether the session was tracked, but its fingerprint does not match this video.

    A session that was recorded live is never stale: it is the original, and its video only a copy.
    """
    meta = read_meta(session)
    with suppress(OSError):  # the error is reported when the video is read
        return meta.get("origin") == "tracked" and meta.get("source_content") != fingerprint(video)
    return False
