"""Small pictures of a recording's face: at rest, and where each unit peaked."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from mien.capture.frame import Image
from mien.capture.video import frames_near, open_frames
from mien.face.wireframe import wireframe
from mien.media.overlay import with_wireframe
from mien.media.pictures import write_image
from mien.offline.bulk.job import Job, Result
from mien.offline.summary.trace import Peak
from mien.sessions.rest import is_auto, is_video, neutral_video, rest_picture

SIDE = 144
"""Pixels across a portrait."""
_MARGIN = 1.3  # a portrait's side over the landmarks' extent
_BLANK = 238  # grey level


@dataclass(frozen=True, kw_only=True)
class PortraitJob(Job):
    """Cuts a portrait from the footage at each moment, and writes them side by side as one picture.

    If the options give a rest, the first portrait shows it instead of the calmest frame.
    """

    moments: dict[str, Peak] = field(compare=False)

    @property
    def inputs(self) -> list[Any]:
        return [*super().inputs, [(each.time, _frame_of(each.landmarks)) for each in self.moments.values()]]

    def run(self, result: Result) -> None:
        moments, options = list(self.moments.values()), self.options
        row = np.full((SIDE, len(moments), SIDE, 3), _BLANK, np.uint8)
        with open_frames(self.source, fps=options.fps, rotate=options.rotate) as frames:
            for time, image in frames_near(frames, list({each.time for each in moments})):
                for at in (at for at, each in enumerate(moments) if each.time == time):
                    row[:, at] = _cropped(image, moments[at].landmarks)
        if not is_auto(options.rest):
            row[:, 0] = self._given_rest()
        write_image(self.output, row.reshape(SIDE, -1, 3))
        result.frames = result.faces = len(moments)

    def _given_rest(self) -> Image:
        from mien.tracking import Tracker

        source, options, rest = self.source, self.options, self.options.rest
        assert rest is not None
        if is_video(rest):
            source = Path(str(rest))
            rest = neutral_video(source, options.face, options.rotate).nearest_time
        with (
            open_frames(source, fps=options.fps, rotate=options.rotate) as frames,
            Tracker(face=options.face) as tracker,
        ):
            picture = rest_picture(rest, frames)
            return _cropped(picture, tracker.process(picture, 0.0).landmarks)


def outline(landmarks: NDArray[Any]) -> Image | None:
    """A portrait of the landmarks alone, for a take with no footage; None if it has none."""
    if not (frame := _frame_of(landmarks)):
        return None
    points = (landmarks - frame[:2]) * (SIDE / frame[2])
    blank = np.full((SIDE, SIDE, 3), _BLANK, np.uint8)
    if len(points) == len(wireframe().names):
        return with_wireframe(blank, points, colour=(48, 36, 28))
    for x, y in np.rint(points).astype(int).tolist():
        cv2.circle(blank, (x, y), 1, (48, 36, 28), -1, cv2.LINE_AA)
    return blank


def _frame_of(landmarks: NDArray[Any]) -> tuple[int, int, int] | None:
    """The left, top and side of the square round a face, in pixels."""
    if (
        not len(landmarks)
        or not np.isfinite(landmarks).all()
        or (extent := np.ptp(landmarks, axis=0).max()) < 2
    ):
        return None
    left, top = (landmarks.min(axis=0) + landmarks.max(axis=0) - _MARGIN * extent) / 2
    return round(float(left)), round(float(top)), round(_MARGIN * float(extent))


def _cropped(image: Image, landmarks: NDArray[Any]) -> Image:
    """The face, or the whole picture if it is not known where the face is."""
    height, width = image.shape[:2]
    whole = max(height, width)
    left, top, side = _frame_of(landmarks) or ((width - whole) // 2, (height - whole) // 2, whole)
    size = min(side, 4 * SIDE)
    move = np.array([[1, 0, -left], [0, 1, -top]]) * (size / side)
    square = cv2.warpAffine(image, move, (size, size), borderValue=(_BLANK,) * 3)
    return np.asarray(cv2.resize(square, (SIDE, SIDE), interpolation=cv2.INTER_AREA))
