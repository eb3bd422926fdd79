"""A whole run of `mien summary`: track, digest, analyse, show the faces, report."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from mien.errors import MienError
from mien.offline.bulk.batch import run_batch
from mien.offline.bulk.job import Job, Options, Result
from mien.offline.bulk.ledger import Ledger
from mien.offline.study.notes import Notes, cause_of, counted, listed
from mien.offline.study.recording import Recording
from mien.offline.study.scopes import tables_in
from mien.offline.summary.codes import read_codes
from mien.offline.summary.digest import Digest, DigestJob
from mien.offline.summary.events import check_times_fit, read_events
from mien.offline.summary.film import FilmJob
from mien.offline.summary.folder import SummaryFolder
from mien.offline.summary.methods import methods, settings, tracking_versions
from mien.offline.summary.portraits import PortraitJob
from mien.offline.summary.recordings import is_photo, study_recordings
from mien.offline.summary.report import write_report
from mien.offline.summary.request import Request
from mien.offline.summary.rests import ParsedRest, RestJob, calm_photos, calm_videos, describe, rest_in_table
from mien.offline.summary.results import Results, analyse
from mien.offline.summary.review import remove_review, write_review
from mien.progress import progress

_JOBS_PER_PROCESS = 50  # fewer jobs are not worth the time that a process takes to start
# The limit unless the user asks for more, since each process that tracks holds its own networks and frames.
_MOST_PROCESSES = 4


class SummaryRun:
    """One run of `mien summary`. Call `study`, and then `report`.

    The constructor reads the user's tables and checks the request, before any long work starts.
    """

    def __init__(self, request: Request) -> None:
        self._request, self._notes = request, Notes()
        self.failures: list[str] = []
        self.tracked = self.resumed = 0
        tables = [
            *filter(None, [request.table]),
            *tables_in(request.events, "events"),
            *tables_in(request.codes, "codes"),
        ]
        self._folder = SummaryFolder(request.output, [*request.inputs, *tables])
        self.recordings, layout = study_recordings(
            request.inputs, [request.output, *tables], request.table, request.layout, self._notes
        )
        self.reading = f"The paths were read as {'/'.join(layout).upper()}"
        self.reading += ", a guess that --layout overrides" * (not request.layout)
        self.reading += f"; {request.table.name} overrides the paths." if request.table else "."
        if folders := sum(bool(one.frames) and not one.is_tracked for one in self.recordings):
            self.reading += f" Numbered pictures are a video's frames, in {counted(folders, 'folder')};"
            self.reading += " a level for them in --layout makes them photos."
        self._events = request.events and read_events(
            request.events, self.recordings, self._notes, request.event_columns
        )
        self._codes = read_codes(request.codes, self.recordings, self._notes) if request.codes else {}
        self._rests: dict[Recording, ParsedRest] = {
            one: rest_in_table(one, request.table) if one.rest and request.table else request.options.rest
            for one in self.recordings
            if not one.is_tracked
        }
        """The rest of each recording that has to be tracked."""
        self._rest_frames: dict[Path, Path] = {}
        """For each neutral video, the picture of its frame that is most like its rest."""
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
        self._folder.claim(self.recordings)
        self._share_rests()
        digests = self._digest(self._track())
        if request.events and self._events:
            check_times_fit(
                request.events, self._events, {one: each.trace.end for one, each in digests.items()}
            )
        if request.codes and not any(digest.pairs for digest in digests.values()):
            self._notes.add(
                request.codes.name, "no code falls on a frame with a face. Are its times in seconds?"
            )
        return analyse(digests, request.window, request.compare, self._notes, request.planned)

    def report(self, study: Results) -> Path:
        """Write the videos and the review, if they are wanted, and then the report."""
        request, folder = self._request, self._folder
        name = (request.inputs[0] if len(request.inputs) == 1 else request.output).resolve().name
        films = {one: self._film_job(one) for one in study.digests}
        self._make("videos", films, "Filming", wanted=request.video)
        portraits = {
            one: job for one, digest in study.digests.items() if (job := self._portrait_job(one, digest))
        }
        remove_review(folder.path)
        made = self._make("review", portraits, "Finding peaks", wanted=request.review)
        if request.review:
            write_review(study, folder.path, name, {one: portraits[one] for one in made})
        folder.forget_all_but(self.recordings)
        versions = tracking_versions(study.digests, self._notes)
        return write_report(
            study,
            folder.path,
            name=name,
            reading=self.reading,
            methods=methods(study, request, self.rest_method, versions),
            settings=settings(request),
            command=request.command,
            has_review=request.review,
            folders=folder.contents,
        )

    def _track(self) -> list[Recording]:
        """Track the recordings that need it. Returns all those that now have a take."""
        options = self._request.options
        jobs = {
            one: Job(
                one.path, self._take(one), replace(options, rest=rest), self._request.overwrite, is_cache=True
            )
            for one, rest in self._rests.items()
        }
        results = self._make("sessions", jobs, "Tracking")
        self.resumed = sum(result.resumed for result in results.values())
        self.tracked = len(results) - self.resumed
        return [one for one in self.recordings if one in results or one.is_tracked]

    def _digest(self, recordings: list[Recording]) -> dict[Recording, Digest]:
        request = self._request
        jobs = {
            one: DigestJob(
                self._take(one),
                self._folder.file("frames", one),
                Options(face=request.options.face if one.is_tracked else 0),
                events=tuple(self._events[one]) if self._events else None,
                window=request.window,
                exclude=one.exclude,
                without_speech=request.without_speech,
                codes=tuple(self._codes.get(one, ())),
            )
            for one in recordings
        }
        digests = {one: result.product for one, result in self._run(jobs, "Summarising").items()}
        if not digests:
            raise MienError("\n  ".join(["no recording could be read:", *self.failures]))
        self._folder.keep_only("frames", digests)
        return digests

    def _take(self, recording: Recording) -> Path:
        return recording.path if recording.is_tracked else self._folder.file("sessions", recording)

    def _footage_options(self, recording: Recording) -> Options:
        options = self._request.options
        return (
            Options(face=options.face)
            if recording.is_tracked
            else Options(rotate=options.rotate, fps=options.fps)
        )

    def _film_job(self, one: Recording) -> FilmJob:
        return FilmJob(
            self._take(one),
            self._folder.file("videos", one),
            self._footage_options(one),
            self._request.overwrite,
            is_cache=True,
            footage=one.footage if one.is_tracked else one.path,
        )

    def _portrait_job(self, one: Recording, digest: Digest) -> PortraitJob | None:
        footage, rest = one.footage if one.is_tracked else one.path, self._rests.get(one)
        if not (footage and digest.trace.calmest):
            return None
        return PortraitJob(
            footage,
            self._folder.file("review", one),
            replace(
                self._footage_options(one),
                face=self._request.options.face,
                rest=self._rest_frames.get(rest, rest) if isinstance(rest, Path) else rest,
            ),
            self._request.overwrite,
            is_cache=True,
            moments=digest.trace.moments,
        )

    def _share_rests(self) -> None:
        """Where no rest is given, take the person's from their neutral photo or video."""
        request = self._request
        videos, unset = list(self._rests), [one for one, rest in self._rests.items() if rest is None]
        pictures = calm_photos(videos) if unset else {}
        wanted = {one.person for one in unset} - pictures.keys()
        jobs = {
            video: RestJob(
                video.path,
                self._folder.file("rest", video),
                request.options,
                request.overwrite,
                is_cache=True,
            )
            for person, video in calm_videos(videos).items()
            if person in wanted
        }
        for video in self._make("rest", jobs, "Finding rest"):
            pictures[video.person], self._rest_frames[video.path] = video.path, jobs[video].output
        self._rests |= {one: pictures.get(one.person) for one in unset}
        if pictures and (others := sorted(wanted - pictures.keys())):
            cause = "no neutral photo or video, as the others have, so each video's own rest is taken"
            self._notes.add(listed(others), cause)
        if own := {
            one.condition for one, rest in self._rests.items() if rest == one.path and is_photo(one.path)
        }:
            cause = "these photos are their people's rest, so they read 0, and any other photo reads higher"
            self._notes.add(
                listed(sorted(own)), f"{cause}. For a fair test, compare with a second neutral photo"
            )

    def _make(
        self, kind: str, jobs: Mapping[Recording, Job], label: str, *, wanted: bool = True
    ) -> dict[Recording, Result]:
        """Bring one of the summary's subfolders up to date by running the jobs.

        If it is not `wanted`, no job runs, and only its stale files are deleted.
        """
        folder = self._folder.path / kind
        if wanted:
            results = self._run(jobs, label, folder, skips=kind == "sessions")
        else:
            ledger = Ledger(folder)
            results = {
                one: result
                for one, job in jobs.items()
                if job.output.exists() and (result := ledger.earlier_result(job))
            }
        self._folder.keep_only(kind, results)
        return results

    def _run(
        self, jobs: Mapping[Recording, Job], label: str, resumable: Path | None = None, *, skips: bool = True
    ) -> dict[Recording, Result]:
        """Run the jobs, and return the results of those that succeed, in order. Each failure gets a note."""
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
