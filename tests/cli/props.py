"""Small inputs on which a flag's effect shows."""

from pathlib import Path

import cv2
import numpy as np

from mien.media.pictures import PictureSink
from mien.offline.training import Trainer, train_from_labels
from tests.app.footage import FPS, film, pictures

SHAPE_MAP = Path(__file__).parents[1] / "gltf/samples/shape-map-1.csv"
GREEN, BLUE = (0, 255, 0), (255, 0, 0)  # BGR
"""Also the puppet's right eye and its left."""


def couple(large="rest", small="rest"):
    """Face 0 fills the left 240 pixels. Face 1, on the right, is three quarters of its size."""
    lesser = cv2.resize(pictures()[small], None, fx=0.75, fy=0.75, interpolation=cv2.INTER_AREA)
    return np.hstack([pictures()[large], np.pad(lesser, ((30, 30), (0, 0), (0, 0)), "edge")])


def film_couple(path):
    """0.4 s at rest. Then face 0 opens its mouth and face 1 smiles, for 0.4 s."""
    with PictureSink(Path(path), FPS) as sink:
        for picture in [couple()] * 4 + [couple("open", "smile")] * 4:
            sink.write(picture)
    return path


def odd_profile(folder, channel="browInnerUp"):
    """It reads an open mouth as that channel, which nothing else would."""
    (labels := folder / "odd.csv").write_text(f"start,end,expression\n0,0.3,neutral\n0.4,0.7,{channel}\n")
    video = film(folder / "odd.mp4", rest=4, open=4)
    train_from_labels(video, labels, Trainer()).profile.save(folder / "odd.profile")
    return folder / "odd.profile"


def tinted(image, primary):
    """How many pixels are plainly of this primary colour, in any light."""
    channel, values = np.argmax(primary), image.astype(int)
    return np.count_nonzero(values[..., channel] > np.delete(values, channel, -1).max(axis=-1) + 25)


def open_eyes(image):
    """Whether the puppet's right eye and its left are open. A shut one has less area than the other."""
    right, left = tinted(image, GREEN), tinted(image, BLUE)
    return [right > 0.8 * left, left > 0.8 * right]


def assert_coloured(image):
    """The head has two small green irises, blue hair and red skin."""
    skin = np.count_nonzero(image[..., 2] > 3 * image[..., 1].astype(int) + 40)
    assert 0 < tinted(image, GREEN) < 300 < min(tinted(image, BLUE), skin)


def gap(first, second):
    """The greatest difference of two pictures, in grey levels."""
    return np.abs(first.astype(int) - second).max()
