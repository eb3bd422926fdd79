"""The figures of docs/synthesis.md, and a portrait's cost per frame.

python -m tools.bench.measure_synthesis DATA [mapping] [cloning] [cutout] [speed]

DATA holds photos/neutral, photos/smile and clips/.
"""

import sys
import tempfile
import time
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any

import cv2
import numpy as np

from mien import FaceState
from mien.capture.images import read_image
from mien.capture.video import VideoFile
from mien.offline.cloning import Portrait, clone, find_portrait, portrait_renderer, read_portrait
from mien.offline.mapping import classify, fit_mapping, read_pairs
from mien.render.portrait.matte import Matte
from mien.sessions import Session, load

FOLDS = 5
CLIPS = ("grin.mp4", "posed.mp4", "wink-frown-turn.mp4", "speech-1.mpg")
PHOTOS = ("001", "042", "096")
MEASURES = {"lip gap": (62, 66), "mouth width": (48, 54)}
LEAST_RANGE = 5.0  # millimetres
SITTERS = ("005", "009", "014", "042", "082", "099", "122", "126")


def retaken(photo: Path, random: np.random.Generator) -> Any:
    """The points of a photo once it has been tilted, shrunk, dimmed and given noise."""
    image = read_image(photo)
    height, width = image.shape[:2]
    turn = cv2.getRotationMatrix2D((width / 2, height / 2), random.uniform(-10, 10), random.uniform(0.6, 1))
    moved = cv2.warpAffine(image, turn, (width, height), borderMode=cv2.BORDER_REPLICATE)
    noisy = moved.astype(float) * random.uniform(0.6, 1.1) + random.normal(0, 4, image.shape)
    return find_portrait(noisy.clip(0, 255).astype(np.uint8), crop=False).nodes


def mapping(data: Path) -> None:
    pairs = read_pairs(data / "photos/neutral", data / "photos/smile")
    neutral, smile = np.array(pairs.neutral), np.array(pairs.expressive)
    print(fit_mapping(neutral, smile, name="smile").summary())
    random, smiles, neutrals = np.random.default_rng(0), 0, 0
    for fold in range(FOLDS):
        held = np.arange(len(neutral)) % FOLDS == fold
        fitted = [fit_mapping(neutral[~held], smile[~held]).mapping]
        for person in np.flatnonzero(held):
            again = retaken(data / f"photos/neutral/{pairs.names[person]}.jpg", random)
            smiles += classify(fitted, neutral[person], smile[person]) is not None
            neutrals += classify(fitted, neutral[person], again) is None
    print(f"Of {len(neutral)} held-out people: {smiles} smiles recognised, {neutrals} neutral faces as none")


def lengths(take: Session, first: int, second: int) -> Any:
    """Millimetres between two landmarks in each frame, on a face whose outer eye corners are 90 apart."""
    points = take.landmarks
    apart, eyes = (
        np.linalg.norm(points[:, a] - points[:, b], axis=1) for a, b in ((first, second), (36, 45))
    )
    return 90 * apart / eyes


def cloning(data: Path) -> None:
    for clip in CLIPS:
        source = load(data / "clips" / clip)
        for way, take in (
            ("landmarks", source),
            ("channels", replace(source, landmarks=source.landmarks[:, :0])),
        ):
            cloned = []
            with tempfile.TemporaryDirectory() as folder:
                for photo in PHOTOS:
                    portrait = read_portrait(data / f"photos/neutral/{photo}.jpg").cropped(reach=14)
                    clone(take.stream(), portrait, Path(folder, "clone.mp4"), size=(320, 320))
                    cloned.append(load(Path(folder, "clone.mp4")))
            for name, ends in MEASURES.items():
                before = lengths(source, *ends)
                if np.ptp(before) >= LEAST_RANGE:
                    after = [lengths(it, *ends)[: len(before)] for it in cloned]
                    r = np.median([np.corrcoef(before, curve)[0, 1] for curve in after])
                    slope = np.median([np.polyfit(before, curve, 1)[0] for curve in after])
                    print(f"{clip}, {name}, by {way}: r {r:.3f}, slope {slope:.2f}")


def rooms(data: Path) -> list[Any]:
    """Cluttered pictures with nobody in them: an animated landscape, and the sides of three rooms."""
    sides = {
        "no-face.mp4": (0, 1),
        "glasses-puff.mp4": (0.85, 1),
        "dim-webcam.mp4": (0, 0.22),
        "smile.mp4": (0, 0.25),
    }
    pictures = []
    for clip, ends in sides.items():
        image = next(islice(VideoFile(data / "clips" / clip), 5, None)).image
        side = image[: len(image) * 3 // 4, slice(*(round(end * image.shape[1]) for end in ends))]
        pictures.append(np.hstack([side, side[:, ::-1], side]))
    return pictures


def overlap(portrait: Portrait, truth: Any, backdrop: Any) -> float:
    """Intersection over union of the cut with a known matte, once the person is pasted on a backdrop."""
    share = truth[..., None] / 255
    pasted = portrait.image * share + cv2.resize(backdrop, portrait.size) * (1 - share)
    found = Matte(replace(portrait, image=pasted.astype(np.uint8))).alpha > 127
    return float((found & (truth > 127)).sum() / (found | (truth > 127)).sum())


def cutout(data: Path) -> None:
    people, scores = [read_portrait(data / f"photos/neutral/{name}.jpg") for name in SITTERS], []
    for portrait in people:
        truth = Matte(portrait).alpha  # on the set's own plain wall
        scores += [overlap(portrait, truth, room) for room in rooms(data)]
    print(f"{len(scores)} people in rooms: IoU median {np.median(scores):.3f}, least {min(scores):.3f}")


def speed(data: Path) -> None:
    with portrait_renderer(read_portrait(data / f"photos/neutral/{PHOTOS[0]}.jpg"), size=(720, 720)) as drawn:
        states = [FaceState(n / 30, channels={"jawOpen": n % 30 / 30}) for n in range(300)]
        start = time.process_time()
        for state in states:
            drawn.render(state)
        print(f"A portrait at 720 x 720: {(time.process_time() - start) / len(states) * 1000:.1f} ms of CPU")


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    for measure in (mapping, cloning, cutout, speed):
        if measure.__name__ in sys.argv[2:] or len(sys.argv) == 2:
            measure(Path(sys.argv[1]))
