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
from mien.tracking.geometry.roi import Roi
from mien.tracking.landmarker.landmarker import Landmarker

_REPORTS, _CONTROL_FRAMES = 12, 20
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
    control = Landmarker()  # the same work each time, so it shows how the machine's own speed drifts
    costs: list[float] = []
    control_costs: list[float] = []
    rows: list[tuple[float, float]] = []
    print("    minute        MB   mean ms    p99 ms   control")
    with tempfile.TemporaryDirectory() as folder, mien.Recorder(Path(folder) / "soak.mien") as recorder:
        for frame in looped(arguments.clip):
            start = time.thread_time()
            recorder.write(tracker.process(frame.image, frame.time))
            costs.append(time.thread_time() - start)
            if len(costs) % _CONTROL_FRAMES == 1:
                start = time.thread_time()
                control.landmarks(frame.image, Roi(0, 0, 256))
                control_costs.append(time.thread_time() - start)
            if frame.time >= span * (len(rows) + 1):
                own, controls = 1000 * np.array(costs), 1000 * np.array(control_costs)
                rows.append((psutil.Process().memory_info().rss / 2**20, own.mean() / controls.mean()))
                figures = (frame.time / 60, rows[-1][0], own.mean(), np.percentile(own, 99), controls.mean())
                print("".join(f"{figure:10.2f}" for figure in figures), flush=True)
                costs, control_costs = [], []
                if len(rows) == _REPORTS:
                    break
    # The first span is left out, since the store of templates is still filling.
    early, late = np.median(rows[1:4], axis=0), np.median(rows[-3:], axis=0)
    growth, slowing = late[0] - early[0], late[1] / early[1]
    print(f"Memory grew by {growth:.1f} MB. Against the control, a frame takes {slowing:.2f} times as long.")
    if growth > _MOST_GROWTH_MB or slowing > _MOST_SLOWING:
        raise SystemExit("That is not flat.")


if __name__ == "__main__":
    main()
