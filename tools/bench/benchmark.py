"""Run Mien and MediaPipe side by side on the shared data, and print docs/performance.md's measures."""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import argparse
import time
from collections.abc import Callable, Iterable
from contextlib import closing
from functools import partial
from itertools import islice
from pathlib import Path
from typing import get_args

import cv2
import numpy as np

from mien import FaceState, Tracker
from mien.capture import open_frames
from mien.offline.training import Trainer
from mien.sessions import open_states
from mien.tracking import TrackerSettings
from mien.tracking.settings import Quality
from tools.bench import accuracy, measure_live, measures, retest, whole_jobs
from tools.bench.accuracy import DATA
from tools.bench.mimicry import Measurer, mimicry
from tools.bench.peer_link import Peer
from tools.bench.runs import Frames, Run, side_by_side
from tools.bench.split import Part, files
from tools.bench.stages import Stages
from tools.synthetic import truth

_SHORT_FRAMES, _LIVE_CLIPS = 300, 4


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


def trackers() -> dict[str, Callable[[], Tracker]]:
    return {
        quality: partial(Tracker, settings=TrackerSettings(quality=quality)) for quality in get_args(Quality)
    }


def clips_of(part: Part) -> list[Path]:
    return [clip for clip in files(DATA / "clips", "*", part) if clip.stem != "no-face"]


def report_cost(part: Part, peer: Peer) -> None:
    runs: dict[str, list[Run]] = {name: [] for name in (*trackers(), "peer")}
    stages, staged_seconds = Stages(), 0.0
    for clip in clips_of(part):
        new = [*(Run(make()) for make in trackers().values()), Run(peer.restart())]
        side_by_side(frames_of(clip), *new, staged := Run(Tracker(), stages=stages))
        staged_seconds += sum(staged.cpu)
        for each, run in zip(runs.values(), new, strict=True):
            each.append(run)
    peers = runs["peer"]

    def cpu(some: list[Run]) -> float:
        return 1000 * float(np.mean([seconds for run in some for seconds in run.cpu]))

    def lag(some: list[Run]) -> float:
        pairs = zip(some, peers, strict=True)
        return float(
            np.median([lag for run, other in pairs for lag in measures.lags(run.curves, other.curves)])
        )

    heading(f"{stages.frames} frames of {len(peers)} clips", *runs)
    row("CPU, ms a frame", *map(cpu, runs.values()))
    row("CPU ratio", *(cpu(peers) / cpu(some) for some in runs.values()))
    row("Agreement, median", *(float(np.median(agreements(some, peers))) for some in runs.values()))
    row("Lag, frames", *map(lag, runs.values()))
    errors = retest.template_errors(clips_of(part), list(trackers().values())[:-1])
    row("Template error", *np.mean(list(errors.values()), axis=0).tolist())
    row("The same, on posed.mp4", *errors.get("posed", ()))
    row("Keyframes, share of frames", "", stages.keyframe_share)
    outside = 1 - stages.network_seconds / staged_seconds
    row("Outside the networks, of the peer's", "", outside * cpu(runs["balanced"]) / cpu(peers))
    for name, seconds in stages.seconds.items():
        row(f"  {name}, ms", "", 1000 * seconds / stages.frames)


def report_live(part: Part, peer: Peer) -> None:
    """Report frame times when frames arrive in real time and keyframes go to the second thread."""
    drafts, revisions, peers = list[float](), list[float](), list[float]()
    for clip in sorted(clips_of(part), key=length_of)[-_LIVE_CLIPS:]:
        frames = list(islice(frames_of(clip), _SHORT_FRAMES))
        with Tracker(background=True) as tracker:
            for image, moment in _paced(frames):
                start = time.perf_counter()
                tracker.process(image, moment)
                drafts.append(time.perf_counter() - start)
                tracker.revise(timeout=1)
                revisions.append(time.perf_counter() - start)
        (theirs := Run(peer.restart())).take(frames)
        peers += theirs.wall
    first, revised, peer_time = 1000 * np.percentile([drafts, revisions, peers], 99, axis=1)
    heading("Live", "balanced", "peer", "share")
    row("99th-percentile frame, ms", first, peer_time, first / peer_time)
    row("The same, until it is revised", revised, peer_time, revised / peer_time)


def _paced(frames: Frames) -> Frames:
    start = time.monotonic()
    for image, moment in frames:
        time.sleep(max(start + moment - time.monotonic(), 0))
        yield image, moment


def report_faces(part: Part, peer: Peer) -> None:
    makers = trackers() | {"peer": partial(peer.restart, with_pose=True)}
    heading("Real faces", *makers)
    for measure in (accuracy.lip_closure, accuracy.blinks, accuracy.rest, accuracy.pose_leak, accuracy.sway):
        figures = [measure(part, make) for make in makers.values()]
        for label in figures[0]:
            row(label, *(each[label] for each in figures))


def report_retest(part: Part, peer: Peer) -> None:
    def peer_file(clip: Path) -> list[FaceState]:
        return accuracy.track(clip, peer.restart())

    heading("Retest, files: frames that differ; mean", "full", "", "peer", "")
    for name in retest.CONVERSATIONS:
        ours, theirs = (
            retest.file_changes(DATA / "clips" / name, track_file=each) for each in (open_states, peer_file)
        )
        for kind in retest.COPIES:
            row(f"{name}, {kind}", *ours[kind], *theirs[kind])
    heading("Retest, live: frames that differ", "balanced", "peer")
    figures = [retest.retest_live(part, make) for make in (Tracker, peer.restart)]
    for label in figures[0]:
        row(label, *(each[label] for each in figures))


