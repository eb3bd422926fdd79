"""The benchmark's whole jobs: a file with its search for rest, a long video, and an empty chair."""

import itertools
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from mien import FaceState, Tracker, TrackerSettings, open_frames
from mien.tracking.measuring.measurer import Measurer
from mien.tracking.whole import MeasuredVideo
from tools.bench.accuracy import DATA, FPS, Figures
from tools.bench.measure_files import write_looped
from tools.bench.peer_link import Peer
from tools.bench.runs import Run, side_by_side

TALKER = DATA / "clips" / "dim-webcam.mp4"
_CHAIR_FRAMES, _NOISE = 900, 3.0  # the noise is a webcam's, in grey levels


class _Measuring:
    """The first pass over a file, in the form of a tracker, so that it can take turns with the peer."""

    def __init__(self, video: MeasuredVideo) -> None:
        self._video, self._measurer, self._settings = video, Measurer(), TrackerSettings(quality="full")

    def process(self, image: Any, moment: float) -> FaceState:
        self._video.add(moment, self._measurer.measure(image, moment, self._settings))
        return FaceState(moment, found=False)


def file_cpu_ratio(clips: Iterable[Path], peer: Peer) -> float:
    """The peer's CPU time over that of measuring each clip, finding its rest and reading it."""
    ours = theirs = 0.0
    for clip in clips:
        with MeasuredVideo() as video:
            measuring: Any = _Measuring(video)
            runs = Run(measuring), Run(peer.restart())
            side_by_side(((frame.image, frame.time) for frame in open_frames(clip)), *runs)
            start = time.process_time()
            list(video.states())
            ours += sum(runs[0].cpu) + time.process_time() - start
            theirs += sum(runs[1].cpu)
    return theirs / ours


def long_video(minutes: float = 10) -> Figures:
    """Time `mien track` on a long video as a user runs it, start-up included, with one job and with two."""
    with tempfile.TemporaryDirectory() as folder:
        write_looped(TALKER, video := Path(folder, "long.mp4"), round(minutes * 60 * FPS))
        seconds, tables = [], set()
        for jobs in ("1", "2"):
            start, table = time.perf_counter(), Path(folder, f"{jobs}.csv")
            command = [sys.executable, "-m", "mien", "track", str(video), "-o", str(table), "-j", jobs]
            subprocess.run(command, check=True, capture_output=True)
            seconds.append(time.perf_counter() - start)
            tables.add(table.read_bytes())
    if len(tables) > 1:
        raise SystemExit("-j 2 gave other numbers than -j 1")
    return {
        "Seconds with -j 1": seconds[0],
        "With -j 2": seconds[1],
        "Times as fast": seconds[0] / seconds[1],
    }


def empty_chair(tracker: Tracker | Peer) -> Figures:
    """Compare the CPU time for a talking face and for an empty room with fresh noise in each frame."""
    talk = [(frame.image, frame.time) for frame in itertools.islice(open_frames(TALKER), _CHAIR_FRAMES)]
    with open_frames(DATA / "clips" / "no-face.mp4") as source:
        room = next(iter(source)).image
    random = np.random.default_rng(0)
    rooms = (random.normal(room, _NOISE).clip(0, 255).astype(np.uint8) for _ in range(30))
    moments = talk[-1][1] + np.arange(1, _CHAIR_FRAMES + 1) / FPS
    (run := Run(tracker)).take([*talk, *zip(itertools.cycle(rooms), moments.tolist())])
    talking, empty = (1000 * float(np.mean(half)) for half in np.split(np.array(run.cpu), 2))
    return {"A talking face, ms": talking, "An empty chair, ms": empty, "Its share": empty / talking}
