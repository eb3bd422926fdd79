"""Which videos and picture folders the inputs hold, and where each one's result goes."""

import itertools
import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

from mien.capture.frame import VIDEO_SUFFIXES
from mien.capture.images import IMAGE_SUFFIXES, is_stack
from mien.errors import MienError, file_error
from mien.files import list_folder, name_passed_over, natural_key
from mien.sessions.formats.store import SESSION_SUFFIX

OUTPUT_SUFFIXES = (".csv", SESSION_SUFFIX)
OVERLAY_ENDING = ".wireframe.mp4"
_OTHER_FORMATS = VIDEO_SUFFIXES | IMAGE_SUFFIXES | {".fap", ".glb", ".json", ".xlsx", ".tsv", ".txt", ".pts"}


def names_a_file(output: Path) -> bool:
    return output.suffix.lower() in OUTPUT_SUFFIXES and not output.is_dir()


def plan(inputs: Sequence[Path], output: Path, suffix: str) -> list[tuple[Path, Path]]:
    """Pair each source with its output file. An output folder mirrors the tree of each input folder."""
    found: dict[Path, tuple[Path, Path]] = {}
    for given in inputs:
        inside = list(_walk(given, output.resolve(), set())) if given.is_dir() else []
        # An empty input stays on the list, so that its own job fails and gives the reason.
        for source in inside or [given]:
            name = Path(given.resolve().name or "root")
            if source != given:
                name = source.relative_to(given) if len(inputs) == 1 else name / source.relative_to(given)
            found.setdefault(source.resolve(), (source, name))
    sources = [source for source, _ in found.values()]
    if names_a_file(output):
        if len(sources) > 1:
            raise file_error(output, f"there are {len(sources)} videos to track, so -o must name a folder")
        return [(sources[0], output)]
    if not output.is_dir() and (output.exists() or output.suffix.lower() in _OTHER_FORMATS):
        raise file_error(
            output, "must be a .csv or .mien file, or a folder; `mien export` writes other formats"
        )
    names = distinct_names(list(found.values()))
    return [(source, output / f"{name}{suffix}") for source, name in zip(sources, names, strict=True)]


def _walk(folder: Path, output: Path, visited: set[Path]) -> Iterator[Path]:
    """Yield the videos and folders of pictures in a tree.

    A single picture beside videos or folders is assumed to be a cover, and is skipped.
    """
    visited.add(folder.resolve())
    try:
        entries = list_folder(folder)
    except (OSError, MienError):
        yield folder  # its own job will fail and give the reason
        return
    folders = [entry for entry in entries if entry.is_dir()]
    files = [entry for entry in entries if not entry.is_dir() and not entry.name.endswith(OVERLAY_ENDING)]
    videos = [file for file in files if file.suffix.lower() in VIDEO_SUFFIXES or is_stack(file)]
    others = sorted(set(files) - set(videos), key=natural_key)
    if sum(file.suffix.lower() in IMAGE_SUFFIXES for file in others) > (1 if videos or folders else 0):
        yield folder  # the files that are not pictures are reported when it is read
    else:
        name_passed_over(folder, "files", (file.name for file in others))
    yield from videos
    for inner in folders:
        if inner.resolve() not in visited and inner.resolve() != output:
            yield from _walk(inner, output, visited)


def distinct_names(found: list[tuple[Path, Path]]) -> list[Path]:
    """A distinct name, without its suffix, for each pair of a source and its name.

    Names that would clash keep their suffix, or gain their folder or a number.
    """

    def spellings(source: Path, name: Path) -> list[Path]:
        short = name if source.is_dir() else name.with_suffix("")
        return [short, name, source.resolve().parent.name / short]

    choices = [spellings(*pair) for pair in found]
    counts = [Counter(map(_key, column)) for column in zip(*choices, strict=True)]
    taken: set[str] = set()
    names = []
    for spelt in choices:
        unique = [name for name, count in zip(spelt, counts, strict=True) if count[_key(name)] == 1]
        numbered = (Path(f"{spelt[0]}-{number}") for number in itertools.count(1))
        names.append(next(name for name in itertools.chain(unique, numbered) if _key(name) not in taken))
        taken.add(_key(names[-1]))
    return names


def _key(name: Path) -> str:
    """The name in a form for comparing. Two names with the same key are the same file on macOS or Windows."""
    return unicodedata.normalize("NFC", str(name)).casefold()
