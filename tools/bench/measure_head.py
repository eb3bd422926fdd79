"""Measure the built-in head: how far its channels move it, its likeness to the sculpted shapes, its cost."""

import argparse
import time
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from mien.face import CHANNELS, FaceState, Pose
from mien.physics import MuscleHead
from mien.render import Look, OffscreenRenderer
from mien.resources import asset_path
from mien.tracking.landmarker.landmarker import Landmarker

EXPRESSIONS: dict[str, str | tuple[str, ...]] = {
    "smile": "mouthSmile",
    "frown": "mouthFrown",
    "brow raise": ("browInnerUp", "browOuterUp"),
    "brow lower": "browDown",
    "sneer": "noseSneer",
    "stretch": "mouthStretch",
    "pucker": "mouthPucker",
    "jaw open": "jawOpen",
}
# Pairs of the network's landmarks that span the lip gap, the mouth's width, each inner brow's height and the
# outer eye corners.
SPANS = np.array([(13, 14), (61, 291), (107, 133), (336, 362), (33, 263)])


def both_sides(**amounts: float) -> dict[str, float]:
    sides = ("", "Left", "Right")
    return {
        name + side: value for name, value in amounts.items() for side in sides if name + side in CHANNELS
    }


def face_measures(landmarker: Landmarker, picture: NDArray[np.uint8]) -> NDArray[np.float64]:
    """Lip gap, mouth width and inner brow height, in millimetres with the outer eye corners 90 apart."""
    ends = landmarker.find(picture)[0].points[SPANS, :2]
    gap, width, *brows, eyes = np.linalg.norm(ends[:, 0] - ends[:, 1], axis=1)
    return np.array([gap, width, np.mean(brows)]) * 90 / eyes


def report_responses(look: Look) -> None:
    landmarker = Landmarker()
    with OffscreenRenderer((480, 480), look=look) as renderer:

        def measures(**amounts: float) -> NDArray[np.float64]:
            return face_measures(landmarker, renderer.still(FaceState(0.0, channels=both_sides(**amounts))))

        rest = measures()
        print("Lip gap, mouth width and inner brow height in mm. At rest:", rest.round(1))
        print("Change with both sides at 0.5, then at 1:")
        for name in CHANNELS:
            if name.startswith(("jaw", "mouth", "brow", "cheek", "nose")) and not name.endswith("Right"):
                stem = name if name in ("jawLeft", "mouthLeft") else name.removesuffix("Left")
                changes = np.ravel([measures(**{stem: value}) - rest for value in (0.5, 1.0)])
                print(f"{stem:16}" + "".join(f"{change:7.1f}" for change in changes))


def cosine(prefixes: str | tuple[str, ...]) -> float:
    """The cosine similarity of the simulated and the sculpted displacements, with these channels at 1."""
    channels = {name: 1.0 for name in CHANNELS if name.startswith(prefixes)}
    before = {"jawOpen": 1.0} if "mouthClose" in channels else {}  # as it was sculpted
    head = MuscleHead()
    moved = head.settled({**before, **channels}) - head.settled(before)
    with np.load(asset_path("sculpted_shapes.npz")) as shapes:
        sculpted = np.sum([shapes[name] for name in channels], axis=0)
    return float(np.sum(moved * sculpted) / np.linalg.norm(moved) / np.linalg.norm(sculpted))


def report_likeness() -> None:
    for expression, prefixes in EXPRESSIONS.items():
        print(f"Cosine, {expression}: {cosine(prefixes):.3f}")
    found = sorted((cosine(name), name) for name in CHANNELS if name != "tongueOut")  # which moves no skin
    lowest = ", ".join(f"{name} {value:.3f}" for value, name in found[:4])
    print(f"Cosine, single channels: median {found[len(found) // 2][0]:.3f}; lowest {lowest}")


def report_time(label: str, action: Callable[[FaceState], object], frames: int) -> None:
    """Time an action on states in which every channel and the pose keep moving."""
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
    parser.add_argument("--build", type=float, default=Look.build)
    parser.add_argument("--hairstyle", default=Look.hairstyle)
    arguments = parser.parse_args()
    frames, look = arguments.frames, Look(build=arguments.build, hairstyle=arguments.hairstyle)
    start = time.perf_counter()
    with OffscreenRenderer((1280, 720), look=look) as renderer:
        renderer.render(FaceState(0.0))
        print(f"OpenGL context, head and first picture: {time.perf_counter() - start:.2f} s")
        report_time("Step, draw and read at 1280x720", renderer.render, frames)
    report_time("Physics step (target: under 2 ms)", MuscleHead().step, frames)
    report_responses(look)
    report_likeness()


if __name__ == "__main__":
    main()
