"""Measures how well the avatar mimics a performer, by finding the same landmarks on both."""

import math
from collections.abc import Callable
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien import open_frames
from mien.render import OffscreenRenderer
from mien.sessions import open_states
from mien.tracking.landmarker.landmarker import Landmarker
from tools.bench.accuracy import DATA, Figures
from tools.bench.measures import pearson
from tools.bench.retest import TrackFile
from tools.bench.split import Part, files

NAMES = ("lip gap", "mouth width", "inner brow")
_CLIPS = (
    "clips/posed.mp4", "clips/grin.mp4", "clips/smile.mp4", "clips/glasses-puff.mp4",
    "clips/wink-frown-turn.mp4", "clips/speech-*", "emotions/c10*/*.mp4", "emotions/r05-colour/*",
    "emotions/r0[48]/*.mp4", "emotions/r[12]?/*.mp4",
)  # fmt: skip
_LEAST_MOVE_MM = 5.0
_AVATAR_SIZE, _STEP = (320, 320), 2  # every other frame is measured

Measurer = Callable[[NDArray[Any], float], NDArray[Any] | None]
"""Gives the 478 landmarks of each picture of one video, in pixels."""


def own_landmarks() -> Measurer:
    """A Measurer that runs the peer's landmark network without the peer's smoothing."""
    landmarker, last = Landmarker(), []  # type: ignore[var-annotated]

    def measure(image: NDArray[Any], _: float) -> NDArray[Any] | None:
        face = landmarker.follow(image, last[0].roi) if last else None
        last[:] = [face] if face else landmarker.find(image)[:1]
        return last[0].points if last else None

    return measure


def distances(points: NDArray[Any] | None) -> list[float]:
    """The distances in NAMES, in millimetres on a face whose outer eye corners are 90 apart."""
    if points is None:
        return [np.nan] * len(NAMES)
    ends = ((33, 263), (13, 14), (61, 291), (107, 133), (336, 362))
    span, gap, width, right, left = (math.dist(points[a, :2], points[b, :2]) for a, b in ends)
    return [90 * each / span for each in (gap, width, (right + left) / 2)]


def compare(
    clip: Path,
    renderer: OffscreenRenderer,
    measurer: Callable[[], Measurer],
    step: int = 1,
    track_file: TrackFile = open_states,
) -> NDArray[Any]:
    """Measure every `step`th frame of a clip and of its avatar, as (performer, avatar) x frames x NAMES."""
    states, measure = list(track_file(clip))[::step], measurer()
    with open_frames(clip) as frames:
        filmed = [distances(measure(frame.image, frame.time)) for frame in islice(frames, 0, None, step)]
    measure = measurer()
    return np.array(
        [filmed, [distances(measure(renderer.render(state)[..., :3], state.time)) for state in states]]
    )


def fits(curves: NDArray[Any]) -> dict[str, tuple[float, float]]:
    """Pearson's r and the slope of the avatar against the performer, for each measure that moves."""
    performer, avatar = curves[:, ~np.isnan(curves).any(axis=(0, 2))].mT
    return {
        name: (pearson(real, drawn), float(np.polyfit(real, drawn, 1)[0]))
        for name, real, drawn in zip(NAMES, performer, avatar, strict=True)
        if np.ptp(real) > _LEAST_MOVE_MM
    }


def clips(part: Part) -> list[Path]:
    return [clip for pattern in _CLIPS for clip in files(DATA, pattern, part)]


def mimicry(
    part: Part, track_file: TrackFile = open_states, measurer: Callable[[], Measurer] = own_landmarks
) -> Figures:
    """The median r and slope over the clips, which by default are tracked as `mien render` tracks them."""
    with OffscreenRenderer(_AVATAR_SIZE) as renderer:
        results = [fits(compare(clip, renderer, measurer, _STEP, track_file)) for clip in clips(part)]
    return {
        f"Mimicry, {name}: {figure}": float(
            np.median([each[name][column] for each in results if name in each])
        )
        for name in NAMES
        for column, figure in enumerate(("r", "slope"))
    }
