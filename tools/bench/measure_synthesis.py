"""The figures of docs/synthesis.md, and a portrait's cost per frame.

python -m tools.bench.measure_synthesis DATA [mapping] [cloning] [speed]

DATA holds photos/neutral, photos/smile and clips/.
"""

import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import cv2
import numpy as np

from mien import FaceState
from mien.capture.images import read_image
from mien.offline.cloning import clone, find_portrait, portrait_renderer, read_portrait
from mien.offline.mapping import classify, fit_mapping, read_pairs
from mien.sessions import load

FOLDS = 5
CLIPS = ("grin", "smile", "posed", "wink-frown-turn")
PHOTOS = ("001", "005", "025", "042", "061", "096")
CURVES = {"smile": ("mouthSmileLeft", "mouthSmileRight"), "jaw": ("jawOpen",)}
LEAST_RANGE = 0.3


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


def cloning(data: Path) -> None:
    for clip in CLIPS:
        source = data / f"clips/{clip}.mp4"
        wanted, cloned = load(source), []
        with tempfile.TemporaryDirectory() as folder:
            for photo in PHOTOS:
                clone(source, data / f"photos/neutral/{photo}.jpg", Path(folder, "clone.mp4"))
                cloned.append(load(Path(folder, "clone.mp4")))
        for name, channels in CURVES.items():
            before, *after = (np.mean([it.channel(c) for c in channels], axis=0) for it in (wanted, *cloned))
            if np.ptp(before) >= LEAST_RANGE:
                print(f"{clip}, {name}: r", *(f"{np.corrcoef(before, curve)[0, 1]:.3f}" for curve in after))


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
    for measure in (mapping, cloning, speed):
        if measure.__name__ in sys.argv[2:] or len(sys.argv) == 2:
            measure(Path(sys.argv[1]))
