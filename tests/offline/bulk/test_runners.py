import os
import signal
import socket
from dataclasses import dataclass

import psutil
import pytest

from mien import MienError
from mien.offline.bulk.job import Job
from mien.offline.bulk.runners import run_in_processes, run_on_dask
from mien.sessions import load
from tests.conftest import uses_dask
from tests.sessions.takes import greys, write_video


@dataclass(frozen=True)
class Crashing(Job):
    """Ends the process that receives it."""

    def __reduce__(self):
        return os._exit, (1,)


@pytest.fixture
def jobs(tmp_path):
    videos = [write_video(tmp_path / f"{count}.mp4", greys(count)) for count in (3, 4, 5, 6)]
    return [Job(video, video.with_suffix(".csv")) for video in videos]


def test_a_crash_fails_only_its_own_job(jobs):
    jobs[1] = Crashing(jobs[1].source, jobs[1].output)
    results = dict(run_in_processes(jobs, 2))
    assert [results[job].frames for job in jobs] == [3, 0, 5, 6]
    assert "4.mp4: the process that tracked it crashed" in results[jobs[1]].error


@pytest.mark.parametrize("scheme", ["tcp", "tpc"])
@uses_dask
def test_an_address_without_a_scheduler_is_named(jobs, monkeypatch, scheme):
    monkeypatch.setattr("mien.offline.bulk.runners._CONNECT_SECONDS", 0.2)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"{scheme}://127.0.0.1:{silent.getsockname()[1]}"
        with pytest.raises(MienError, match=f"{address}: no Dask scheduler"):
            next(run_on_dask(jobs, address))


@pytest.mark.skipif(os.name == "nt", reason="stops a worker with a POSIX signal")
def test_a_cluster_finishes_the_work_of_a_killed_worker(jobs, tmp_path):
    from distributed import Client, LocalCluster

    local = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
    }
    with LocalCluster(n_workers=2, threads_per_worker=1, local_directory=tmp_path, **local) as cluster:
        with Client(cluster) as client:
            address, pid = next(iter(client.run(os.getpid).items()))
        victim = psutil.Process(pid)
        victim.send_signal(signal.SIGSTOP)  # it is given work, and can finish none
        try:
            results = run_on_dask(jobs, cluster.scheduler_address)
            finished = [next(results)]
            assert cluster.scheduler.workers[address].processing
        finally:
            victim.kill()
        finished += results
    assert sorted(result.frames for _, result in finished) == [3, 4, 5, 6]
    assert [len(load(job.output)) for job in jobs] == [3, 4, 5, 6]
