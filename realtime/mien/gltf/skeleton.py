"""The bones that move: those that follow the face and the body, constrained ones, and spring bones.

Each such bone has a row in the arrays, and row 0 stands for everything that stays still. A bone's turn is a
rotation about its position in the standing pose, in the scene's axes. Its motion is the 4 x 4 transform of
everything that follows it.
"""

import math
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from mien.face.clock import Clock
from mien.face.state import FaceState
from mien.gltf.arms import arm_turns
from mien.gltf.constraints import Constraint
from mien.gltf.model import Model
from mien.gltf.rotations import Matrix, between, turns_about
from mien.gltf.swing import STEP_SECONDS, Swing
from mien.physics.body import Body, Posture

# The most spring steps in one frame, so that a slow frame cannot make the next one slower still.
_MOST_STEPS = 12
# Settling takes at most this many steps, with inertia capped at this value. It ends once no tail moves this
# many metres in a step.
_SETTLING_STEPS, _SETTLING_INERTIA, _SETTLED = 90, 0.6, 2e-5
_ON_TIME = 1e-6  # the tolerance for rounding errors in time, as a share of a step


class Skeleton:
    """Poses a model's moving bones.

    Call `step` with every state. `body` and `arms`, the name of an arm pose, can be assigned at any time.
    """

    def __init__(self, model: Model) -> None:
        self.body, self.arms = True, "straight"
        self._model, scene = model, model.scene
        driven = {*(joint.node for joint in model.joints), *(item.node for item in model.constraints)}
        self._arms = {role: node for role, node in model.arms.items() if node not in driven}
        self._bones = {**self._arms, **model.trunk, **model.bones}
        moving = {*self._bones.values(), *(joint.node for joint in model.joints)}
        self._constraints = [item for item in model.constraints if item.node not in moving]
        moving.update(item.node for item in self._constraints)
        self._nodes = [-1, *(node for node in scene.order if node in moving)]
        self._own_rows = {node: row for row, node in enumerate(self._nodes) if row}
        self._rows: dict[int | None, int] = {}
        for node in scene.order:
            self._rows[node] = self._own_rows.get(node) or self.row(scene.parents.get(node))
        self._parents = np.array([0, *(self.row(scene.parents.get(node)) for node in self._nodes[1:])])
        self._pivots = scene.world[self._nodes, :3, 3]
        depths = np.zeros(len(self._nodes), np.intp)
        for row in range(1, len(depths)):
            depths[row] = depths[self._parents[row]] + 1
        self._levels = [np.flatnonzero(depths == depth) for depth in range(1, depths.max() + 1)]
        involved = {node for item in self._constraints for node in (item.node, item.source)}
        self._frames = {node: (scene.parent_axes(node), scene.rotation(node)) for node in involved}
        self._swing = Swing(model.joints, self.row, self._parents, self._pivots) if model.joints else None
        self._clock, self._body = Clock(), Body()
        self._turns = np.tile(np.eye(3), (len(self._nodes), 1, 1))
        self._swung = self._turns, self._turns  # the turns after each of the last two spring steps
        self._lag = 0.0  # the time from the last spring step to the last state, in steps
        self.motions = self._chained(self._turns)

    def row(self, node: int | None) -> int:
        """The row that a node follows."""
        return self._rows.get(node, 0)

    def skin(self) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
        """For each vertex, the four rows that it follows most, and how far, largest first. Both are N x 4."""
        influence = self._model.geometry.influence.tocoo()
        rows = np.array([self.row(node) for node in range(influence.shape[1])])[influence.col]
        count = influence.shape[0]
        merged = sparse.csr_array((influence.data, (influence.row, rows)), (count, len(self._nodes))).tocoo()
        order = np.lexsort((-merged.data, merged.row))
        vertices = merged.row[order]
        ranks = np.arange(len(order)) - np.searchsorted(vertices, vertices)
        kept = ranks < 4
        bones, shares = np.zeros((2, count, 4), np.float32)
        bones[vertices[kept], ranks[kept]] = merged.col[order[kept]]
        shares[vertices[kept], ranks[kept]] = merged.data[order[kept]]
        return bones, shares / shares.sum(1, keepdims=True)

    def step(self, state: FaceState) -> None:
        """Update `motions` for this state. A state whose head angles are not finite is ignored."""
        if not math.isfinite(state.pose.yaw + state.pose.pitch + state.pose.roll):
            return
        seconds, posture = self._clock.tick(state), self._body.step(state)
        by_role, arms = self._model.turns(state, posture if self.body else Posture()), arm_turns(self.arms)
        by_role |= {
            role: by_role[role] @ arms[role] if role in by_role else arms[role] for role in self._arms
        }
        turns = self._posed(by_role, seconds is None)
        if self._swing:
            if seconds is None:
                self._settle(self._swing, turns)
            else:
                self._advance(self._swing, turns, min(seconds / STEP_SECONDS, _MOST_STEPS))
            before, after = (swung[self._swing.rows] for swung in self._swung)
            turns[self._swing.rows] = between(before, after, 1 + self._lag)
        self._turns, self.motions = turns, self._chained(turns)

    def _posed(self, by_role: Mapping[str, Matrix], afresh: bool) -> NDArray[np.float64]:
        """The turns of the posed and constrained bones.

        Spring bones keep their last turns, which a constraint may copy.
        """
        turns = np.tile(np.eye(3), (len(self._nodes), 1, 1)) if afresh else self._turns.copy()
        for role, node in self._bones.items():
            turns[self._own_rows[node]] = by_role[role]
        for item in self._constraints:
            turns[self._own_rows[item.node]] = self._constrained(item, turns)
        return turns

    def _constrained(self, item: Constraint, turns: NDArray[np.float64]) -> Matrix:
        (axes, standing), (source_axes, source) = self._frames[item.node], self._frames[item.source]
        source = source_axes.T @ turns[self._own_rows.get(item.source, 0)] @ source_axes @ source
        toward = self._model.scene.position(item.source)
        # Move the source to where it is now, then undo the motion of the node's parent.
        if item.kind == "aim":
            row = self._own_rows[item.node]
            for up in self._line(self.row(item.source)):
                toward = self._pivots[up] + turns[up] @ (toward - self._pivots[up])
            for down in reversed(self._line(int(self._parents[row]))):
                toward = self._pivots[down] + turns[down].T @ (toward - self._pivots[down])
            toward = axes.T @ (toward - self._pivots[row])
        return axes @ item.rotation(source, toward) @ standing.T @ axes.T

    def _line(self, row: int) -> list[int]:
        """A row and those above it."""
        rows = []
        while row:
            rows.append(row)
            row = int(self._parents[row])
        return rows

    def _settle(self, swing: Swing, posed: NDArray[np.float64]) -> None:
        turns, motions = posed.copy(), self._chained(posed)
        swing.restart(motions)
        for _ in range(_SETTLING_STEPS):
            if swing.step(motions, turns, most_inertia=_SETTLING_INERTIA) < _SETTLED:
                break
        self._swung, self._lag = (turns, turns), 0.0

    def _advance(self, swing: Swing, posed: NDArray[np.float64], steps: float) -> None:
        """Advance the springs in steps of a fixed length, each with the pose interpolated to its own time."""
        self._lag += steps
        while self._lag > 1 - _ON_TIME:
            self._lag -= 1
            turns = between(self._turns, posed, 1 - self._lag / max(steps, _ON_TIME))
            swing.step(self._chained(turns), turns)
            self._swung = self._swung[1], turns

    def _chained(self, turns: NDArray[np.float64]) -> NDArray[np.float64]:
        motions = turns_about(self._pivots, turns)
        for rows in self._levels[1:]:
            motions[rows] = motions.take(self._parents[rows], 0) @ motions.take(rows, 0)
        return motions
