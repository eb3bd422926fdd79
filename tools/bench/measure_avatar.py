"""Measure glTF and VRM avatars: the cost of a picture and of the physics, or the likeness to three-vrm."""

import argparse
from pathlib import Path

import cv2
import numpy as np

from mien.face import FaceState, Pose
from mien.gltf.model import load_model
from mien.gltf.skeleton import Skeleton
from mien.render import BACKGROUND, OffscreenRenderer
from mien.render.look import parse_colour
from tools.bench.measure_head import report_time
from tools.bench.three_vrm import their_pictures

SIDE = 512
STATES = (
    FaceState(0),
    FaceState(0, channels={"jawOpen": 0.3, "eyeBlinkLeft": 1}, pose=Pose(30, -10, 8)),
    FaceState(0, channels={"mouthSmileLeft": 1, "mouthSmileRight": 1}, pose=Pose(-35, 12, -15)),
)


def report_speed(path: Path, frames: int) -> None:
    with OffscreenRenderer((1280, 720), path) as renderer:
        report_time("  Step, draw and read at 1280x720 (target: under 33 ms)", renderer.render, frames)
    model = load_model(path)
    report_time(
        f"  Body and {len(model.joints)} spring joints (target: under 2 ms)", Skeleton(model).step, frames
    )


def report_likeness(path: Path, folder: Path) -> None:
    """Compare Mien's pictures with three-vrm's, and save them in rows: ours, theirs and the difference."""
    with OffscreenRenderer((SIDE, SIDE), path, fine=True, body=False) as renderer:
        renderer.avatar.arms = "straight"  # as three-vrm is given them
        ours = np.hstack([renderer.still(state) for state in STATES])
    theirs = np.hstack(their_pictures(load_model(path), STATES, SIDE))
    difference = cv2.absdiff(ours, theirs)
    cv2.imwrite(str(folder / f"{path.stem}.png"), np.vstack([ours, theirs, difference]))
    background = np.round(255 * np.array(parse_colour(BACKGROUND)[::-1]))
    levels = difference.max(2)[((ours != background) | (theirs != background)).any(2)]
    print(f"  Of 255 levels, over the avatar: mean {levels.mean():.1f}; {np.mean(levels <= 8):.1%} within 8")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("avatars", type=Path, nargs="+")
    parser.add_argument("--frames", type=int, default=300)
    parser.add_argument(
        "--beside", type=Path, metavar="FOLDER", help="compare with three-vrm, into this folder"
    )
    arguments = parser.parse_args()
    for path in arguments.avatars:
        print(path.name)
        if arguments.beside:
            arguments.beside.mkdir(parents=True, exist_ok=True)
            report_likeness(path, arguments.beside)
        else:
            report_speed(path, arguments.frames)


if __name__ == "__main__":
    main()
