"""One step of VRM's spring bones: Verlet integration of each tail, a fixed length, then the colliders.

A joint needs its parent's result, so the joints of one depth are solved together.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.gltf.rotations import turns_about
from mien.gltf.spring_bones import Collider, Joint

STEP_SECONDS = 1 / 60  # VRM's drag is per step, and artists tune it at this rate
_MOST_PUSHES = 4  # colliders that move one tail in one step
_TINY = 1e-12
_ASIDE = np.array([3e-9, 5e-9, 7e-9])  # a tiny offset that gives a zero vector a direction

Floats = NDArray[np.float64]


class Swing:
    """Simulates the spring joints.

    `row_of` gives the row of `motions` and `turns` that a node follows, and `parents` gives each row's
    parent.
    """

    def __init__(
        self,
        joints: Sequence[Joint],
        row_of: Callable[[int | None], int],
        parents: NDArray[np.intp],
        pivots: Floats,
    ) -> None:
        self.rows = np.array([row_of(joint.node) for joint in joints])
        depths = np.zeros(len(parents), np.intp)
        swings = np.isin(np.arange(len(parents)), self.rows)
        for row in range(1, len(parents)):
            depths[row] = depths[parents[row]] + swings[row]
        self._colliders = _Colliders(list(dict.fromkeys(c for j in joints for c in j.colliders)), row_of)
        self._levels = []
        for depth in np.unique(depths[self.rows]):
            chosen = np.flatnonzero(depths[self.rows] == depth)
            rows = self.rows[chosen]
            level = _Level(
                [joints[i] for i in chosen.tolist()], rows, parents[rows], pivots[rows], self._colliders
            )
            self._levels.append((chosen, level))
        self._rest = np.array([joint.tail for joint in joints])
        self._centres = np.array([row_of(joint.centre) for joint in joints])
        self._inertia = 1 - np.array([[joint.drag] for joint in joints])
        self._fall = STEP_SECONDS * np.array([joint.gravity for joint in joints])
        self._tails = self._before = self._rest  # now and a step ago, as if their centres had not moved

    def restart(self, motions: Floats) -> None:
        """Stop the tails, and put each at its rest position under these motions."""
        self._tails = self._before = _undone(motions[self._centres], _moved(motions[self.rows], self._rest))

    def step(self, motions: Floats, turns: Floats, *, most_inertia: float = 1.0) -> float:
        """Advance by one step, and rewrite the joints' rows of both arrays.

        Returns the farthest that a tail moved along any axis.
        """
        centres = motions[self._centres]
        coasted = self._tails + (self._tails - self._before) * np.minimum(self._inertia, most_inertia)
        tails = _moved(centres, coasted) + self._fall
        self._colliders.move(motions)
        for chosen, level in self._levels:
            tails[chosen] = level.solve(tails[chosen], motions, turns)
        self._before, self._tails = self._tails, _undone(centres, tails)
        return float(np.abs(self._tails - self._before).max())


class _Level:
    def __init__(
        self, joints: Sequence[Joint], rows: Any, parents: Any, heads: Floats, colliders: "_Colliders"
    ) -> None:
        self._rows, self._parents, self._heads, self._colliders = rows, parents, heads, colliders
        bones = np.array([joint.tail for joint in joints]) - heads
        self._lengths = np.linalg.norm(bones, axis=1, keepdims=True)
        self._axes = bones / self._lengths
        pulls = self._axes * STEP_SECONDS * np.array([[joint.stiffness] for joint in joints])
        self._columns = np.zeros((len(joints), 4, 2))  # the head as a point, and the pull as a direction
        self._columns[:, :3, 0], self._columns[:, 3, 0], self._columns[:, :3, 1] = heads, 1, pulls
        self._flips = _half_turns(self._axes)
        self._unopposed = self._axes + 1e-7 * np.cross(self._axes, _unit(_ASIDE[None]))
        pairs = [(i, colliders.index[item]) for i, joint in enumerate(joints) for item in joint.colliders]
        self._pair_joints, self._pair_colliders = np.array(pairs, np.intp).reshape(-1, 2).T
        self._pair_radii = np.array([joint.radius for joint in joints])[self._pair_joints]

    def solve(self, tails: Floats, motions: Floats, turns: Floats) -> Floats:
        above = motions[self._parents]
        placed = above @ self._columns
        heads = placed[:, :3, 0]
        ways = _unit(tails + placed[:, :3, 1] - heads)
        if len(self._pair_joints):
            self._collide(heads, ways)
        # Two half turns, about the rest axis and about the bisector, make the shortest turn.
        bisectors = _unit(self._unopposed + (ways[:, None] @ above[:, :3, :3])[:, 0])
        turns[self._rows] = own = _half_turns(bisectors) @ self._flips
        motions[self._rows] = above @ turns_about(self._heads, own)
        return heads + ways * self._lengths

    def _collide(self, heads: Floats, ways: Floats) -> None:
        """Push each tail out of its colliders in the file's order, by changing `ways`."""
        joints, colliders, radii = self._pair_joints, self._pair_colliders, self._pair_radii
        for _ in range(_MOST_PUSHES):
            tails = heads + ways * self._lengths
            gaps, outward = self._colliders.gaps(colliders, tails.take(joints, 0), radii)
            if not len(hits := np.flatnonzero(gaps < 0)):
                return
            hit = joints[hits]
            first = np.ones(len(hits), bool)
            first[1:] = hit[1:] != hit[:-1]
            hits, hit = hits[first], hit[first]
            ways[hit] = _unit(tails[hit] - gaps[hits, None] * _unit(outward[hits]) - heads[hit])
            done = np.full(len(heads), len(joints))
            done[hit] = hits
            if not len(later := np.flatnonzero(np.arange(len(joints)) > done[joints])):
                return
            joints, colliders, radii = joints[later], colliders[later], radii[later]


