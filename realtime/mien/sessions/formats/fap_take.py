"""Converts between FAP files and FaceStates.

Where there are landmarks, FAPs are measured on the person's own face.
"""

import logging
from pathlib import Path

import numpy as np

from mien.errors import MienError
from mien.face.easing import RestEaser
from mien.face.mpeg4 import FapSequence, clip_faps
from mien.files import PathLike
from mien.physics.fap import play_faps, state_faps, without_presets
from mien.sessions.formats.fap import read_fap, write_fap
from mien.sessions.frontal import FrontalFace, usable_frames
from mien.sessions.session import Session
from mien.sessions.stream import StateStream

log = logging.getLogger(__name__)


def read_fap_take(path: PathLike) -> StateStream:
    sequence = read_fap(path)
    return StateStream(
        lambda: play_faps(sequence), sequence.fps, len(sequence), source=Path(path).name, faps=sequence
    )


def write_fap_take(path: PathLike, stream: StateStream, *, fps: float | None = None) -> None:
    fps = max(1, round(fps or stream.fps))
    if stream.faps is None:
        write_fap(path, session_faps(Session.from_states(stream.resampled(fps)), fps))
    else:
        write_fap(path, without_presets(stream.faps), fps=fps)


def session_faps(session: Session, fps: float) -> FapSequence:
    """Measure a session's FAPs from its landmarks.

    What landmarks do not show (depth, the tongue, the eyeballs) comes from playing the channels on the
    built-in head.
    """
    sequence = state_faps(map(RestEaser(), session), fps)
    if not len(frames := usable_frames(session)):
        return sequence
    try:
        face = FrontalFace(session, frames)
    except MienError as error:
        log.warning("%s: %s; the FAPs come from the channels alone", session.source or "the take", error)
        return sequence
    for block in face.blocks:
        measured = face.meter.values(face.points(block) - face.neutral)
        sequence.values[block] = np.where(face.meter.mask, clip_faps(measured), sequence.values[block])
    return sequence
