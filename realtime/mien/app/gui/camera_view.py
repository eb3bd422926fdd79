"""The camera's picture with the wireframe on it."""

from typing import Any

import cv2
import numpy as np

from mien.app.gui.blitter import Blitter
from mien.app.gui.theme import ACCENT, Box
from mien.app.runtime.loop import Moment
from mien.capture.frame import Image
from mien.media.overlay import with_wireframe

_BLANK = (14, 11, 9)  # BGR
_LINE_COLOUR = tuple(255 * part for part in ACCENT[2::-1])
_FACE_SHARE = 0.8  # of the picture's shorter side that the wireframe spans when the camera is hidden


def camera_picture(moment: Moment, size: tuple[int, int], *, camera: bool, lines: bool) -> Image:
    """Draw the camera preview in BGR at `size`. Without the camera, the wireframe is enlarged to fill it."""
    points: Any = moment.state.landmarks
    picture: Any = np.empty((size[1], size[0], 3), np.uint8)
    cv2.rectangle(picture, (0, 0), size, _BLANK, cv2.FILLED)
    if camera and moment.frame:
        height, width = moment.frame.image.shape[:2]
        x, y, across, down = map(int, Box(0, 0, *size).fitted(width, height))
        if across and down:
            picture[y : y + down, x : x + across] = _resized(moment.frame.image, (across, down))
        points = (points + 0.5) * (across / width, down / height) + (x - 0.5, y - 0.5)
    elif len(points):
        low, high = points.min(axis=0), points.max(axis=0)
        zoom = _FACE_SHARE * min(size) / max(1.0, float((high - low).max()))
        points = (points - (low + high) / 2) * zoom + np.divide(size, 2)
    return with_wireframe(picture, points, colour=_LINE_COLOUR) if lines else picture


def _resized(image: Image, size: tuple[int, int]) -> Any:
    """Resize nearly as smoothly as area averaging, at a cost that does not grow with the image's size."""
    if image.shape[1] > 2 * size[0]:
        image = cv2.resize(image, (2 * size[0], 2 * size[1]))  # type: ignore[assignment]
    return cv2.resize(image, size)


class CameraView(Blitter):
    """The camera preview, which is painted again only when something has changed."""

    _painted: object = None

    def paint(
        self, moment: Moment, size: tuple[int, int], *, camera: bool, lines: bool, mirror: bool
    ) -> None:
        if self._painted != (wanted := (moment, size, camera, lines, mirror)):
            self._painted = wanted
            picture = camera_picture(moment, size, camera=camera, lines=lines)
            self.write(picture, flip=1 if mirror else None)