class _Colliders:
    def __init__(self, colliders: Sequence[Collider], row_of: Callable[[int | None], int]) -> None:
        self.index = {collider: index for index, collider in enumerate(colliders)}
        self._rows = np.array([row_of(collider.node) for collider in colliders], np.intp)
        self._planes = np.array([collider.normal is not None for collider in colliders], bool)
        self._signs = np.array([-1.0 if collider.inside else 1.0 for collider in colliders])
        self._radii = np.array([collider.radius for collider in colliders])
        self._rest = np.zeros((len(colliders), 4, 2))  # the start as a point, and the length or the normal
        for columns, item in zip(self._rest, colliders, strict=True):
            columns[:, 0] = *item.start, 1
            columns[:3, 1] = item.end - item.start if item.normal is None else item.normal
        self._squares = np.maximum((self._rest[:, :, 1] ** 2).sum(1), _TINY)
        self._only_spheres = not self._rest[:, :, 1].any()
        self._only_solids = not self._planes.any() and bool((self._signs > 0).all())
        self._starts = self._spans = np.zeros((0, 3))

    def move(self, motions: Floats) -> None:
        placed = motions[self._rows, :3] @ self._rest
        self._starts, self._spans = placed[..., 0].copy(), placed[..., 1].copy()

    def gaps(self, which: NDArray[np.intp], points: Floats, radii: Floats) -> tuple[Floats, Floats]:
        """Each ball's gap from its collider, and the direction that frees it (not normalised)."""
        outward = points - self._starts.take(which, 0)
        if not self._only_spheres:
            spans = self._spans.take(which, 0)
            along = np.einsum("ij,ij->i", outward, spans) / self._squares[which]
            outward -= spans * np.minimum(np.maximum(along, 0), 1)[:, None]
        gaps = np.sqrt(np.einsum("ij,ij->i", outward, outward)) - self._radii[which]
        if not self._only_solids:
            gaps, outward = gaps * self._signs[which], outward * self._signs[which, None]
            if (planes := self._planes[which]).any():
                gaps[planes], outward[planes] = along[planes], spans[planes]
        return gaps - radii, outward


def _unit(vectors: Floats) -> Floats:
    vectors = vectors + _ASIDE * 1e-3
    return vectors / np.sqrt(np.einsum("ij,ij->i", vectors, vectors))[:, None]


_IDENTITY = np.eye(3)


def _half_turns(axes: Floats) -> Floats:
    return 2 * axes[:, :, None] * axes[:, None] - _IDENTITY


def _moved(motions: Floats, points: Floats) -> Floats:
    return (motions[:, :3, :3] @ points[..., None])[..., 0] + motions[:, :3, 3]


def _undone(motions: Floats, points: Floats) -> Floats:
    return ((points - motions[:, :3, 3])[:, None] @ motions[:, :3, :3])[:, 0]
