"""Running a batch of jobs, and the table of how each went."""

import csv
import io
from collections.abc import Iterator, Sequence
from contextlib import closing
from pathlib import Path

from mien.files import write_text
from mien.offline.bulk.job import Job, Result, from_another_video
from mien.offline.bulk.ledger import Ledger
from mien.offline.bulk.runners import run_here, run_in_processes, run_on_dask
from mien.progress import progress
from mien.textfile import as_spreadsheet_text


def run_batch(
    jobs: Sequence[Job], folder: Path | None, *, processes: int = 1, scheduler: str | None = None
) -> Iterator[tuple[Job, Result]]:
    """Run the jobs. With `folder`, where their outputs go, those that an earlier run finished are skipped."""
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
    if scheduler and left:
        results = run_on_dask(left, scheduler)
    else:
        results = run_in_processes(left, processes) if min(processes, len(left)) > 1 else run_here(left)
    # Work in this process shows each video's own progress.
    elsewhere = scheduler or min(processes, len(left)) > 1
    with closing(results):
        for job, result in progress(results, "Videos", len(left)) if elsewhere else results:
            if ledger and not result.error:
                ledger.add(job, result)
            yield job, result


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
