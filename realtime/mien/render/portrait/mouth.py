"""The opening between the lips, which shaders/portrait_mouth.frag fills with teeth, tongue and darkness."""

from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.face.easing import ramp
from mien.face.state import Pose
from mien.render.portrait import teeth
from mien.render.portrait.motion import Motion
from mien.render.portrait.photo import Floats, Portrait, as_texture
from mien.render.portrait.skin import PortraitSkin, turned
from mien.render.portrait.topology import LOWER_LIP, UPPER_LIP

_COLUMNS = 21  # points of a lip's edge, as in the shader
_OVERLAP = 0.3  # centimetres round the opening that are drawn
_TONGUE_ROOM = 2.0  # below the lower lip
_TEETH_DEPTH = 0.7  # behind the lips
_USUAL_WIDTH = 4.7  # between the inner corners
_RIM = UPPER_LIP + LOWER_LIP[-2:0:-1]
_ENAMEL = np.array([0.93, 0.915, 0.875])


@cache
def _lip_curve() -> Floats:
    """Points x 20: a closed Catmull-Rom spline, along the upper lip and back along the lower."""
    count = len(_RIM)
    places = np.arange(2 * _COLUMNS - 1) * count / (2 * _COLUMNS - 2)
    starts = places.astype(int)
    powers = (places - starts)[:, None] ** np.arange(4)
    weights = powers @ np.array([[0, 2, 0, 0], [-1, 0, 1, 0], [2, -5, 4, -1], [-1, 3, -3, 1]]) / 2
    curve = np.zeros((len(places), count))
    np.put_along_axis(curve, (starts[:, None] + np.arange(-1, 3)) % count, weights, axis=1)
    return curve


def _lips(vertices: Floats) -> tuple[Floats, Floats]:
    """The inner edges of the upper and lower lip, each from the picture's left to its right."""
    rim = _lip_curve() @ vertices[_RIM]
    return rim[:_COLUMNS], rim[::-1][:_COLUMNS]


class Mouth:
    """The textures and geometry for drawing the inside of the mouth.

    `rest` has the skin's vertices in the face's resting state, which may differ from the photo.
    """

    def __init__(self, portrait: Portrait, skin: PortraitSkin, rest: Floats, white: Floats) -> None:
        self._portrait = portrait
        upper, lower = _lips(rest)
        shown_upper, shown_lower = _lips(skin.rest)
        middle = _COLUMNS // 2
        self._origin = 0.6 * upper[middle] + 0.4 * lower[middle]
        self._photo_gaps = (shown_upper - shown_lower)[:, 1]
        self._still_at_rest = np.allclose(rest, skin.rest, atol=0.03)
        # Seen from the camera, so that the teeth's pictures line up with the photo's own.
        self._flatten = portrait.axes[:, :2] @ np.linalg.inv(portrait.axes[:2, :2])
        self._softness = max(0.025, 0.75 / portrait.pixels_per_cm)

        width = np.clip(np.sqrt(np.ptp(upper[:, 0]) / _USUAL_WIDTH), 0.9, 1.12)
        rows = list(teeth.painted_rows(_ENAMEL * white, float(width), self._softness))
        x, y = teeth.grid()
        colours = portrait.sample(portrait.to_pixels(self._origin + np.dstack([x, y, np.zeros_like(x)])))
        edges = [(lip - self._origin) @ self._flatten for lip in (shown_upper, shown_lower)]
        top, bottom = (np.interp(x[0], np.maximum.accumulate(edge[:, 0]), edge[:, 1]) for edge in edges)
        own = teeth.own_upper_row(colours, top, bottom)
        self._own_teeth = own is not None
        if own is not None:
            rows[0] = own
        self._white = white
        self.pictures = {"upper_row": as_texture(rows[0]), "lower_row": as_texture(rows[1])}
        """Textures for the shader."""

    @staticmethod
    def triangles() -> NDArray[np.intp]:
        return np.array([[0, 1, 2], [1, 3, 2]])

    def attributes(self, vertices: Floats, motion: Motion) -> dict[str, Floats]:
        """A rectangle round the opening, as it is seen."""
        rim = self._seen(np.concatenate(_lips(vertices)), motion)
        low, high = rim.min(axis=0) - _OVERLAP, rim.max(axis=0) + _OVERLAP
        low[1] -= _TONGUE_ROOM * motion.tongue
        corners = np.array([(x, y) for y in (low[1], high[1]) for x in (low[0], high[0])])
        places = np.c_[corners, np.zeros(4)] @ Pose(roll=motion.pose.roll).rotation().T
        origin = turned(self._origin, motion.pose)
        return {"position": self._portrait.to_pixels(origin + places), "on_mouth": corners}

    def _seen(self, places: Floats, motion: Motion) -> Floats:
        """Project points of the head's frame to N x 2 centimetres as the camera sees them.

        The result is measured from the middle of the resting lips, with the head's roll taken out.
        """
        offsets = turned(places, motion.pose) - turned(self._origin, motion.pose)
        return offsets @ self._flatten @ Pose(roll=motion.pose.roll).rotation()[:2, :2]

    def uniforms(self, vertices: Floats, motion: Motion) -> dict[str, Any]:
        upper, lower = _lips(vertices)
        change = np.abs((upper - lower)[:, 1] - self._photo_gaps).max()
        return {
            "upper_lip": self._seen(upper, motion),
            "lower_lip": self._seen(lower, motion),
            "skull": self._seen(self._origin - np.array([0, 0, _TEETH_DEPTH]), motion)
            + _TEETH_DEPTH * self._flatten[2],
            "jaw": motion.jaw[:2],
            "reach": teeth.REACH,
            "white": self._white,
            "softness": self._softness,
            "tongue": motion.tongue,
            "lip_shadow": 0.2 if self._own_teeth else 0.5,
            "seal": 0.0 if self._still_at_rest else ramp(self._photo_gaps.max(), 0.1, 0.4),
            # Until the lips move, what the photo shows between them is better than any painting.
            "opacity": ramp(change, 0.02, 0.12) if self._still_at_rest else 1.0,
        }
