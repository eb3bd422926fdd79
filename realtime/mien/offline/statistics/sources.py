"""Finding the takes in a folder of EXPRESSION/TAKE."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from mien.capture.frame import VIDEO_SUFFIXES
from mien.capture.images import IMAGE_SUFFIXES, is_stack
from mien.errors import MienError
from mien.files import list_folder
from mien.offline.bulk.plan import OVERLAY_ENDING
from mien.offline.statistics.takes import Notes, counted, listed
from mien.sessions.formats.landmarks import LANDMARK_SUFFIXES
from mien.sessions.formats.store import SESSION_SUFFIX

WHOLE_TAKES = VIDEO_SUFFIXES | {".csv", ".tsv", SESSION_SUFFIX}
ROSTER_NAME = "takes.csv"
_DEEPEST = 3  # folders below an expression's


@dataclass(frozen=True)
class Source:
    """One take, or a session that may hold several."""

    expression: str
    """Empty for a session that lies outside the expressions' folders."""
    name: str
    path: Path
    frames: tuple[Path, ...] = ()
    """A folder's landmark files or pictures, in order."""
    person: str = ""

    @property
    def title(self) -> str:
        return f"{self.expression}/{self.name}" if self.expression else self.path.name


def find_sources(root: Path, notes: Notes, ignored: set[Path]) -> list[Source]:
    """`ignored` holds resolved paths, such as the output folder."""
    if root.is_file() and root.suffix.lower() == SESSION_SUFFIX:
        return [Source("", root.stem, root)]
    entries = [
        entry for entry in list_folder(root) if entry.resolve() not in ignored and not _is_report(entry)
    ]
    sources: list[Source] = []
    others = []
    for entry in _without_twins(entries):
        if entry.is_dir():
            sources += _Walk(entry.name, notes, ignored).takes(entry, ())
        elif entry.suffix.lower() == SESSION_SUFFIX:
            sources.append(Source("", entry.stem, entry))
        elif entry.suffix.lower() in VIDEO_SUFFIXES:
            notes.skip(entry.name, "it is in no expression's folder")
        elif entry.name.lower() != ROSTER_NAME:
            others.append(entry.name)
    if others:
        notes.add(root.resolve().name, f"{_files(others)}: in no expression's folder, so not read")
    return sources


def _files(names: list[str]) -> str:
    return f"{counted(len(names), 'file')} ({listed(names, 3)})"


def frame_files(entries: list[Path]) -> list[Path]:
    """The landmark files of the commonest kind, or else the pictures. One named `neutral` comes first."""
    kinds = Counter(suffix for entry in entries if (suffix := entry.suffix.lower()) in LANDMARK_SUFFIXES)
    kind = max(
        kinds, key=lambda suffix: (suffix != ".txt" and kinds[suffix] > 1, kinds[suffix]), default=None
    )
    points = [entry for entry in entries if entry.suffix.lower() == kind]
    pictures = [entry for entry in entries if entry.suffix.lower() in IMAGE_SUFFIXES]
    pictures = [picture for picture in pictures if not picture.stem.endswith(".wireframe")]
    files = (
        points
        if len(points) >= max(2, len(pictures) / 2) or len(pictures) < min(2, len(points))
        else pictures
    )
    return sorted(files, key=lambda path: "neutral" not in path.stem.casefold())


@dataclass(frozen=True)
class _Walk:
    expression: str
    notes: Notes
    ignored: set[Path]

    def takes(self, folder: Path, trail: tuple[str, ...]) -> Iterator[Source]:
        """`trail` leads from the expression's folder. A folder of takes within it is a person's."""
        title = "/".join((self.expression, *trail))
        try:
            entries = [entry for entry in list_folder(folder) if not self._is_ignored(entry)]
        except (MienError, OSError) as error:
            self.notes.skip(title, getattr(error, "strerror", None) or str(error))
            return
        folders = [entry for entry in entries if entry.is_dir()]
        files = [entry for entry in entries if entry not in folders] if folders else entries
        whole = [
            file for file in _without_twins(files) if file.suffix.lower() in WHOLE_TAKES or is_stack(file)
        ]
        frames = frame_files([file for file in files if file not in whole])
        if trail and (len(frames) > 1 or (frames and not whole and not folders)):
            if others := _unread(entries, frames):
                self.notes.add(title, f"{_files(others)}: not read as frames")
            yield self._source(trail, folder, tuple(frames))
            return
        loose = not trail and any(frame.suffix.lower() != ".txt" or not folders for frame in frames)
        if loose:
            names = listed([frame.name for frame in frames], 3)
            self.notes.skip(
                title, f"{counted(len(frames), 'loose file')} ({names}): each take needs a folder"
            )
        elif not whole and not folders:
            self.notes.skip(title, "the folder holds no take" if entries else "the folder is empty")
        if (others := _unread(files, whole + frames * loose)) and (whole or folders):
            self.notes.skip(title, f"{_files(others)}: not read as takes")
        stems = Counter(entry.stem for entry in whole) + Counter(entry.name for entry in folders)
        for file in whole:
            yield self._source((*trail, file.stem if stems[file.stem] == 1 else file.name), file)
        for inner in folders:
            if len(trail) < _DEEPEST:
                yield from self.takes(inner, (*trail, inner.name))
            else:
                self.notes.skip(f"{title}/{inner.name}", "the folder lies too deep")

    def _source(self, trail: tuple[str, ...], path: Path, frames: tuple[Path, ...] = ()) -> Source:
        return Source(self.expression, "/".join(trail), path, frames, trail[0] if len(trail) > 1 else "")

    def _is_ignored(self, entry: Path) -> bool:
        if entry.name.endswith(OVERLAY_ENDING):
            return True
        return any(entry.name == path.name and entry.resolve() == path for path in self.ignored)


def _unread(entries: list[Path], read: list[Path]) -> list[str]:
    """The entries' names, but for a readme, those that are read, and namesakes such as a .pts's picture."""
    stems = {stem for file in read for stem in (file.stem, file.stem.removesuffix("_landmarks"))}
    stems |= {"readme", "README"}
    return [entry.name for entry in entries if entry.stem.removesuffix(".wireframe") not in stems]


def _is_report(folder: Path) -> bool:
    return (folder / "report.html").is_file() and (folder / "summary.json").is_file()


def _without_twins(entries: list[Path]) -> list[Path]:
    """A video or table with a session's name is the same take again."""
    sessions = {entry.stem for entry in entries if entry.suffix.lower() == SESSION_SUFFIX}
    twins = WHOLE_TAKES - {SESSION_SUFFIX}
    return [entry for entry in entries if not (entry.stem in sessions and entry.suffix.lower() in twins)]
