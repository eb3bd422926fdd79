"""A video of several people as a take for each, tracked in one pass."""

import tempfile
from array import array
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import astuple
from functools import partial
from pathlib import Path

import numpy as np

from mien.capture.video import open_frames
from mien.errors import MienError
from mien.face import CHANNELS, FaceState, Pose
from mien.face.wireframe import wireframe
from mien.progress import progress
from mien.sessions.rest import AUTO, Rest, parse_rest, rest_picture, set_rest
from mien.sessions.stream import USUAL_FPS, StateStream
from mien.tracking.settings import Quality, TrackerSettings

_LEADING = 8  # numbers before a row's channels: the frame, confidence and the pose


def check_shared_rest(rest: Rest | None) -> None:
    if rest is not None and parse_rest(rest) == AUTO:
        raise MienError("--rest auto is for one face. With --face all, give a moment or a photo of everyone")


@contextmanager
def track_people(
    path: Path,
    *,
    fps: float = USUAL_FPS,
    rotate: int = 0,
    rest: Rest | None = None,
    quality: Quality = "balanced",
) -> Iterator[list[StateStream]]:
    """Each person's state in every frame, by their number; one take without a face if there is nobody.

    The takes wait in temporary files, which last as long as the block.
    """
    from mien.tracking.people import PeopleTracker

    check_shared_rest(rest)
    tracker = PeopleTracker(TrackerSettings(quality=quality))
    frames, times = open_frames(path, fps=fps, rotate=rotate), array("d")
    set_rest(tracker, rest_picture(rest, frames), rest, path)
    with tempfile.TemporaryDirectory(prefix="mien-") as name:
        (folder := Path(name)).joinpath("0").touch()
        for frame in progress(frames, path.name, frames.frame_count or None):
            for number, state in tracker.process(frame.image, frame.time).items():
                with (folder / str(number)).open("ab") as file:
                    file.write(_row(len(times), state))
            times.append(frame.time)
        known = frames.fps, len(times), CHANNELS, len(wireframe().names)
        files = sorted(folder.iterdir(), key=lambda file: int(file.name))
        yield [
            StateStream(partial(_states, file, times), *known, source=path.resolve().name) for file in files
        ]


def _row(frame: int, state: FaceState) -> bytes:
    values = [frame, state.confidence, *astuple(state.pose), *state.channels.values()]
    return np.concatenate((values, state.landmarks.ravel()), dtype=np.float64).tobytes()


def _states(path: Path, times: "array[float]") -> Iterator[FaceState]:
    points = _LEADING + len(CHANNELS)
    with path.open("rb") as file:
        rows = map(np.frombuffer, iter(partial(file.read, 8 * (points + 2 * len(wireframe().names))), b""))
        row = next(rows, None)
        for frame, time in enumerate(times):
            if row is None or row[0] != frame:
                yield FaceState(time, found=False)
                continue
            _, confidence, *values = row[:points].tolist()
            channels = dict(zip(CHANNELS, values[6:], strict=True))
            yield FaceState(
                time, True, confidence, channels, Pose(*values[:6]), row[points:].astype(np.float32)
            )
            row = next(rows, None)
