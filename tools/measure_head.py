"""Measure the built-in head: its likeness to the sculpted shapes, and the cost of a step and of a picture."""

import argparse
import time
from collections.abc import Callable

import numpy as np

from mien.face import CHANNELS, FaceState, Pose
from mien.physics import MuscleHead
from mien.render import OffscreenRenderer
from mien.resources import asset_path


def cosines() -> dict[str, float]:
    """Over every vertex of the skin. mouthClose acts on an open jaw, and tongueOut's shape moves no skin."""
    head, found = MuscleHead(), {}
    with np.load(asset_path("sculpted_shapes.npz")) as shapes:
        for name in CHANNELS:
            before = {"jawOpen": 1.0} if name == "mouthClose" else {}
            moved = head.settled({**before, name: 1.0}) - head.settled(before)
            if name != "tongueOut":
                found[name] = float(
                    np.sum(moved * shapes[name]) / np.linalg.norm(moved) / np.linalg.norm(shapes[name])
                )
    return found


def report_time(label: str, action: Callable[[FaceState], object], frames: int) -> None:
    """Every channel and the pose move all the time."""
    phases = np.random.default_rng(0).uniform(0, 2 * np.pi, len(CHANNELS))
    states = []
    for now in np.arange(frames + 1) / 30:
        channels = dict(zip(CHANNELS, 0.6 * np.sin(3 * now + phases).clip(0), strict=True))
        states.append(FaceState(now, channels=channels, pose=Pose(20 * np.sin(now), 8 * np.sin(2 * now))))
    action(states[0])
    walls, cpu_start = [], time.process_time()
    for state in states[1:]:
        start = time.perf_counter()
        action(state)
        walls.append(1000 * (time.perf_counter() - start))
    cpu = 1000 * (time.process_time() - cpu_start) / frames
    median, slow = np.percentile(walls, (50, 99))
    print(f"{label}: median {median:.2f} ms, 99th percentile {slow:.2f} ms, CPU {cpu:.2f} ms")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--frames", type=int, default=300)
    frames = parser.parse_args().frames
    start = time.process_time()
    head = MuscleHead()
    print(f"Building the skin: CPU {time.process_time() - start:.2f} s")
    found = cosines()
    for name in sorted(found, key=found.__getitem__):
        print(f"{name:20} {found[name]:.3f}")
    print(f"Median cosine: {np.median(list(found.values())):.3f}")
    report_time("Physics step", head.step, frames)
    with OffscreenRenderer((1280, 720)) as renderer:
        report_time("Step, draw and read at 1280x720", renderer.render, frames)


if __name__ == "__main__":
    main()
