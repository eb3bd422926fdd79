"""Measure how the time and memory of each file job grow with a take's length, and what recording costs.

Each job is a whole `mien` process, start-up included. Needs Linux or macOS.
"""

import argparse
import itertools
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from mien.capture.video import VideoFile
from mien.files import MEGABYTE
from mien.media.pictures import PictureSink
from mien.sessions import Recorder, Session, load

CLIP = Path(__file__).resolve().parents[3] / "shared" / "data" / "clips" / "moving.mp4"
FPS = 30
GROWTH = 10
# In order: a later job reads what an earlier one wrote.
JOBS = (
    "track take.mp4 -o take.mien",
    "track take.mp4 -o smooth.csv --smooth --overlay",
    "export take.mien -o take.csv --landmarks",
    "export take.csv -o from-csv.mien",
    "export take.mien -o livelink.csv --format livelink",
    "export livelink.csv -o from-livelink.mien",
    "export take.mien -o openface.csv --format openface",
    "export openface.csv -o from-openface.mien",
    "export take.mien -o take.fap",
    "export take.fap -o from-fap.mien",
    "export take.mien -o plot.png",
    "render take.mien -o drawn.mp4 --size 64 --fps 2",
)
HUGE = {
    "frames.fap": "2.1 a 25 999999999999\n",
    "short.fap": "2.1 a 25 1000000\n" + "0 " * 68 + "\n0\n",
    "points.pts": "version: 1\nn_points: 999999999999\n{\n1 2\n}\n",
    "infinite.csv": "time,jawOpen\n0,0\n1,inf\n",
}
# A child's peak memory includes what its parent held, so each job is started by this small process.
LAUNCHER = """import resource, subprocess, sys
ended = subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL)
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
print(usage.ru_utime + usage.ru_stime, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024))
sys.exit(ended.returncode)"""


def run(job: str, folder: Path, *, fails: bool = False) -> tuple[float, float]:
    """Run a `mien` job, and return its CPU seconds and peak resident megabytes."""
    command = [sys.executable, "-c", LAUNCHER, sys.executable, "-m", "mien", *job.split()]
    ended = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    if bool(ended.returncode) != fails:
        sys.exit(f"mien {job}: exit status {ended.returncode}\n{ended.stderr}")
    seconds, peak = map(float, ended.stdout.split())
    return seconds, peak / MEGABYTE


def write_looped(clip: Path, path: Path, frames: int) -> None:
    """Write a video that plays the clip forward and backward in turn, so that it has no cut."""
    images = [frame.image for frame in itertools.islice(VideoFile(clip), 10 * FPS)]
    with PictureSink(path, FPS) as sink:
        for image in itertools.islice(itertools.cycle(images + images[::-1]), frames):
            sink.write(image)


def recording_delays(take: Session, path: Path, *, video: bool) -> Iterator[float]:
    """Milliseconds that each `write` holds up a real-time loop with 720p pictures."""
    image = np.zeros((720, 1280, 3), np.uint8)
    with Recorder(path, video=video, overwrite=True) as recorder:
        for number, state in enumerate(itertools.islice(itertools.cycle(take), 5 * FPS)):
            state = replace(state, time=number / FPS)
            start = time.perf_counter()
            recorder.write(state, image)
            yield 1000 * (time.perf_counter() - start)
            time.sleep(1 / FPS)


def report_growth(usual: Path, long: Path) -> None:
    print(f"| `mien` | CPU s | At {GROWTH} times | Peak MB | At {GROWTH} times |\n|---|---|---|---|---|")
    for job in JOBS:
        (seconds, peak), (long_seconds, long_peak) = run(job, usual), run(job, long)
        print(f"| `{job}` | {seconds:.1f} | {long_seconds:.1f} | {peak:.0f} | {long_peak:.0f} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--clip", type=Path, default=CLIP, help="a video of a face")
    parser.add_argument("--seconds", type=int, default=60, help="the usual length")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        usual, long = Path(scratch, "usual"), Path(scratch, "long")
        write_looped(options.clip, usual / "take.mp4", options.seconds * FPS)
        write_looped(options.clip, long / "take.mp4", options.seconds * FPS * GROWTH)
        report_growth(usual, long)
        megabytes = (usual / "take.mien").stat().st_size / MEGABYTE
        print(f"\nA session takes {megabytes * 60 / options.seconds:.1f} MB a minute")
        for name, text in HUGE.items():
            (usual / name).write_text(text)
            print(f"Refusing {name}: CPU {run(f'export {name} -o no.csv', usual, fails=True)[0]:.2f} s")
        take = load(usual / "take.mien")
        for video in (False, True):
            delays = list(recording_delays(take, usual / "live.mien", video=video))
            print(
                f"Recorder.write, {video=}: median {np.median(delays):.3f} ms, longest {max(delays):.2f} ms"
            )


if __name__ == "__main__":
    main()
