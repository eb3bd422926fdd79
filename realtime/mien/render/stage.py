"""The stage: one avatar, antialiased, over a colour or transparency, for windows and files alike."""

import re
from dataclasses import replace
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray
from OpenGL import GL

from mien.errors import MienError
from mien.face.channels import CHANNEL_INDEX
from mien.face.easing import RestEaser
from mien.face.state import FaceState
from mien.render.avatar import Avatar
from mien.render.backdrop import Backdrop
from mien.render.gl import Texture
from mien.render.look import BACKGROUND, is_key, parse_background
from mien.render.scenery import Scenery
from mien.render.smoothing import smooth_edges
from mien.render.zoom_pan import ZoomPan

MAX_SIDE = 8192
_SAMPLES = 4
_SOFTWARE = re.compile(rb"llvmpipe|softpipe|swiftshader|software|basic render", re.IGNORECASE)


class Stage:
    """Draws an avatar in an OpenGL context of your own, which must be current.

    `background`, `mirror`, `zoom_pan`, `scenery` and `head_gain`, which scales the head's angles, can be
    assigned between pictures.
    """

    def __init__(
        self, avatar: Avatar, *, background: str = BACKGROUND, mirror: bool = False, fine: bool = False
    ) -> None:
        """Put an avatar on the stage.

        Args:
            avatar: From `load_avatar`. The stage owns it from now on.
            background: A colour, or `transparent`.
            mirror: Whether to swap left and right.
            fine: Whether software OpenGL multisamples, as a graphics card always does. That costs about three
                times as much as smoothing the edges afterwards.
        """
        self.avatar = avatar
        """The avatar that is drawn."""
        self.zoom_pan = ZoomPan()
        """How the avatar is framed."""
        self.head_gain = 1.0
        """The factor on the head's angles."""
        self.scenery = self._staged = Scenery()
        self._backdrop: Backdrop | None = None
        self.background = background
        """The colour behind the avatar, or `transparent`."""
        self.mirror = mirror
        """Whether left and right are swapped, as in a mirror."""
        renderer: Any = GL.glGetString(GL.GL_RENDERER)
        self._has_edges = not getattr(avatar, "smooth", False)
        self._samples = _SAMPLES if self._has_edges and (fine or not _SOFTWARE.search(renderer)) else 0
        self._easer = RestEaser()
        self._pixels: Any = np.zeros((0, 0, 4), np.uint8)
        self._fetched = self._opaque = True
        self._texture = Texture(np.zeros((1, 1, 4), np.uint8))
        self._scene, self._picture = map(int, GL.glGenFramebuffers(2))
        self._colour, self._depth = map(int, GL.glGenRenderbuffers(2))

    def update(self, state: FaceState) -> None:
        """Advance the avatar to a state.

        With no face, it holds and then eases to rest. Expressions that are switched on stay on.

        Args:
            state: The face.
        """
        self._set_scenery()
        shown = self._easer(state)
        if not state.found:
            held = {name: on for name, on in state.channels.items() if on and name not in CHANNEL_INDEX}
            shown = replace(shown, channels={**shown.channels, **held})
        if self.head_gain != 1:
            angles = {name: self.head_gain * getattr(shown.pose, name) for name in ("yaw", "pitch", "roll")}
            shown = replace(shown, pose=replace(shown.pose, **angles))
        self.avatar.update(shown.mirrored() if self.mirror else shown)

    def draw(self, width: int, height: int) -> None:
        """Draw the picture.

        It leaves the window's framebuffer bound, and the caller must set that framebuffer's viewport again.

        Args:
            width: In pixels.
            height: In pixels.
        """
        self._set_scenery()
        if (height, width) != self._pixels.shape[:2]:
            self._resize(width, height)
        GL.glBindFramebuffer(GL.GL_FRAMEBUFFER, self._scene)
        GL.glViewport(0, 0, width, height)
        _reset_switches()
        background = parse_background(self.background)
        GL.glClearColor(*background)
        GL.glClear(GL.GL_COLOR_BUFFER_BIT | GL.GL_DEPTH_BUFFER_BIT)
        if self._backdrop:
            self._backdrop.draw(width, height)
        GL.glEnable(GL.GL_DEPTH_TEST)
        if hasattr(self.avatar, "cut_out"):
            self.avatar.cut_out = is_key(background) or bool(self._backdrop)
        self._draw_avatar(width, height)
        _reset_switches()
        if self._samples:
            self._copy(self._scene, self._picture, 0, 0)
        else:
            GL.glBindFramebuffer(GL.GL_FRAMEBUFFER, 0)
            GL.glFlush()  # the driver's threads draw while the caller does other work
        self._fetched, self._opaque = False, bool(background[3])

    def pixels(self) -> NDArray[np.uint8] | None:
        """The last picture without a copy, as premultiplied RGBA with the bottom row first.

        It is None with multisampling, since the picture is then not in main memory.
        """
        return None if self._samples else self._fetch()

    def show(self, x: int = 0, y: int = 0) -> None:
        """Copy the last picture to the window.

        Args:
            x: Pixels from the window's left edge to the picture's.
            y: Pixels from the window's lower edge to the picture's.
        """
        if not self._samples:
            self._texture.write(self._fetch())
        self._copy(self._picture, 0, x, y)

    def read(self) -> NDArray[np.uint8]:
        """The last picture, top row first: BGR, or BGRA with straight alpha over a transparent background."""
        image: Any
        if self._opaque:
            image = cv2.cvtColor(self._fetch(), cv2.COLOR_RGBA2BGR)
        else:
            image = cv2.cvtColor(cv2.cvtColor(self._fetch(), cv2.COLOR_mRGBA2RGBA), cv2.COLOR_RGBA2BGRA)
        cv2.flip(image, 0, image)
        return image

    def close(self) -> None:
        """Free the avatar, and all else that the stage holds in the context."""
        self.avatar.close()
        if self._backdrop:
            self._backdrop.close()
        self._texture.close()
        GL.glDeleteFramebuffers(2, [self._scene, self._picture])
        GL.glDeleteRenderbuffers(2, [self._colour, self._depth])

    def _set_scenery(self) -> None:
        """Apply only the scenery that has changed, so that an avatar keeps what was set on it directly."""
        scenery, before = self.scenery, self._staged
        if scenery is before:
            return
        if scenery.picture != before.picture:
            old, self._backdrop = self._backdrop, Backdrop(scenery.picture) if scenery.picture else None
            if old:
                old.close()
        for name in ("light", "turn", "arms"):
            if hasattr(self.avatar, name) and getattr(scenery, name) != getattr(before, name):
                setattr(self.avatar, name, getattr(scenery, name))
        self._staged = scenery

    def _draw_avatar(self, width: int, height: int) -> None:
        """Draw the avatar, zoomed and panned.

        An avatar with a `view` matrix can show what lies outside its usual picture. For others, the viewport
        is moved and scaled instead.
        """
        zoom, x, y = self.zoom_pan.zoom, self.zoom_pan.x, self.zoom_pan.y
        if hasattr(self.avatar, "view"):
            self.avatar.view = np.array(
                [[zoom, 0, 0, 2 * x], [0, zoom, 0, 2 * y], [0, 0, 1, 0], [0, 0, 0, 1]]
            )
        else:
            corner = round(width * (x + (1 - zoom) / 2)), round(height * (y + (1 - zoom) / 2))
            width, height = max(1, round(width * zoom)), max(1, round(height * zoom))
            if zoom > 1 and max(width, height) > min(GL.glGetIntegerv(GL.GL_MAX_VIEWPORT_DIMS)):
                raise MienError(f"A zoom of {zoom:g} is too much for a picture of this size.")
            GL.glViewport(*corner, width, height)
        self.avatar.draw(width, height)

    def _fetch(self) -> NDArray[np.uint8]:
        if not self._fetched:
            height, width = self._pixels.shape[:2]
            GL.glBindFramebuffer(GL.GL_FRAMEBUFFER, self._picture if self._samples else self._scene)
            GL.glReadPixels(0, 0, width, height, GL.GL_RGBA, GL.GL_UNSIGNED_BYTE, self._pixels)
            GL.glBindFramebuffer(GL.GL_FRAMEBUFFER, 0)
            if self._has_edges and not self._samples:
                smooth_edges(self._pixels, opaque=self._opaque)
            self._fetched = True
        return self._pixels

    def _copy(self, source: int, target: int, x: int, y: int) -> None:
        height, width = self._pixels.shape[:2]
        GL.glBindFramebuffer(GL.GL_READ_FRAMEBUFFER, source)
        GL.glBindFramebuffer(GL.GL_DRAW_FRAMEBUFFER, target)
        GL.glBlitFramebuffer(
            0, 0, width, height, x, y, x + width, y + height, GL.GL_COLOR_BUFFER_BIT, GL.GL_NEAREST
        )
        GL.glBindFramebuffer(GL.GL_FRAMEBUFFER, 0)

    def _resize(self, width: int, height: int) -> None:
        check_size(width, height)
        self._pixels = np.zeros((height, width, 4), np.uint8)
        self._texture.write(self._pixels)
        GL.glBindFramebuffer(GL.GL_FRAMEBUFFER, self._picture)
        GL.glFramebufferTexture2D(
            GL.GL_FRAMEBUFFER, GL.GL_COLOR_ATTACHMENT0, GL.GL_TEXTURE_2D, self._texture.handle, 0
        )
        GL.glBindFramebuffer(GL.GL_FRAMEBUFFER, self._scene)
        for buffer, storage, attachment in (
            (self._colour, GL.GL_RGBA8, GL.GL_COLOR_ATTACHMENT0),
            (self._depth, GL.GL_DEPTH_COMPONENT24, GL.GL_DEPTH_ATTACHMENT),
        ):
            GL.glBindRenderbuffer(GL.GL_RENDERBUFFER, buffer)
            GL.glRenderbufferStorageMultisample(GL.GL_RENDERBUFFER, self._samples, storage, width, height)
            GL.glFramebufferRenderbuffer(GL.GL_FRAMEBUFFER, attachment, GL.GL_RENDERBUFFER, buffer)


def check_size(width: int, height: int) -> None:
    if not (0 < width <= MAX_SIDE and 0 < height <= MAX_SIDE):
        raise MienError(f"Cannot draw a picture of {width}x{height}: each side must be from 1 to {MAX_SIDE}.")


def _reset_switches() -> None:
    for switch in (GL.GL_BLEND, GL.GL_CULL_FACE, GL.GL_DEPTH_TEST, GL.GL_SCISSOR_TEST):
        GL.glDisable(switch)
    GL.glDepthMask(True)
