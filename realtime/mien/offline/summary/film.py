"""A video of the face, with the action units' curves running beside it."""

from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

import cv2
import numpy as np

from mien.capture.frame import Image
from mien.capture.sound import Sound
from mien.capture.video import open_frames
from mien.face import FaceState
from mien.face.action_units import ACTION_UNITS, PRESENT
from mien.face.measures import UNITS
from mien.face.scores import EXPRESSIONS
from mien.media.pictures import PictureSink
from mien.offline.bulk.job import Job, Result
from mien.offline.summary.measures import SIGNALS, TITLES, Floats, blocks
from mien.sessions.inputs import open_states, with_progress

_SHOWN_SECONDS = 5.0
_TOP, _ROW, _NAMES, _CURVES, _VALUES = 44, 30, 205, 300, 55  # pixels
_HEIGHT = _TOP + _ROW * len(UNITS) + 26
_WIDEST_FACE = 4 * _HEIGHT
_INK, _DIM, _RULE, _BLUE, _ORANGE = (48, 36, 28), (112, 97, 86), (225, 218, 213), (170, 105, 23), (0, 94, 213)
_SUBPIXEL_BITS = 4


@dataclass(frozen=True, kw_only=True)
class FilmJob(Job):
    footage: Path | None
    """The video to show. If None, the built-in head plays the take instead."""

    @property
    def inputs(self) -> list[Any]:
        return [*super().inputs, self.footage]

    def absolute(self) -> Self:
        return replace(super().absolute(), footage=self.footage and self.footage.absolute())

    def run(self, result: Result) -> None:
        stream = open_states(self.source, face=self.options.face)
        panel = _Panel()
        with self._faces(stream.fps) as face, PictureSink(self.output, stream.fps) as sink:
            start = None
            for block in blocks(with_progress(stream, self.output.name), stream.fps):
                for state, signals in zip(block.frames, block.signals, strict=True):
                    if start is None:
                        start, sound = state.time, stream.sound or (self.footage and Sound(self.footage))
                        sink.sound = sound.shifted(start) if sound else None
                    sink.write(np.hstack([face(state), panel.draw(state.time, signals)]), state.time - start)
                    result.frames += 1
                    result.faces += state.found

    @contextmanager
    def _faces(self, fps: float) -> Iterator[Callable[[FaceState], Image]]:
        if not self.footage:
            from mien.render import OffscreenRenderer

            with OffscreenRenderer((_HEIGHT, _HEIGHT)) as renderer:
                yield lambda state: renderer.render(state)[..., :3]
            return
        with open_frames(self.footage, fps=self.options.fps, rotate=self.options.rotate) as source:
            frames = iter(source)
            shown = next(frames)
            height, width = shown.image.shape[:2]
            size = (min(_WIDEST_FACE, 2 * round(width * _HEIGHT / height / 2)), _HEIGHT)

            def face(state: FaceState) -> Image:
                nonlocal shown  # a recorded video may lack some of its session's frames
                while shown.time < state.time - 0.5 / fps and (later := next(frames, None)):
                    shown = later
                return np.asarray(cv2.resize(shown.image, size, interpolation=cv2.INTER_AREA))

            yield face


class _Panel:
    """Draws the last few seconds of each unit, newest at the right. A unit that is present is orange."""

    def __init__(self) -> None:
        self._recent: deque[Floats] = deque()
        self._floors = _TOP + _ROW * np.arange(1, len(UNITS) + 1) - 3
        self._blank = np.full((_HEIGHT, _NAMES + _CURVES + _VALUES, 3), 255, np.uint8)
        for name, floor in zip(UNITS, self._floors.tolist(), strict=True):
            _write(self._blank, TITLES[name], 10, floor - 4, _INK)
            cv2.line(self._blank, (_NAMES, floor), (_NAMES + _CURVES, floor), _RULE)
        _write(self._blank, f"{_SHOWN_SECONDS:g} s ago", _NAMES, _HEIGHT - 9, _DIM)
        _write(self._blank, "now", _NAMES + _CURVES - 26, _HEIGHT - 9, _DIM)

    def draw(self, time: float, signals: Floats) -> Image:
        self._recent.append(np.append(signals, time))
        while self._recent[0][-1] < time - _SHOWN_SECONDS:
            self._recent.popleft()
        recent, panel = np.array(self._recent), self._blank.copy()
        across = _NAMES + _CURVES * (1 + (recent[:, -1] - time) / _SHOWN_SECONDS)
        for row, (unit, floor) in enumerate(zip(ACTION_UNITS, self._floors.tolist(), strict=True)):
            colour = _ORANGE if signals[row] >= PRESENT[unit] else _BLUE
            known = np.flatnonzero(~np.isnan(recent[:, row]))
            points = np.column_stack([across, floor - (_ROW - 4) * recent[:, row]])[known]
            runs = np.split(
                (points * (1 << _SUBPIXEL_BITS)).astype(np.int32), np.flatnonzero(np.diff(known) > 1) + 1
            )
            if len(known):
                cv2.polylines(panel, runs, False, colour, 1, cv2.LINE_AA, _SUBPIXEL_BITS)
            if not np.isnan(signals[row]):
                _write(panel, f"{signals[row]:z.2f}", _NAMES + _CURVES + 10, floor - 4, colour)
        scores = signals[SIGNALS.index(EXPRESSIONS[0]) :]
        likest = f"most like {EXPRESSIONS[np.argmax(scores)]} ({scores.max():.2f})"
        _write(panel, f"{time:.2f} s", 10, 26, _INK)
        _write(
            panel,
            "no face" if np.isnan(signals).all() else "" if np.isnan(scores[0]) else likest,
            _NAMES,
            26,
            _INK,
        )
        return panel


def _write(image: Image, text: str, x: int, y: int, colour: tuple[int, int, int]) -> None:
    cv2.putText(image, text, (x, y), cv2.FONT_HERSHEY_SIMPLEX, 0.45, colour, 1, cv2.LINE_AA)
