"""Pictures made in memory, pasted into the window pixel for pixel."""

from typing import Any, NamedTuple

import cv2
import numpy as np
from OpenGL import GL

from mien.capture.frame import Image
from mien.render import Stage


class Viewport(NamedTuple):
    """A rectangle of the window, in pixels from its lower left corner."""

    left: int
    bottom: int
    width: int
    height: int

    @property
    def size(self) -> tuple[int, int]:
        return self.width, self.height


class Blitter:
    """Holds a picture in a texture, and copies it to the window.

    The layout is BGRA with the top row first, the only one that software OpenGL pastes with a plain copy.
    """

    def __init__(self) -> None:
        self._pixels: Any = np.zeros((0, 0, 4), np.uint8)
        self._texture = int(GL.glGenTextures(1))
        self._framebuffer = int(GL.glGenFramebuffers(1))

    def write(self, image: Image, conversion: int = cv2.COLOR_BGR2BGRA, flip: int | None = None) -> None:
        """Store a picture. `conversion` and `flip` are the OpenCV codes that make it BGRA, top row first."""
        height, width = image.shape[:2]
        GL.glBindTexture(GL.GL_TEXTURE_2D, self._texture)
        if (height, width) != self._pixels.shape[:2]:
            self._resize(width, height)
        cv2.cvtColor(image, conversion, self._pixels)
        if flip is not None:
            cv2.flip(self._pixels, flip, self._pixels)
        GL.glTexSubImage2D(
            GL.GL_TEXTURE_2D, 0, 0, 0, width, height, GL.GL_BGRA, GL.GL_UNSIGNED_BYTE, self._pixels
        )

    def paste(self, region: Viewport) -> None:
        """Copy the stored picture to a region of the window, where it lies under all widgets."""
        height, width = self._pixels.shape[:2]
        target = region.left, region.bottom + region.height, region.left + region.width, region.bottom
        GL.glBindFramebuffer(GL.GL_READ_FRAMEBUFFER, self._framebuffer)
        GL.glBlitFramebuffer(0, 0, width, height, *target, GL.GL_COLOR_BUFFER_BIT, GL.GL_NEAREST)
        GL.glBindFramebuffer(GL.GL_READ_FRAMEBUFFER, 0)

    def paste_stage(self, stage: Stage, region: Viewport) -> None:
        """Copy the stage's last picture to the window. That picture must have the region's size."""
        if (pixels := stage.pixels()) is None:
            stage.show(region.left, region.bottom)
        else:
            self.write(pixels, cv2.COLOR_RGBA2BGRA, flip=0)
            self.paste(region)

    def close(self) -> None:
        GL.glDeleteFramebuffers(1, [self._framebuffer])
        GL.glDeleteTextures([self._texture])

    def _resize(self, width: int, height: int) -> None:
        self._pixels = np.zeros((height, width, 4), np.uint8)
        GL.glTexImage2D(
            GL.GL_TEXTURE_2D, 0, GL.GL_RGBA, width, height, 0, GL.GL_BGRA, GL.GL_UNSIGNED_BYTE, self._pixels
        )
        GL.glBindFramebuffer(GL.GL_READ_FRAMEBUFFER, self._framebuffer)
        GL.glFramebufferTexture2D(
            GL.GL_READ_FRAMEBUFFER, GL.GL_COLOR_ATTACHMENT0, GL.GL_TEXTURE_2D, self._texture, 0
        )
        GL.glBindFramebuffer(GL.GL_READ_FRAMEBUFFER, 0)
