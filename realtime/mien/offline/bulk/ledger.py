"""What has been tracked into a folder, so that a run can resume."""

import hashlib
import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from mien import __version__
from mien.capture.images import list_images
from mien.errors import MienError, file_error
from mien.offline.bulk.job import Job, Result

NAME = ".mien-track.jsonl"
VERSION = 1


class Ledger:
    """A line for each finished job.

    It counts while Mien's version, the source, the options and the outputs are unchanged.
    """

    def __init__(self, folder: Path) -> None:
        self._path = folder / NAME
        self._done: dict[str, Result] = {}
        self._people: dict[str, int] = {}  # how many takes a job of everyone wrote, by its inputs
        self._inputs: dict[Job, str] = {}
        for line in self._path.read_bytes().splitlines() if self._path.is_file() else ():
            with suppress(ValueError, KeyError, TypeError):  # a line that a kill cut short
                entry = json.loads(line)
                if entry["version"] > VERSION:
                    raise file_error(self._path, "was written by a newer Mien. Upgrade, or delete this file")
                result = Result(int(entry["frames"]), int(entry["faces"]), "", list(entry["warnings"]), True)
                result.rest_confidence = entry.get("rest_confidence")
                if people := int(entry.get("people", 0)):
                    result.people = self._people[entry["inputs"]] = people
                self._done[entry["signature"]] = result

    def earlier_result(self, job: Job) -> Result | None:
        """Call this before the job runs: a source that grows meanwhile is then tracked again next time."""
        try:
            self._inputs[job] = _inputs_digest(job)
            expected = Result(people=self._people.get(self._inputs[job], 0))
            return self._done.get(self._signature(job, expected))
        except (OSError, MienError):
            return None

    def add(self, job: Job, result: Result) -> None:
        with suppress(OSError, KeyError):  # the job is then merely done again
            entry = {"version": VERSION, "signature": self._signature(job, result), "frames": result.frames}
            entry |= {"inputs": self._inputs[job], "people": result.people} if result.people else {}
            entry["rest_confidence"] = result.rest_confidence
            line = json.dumps({**entry, "faces": result.faces, "warnings": result.warnings})
            with self._path.open("a", encoding="ascii") as file:
                file.write(f"\n{line}")

    def _signature(self, job: Job, result: Result) -> str:
        outputs = [path for path in (*job.takes(result), job.overlay) if path]
        named = [(path.relative_to(self._path.parent).as_posix(), path.stat().st_size) for path in outputs]
        return _digest([self._inputs[job], named])


def _inputs_digest(job: Job) -> str:
    files = list_images(job.source) if job.source.is_dir() else [job.source]
    files += job.options.files.values()
    stamps = [(file.name, (status := file.stat()).st_size, status.st_mtime_ns) for file in files]
    return _digest([__version__, stamps, vars(job.options) | dict.fromkeys(job.options.files)])


def _digest(facts: list[Any]) -> str:
    return hashlib.sha256(json.dumps(facts).encode()).hexdigest()[:32]
