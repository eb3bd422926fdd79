"""A whole run of `mien summary`: track, digest, analyse, film, report."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from mien.errors import MienError, file_error
from mien.files import write_text
from mien.offline.bulk.batch import run_batch
from mien.offline.bulk.job import Job, Options, Result
from mien.offline.study.discovery import SUMMARY_MARK
from mien.offline.study.layout import Layout
from mien.offline.study.notes import Notes, cause_of, listed
from mien.offline.study.recording import Recording
from mien.offline.study.report import check_output
from mien.offline.summary.digest import DigestJob
from mien.offline.summary.epochs import Window
from mien.offline.summary.events import read_events
from mien.offline.summary.film import FilmJob
from mien.offline.summary.recordings import study_recordings
from mien.offline.summary.report import write_report
from mien.offline.summary.rests import ParsedRest, RestJob, calm_photos, calm_videos, describe, rest_in_table
from mien.offline.summary.results import Results, analyse
from mien.progress import progress
from mien.sessions.formats.store import SESSION_SUFFIX

_FOLDERS = {
    "frames": "each recording's action units and scores, frame by frame",
    "figures": "the drawings, as SVG",
    "sessions": "each video as it was tracked",
    "rest": "the frame of each person's neutral video that is most like their rest",
    "videos": "each face beside its units' curves",
}
_JOBS_PER_PROCESS = 50  # fewer do not repay a process's start
_MOST_PROCESSES = 4  # unasked: each that tracks holds its own networks and frames
_OWN = (*_FOLDERS, "tables", "report.html")


@dataclass(frozen=True, kw_only=True)
class Request:
    inputs: Sequence[Path]
    output: Path
    table: Path | None = None
    events: Path | None = None
    layout: Layout | None = None
    window: Window = field(default_factory=Window)
    compare: Sequence[str] | None = None
    options: Options = field(default_factory=Options)
    """For what has to be tracked."""
    overwrite: bool = False
    processes: int | None = None
    """None chooses by the amount of work."""
    scheduler: str | None = None


class Run:
    """Making one reads the user's tables and checks the request, before any long work."""

    def __init__(self, request: Request) -> None:
        self._request, self._notes = request, Notes()
        self.failures: list[str] = []
        self.tracked = self.resumed = 0
        tables = [path for path in (request.table, request.events) if path]
        _check_output(request.output, [*request.inputs, *tables])
        self.recordings, layout = study_recordings(
            request.inputs, [request.output, *tables], request.table, request.layout, self._notes
        )
        self.reading = f"The paths were read as {'/'.join(layout).upper()}"
        self.reading += ", a guess that --layout overrides" * (not request.layout)
        self.reading += f"; {request.table.name} overrides the paths." if request.table else "."
        self._events = read_events(request.events, self.recordings, self._notes) if request.events else None
        self._rests: dict[Recording, ParsedRest] = {
            one: rest_in_table(one, request.table) if one.rest and request.table else request.options.rest
            for one in self.recordings
            if not one.is_tracked
        }
        """Of each recording that has to be tracked."""
        options = request.options
        if len(self._rests) < len(self.recordings) and (
            options.rest is not None or options.rotate or options.profile or options.quality != "full"
        ):
            self._notes.add(
                "--rest, --rotate, --quality and --profile", "they do not change what is tracked already"
            )

    @property
    def rest_method(self) -> str:
        return describe(self._rests)

    def study(self) -> Results:
        request = self._request
        write_text(
            request.output / SUMMARY_MARK,
            "`mien summary` writes this folder, and reads no recording in it.\n",
        )
        self._share_rests()
        tracking = {
            one: Job(one.path, self._take(one), replace(request.options, rest=rest), request.overwrite)
            for one, rest in self._rests.items()
        }
        results = self._run(tracking, "Tracking", request.output / "sessions")
        self.resumed = sum(result.resumed for result in results.values())
        self.tracked = len(results) - self.resumed
        jobs = {
            one: DigestJob(
                self._take(one),
                request.output / "frames" / f"{one.name}.csv",
                Options(face=request.options.face if one.is_tracked else 0),
                events=None if self._events is None else tuple(self._events[one]),
                window=request.window,
            )
            for one in self.recordings
            if one in results or one.is_tracked
        }
        digests = {one: result.product for one, result in self._run(jobs, "Summarising").items()}
        if not digests:
            raise MienError("\n  ".join(["no recording could be read:", *self.failures]))
        return analyse(digests, request.window, request.compare, self._notes)

    def film(self, recordings: Sequence[Recording]) -> None:
        folder, options = self._request.output / "videos", self._request.options
        jobs = {
            one: FilmJob(
                self._take(one),
                folder / f"{one.name}.mp4",
                Options(face=options.face)
                if one.is_tracked
                else Options(rotate=options.rotate, fps=options.fps),
                self._request.overwrite,
                footage=one.footage if one.is_tracked else one.path,
            )
            for one in recordings
        }
        self._run(jobs, "Filming", folder, skips=False)

    def report(self, study: Results) -> Path:
        request = self._request
        folders = {
            f"{name}/": held
            for name, held in _FOLDERS.items()
            if name == "figures" or (request.output / name).is_dir()
        }
        name = request.inputs[0].resolve() if len(request.inputs) == 1 else request.output.resolve()
        return write_report(
            study,
            request.output,
            name=name.name,
            reading=self.reading,
            rest_method=self.rest_method,
            folders=folders,
        )

    def _take(self, recording: Recording) -> Path:
        if recording.is_tracked:
            return recording.path
        return self._request.output / "sessions" / f"{recording.name}{SESSION_SUFFIX}"

    def _share_rests(self) -> None:
        """Where no rest is given, take the person's from their neutral photo or video."""
        request, folder = self._request, self._request.output / "rest"
        videos, unset = list(self._rests), [one for one, rest in self._rests.items() if rest is None]
        pictures = calm_photos(videos) if unset else {}
        wanted = {one.person for one in unset} - pictures.keys()
        jobs = {
            video: RestJob(video.path, folder / f"{video.name}.png", request.options, request.overwrite)
            for person, video in calm_videos(videos).items()
            if person in wanted
        }
        for video in self._run(jobs, "Finding rest", folder, skips=False):
            pictures[video.person] = video.path
        self._rests |= {one: pictures.get(one.person) for one in unset}
        if pictures and (others := sorted(wanted - pictures.keys())):
            cause = "no neutral photo or video, as the others have, so each video's own rest is taken"
            self._notes.add(listed(others), cause)

    def _run(
        self, jobs: Mapping[Recording, Job], label: str, resumable: Path | None = None, *, skips: bool = True
    ) -> dict[Recording, Result]:
        """The results of the jobs that ended well, in their order. The others are noted."""
        request = self._request
        processes = request.processes or min(
            1 + len(jobs) // _JOBS_PER_PROCESS, os.cpu_count() or 1, _MOST_PROCESSES
        )
        batch = run_batch(list(jobs.values()), resumable, processes=processes, scheduler=request.scheduler)
        results = dict(progress(batch, label, len(jobs)) if len(jobs) > 1 else batch)
        for recording, job in jobs.items():
            result = results[job]
            for text in filter(None, (*result.warnings, result.error)):
                cause = cause_of(text, job.source).removeprefix(job.source.name).lstrip(":, ")
                if not any((note.subject, note.text) == (recording.name, cause) for note in self._notes):
                    self._notes.add(recording.name, cause, skipped=skips and text == result.error)
            if result.error and result.error not in self.failures:
                self.failures.append(result.error)
        return {recording: results[job] for recording, job in jobs.items() if not results[job].error}


def _check_output(output: Path, inputs: Sequence[Path]) -> None:
    check_output(output)
    for given in inputs:
        if given.resolve() == output.resolve():
            raise file_error(output, "is also an input; choose another folder for the summary")
        if any(given.resolve().is_relative_to(output.resolve() / name) for name in _OWN):
            raise file_error(
                given, f"lies where the summary writes; move it, or choose another folder than {output}"
            )
    if not (output / SUMMARY_MARK).exists() and (
        taken := [name for name in _OWN if (output / name).exists()]
    ):
        raise file_error(output, f"is not a summary's folder, and already holds {taken[0]}; choose another")
