"""The mandible: a rigid bone on a hinge that can slide."""

from typing import TYPE_CHECKING

import numpy as np

from mien.face.state import Pose
from mien.physics.anatomy import Anatomy, Floats

if TYPE_CHECKING:
    from mien.physics.skin import Skin

HINGE = np.array([0.0, -2.5, -6.0])


def jaw_motion(coordinates: Floats) -> Floats:
    """The 4 x 3 matrix that takes a point (x, y, z, 1) of the mandible to its displacement.

    The coordinates are the opening and the swing to the left, in degrees, then the slide of the hinge.
    """
    opening, swing, *slide = coordinates
    turn = Pose(yaw=swing, pitch=-opening).rotation().T - np.eye(3)
    return np.vstack([turn, slide - HINGE @ turn])


def jaw_levers(head: Anatomy) -> Floats:
    """A vertices x 4 matrix. Multiplied by a jaw motion, it gives how far each vertex's anchor moves."""
    return head.jaw_share[:, None] * np.c_[head.vertices, np.ones(len(head.vertices))]


def jaw_loads(head: Anatomy, skin: "Skin") -> list[Floats]:
    """The skin's load for each of the twelve entries of a jaw motion."""
    return [skin.stretch_load(np.outer(lever, axis)) for lever in jaw_levers(head).T for axis in np.eye(3)]
