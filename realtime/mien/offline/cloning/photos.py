"""Finding the face of a portrait, which the renderer cannot do itself."""

import numpy as np

from mien.capture.frame import Image
from mien.capture.images import read_image
from mien.errors import MienError
from mien.face.channels import CHANNEL_INDEX
from mien.files import PathLike
from mien.offline.landmarkers import borrowed_landmarker
from mien.render.portrait.photo import Portrait
from mien.tracking.identity.search import nth_face

# The channels that are undone in a photo, and the score below which the network may be seeing a resting face.
_OWN_CHANNELS = {"mouthSmileLeft": 0.1, "mouthSmileRight": 0.1, "jawOpen": 0.1}


def read_portrait(path: PathLike, *, crop: bool = True, face: int = 0) -> Portrait:
    """A photo and its largest face, or the nth largest. `crop` cuts a wide view to head and shoulders."""
    image = read_image(path)
    try:
        return find_portrait(image, crop=crop, face=face)
    except MienError as error:
        raise MienError(f"{path}: {error}") from error


def find_portrait(image: Image, *, crop: bool = True, face: int = 0) -> Portrait:
    """The same for a BGR picture."""
    with borrowed_landmarker() as landmarker:
        found = nth_face(landmarker, image, face)
    expression = {
        name: max(0.0, float(found.scores[CHANNEL_INDEX[name]]) - rest) / (1 - rest)
        for name, rest in _OWN_CHANNELS.items()
    }
    portrait = Portrait(image, found.points.astype(np.float64), expression)
    return portrait.cropped() if crop else portrait
