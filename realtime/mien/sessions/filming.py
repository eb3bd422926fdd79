"""A take drawn on an avatar, into a movie or one picture."""

import logging
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from mien.errors import file_error
from mien.face import FaceState
from mien.files import PathLike
from mien.media.pictures import ALPHA_SUFFIXES, PictureSink, write_image
from mien.render.look import parse_background
from mien.sessions.inputs import with_progress
from mien.sessions.stream import USUAL_FPS, StateStream

if TYPE_CHECKING:
    from mien.render import OffscreenRenderer

log = logging.getLogger(__name__)

_SLOWEST_FPS, _FASTEST_FPS = 9.5, 240.5


def check_background(path: PathLike, background: str) -> None:
    """Refuse a transparent background for a file that cannot hold one."""
    if not parse_background(background)[3] and Path(path).suffix.lower() not in ALPHA_SUFFIXES:
        raise file_error(path, "cannot be transparent: use .webm, .mov, .gif or .png, or --background lime")


def film(
    path: PathLike, stream: StateStream, renderer: "OffscreenRenderer", *, fps: float | None = None
) -> int:
    """Write a movie with the take's sound, and return its number of frames.

    The rate is `fps`, or else the take's own if players can show it.
    """
    if fps is None and stream.fps > _FASTEST_FPS:
        log.warning("%s: its %.0f frames a second are shown at %.0f", stream.source, stream.fps, USUAL_FPS)
        slowing = stream.fps / USUAL_FPS
        stream = stream.through(
            lambda states: (replace(state, time=state.time * slowing) for state in states)
        )
        stream = replace(stream, fps=USUAL_FPS, sound=None)
    fps = fps or (stream.fps if stream.fps > _SLOWEST_FPS else USUAL_FPS)
    with PictureSink(path, fps) as sink:
        for state in _with_warnings(with_progress(stream.resampled(fps), "Rendering")):
            if stream.sound and not sink.count:
                sink.sound = stream.sound.shifted(state.time)
            sink.write(renderer.render(state))
    return sink.count


def photograph(
    path: PathLike, stream: StateStream, renderer: "OffscreenRenderer", *, at: float | None = None
) -> float:
    """Write the face `at` seconds into the take, or else at its most expressive. Returns that moment."""
    start = chosen = None
    for state in _with_warnings(with_progress(stream, "Reading")):
        start = state.time if start is None else start
        if chosen is None or at is not None or _expressiveness(state) > _expressiveness(chosen):
            chosen = state
        if at is not None and state.time - start >= at - 0.5 / stream.fps:
            break
    assert start is not None and chosen is not None
    if at is not None and not 0 <= at <= chosen.time - start + 1 / stream.fps:
        raise file_error(path, f"was not written, as the take has no frame at {at:g} s")
    write_image(path, renderer.still(chosen))
    return chosen.time - start


def _expressiveness(state: FaceState) -> float:
    """How expressive a face is, for choosing a still.

    Glances do not count, and shut eyes count against it.
    """
    if not state.found:
        return -float("inf")
    moved = sum(
        value for name, value in state.channels.items() if not name.startswith(("eyeLook", "eyeBlink"))
    )
    return moved - state.channels["eyeBlinkLeft"] - state.channels["eyeBlinkRight"]


def _with_warnings(stream: StateStream) -> Iterator[FaceState]:
    if stream.caveat:
        log.warning("%s", stream.caveat)
    return iter(stream.with_frames())
