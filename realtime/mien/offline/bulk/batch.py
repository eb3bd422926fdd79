"""Running a batch of jobs, and the table of how each went."""

import csv
import io
from collections.abc import Iterator, Sequence
from contextlib import closing
from pathlib import Path

from mien.files import write_text
from mien.offline.bulk.job import Job, Result, from_another_video, piece_jobs
from mien.offline.bulk.ledger import Ledger
from mien.offline.bulk.runners import Results, run_here, run_in_processes, run_on_dask
from mien.progress import progress
from mien.textfile import as_spreadsheet_text

# The number of workers that a cluster is assumed to have. With more, longer batches are cut into pieces too,
# and those pieces all wait on disk at once.
_CLUSTER_WORKERS = 8


def run_batch(
    jobs: Sequence[Job], folder: Path | None, *, processes: int = 1, scheduler: str | None = None
) -> Iterator[tuple[Job, Result]]:
    """Run the jobs, and yield each with its result.

    If `folder`, where their outputs go, is given, the jobs that an earlier run finished are skipped.
    """
    ledger = Ledger(folder) if folder else None
    left = []
    for job in jobs:
        earlier = ledger.earlier_result(job) if ledger else None
        if earlier and not job.overwrite:
            yield job, earlier
        elif ledger and not (job.overwrite or job.is_cache) and ledger.holds_another_source(job):
            yield job, Result(error=str(from_another_video(job.output, job.source)))
        else:
            left.append(job)
    warnings = _measure_ahead(left, processes, scheduler)
    with closing(_run(left, processes, scheduler, "Videos")) as results:
        for job, result in results:
            result.warnings[:0] = [
                each for each in warnings.get(job.output, ()) if each not in result.warnings
            ]
            if ledger and not result.error:
                ledger.add(job, result)
            yield job, result


def _measure_ahead(jobs: Sequence[Job], processes: int, scheduler: str | None) -> dict[Path, dict[str, None]]:
    """Share out the pieces of long videos, if there are too few videos to keep every worker busy.

    Returns the warnings for each output. If a piece fails, its video's job measures it again and reports the
    error.
    """
    workers = _CLUSTER_WORKERS if scheduler else processes
    pieces = (
        [piece for job in jobs for piece in piece_jobs(job)]
        if workers > 1 and len(jobs) < 2 * workers
        else []
    )
    warnings: dict[Path, dict[str, None]] = {}
    with closing(_run(pieces, processes, scheduler, "Pieces measured")) as results:
        for piece, result in results:
            warnings.setdefault(piece.output, {}).update(dict.fromkeys(result.warnings))
    return warnings


def _run(jobs: Sequence[Job], processes: int, scheduler: str | None, label: str) -> Results:
    if not (jobs and (scheduler or min(processes, len(jobs)) > 1)):
        yield from run_here(jobs)  # which shows each video's own progress
        return
    with closing(run_on_dask(jobs, scheduler) if scheduler else run_in_processes(jobs, processes)) as results:
        yield from progress(results, label, len(jobs))


def write_summary(path: Path, results: Sequence[tuple[Job, Result]]) -> None:
    text = io.StringIO()
    table = csv.writer(text, lineterminator="\n")
    table.writerow(["source", "output", "status", "frames", "frames_with_face", "message"])
    for job, result in results:
        status = "failed" if result.error else "done earlier" if result.resumed else "done"
        counts = ("", "") if result.error else (result.frames, result.faces)
        takes = "; ".join(map(str, job.takes(result)))
        cells = [job.source, takes, status, *counts, result.error or "; ".join(result.warnings)]
        table.writerow([as_spreadsheet_text(str(cell)) for cell in cells])
    write_text(path, text.getvalue().encode(errors="backslashreplace").decode())
