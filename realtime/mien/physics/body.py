"""A seated body under the tracked head: it leans, sways and breathes.

Axes are the head's: +x the performer's left, +y up, +z toward the camera.
"""

import math
from collections.abc import Container
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from mien.face.clock import Clock
from mien.face.easing import EASE_SECONDS, HOLD_SECONDS, ramp
from mien.face.state import FaceState, Pose

SPINE = ("spine", "chest", "upperChest")  # VRM's names, from the hips up
BREATH_SECONDS = 4.2
# Each triple is yaw, pitch and roll.
_TURN_SHARES = np.array([0.2, 0.1, 0.15])  # the shares of the head's turn that the chest follows
_MOST_DEGREES = np.array([14.0, 8.0, 10.0])  # more would carry the head out of a close picture
_SWAY_DEGREES, _SWAY_SECONDS = np.array([0.7, 0.0, 0.35]), np.array([11.3, 1.0, 7.1])
# The lean for each metre that the head moves. It is two thirds of what a spine of 55 cm would need.
_DEGREES_PER_METRE = 70.0
_REACH = 0.3  # metres: a head farther than this from its usual place drags that place along
# Time constants with which the usual place follows the head: at first, and in the long run.
_HABIT_SECONDS = 2.0, 30.0
_LAG_SECONDS = 0.11  # time constant of two filters in series, which make a critically damped spring
_NECK_SHARE = 0.4  # the neck's share of the head's turn relative to the chest
_BREATH_ARCH, _BREATH_SHRUG = 1.0, 2.0  # degrees of the chest and the shoulders, with full lungs


@dataclass(frozen=True)
class Posture:
    """How the body leans and breathes at one moment. `Posture()` is upright and still."""

    lean: Pose = field(default_factory=Pose)  # the chest's turn on the hips; it has no position
    breath: float = 0.0  # from 0, breathed out, to 1

    def turns(self, head: Pose, bones: Container[str]) -> dict[str, NDArray[np.float64]]:
        """Each bone's own 3 x 3 turn from rest, for `head` and for the moving VRM bones among `bones`.

        Chained from the hips up they give `head.rotation()`, whichever bones there are.
        """
        turns, below = {}, np.eye(3)
        spine = [bone for bone in SPINE if bone in bones]
        for count, bone in enumerate(spine, 1):
            share, arch = count / len(spine), _BREATH_ARCH * self.breath * (count == len(spine))
            whole = Pose(self.lean.yaw * share, self.lean.pitch * share + arch, self.lean.roll * share)
            turns[bone] = below.T @ whole.rotation()
            below = whole.rotation()
        for side, sign in (("left", 1), ("right", -1)):
            if f"{side}Shoulder" in bones:
                shrug = Pose(roll=sign * _BREATH_SHRUG * self.breath).rotation()
                turns[f"{side}Shoulder"] = shrug
                if f"{side}UpperArm" in bones:
                    turns[f"{side}UpperArm"] = shrug.T  # so that the arm still hangs
        turns["head"] = below.T @ head.rotation()
        if "neck" in bones:
            left = Pose.from_rotation(turns["head"])
            neck = Pose(left.yaw * _NECK_SHARE, left.pitch * _NECK_SHARE, left.roll * _NECK_SHARE).rotation()
            turns.update(neck=neck, head=neck.T @ turns["head"])
        return turns


class Body:
    """Works out the body's posture from the head's pose. Call `step` with every state.

    After a cut in time, the posture depends only on that state's head angles.
    """

    def __init__(self) -> None:
        self._clock = Clock()
        self._age = 0.0  # seconds since the last cut
        # Seconds for which the head's position has been known since the cut, and for which it has now been
        # unknown.
        self._seen = self._unseen = 0.0
        self._usual: NDArray[np.float64] | None = None
        self._offset = np.zeros(3)  # metres from the usual place
        self._filters = np.zeros((2, 3))

    def step(self, state: FaceState) -> Posture:
        seconds = self._clock.tick(state)
        if seconds is None:
            self._age, self._seen, self._usual, self._offset = 0.0, 0.0, None, np.zeros(3)
        pose = state.pose
        left, up, forward = self._displacement(state, seconds or 0.0)
        wanted = _TURN_SHARES * np.nan_to_num([pose.yaw, pose.pitch, pose.roll], posinf=0, neginf=0)
        wanted += _DEGREES_PER_METRE * np.array([0.0, up / 2 - forward, -left])  # a lower head stoops
        wanted = _MOST_DEGREES * np.tanh(wanted / _MOST_DEGREES)
        if seconds is None:
            self._filters[:] = wanted
        else:
            self._age += seconds
            # This is the filters' exact solution, so every frame rate gives the same path.
            first, second = self._filters - wanted
            lags = seconds / _LAG_SECONDS
            self._filters = wanted + math.exp(-lags) * np.array([first, second + lags * first])
        sway = _SWAY_DEGREES * np.sin(2 * math.pi * self._age / _SWAY_SECONDS)
        breath = math.sin(math.pi * self._age / BREATH_SECONDS) ** 2
        return Posture(Pose(*(self._filters[1] + sway).tolist()), breath)

    def _displacement(self, state: FaceState, seconds: float) -> NDArray[np.float64]:
        """The head's offset from its usual place, in metres. With no position, it is held and then fades."""
        place = np.array([state.pose.x, state.pose.y, state.pose.z])
        if not (state.found and place.any() and np.isfinite(place).all()):
            self._unseen += seconds
            return self._offset * ramp(self._unseen, HOLD_SECONDS + EASE_SECONDS, HOLD_SECONDS)
        self._seen, self._unseen = self._seen + seconds, 0.0
        habit = min(_HABIT_SECONDS[0] + 2 * self._seen, _HABIT_SECONDS[1])
        offset = np.zeros(3) if self._usual is None else place - self._usual
        self._offset = np.clip(offset, -_REACH, _REACH) * math.exp(-seconds / habit)
        self._usual = place - self._offset
        return self._offset
