"""A take's landmarks as seen from the front, with the head's turn, size and place taken out."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.face import CHANNELS, Pose
from mien.face.layouts import layout_of
from mien.face.mpeg4 import FapMeter
from mien.face.similarity import similarity_2d
from mien.face.wireframe import wireframe
from mien.physics.fap import node_movements
from mien.sessions.session import Session

Indices = NDArray[np.intp]

_RIGID = (
    "eye_outer_right", "eye_inner_right", "eye_inner_left", "eye_outer_left",
    "nose_root", "nose_bridge", "nose_ridge", "ear_top_right", "ear_top_left",
)  # fmt: skip
_CALM_SHARE = 0.15  # the share of the frames from which the neutral face is taken
_LARGEST_TURN = 50.0  # degrees; past this, landmarks say too little about the front of the face
_DEPTH_PRIOR = 0.002  # a head that turns less than this (a variance of tangents) keeps the average depths
_BLOCK = 1024  # frames worked on at once


def usable_frames(session: Session) -> Indices:
    """The indices of the frames whose landmarks show the front of a face."""
    if not session.landmarks.size:
        return np.zeros(0, np.intp)
    usable = np.isfinite(session.landmarks).all(axis=(1, 2))
    usable &= np.abs(session.poses[:, :2]).max(axis=1) < _LARGEST_TURN
    usable[usable] = np.ptp(session.landmarks[usable], axis=1).min(axis=1) > 0
    return np.flatnonzero(usable)


class FrontalFace:
    """Gives a session's landmarks as seen from the front, as K x 2 centimetres in the head's frame.

    It raises MienError if the landmarks do not form a face.
    """

    def __init__(self, session: Session, frames: Indices) -> None:
        self._session = session
        rows = layout_of(session.landmarks[frames[0]]).nodes
        names = [name for name in wireframe().names if name in rows]
        self._rows = [rows[name] for name in names]
        self._rigid = [names.index(name) for name in _RIGID if name in rows]
        self.nodes = wireframe().nodes(*names)
        """The K nodes of the wireframe that the landmarks have."""
        self.blocks = np.array_split(frames, len(frames) // _BLOCK + 1)
        """The frames, in parts small enough for `points`."""

        sample = frames[:: len(self.blocks)]
        self._depths = wireframe().rest[self.nodes, 2]
        self._depths = self._own_depths(sample)
        effort = np.linalg.norm(node_movements()[1], axis=(1, 2))
        order = np.argsort(session.channels[sample, : len(CHANNELS)] @ effort, kind="stable")
        self.calm = sample[order[: max(1, round(_CALM_SHARE * len(sample)))]]
        """The frames with the least expression."""
        self.neutral = np.median(self._without_expression(self.calm), axis=0)
        points = wireframe().feature_points.items()
        self.meter = FapMeter(self.neutral, {p: self.nodes.index(n) for p, n in points if n in self.nodes})

    def points(self, frames: Indices) -> NDArray[np.float64]:
        rotations = self._rotations(frames)
        upward = self._session.landmarks[frames][:, self._rows] * (1.0, -1.0)
        unturned = np.linalg.solve(rotations[:, :2, :2], upward.transpose(0, 2, 1))
        seen = unturned[:, 0] + 1j * unturned[:, 1]
        parallax = (_shifts(rotations) @ (1, 1j))[:, None] * self._depths
        rigid = self._rigid
        expected = wireframe().rest[self.nodes][rigid, :2] @ (1, 1j) + parallax[:, rigid]
        factor, shift = similarity_2d(seen[:, rigid], expected)
        points = factor * seen + shift - parallax
        return np.stack([points.real, points.imag], axis=-1)

    def _rotations(self, frames: Indices) -> NDArray[np.float64]:
        return np.array([Pose(*angles).rotation() for angles in self._session.poses[frames, :3].tolist()])

    def _without_expression(self, frames: Indices) -> NDArray[Any]:
        movements = node_movements()[1][:, self.nodes, :2]
        return self.points(frames) - np.tensordot(
            self._session.channels[frames, : len(CHANNELS)], movements, 1
        )

    def _own_depths(self, frames: Indices) -> NDArray[np.float64]:
        """Each node's depth on this face, from how it seems to slide as the head turns."""
        points, shifts = self._without_expression(frames), _shifts(self._rotations(frames))
        shifts -= shifts.mean(axis=0)
        slide = np.einsum("tnd,td->n", points, shifts)
        return self._depths + slide / ((shifts**2).sum() + _DEPTH_PRIOR * len(frames))


def _shifts(rotations: NDArray[np.float64]) -> NDArray[np.float64]:
    """T x 2: how far a node seems to move across the face for each centimetre that it stands forward."""
    return np.linalg.solve(rotations[:, :2, :2], rotations[:, :2, 2:])[..., 0].astype(np.float64)
