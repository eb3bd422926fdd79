"""Run Mien and MediaPipe side by side on a folder of clips, and print docs/performance.md's measures."""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import argparse
import subprocess
import sys
from collections.abc import Callable, Iterable
from contextlib import closing
from itertools import islice
from pathlib import Path
from typing import Any

import cv2
import numpy as np

from mien import MienError, Tracker
from mien.capture import open_frames
from mien.files import list_folder
from mien.offline.training import Trainer
from mien.tracking import TrackerSettings
from tools.bench import measures
from tools.bench.peer_link import Peer
from tools.bench.runs import Frames, Run, side_by_side
from tools.bench.stages import Stages
from tools.synthetic import truth

Runs = tuple[Run, ...]

_ALWAYS = TrackerSettings(finder="always")
_STILLS = 5
_RESOLUTION_FRAMES = 300
_MEMORY_PROBE = """
import sys, psutil, mien, mien.capture
tracker, most = mien.Tracker(), 0
for frame in mien.capture.open_frames(sys.argv[1]):
    tracker.process(frame.image, frame.time)
    most = max(most, psutil.Process().memory_info().rss)
print(most)
"""


def frames_of(clip: Path) -> Frames:
    return ((frame.image, frame.time) for frame in open_frames(clip))


def length_of(clip: Path) -> int:
    with open_frames(clip) as source:
        return source.frame_count


def row(label: str, *cells: object) -> None:
    texts = [f"{cell:.3f}" if isinstance(cell, float) else str(cell) for cell in cells]
    print(f"{label:<38}" + "".join(f"{text:>15}" for text in texts), flush=True)


def heading(*cells: str) -> None:
    print()
    row(*cells)


def agreements(ours: Iterable[Run], peers: Iterable[Run]) -> list[float]:
    return [
        r
        for run, peer in zip(ours, peers, strict=True)
        for r in measures.agreement(run.curves, peer.curves).values()
    ]


def report_clips(clips: list[Path], peer: Peer) -> None:
    row("Clip", "found", "peer found", "finder share", "CPU ratio", "median r", "least r")
    results, stages = [], (Stages(), Stages())
    for clip in clips:
        ours, theirs, timed = Run(Tracker()), Run(peer.restart()), Run(Tracker(), stages=Stages())
        side_by_side(frames_of(clip), ours, theirs, timed)
        found = [float(np.mean([state.found for state in run.states])) for run in (ours, theirs)]
        fits = agreements([ours], [theirs]) or [np.nan]
        ratio = sum(theirs.cpu) / sum(ours.cpu)
        row(clip.name, *found, timed.keyframe_share, ratio, float(np.median(fits)), min(fits))
        if found[1] and timed.stages:
            stages[0].add(timed.stages)
            always = Run(Tracker(settings=_ALWAYS), stages=stages[1])
            always.take(frames_of(clip))
            results.append((ours, always, theirs))
    if results:
        report_totals(*zip(*results, strict=True))
        row("Finder's share of frames", *(each.keyframe_share for each in stages))
        for name in stages[0].seconds:
            row(f"  {name}, ms", *(1000 * each.seconds[name] / each.frames for each in stages))


def report_totals(ours: Runs, always: Runs, peers: Runs) -> None:
    def each(label: str, measure: Callable[[Runs], Any], *columns: Runs) -> None:
        row(label, *(float(measure(runs)) for runs in (ours, always, *columns)))

    def cpu(runs: Runs) -> Any:
        return 1000 * np.mean([seconds for run in runs for seconds in run.cpu])

    def slow_frame(runs: Runs) -> Any:
        return 1000 * np.percentile([seconds for run in runs for seconds in run.wall], 99)

    def lag(runs: Runs) -> Any:
        pairs = zip(runs, peers, strict=True)
        return np.median(
            [lag for run, peer in pairs for lag in measures.lags(run.curves, peer.curves)] or [np.nan]
        )

    heading(
        f"{sum(len(run.cpu) for run in ours)} frames of clips with a face", "Mien", "finder always", "peer"
    )
    each("CPU, ms a frame", cpu, peers)
    each("CPU ratio", lambda runs: cpu(peers) / cpu(runs))
    each("99th-percentile frame, ms", slow_frame, peers)
    each("Agreement, median", lambda runs: np.median(agreements(runs, peers) or [np.nan]))
    each("Agreement, 10th percentile", lambda runs: np.percentile(agreements(runs, peers) or [np.nan], 10))
    each("Lag, frames (median)", lag)


