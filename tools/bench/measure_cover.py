"""How often a region is judged hidden: wrongly on real faces, and rightly behind covers.

python -m tools.bench.measure_cover [--part tuning] [stills] [videos] [hand]
"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import argparse
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any, get_args

import cv2
import numpy as np

from mien import Tracker, open_frames
from mien.tracking.geometry.regions import LEFT_EYE, MOUTH, REGIONS, RIGHT_EYE
from mien.tracking.geometry.roi import Image
from mien.tracking.identity.appearance import HIDDEN, AppearanceModel
from mien.tracking.landmarker.keyframe import Keyframe
from mien.tracking.landmarker.landmarker import Landmarker
from tools.bench.split import Part, files
from tools.synthetic import covers

DATA = Path(__file__).resolve().parents[3] / "shared" / "data"
_COVERS = (
    covers.mask,
    covers.microphone,
    covers.hand,
    covers.dark_glasses,
    covers.clear_glasses,
    covers.fringe,
)
_LIGHTS = (covers.grey, covers.infrared, covers.side_lit, covers.dim)
_WITH_HANDS = ("hand-over-face", "small-face")
_HAND_FRAMES = range(60, 225)  # of hand-over-face, model-labelled: the hand is over a part of the mouth
_LONGEST_SIDE = 400  # pixels

Rows = dict[str, list[Any]]
"""For each case, whether each region was hidden in each picture."""


def stills(part: Part) -> Rows:
    """Judge still pictures, each as a first frame.

    Every photo and every third pose is also covered and relit.
    """
    landmarker, rows = Landmarker(), defaultdict(list)
    for seed, path in enumerate(files(DATA, "photos/*/*.jpg", part) + files(DATA, "poses/*/*.jpg", part)):
        image: Any = cv2.imread(str(path))
        scale = min(1, _LONGEST_SIDE / max(image.shape))
        image = cv2.resize(image, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
        for face in landmarker.find(image)[:1]:
            folder = path.parent.parent.name
            changes: dict[str, Callable[[Image], Image]] = {folder: np.copy}
            if folder == "photos" or seed % 3 == 0:
                changes |= {light.__name__: light for light in _LIGHTS}
                for draw in _COVERS:
                    changes[draw.__name__] = partial(covers.covered, points=face.points, draw=draw, seed=seed)
            for name, change in changes.items():
                if found := landmarker.follow(changed := change(image), face.roi):
                    keyframe = Keyframe.of(changed, found, landmarker)
                    rows[name].append(AppearanceModel().visibility(keyframe, 0) <= HIDDEN)
    return rows


def videos(part: Part) -> Rows:
    """Judge every frame that has a face, as the tracker follows each video."""
    rows = defaultdict(list)
    for folder, pattern in (("emotions", "*/*.mp4"), ("speech", "*.mp4"), ("clips", "*")):
        for path in files(DATA / folder, pattern, part):
            if not path.name.startswith(_WITH_HANDS):
                with open_frames(path) as frames, Tracker() as tracker:
                    for frame in frames:
                        if tracker.process(frame.image, frame.time).found:
                            rows[folder].append(_hidden(tracker))
    return rows


def hand(_part: Part) -> Rows:
    """Judge the frames with a real hand, as first frames and as tracked. Every part uses the same clip."""
    rows = defaultdict(list)
    with open_frames(DATA / "clips" / "hand-over-face.mp4") as frames, Tracker() as tracker:
        for index, frame in enumerate(islice(frames, _HAND_FRAMES.stop)):
            tracker.process(frame.image, frame.time)
            if index in _HAND_FRAMES:
                rows["hand, tracked"].append(_hidden(tracker))
                with Tracker() as fresh:
                    fresh.process(frame.image, frame.time)
                    rows["hand, first"].append(_hidden(fresh))
    return rows


def _hidden(tracker: Tracker) -> list[bool]:
    return [region.name in tracker.hidden for region in REGIONS]


def main() -> None:
    measures = {"stills": stills, "videos": videos, "hand": hand}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("only", nargs="*", metavar="stills|videos|hand", default=list(measures))
    parser.add_argument("--part", choices=get_args(Part), default="checking")
    given = parser.parse_args()
    print(f"{'':14}{'pictures':>9}{'mouth':>9}{'an eye':>9}{'any':>9}")
    for measure in given.only:
        for name, row in measures[measure](given.part).items():
            hidden = np.array(row)
            shares = hidden[:, MOUTH], hidden[:, [RIGHT_EYE, LEFT_EYE]].any(axis=1), hidden.any(axis=1)
            print(
                f"{name:14}{len(hidden):9}" + "".join(f"{share.mean():9.1%}" for share in shares), flush=True
            )


if __name__ == "__main__":
    main()
