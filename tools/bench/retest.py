"""Whether the same face gives the same numbers: retest of files and live, and template error.

Two frames *differ* when a brow, cheek, jaw, mouth or nose channel is more than 0.25 apart.
"""

import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import av
import cv2
import numpy as np
from numpy.typing import NDArray

from mien import CHANNELS, FaceState, Tracker, TrackerSettings, open_frames
from mien.capture import Frame
from mien.sessions import open_states
from tools.bench.accuracy import DATA, Figures, MakeTracker, track
from tools.bench.measures import Curves, curves
from tools.bench.split import Part, files

COMPARED = [name for name in CHANNELS if name.startswith(("brow", "cheek", "jaw", "mouth", "nose"))]
CONVERSATIONS = ("listening.mp4", "dim-webcam.mp4")
COPIES = ("a frame later", "a second later", "re-encoded", "halved", "mirrored")
_APART = 0.25
_LIVE_DELAY, _LIVE_SETTLED = 1.5, 15.0  # seconds
_REST_FRAMES = {"posed": 52, "glasses-puff": 28}  # the other clips take their first frame with a face

TrackFile = Callable[[Path], Iterable[FaceState]]


class Change(NamedTuple):
    share: float
    """The share of frames that differ, among those with a face in both runs."""
    mean: float
    """The largest change in a channel's mean."""


def change(first: Curves, second: Curves) -> Change:
    """Compare two runs that end on the same frame."""
    count = min(len(first), len(second))
    apart = first[-count:] - second[-count:]
    apart = apart[~np.isnan(apart[:, 0])]
    return Change(float((abs(apart).max(axis=1) > _APART).mean()), float(abs(apart.mean(axis=0)).max()))


def write_copy(clip: Path, kind: str, path: Path, frames: int | None = None) -> Path:
    """Write a copy of the clip's first `frames`, altered by a `kind` in COPIES.

    All but the re-encoded kind are stored without loss.
    """
    with open_frames(clip) as source, av.open(str(path), "w") as container:
        start = {"a frame later": 1, "a second later": round(source.fps)}.get(kind, 0)
        lossy = kind == "re-encoded"
        stream: Any = container.add_stream(
            "libx264" if lossy else "libx264rgb",
            rate=Fraction(source.fps).limit_denominator(1001),
            options={"crf": "20"} if lossy else {"qp": "0", "preset": "ultrafast"},
        )
        for index, image in enumerate(_altered(islice(source, start, frames), kind)):
            if not index:
                encoder = stream.codec_context
                encoder.height, encoder.width = image.shape[:2]
                encoder.pix_fmt, encoder.thread_count = "yuv420p" if lossy else "bgr24", 1
            container.mux(stream.encode(av.VideoFrame.from_ndarray(image, "bgr24")))
        container.mux(stream.encode())
    return path


def _altered(frames: Iterable[Frame], kind: str) -> Iterator[NDArray[Any]]:
    for frame in frames:
        if kind == "halved":
            yield cv2.resize(frame.image, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA)
        else:
            yield cv2.flip(frame.image, 1) if kind == "mirrored" else frame.image


def file_changes(
    clip: Path, kinds: Iterable[str] = COPIES, track_file: TrackFile = open_states, frames: int | None = None
) -> dict[str, Change]:
    """How far each copy's channels are from the clip's, as `mien track` reads them with no flags."""
    with tempfile.TemporaryDirectory() as folder:

        def read(kind: str) -> Curves:
            states = track_file(write_copy(clip, kind, Path(folder) / "copy.mp4", frames))
            return curves((each.mirrored() if kind == "mirrored" else each for each in states), COMPARED)

        plain = read("plain")
        return {kind: change(plain, read(kind)) for kind in kinds}


def live_change(clip: Path, make: MakeTracker = Tracker, frames: int | None = None) -> Change:
    """Compare two new trackers from 15 s on, when the second was started 1.5 s later."""
    runs = []
    for start in (0, _LIVE_DELAY):
        tracker = make()
        with open_frames(clip) as source:
            shown = (each for each in islice(source, frames) if each.time >= start)
            states = [tracker.process(each.image, each.time) for each in shown]
        runs.append(curves((each for each in states if each.time >= _LIVE_SETTLED), COMPARED))
    return change(*runs)


def retest_live(_: Part, make: MakeTracker = Tracker) -> Figures:
    return {f"Retest, live, {name}": live_change(DATA / "clips" / name, make).share for name in CONVERSATIONS}


def template_errors(
    clips: Iterable[Path], makers: Sequence[MakeTracker] = (Tracker,)
) -> dict[str, list[float]]:
    """For each clip and tracker, the share of frames that differ from a reference run.

    The reference runs the network on every frame.
    """
    errors = {}
    for clip in clips:
        truth = _against_rest(clip, Tracker(settings=TrackerSettings(quality="full")))
        errors[clip.stem] = [change(_against_rest(clip, make()), truth).share for make in makers]
    return errors


def template_error(part: Part, make: MakeTracker = Tracker) -> Figures:
    clips = [clip for clip in files(DATA / "clips", "*", part) if clip.stem != "no-face"]
    return {"Template error": float(np.mean(list(template_errors(clips, [make]).values())))}


def _against_rest(clip: Path, tracker: Tracker) -> Curves:
    with open_frames(clip) as source:
        if not any(
            tracker.set_rest(each.image) for each in islice(source, _REST_FRAMES.get(clip.stem, 0), None)
        ):
            raise ValueError(f"{clip} shows no face")
    return curves(track(clip, tracker), COMPARED)
