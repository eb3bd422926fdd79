"""Track a looped video for an hour of footage, and show whether memory and frame time stay flat."""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import argparse
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import psutil

import mien
from mien.capture import Frame

_REPORTS = 12
_MOST_GROWTH_MB, _MOST_SLOWING = 10, 1.25


def looped(clip: Path) -> Iterator[Frame]:
    start = 0.0
    while True:
        with mien.open_frames(clip) as video:
            for frame in video:
                yield Frame(frame.image, start + frame.time, frame.index)
            start += frame.time + 1 / video.fps


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("clip", type=Path)
    parser.add_argument("--minutes", type=float, default=60, help="Of footage; it runs as fast as it can.")
    parser.add_argument("--profile", type=Path)
    arguments = parser.parse_args()
    tracker, span = mien.Tracker(arguments.profile), 60 * arguments.minutes / _REPORTS
    costs: list[float] = []
    rows: list[tuple[float, float]] = []
    print("    minute        MB   mean ms    p99 ms")
    with tempfile.TemporaryDirectory() as folder, mien.Recorder(Path(folder) / "soak.mien") as recorder:
        for frame in looped(arguments.clip):
            start = time.thread_time()
            recorder.write(tracker.process(frame.image, frame.time))
            costs.append(1000 * (time.thread_time() - start))
            if frame.time >= span * (len(rows) + 1):
                rows.append((psutil.Process().memory_info().rss / 2**20, float(np.mean(costs))))
                figures = (frame.time / 60, *rows[-1], np.percentile(costs, 99))
                print("".join(f"{figure:10.2f}" for figure in figures), flush=True)
                costs = []
                if len(rows) == _REPORTS:
                    break
    early, late = np.median(rows[1:4], axis=0), np.median(rows[-3:], axis=0)  # the first span fills the store
    print(
        f"Memory grew by {late[0] - early[0]:.1f} MB; a frame takes {late[1] / early[1]:.2f} times as long."
    )
    if late[0] - early[0] > _MOST_GROWTH_MB or late[1] > _MOST_SLOWING * early[1]:
        raise SystemExit("That is not flat.")


if __name__ == "__main__":
    main()
