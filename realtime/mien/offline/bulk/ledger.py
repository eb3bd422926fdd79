"""What has been made in a folder, and from what, so that a run can resume."""

import hashlib
import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from mien import __version__
from mien.errors import MienError, file_error
from mien.files import write_text
from mien.offline.bulk.job import Job, Result
from mien.offline.bulk.origin import digest, is_same_source, origin_of

NAME = ".mien-track.jsonl"
VERSION = 1
# The fields of a Result that the ledger stores.
_KEPT = ("frames", "faces", "people", "warnings", "rest_confidence")


class Ledger:
    """A file with a line for each finished job. Only the last line for each output counts.

    A line stays valid while Mien's version, the job's inputs and every byte of its outputs are unchanged.
    """

    def __init__(self, folder: Path) -> None:
        self._path = folder / NAME
        self._entries: dict[str, dict[str, Any]] = {}
        self._inputs: dict[Job, str] = {}
        for line in self._path.read_bytes().splitlines() if self._path.is_file() else ():
            # Skip a line that a killed process left unfinished, or that release 0.1 wrote.
            with suppress(ValueError, KeyError, TypeError):
                entry = json.loads(line)
                if entry["version"] > VERSION:
                    raise file_error(self._path, "was written by a newer Mien. Upgrade, or delete this file")
                _result(entry)
                self._entries[str(entry["output"])] = entry

    def earlier_result(self, job: Job) -> Result | None:
        """The result of an earlier run of the job, or None if there is none that is still valid.

        Call it before the job runs, because it also notes the job's inputs for `add`. A source that grows
        during the run is then tracked again next time.
        """
        with suppress(OSError, MienError):
            self._inputs[job] = digest([__version__, type(job).__name__, job.inputs])
            entry = self._entries.get(self._name(job), {})
            if entry.get("inputs") == self._inputs[job] and self._is_intact(job, entry):
                return _result(entry)
        return None

    def holds_another_source(self, job: Job) -> bool:
        """Whether the job's output is there already, as the result of another video of the same name."""
        with suppress(OSError, MienError):
            if (entry := self._entries.get(self._name(job))) and self._is_intact(job, entry):
                return not is_same_source(entry, origin_of(job.source))
        return False

    def add(self, job: Job, result: Result) -> None:
        with suppress(OSError, MienError, KeyError):  # without its line, the job is just done again
            entry = {"version": VERSION, "output": self._name(job), "inputs": self._inputs[job]}
            entry |= {"signature": _signature(job, result), **origin_of(job.source)}
            entry |= {name: getattr(result, name) for name in _KEPT}
            with self._path.open("a", encoding="ascii") as file:
                file.write(f"\n{json.dumps(entry)}")

    def forget_removed(self) -> None:
        """Keep only the lines of outputs that are still there."""
        kept = [entry for name, entry in self._entries.items() if (self._path.parent / name).exists()]
        if kept:
            write_text(self._path, "\n".join(map(json.dumps, kept)))
        else:
            self._path.unlink(missing_ok=True)

    def _name(self, job: Job) -> str:
        return job.output.relative_to(self._path.parent).as_posix()

    def _is_intact(self, job: Job, entry: dict[str, Any]) -> bool:
        return bool(entry.get("signature") == _signature(job, _result(entry)))


def _result(entry: dict[str, Any]) -> Result:
    counts: dict[str, Any] = {name: int(entry[name]) for name in ("frames", "faces", "people")}
    return Result(
        warnings=list(entry["warnings"]), resumed=True, rest_confidence=entry["rest_confidence"], **counts
    )


def _signature(job: Job, result: Result) -> str:
    digests = []
    for path in filter(None, (*job.takes(result), job.overlay)):
        with path.open("rb") as file:
            digests.append(hashlib.file_digest(file, "sha256").hexdigest())
    return digest(digests)