def report_jitter(clips: list[Path], peer: Peer) -> None:
    """Each still is a clip's first frame."""
    jitters: list[list[float]] = []
    for clip in clips:
        photo = next(iter(frames_of(clip)))[0]
        if len(jitters) < _STILLS and peer.restart().process(photo, 0).found:
            runs = (Run(Tracker()), Run(Tracker(settings=_ALWAYS)), Run(peer.restart()))
            side_by_side(measures.noisy_still(photo), *runs)
            jitters.append([measures.jitter(run.curves) for run in runs])
    if jitters:
        ours, always, theirs = np.array(jitters).T
        heading(f"Jitter on {len(jitters)} stills", "Mien", "finder always", "peer")
        row("Standard deviation x 1000", *(1000 * each.mean() for each in (ours, always, theirs)))
        row("Share of the peer's", ours.mean() / theirs.mean(), always.mean() / theirs.mean())


def report_profile(clips: list[Path], peer: Peer) -> None:
    """The longest clip's second half, with a profile from its first: 2 s as neutral, the rest as talk."""
    clip = max(clips, key=length_of)
    frames, trainer, name = iter(frames_of(clip)), Trainer(), ""
    for image, time in islice(frames, length_of(clip) // 2):
        if name != (name := "neutral" if time < 2 else "talk"):
            trainer.begin(name)
        trainer.add(image, time)
    profile = trainer.finish().profile
    runs, theirs = [Run(Tracker(each)) for each in (profile, None)], Run(peer.restart())
    timed = [Run(Tracker(each), stages=Stages()) for each in (profile, None)]
    side_by_side(frames, *runs, theirs, *timed)
    heading(f"Second half of {clip.name}", "with profile", "cold")
    row("CPU ratio", *(sum(theirs.cpu) / sum(run.cpu) for run in runs))
    row("Finder's share of frames", *(run.keyframe_share for run in timed))
    row("Agreement, median", *(float(np.median(agreements([run], [theirs]) or [np.nan])) for run in runs))


def report_resolution(clips: list[Path], _: Peer) -> None:
    print()
    for clip in sorted(clips, key=length_of)[-2:]:
        runs = {480: Run(Tracker()), 1080: Run(Tracker())}
        for image, time in islice(frames_of(clip), _RESOLUTION_FRAMES):
            for height, run in runs.items():
                scale = height / image.shape[0]
                run.take([(cv2.resize(image, None, fx=scale, fy=scale, interpolation=cv2.INTER_CUBIC), time)])
        row(f"1080p over 480p, {clip.name}", sum(runs[1080].cpu) / sum(runs[480].cpu))


def report_memory(clips: list[Path], _: Peer) -> None:
    probe = subprocess.run(
        [sys.executable, "-c", _MEMORY_PROBE, max(clips, key=length_of)], capture_output=True, check=True
    )
    row("Memory of a tracking process, MB", int(probe.stdout) >> 20)


def report_truth(_: list[Path], peer: Peer) -> None:
    profile = truth.train(truth.guided_takes())
    performance, sweep = (
        truth.film(states, truth.OTHER_LIGHT) for states in (truth.performance(), truth.sweep())
    )
    makers = (lambda: Tracker(profile), Tracker, lambda: peer.restart(with_pose=True))
    known = [state for _image, state in performance]
    results = [
        truth.fidelity(known, truth.follow(make(), performance), truth.follow(make(), sweep))
        for make in makers
    ]
    heading("The built-in head: r with truth", "with profile", "no profile", "peer")
    for name in truth.GUIDED:
        row(name, *(result.correlations[name] for result in results))
    row("Pose error, degrees", *(result.pose_error for result in results))
    row("Brow or mouth moved by a sweep", *(result.leak for result in results))


_REPORTS = {
    "clips": report_clips,
    "jitter": report_jitter,
    "profile": report_profile,
    "resolution": report_resolution,
    "memory": report_memory,
    "truth": report_truth,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="A folder of videos.")
    parser.add_argument(
        "--only", nargs="+", choices=_REPORTS, default=list(_REPORTS), help="Some of the measures."
    )
    parser.add_argument("--peer-python", type=Path, help="A Python that has the peer; else one is set up.")
    arguments = parser.parse_args()
    try:
        clips = [clip for clip in list_folder(arguments.folder) if _is_video(clip)]
        if not clips:
            raise MienError(f"{arguments.folder}: holds no videos")
        with closing(Peer(arguments.peer_python)) as peer:
            for name in arguments.only:
                _REPORTS[name](clips, peer)
    except MienError as error:
        raise SystemExit(str(error)) from None


def _is_video(path: Path) -> bool:
    try:
        open_frames(path).close()
    except MienError as error:
        print(f"Skipped {error}", file=sys.stderr)
        return False
    return True


if __name__ == "__main__":
    main()