def report_mimicry(part: Part, peer: Peer) -> None:
    def measurer() -> Measurer:
        peer.restart()
        return lambda image, moment: peer.points if peer.process(image, moment).found else None

    def live(clip: Path) -> list[FaceState]:
        return accuracy.track(clip, Tracker())

    def by_peer(clip: Path) -> list[FaceState]:
        return accuracy.track(clip, peer.restart(with_pose=True))

    heading("The avatar, by the peer's landmarks", "balanced", "full, a file", "peer")
    figures = [mimicry(part, track_file, measurer) for track_file in (live, open_states, by_peer)]
    for label in figures[0]:
        row(label, *(each[label] for each in figures))


def report_files(part: Part, peer: Peer) -> None:
    heading("A file", "full")
    row("CPU ratio, with the search for rest", whole_jobs.file_cpu_ratio(clips_of(part), peer))


def report_long(_part: Part, _peer: Peer) -> None:
    heading("Ten minutes of video", "full")
    for label, figure in whole_jobs.long_video().items():
        row(label, figure)


def report_idle(_: Part, peer: Peer) -> None:
    heading("Nobody in view", "balanced", "peer")
    ours, theirs = whole_jobs.empty_chair(Tracker()), whole_jobs.empty_chair(peer.restart())
    for label in ours:
        row(label, ours[label], theirs[label])
    brief = DATA / "clips" / "moving.mp4"
    row(
        "Peak MB of `mien live --no-window`",
        measure_live.run("live", str(brief), "--no-window", "--no-profile").peak_memory,
    )


def report_profile(_: Part, peer: Peer) -> None:
    for name in retest.CONVERSATIONS:
        _report_second_half(DATA / "clips" / name, peer)


def _report_second_half(clip: Path, peer: Peer) -> None:
    """Track a clip's second half with and without a profile from its first half.

    The profile is trained on the first 2 s as neutral, and on the rest of that half as talk.
    """
    frames, trainer, name = iter(frames_of(clip)), Trainer(), ""
    for image, moment in islice(frames, length_of(clip) // 2):
        if name != (name := "neutral" if moment < 2 else "talk"):
            trainer.begin(name)
        trainer.add(image, moment)
    profile = trainer.finish().profile
    runs, theirs = [Run(Tracker(each)) for each in (profile, None)], Run(peer.restart())
    timed = [Run(Tracker(each), stages=Stages()) for each in (profile, None)]
    side_by_side(frames, *runs, theirs, *timed)
    heading(f"Second half of {clip.name}", "with profile", "cold")
    row("CPU ratio", *(sum(theirs.cpu) / sum(run.cpu) for run in runs))
    row("Keyframes, share of frames", *(run.keyframe_share for run in timed))
    row("Agreement, median", *(float(np.median(agreements([run], [theirs]) or [np.nan])) for run in runs))


def report_resolution(part: Part, _: Peer) -> None:
    print()
    for clip in sorted(clips_of(part), key=length_of)[-2:]:
        runs = {480: Run(Tracker()), 1080: Run(Tracker())}
        for image, moment in islice(frames_of(clip), _SHORT_FRAMES):
            for height, run in runs.items():
                scale = height / image.shape[0]
                run.take(
                    [(cv2.resize(image, None, fx=scale, fy=scale, interpolation=cv2.INTER_CUBIC), moment)]
                )
        row(f"1080p over 480p, {clip.name}", sum(runs[1080].cpu) / sum(runs[480].cpu))


def report_truth(_: Part, peer: Peer) -> None:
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
    swell = truth.film(truth.slow_swell(("mouthSmileLeft", "mouthSmileRight")), truth.OTHER_LIGHT)
    smiles = [measures.curves(truth.follow(make(), swell), ["mouthSmileLeft"])[:, 0] for make in makers]
    for half, title in enumerate(("first", "second")):
        steps = (np.abs(np.diff(np.array_split(each, 2)[half])).max() for each in smiles)
        row(f"A slow smile's largest step, {title} time", *map(float, steps))


_REPORTS = {
    "cost": report_cost,
    "files": report_files,
    "long": report_long,
    "idle": report_idle,
    "profile": report_profile,
    "live": report_live,
    "resolution": report_resolution,
    "retest": report_retest,
    "faces": report_faces,
    "mimicry": report_mimicry,
    "truth": report_truth,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--part", choices=get_args(Part), default="checking", help="Of the shared data.")
    parser.add_argument(
        "--only", nargs="+", choices=_REPORTS, default=list(_REPORTS), help="Some of the measures."
    )
    parser.add_argument("--peer-python", type=Path, help="A Python that has the peer; else one is set up.")
    arguments = parser.parse_args()
    if not DATA.is_dir():
        raise SystemExit(f"{DATA}: the real data is not there")
    with closing(Peer(arguments.peer_python)) as peer:
        for name in arguments.only:
            _REPORTS[name](arguments.part, peer)


if __name__ == "__main__":
    main()
