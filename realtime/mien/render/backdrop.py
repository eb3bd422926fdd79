"""A picture that fills the background, cropped about its middle to the stage's shape."""

from typing import Any

import cv2
import numpy as np

from mien.capture.compositing import middle_part
from mien.capture.images import read_image
from mien.render.gl import Mesh, ShaderProgram, Texture


class Backdrop:
    """Draws a picture as the background. It belongs to the OpenGL context that is current when it is made."""

    def __init__(self, path: str) -> None:
        self._image = read_image(path)
        self._size = (0, 0)
        self._texture = Texture(np.zeros((1, 1, 3), np.uint8))
        self._program = ShaderProgram("backdrop.vert", "backdrop.frag")
        self._mesh = Mesh(self._program, [[0, 1, 2]], {"position": np.array([(-1, -1), (3, -1), (-1, 3)])})

    def draw(self, width: int, height: int) -> None:
        if self._size != (width, height):
            self._size = width, height
            self._texture.write(self._filling(width, height))
        self._program.use(picture=self._texture)
        self._mesh.draw()

    def close(self) -> None:
        for resource in (self._mesh, self._program, self._texture):
            resource.close()

    def _filling(self, width: int, height: int) -> Any:
        """The picture cropped and scaled to exactly this size, as RGB with the bottom row first."""
        middle = middle_part(self._image, width, height)
        method = cv2.INTER_AREA if middle.shape[1] > width else cv2.INTER_CUBIC
        fitted = cv2.resize(middle, (width, height), interpolation=method)
        return cv2.flip(cv2.cvtColor(fitted, cv2.COLOR_BGR2RGB), 0)
