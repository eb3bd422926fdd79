"""`mien demo`: the built-in head performs, the real tracker watches, and a second head mimics."""

import itertools
from collections.abc import Generator
from contextlib import closing
from pathlib import Path
from typing import Any

import cv2
import numpy as np

from mien.app.demo.performance import DURATION, performance
from mien.app.runtime.signals import StopRequest
from mien.capture.frame import Frame
from mien.capture.live import LiveSource
from mien.media.overlay import with_wireframe
from mien.progress import progress
from mien.render import Light, Look, OffscreenRenderer
from mien.tracking import Tracker

FPS = 30.0
FILM_SIZE = (400, 592)  # pixels of the simulated camera; the same shape as half of the window's view
_VIDEO_SIZE = (960, 540)
_GIF_SIZE = (560, 320)
_GIF_FPS = 10.0
# Pixels. In a shorter picture the wireframe is drawn fainter, or it would hide the expression.
_FULL_INK_HEIGHT = 560
_STILL_TIME = 2.2  # seconds into the performance, during the smile
_PERFORMER = Look(skin="#b57f5f", eyes="#5a3a22", hair="#1f1714", light=Light(yaw=24, pitch=18))
_BACKDROP = "#59636e"


def performer(size: tuple[int, int]) -> OffscreenRenderer:
    return OffscreenRenderer(size, look=_PERFORMER, background=_BACKDROP)


class FilmedPerformance(LiveSource[Frame]):
    """A simulated camera that renders the performer in real time."""

    def __init__(self, renderer: OffscreenRenderer, seconds: float) -> None:
        self._renderer = renderer
        self._seconds = seconds
        super().__init__("the built-in performer", FPS)

    def _produce(self) -> Generator[Frame, None, None]:
        yield from self._paced([Frame(self._renderer.still(performance(0)), 0.0, 0)])
        for index in itertools.count(1):
            moment = (int(self.now() * FPS) + 1) / FPS  # a slow machine leaves frames out
            if moment >= self._seconds or self._closing.wait(moment - self.now()):
                return
            yield Frame(self._renderer.render(performance(moment)), moment, index)


def write_demo(
    path: Path, stop: StopRequest, *, seconds: float | None, size: tuple[int, int] | None, fps: float | None
) -> None:
    """Write the demo to a video, a GIF or a picture. If it is stopped, it leaves no file."""
    from mien.media.pictures import PictureSink

    gif = path.suffix.lower() == ".gif"
    width, height = size or (_GIF_SIZE if gif else _VIDEO_SIZE)
    fps = fps or (_GIF_FPS if gif else FPS)
    with (
        PictureSink(path, fps) as sink,
        performer((width // 2, height)) as actor,
        OffscreenRenderer((width - width // 2, height)) as mimic,
        closing(Tracker()) as tracker,
    ):
        seconds = seconds or (_STILL_TIME if sink.is_still else DURATION)
        labels = _labels(width, height)
        ink = min(1.0, height / _FULL_INK_HEIGHT)
        for index in progress(range(max(1, round(seconds * fps))), "Filming and tracking"):
            if stop:
                raise KeyboardInterrupt
            filmed = actor.render(performance(index / fps))
            state = tracker.process(filmed, index / fps)
            marked = cv2.addWeighted(with_wireframe(filmed, state.landmarks), ink, filmed, 1 - ink, 0)
            pair = np.hstack([marked, mimic.render(state)])
            sink.write(pair + ((255 - pair) * labels).astype(np.uint8))


def _labels(width: int, height: int) -> Any:
    """An opacity mask for the white label in the top left corner of each half of the picture."""
    from PIL import Image as Pillow
    from PIL import ImageDraw

    mask, size = Pillow.new("L", (width, height)), max(12, height // 26)
    for left, words in ((0, "Camera"), (width // 2, "Mimic")):
        ImageDraw.Draw(mask).text((left + size, 0.7 * size), words, 235, font_size=size)
    return np.asarray(mask, np.float32)[..., None] / 255
