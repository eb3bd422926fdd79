"""Between FAP files and FaceStates, with FAPs measured on the person's own face where there are landmarks."""

import logging
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.errors import MienError
from mien.face import CHANNELS, Pose
from mien.face.easing import RestEaser
from mien.face.mpeg4 import FapMeter, FapSequence, clip_faps
from mien.face.similarity import similarity_2d
from mien.face.wireframe import wireframe
from mien.files import PathLike
from mien.physics.fap import node_movements, play_faps, state_faps, without_presets
from mien.sessions.formats.fap import read_fap, write_fap
from mien.sessions.session import Session
from mien.sessions.stream import StateStream

log = logging.getLogger(__name__)

_RIGID = (
    "eye_outer_right", "eye_inner_right", "eye_inner_left", "eye_outer_left",
    "nose_root", "nose_bridge", "nose_ridge", "ear_top_right", "ear_top_left",
)  # fmt: skip
_CALM_SHARE = 0.15  # of the frames, taken for the neutral face
_LARGEST_TURN = 50.0  # degrees; past this, landmarks say too little about the front of the face
_DEPTH_PRIOR = 0.002  # a head that turns less than this (a variance of tangents) keeps the average depths
_BLOCK = 1024  # frames worked on at once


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
    """What landmarks do not show (depth, the tongue, the eyeballs) comes from the channels, on the head."""
    sequence = state_faps(map(RestEaser(), session), fps)
    count = session.landmarks.shape[1]
    if count not in (68, len(wireframe().names)):
        return sequence
    usable = ~np.isnan(session.landmarks[:, 0, 0]) & (
        np.abs(session.poses[:, :2]).max(axis=1) < _LARGEST_TURN
    )
    usable[usable] = np.ptp(session.landmarks[usable], axis=1).min(axis=1) > 0
    if not usable.any():
        return sequence
    frames = np.flatnonzero(usable)
    blocks = np.array_split(frames, len(frames) // _BLOCK + 1)
    sample = frames[:: len(blocks)]
    depths = _own_depths(session, sample)
    neutral = _neutral_face(session, sample, depths)
    known = {point: node for point, node in wireframe().feature_points.items() if node < count}
    try:
        meter = FapMeter(neutral, known)
    except MienError as error:
        log.warning("%s: %s; the FAPs come from the channels alone", session.source or "the take", error)
        return sequence
    for block in blocks:
        measured = meter.values(_from_the_front(session, block, depths) - neutral)
        sequence.values[np.ix_(np.asarray(block), np.flatnonzero(meter.mask))] = clip_faps(measured)[
            :, meter.mask
        ]
    return sequence


def _rotations(session: Session, frames: NDArray[np.intp]) -> NDArray[np.float64]:
    return np.array([Pose(*angles).rotation() for angles in session.poses[frames, :3].tolist()])


def _shifts(rotations: NDArray[np.float64]) -> NDArray[np.float64]:
    """T x 2: how far a node seems to move across the face for each centimetre that it stands forward."""
    return np.linalg.solve(rotations[:, :2, :2], rotations[:, :2, 2:])[..., 0].astype(np.float64)


def _from_the_front(session: Session, frames: NDArray[np.intp], depths: NDArray[Any]) -> NDArray[np.float64]:
    """T x N x 2 centimetres in the head's frame: landmarks with the head's turn, size and place taken out."""
    rotations = _rotations(session, frames)
    upward = session.landmarks[frames] * (1.0, -1.0)
    unturned = np.linalg.solve(rotations[:, :2, :2], upward.transpose(0, 2, 1))
    seen = unturned[:, 0] + 1j * unturned[:, 1]
    parallax = (_shifts(rotations) @ (1, 1j))[:, None] * depths
    rigid = wireframe().nodes(*_RIGID)
    expected = wireframe().rest[rigid, :2] @ (1, 1j) + parallax[:, rigid]
    factor, shift = similarity_2d(seen[:, rigid], expected)
    points = factor * seen + shift - parallax
    return np.stack([points.real, points.imag], axis=-1)


def _without_expression(session: Session, frames: NDArray[np.intp], depths: NDArray[Any]) -> NDArray[Any]:
    movements = node_movements()[1][:, : len(depths), :2]
    expression = np.tensordot(session.channels[frames, : len(CHANNELS)], movements, 1)
    return _from_the_front(session, frames, depths) - expression


def _own_depths(session: Session, frames: NDArray[np.intp]) -> NDArray[np.float64]:
    """Each node's depth on this face, from how it seems to slide as the head turns."""
    depths = wireframe().rest[: session.landmarks.shape[1], 2]
    points, shifts = _without_expression(session, frames, depths), _shifts(_rotations(session, frames))
    shifts -= shifts.mean(axis=0)
    return depths + np.einsum("tnd,td->n", points, shifts) / ((shifts**2).sum() + _DEPTH_PRIOR * len(frames))


def _neutral_face(session: Session, frames: NDArray[np.intp], depths: NDArray[Any]) -> NDArray[np.float64]:
    """From the calmest frames, less what expression remains in them."""
    effort = np.linalg.norm(node_movements()[1], axis=(1, 2))
    order = np.argsort(session.channels[frames, : len(CHANNELS)] @ effort, kind="stable")
    calm = frames[order[: max(1, round(_CALM_SHARE * len(frames)))]]
    return np.median(_without_expression(session, calm, depths), axis=0)
