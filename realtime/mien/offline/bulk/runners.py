"""Three ways to run jobs. Each yields a job with its result as soon as it ends."""

import asyncio
import logging
import multiprocessing
import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Generator, Sequence
from contextlib import suppress
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from typing import Any

from mien.errors import MienError
from mien.offline.bulk.job import Job, Result, run_job
from mien.processes import is_app

log = logging.getLogger(__name__)

Results = Generator[tuple[Job, Result], None, None]
_CONNECT_SECONDS = 10
_STOP_SECONDS = 5


def run_here(jobs: Sequence[Job]) -> Results:
    for job in jobs:
        yield job, run_job(job)


def run_in_processes(jobs: Sequence[Job], count: int) -> Results:
    """Run the jobs in up to `count` worker processes.

    Each process has one job at a time, so a crash fails only that job. In a standard pool it would fail them
    all.
    """
    waiting = deque(jobs)
    processes: dict[Any, BaseProcess] = {}
    running: dict[Any, Job] = {}

    def assign(pipe: Any) -> None:
        running[pipe] = waiting.popleft()
        with suppress(OSError):  # a dead process is noticed later, when its result is awaited
            pipe.send(running[pipe])

    try:
        while waiting or running:
            while waiting and len(running) < count:
                assign(_start_worker(processes))
            ready: list[Any] = wait(list(running))
            for pipe in ready:
                job = running.pop(pipe)
                try:
                    result = pipe.recv()
                except (EOFError, OSError):
                    result = Result(error=f"{job.source}: the process that tracked it crashed or was killed")
                else:
                    if waiting:
                        assign(pipe)
                yield job, result
    finally:
        for process in processes.values():
            process.terminate()
        for pipe, process in processes.items():
            process.join(_STOP_SECONDS)
            process.kill()
            pipe.close()


def _start_worker(processes: dict[Any, BaseProcess]) -> Any:
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    processes[ours] = context.Process(target=_work, args=(theirs,), daemon=True)
    processes[ours].start()
    theirs.close()
    return ours


def _work(pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())  # unwinding removes the half-written output
    threading.Thread(target=_end_with_parent, daemon=True).start()
    with suppress(EOFError, OSError):
        while True:
            pipe.send(run_job(pipe.recv()))


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os.kill(os.getpid(), signal.SIGTERM)


async def _knock(address: str) -> None:
    """Check that a Dask scheduler answers at the address, before a Client is made.

    A Client that has failed to connect hangs at exit and prints a traceback.
    """
    from distributed import Security
    from distributed.comm import connect

    line = await connect(address, _CONNECT_SECONDS, **Security().get_connection_args("client"))
    await line.close()


def run_on_dask(jobs: Sequence[Job], address: str) -> Results:
    """Run the jobs on a Dask cluster, which runs a job again if its worker dies.

    The workers need Mien, and must see the files under the same paths.
    """
    try:
        import distributed
    except ImportError as error:
        raise MienError(
            "--scheduler needs Dask, which the app lacks. Install Mien in Python, with its `cluster` extra."
            if is_app()
            else "--scheduler needs Dask, from Mien's `cluster` extra: pip install distributed"
        ) from error
    try:
        asyncio.run(_knock(address))
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise MienError(f"{address}: no Dask scheduler answers there ({error})") from error
    with client:
        if not client.nthreads():
            log.warning("%s: the cluster has no workers yet; waiting for one", address)
        futures = client.map(run_job, [job.absolute() for job in jobs], pure=False)
        pending = dict(zip(futures, jobs, strict=True))
        for future in distributed.as_completed(futures, loop=client.loop):
            job = pending.pop(future)
            try:
                result = future.result()
            except Exception as error:  # it killed several workers, they lack Mien, or the scheduler is gone
                result = Result(error=f"{job.source}: the cluster could not run it: {error}")
            future.release()  # else Dask would track it again when the worker that holds its result dies
            yield job, result
