"""The folder that a summary is written to: what goes where, and the removal of what is out of date."""

import csv
import json
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

from mien.errors import file_error
from mien.files import write_text
from mien.offline.bulk.ledger import Ledger
from mien.offline.study.discovery import SUMMARY_MARK
from mien.offline.study.recording import Recording
from mien.offline.study.report import check_output
from mien.sessions.formats.store import SESSION_SUFFIX
from mien.textfile import from_spreadsheet_text

# The subfolders that hold a file for each recording, with that file's suffix and a description.
_KINDS = {
    "frames": (".csv", "each recording's action units and scores, frame by frame"),
    "sessions": (SESSION_SUFFIX, "each video as it was tracked"),
    "rest": (".png", "the frame of each person's neutral video that is most like their rest"),
    "review": (".jpg", "the review's faces, and its further pages"),
    "videos": (".mp4", "each face beside its units' curves"),
}
_OWN = (*_KINDS, "figures", "tables", "report.html", "review.html")
_MARK_TEXT = "`mien summary` writes this folder, and reads no recording in it. It has files for these:"


class SummaryFolder:
    """The output folder of a summary.

    It remembers which recordings it has files for, so that it never deletes one of the user's own files.
    """

    def __init__(self, path: Path, inputs: Sequence[Path]) -> None:
        self.path = check_output(path)
        for given in inputs:
            if given.resolve() == path.resolve():
                raise file_error(path, "is also an input; choose another folder for the summary")
            if any(given.resolve().is_relative_to(path.resolve() / name) for name in _OWN):
                raise file_error(
                    given, f"lies where the summary writes; move it, or choose another folder than {path}"
                )
        if not (path / SUMMARY_MARK).exists() and (
            taken := [name for name in _OWN if (path / name).exists()]
        ):
            raise file_error(path, f"is not a summary's folder, and already holds {taken[0]}; choose another")
        self._names = self._earlier_names()

    def file(self, kind: str, recording: Recording) -> Path:
        return self.path / kind / f"{recording.name}{_KINDS[kind][0]}"

    @property
    def contents(self) -> dict[str, str]:
        """What each of its folders holds."""
        there = {f"{kind}/": held for kind, (_, held) in _KINDS.items() if (self.path / kind).is_dir()}
        return {"figures/": "the drawings, as SVG", **there}

    def claim(self, recordings: Iterable[Recording]) -> None:
        """Add the recordings to the folder's list. Call it before writing any file for them."""
        self._names |= {one.name for one in recordings}
        write_text(
            self.path / SUMMARY_MARK, "\n".join([_MARK_TEXT, *map(json.dumps, sorted(self._names)), ""])
        )

    def keep_only(self, kind: str, recordings: Iterable[Recording]) -> None:
        """Delete the other recordings' files of that kind, and the folders that this leaves empty."""
        top, suffix = self.path / kind, _KINDS[kind][0]
        stale = self._names - {one.name for one in recordings}
        for file in list(top.rglob(f"*{suffix}")):
            if file.relative_to(top).as_posix().removesuffix(suffix) in stale:
                file.unlink()
        Ledger(top).forget_removed()
        for folder in [*sorted(top.rglob("*/"), reverse=True), top]:
            with suppress(OSError):  # it is not empty
                folder.rmdir()

    def forget_all_but(self, recordings: Iterable[Recording]) -> None:
        """List only these recordings. Call it once all the files of the others have been deleted."""
        self._names = set()
        self.claim(recordings)

    def _earlier_names(self) -> set[str]:
        """The names of the recordings that earlier runs wrote files for.

        Release 0.1 listed them only in its table of takes, so that is read too.
        """
        names: set[str] = set()
        with suppress(OSError, ValueError):
            names.update(map(json.loads, (self.path / SUMMARY_MARK).read_text("utf-8").splitlines()[1:]))
        with (
            suppress(OSError, ValueError, KeyError, csv.Error),
            (self.path / "tables/takes.csv").open(encoding="utf-8-sig", newline="") as file,
        ):
            names.update(from_spreadsheet_text(row["recording"]) for row in csv.DictReader(file))
        return names
