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

# The channels of a photo's own expression that can be undone. Each has the network's score below which the
# face may simply be at rest.
_OWN_CHANNELS = {"mouthSmileLeft": 0.1, "mouthSmileRight": 0.1, "jawOpen": 0.1}


def read_portrait(path: PathLike, *, crop: bool = True, face: int = 0) -> Portrait:
    """Read a photo and find its face, so that it can be animated.

    Args:
        path: The photo.
        crop: Whether to cut a wide view down to the head and shoulders.
        face: Which face to take: 0 is the largest, 1 the next, and so on.

    Returns:
        The picture with its face's points.

    Raises:
        MienError: If it cannot be read, or has no such face.
    """
    image = read_image(path)
    try:
        return find_portrait(image, crop=crop, face=face)
    except MienError as error:
        raise MienError(f"{path}: {error}") from error


def find_portrait(image: Image, *, crop: bool = True, face: int = 0) -> Portrait:
    """Find the face in a picture, so that it can be animated. Any thread may call it.

    Args:
        image: Height x width x 3 bytes in BGR order, as OpenCV holds a picture.
        crop: Whether to cut a wide view down to the head and shoulders.
        face: Which face to take: 0 is the largest, 1 the next, and so on.

    Returns:
        The picture with its face's points.

    Raises:
        MienError: If there is no such face.
    """
    with borrowed_landmarker() as landmarker:
        found = nth_face(landmarker, image, face)
    expression = {
        name: max(0.0, float(found.scores[CHANNEL_INDEX[name]]) - rest) / (1 - rest)
        for name, rest in _OWN_CHANNELS.items()
    }
    portrait = Portrait(image, found.points.astype(np.float64), expression)
    return portrait.cropped() if crop else portrait
