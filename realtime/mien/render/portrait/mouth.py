"""The opening between the lips, which shaders/portrait_mouth.frag fills with teeth, tongue and darkness."""

from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.face.easing import ramp
from mien.render.portrait import teeth
from mien.render.portrait.motion import Motion
from mien.render.portrait.photo import Floats, Portrait, as_texture
from mien.render.portrait.skin import Skin, turned
from mien.render.portrait.topology import LOWER_LIP, UPPER_LIP

_COLUMNS = 41
_OVERLAP = 0.2  # centimetres of each lip that the opening shades
_TONGUE_ROOM = 2.0  # below the lower lip
_TEETH_DEPTH = 0.7  # behind the lips
_USUAL_WIDTH = 4.7  # between the inner corners
_ENAMEL = np.array([0.93, 0.915, 0.875])


@cache
def _lip_curve() -> Floats:
    """Columns x 11: a Catmull-Rom spline through a lip's points."""
    last = len(UPPER_LIP) - 1
    places = np.linspace(0, last, _COLUMNS)
    starts = np.minimum(places.astype(int), last - 1)
    powers = (places - starts)[:, None] ** np.arange(4)
    weights = powers @ np.array([[0, 2, 0, 0], [-1, 0, 1, 0], [2, -5, 4, -1], [-1, 3, -3, 1]]) / 2
    curve = np.zeros((_COLUMNS, last + 1))
    np.add.at(
        curve, (np.arange(_COLUMNS)[:, None], (starts[:, None] + np.arange(-1, 3)).clip(0, last)), weights
    )
    return curve


def _lips(vertices: Floats) -> tuple[Floats, Floats]:
    return _lip_curve() @ vertices[UPPER_LIP], _lip_curve() @ vertices[LOWER_LIP]


class Mouth:
    """`rest` is the skin's vertices in the face's resting state, which may differ from the photo."""

    def __init__(self, portrait: Portrait, skin: Skin, rest: Floats, white: Floats) -> None:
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
        rows = list(teeth.painted_rows(_ENAMEL * white, width, self._softness))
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
        """Three rows of vertices: over the upper lip, under the lower, and under a tongue that is out."""
        corners = np.arange(2 * _COLUMNS).reshape(2, _COLUMNS)[:, :-1].reshape(-1, 1)
        return (corners + np.array([0, _COLUMNS, 1, 1, _COLUMNS, _COLUMNS + 1])).reshape(-1, 3)

    def attributes(self, vertices: Floats, motion: Motion) -> dict[str, Floats]:
        upper, lower = _lips(vertices)
        rows = np.array([upper, lower, lower])
        rows[..., 1] += np.array([[_OVERLAP], [-_OVERLAP], [-_OVERLAP - _TONGUE_ROOM * motion.tongue]])
        inside = np.stack(
            np.broadcast_arrays(
                upper[:, 1] - rows[..., 1], rows[..., 1] - lower[:, 1], np.linspace(-1, 1, _COLUMNS)
            ),
            axis=2,
        )
        places = rows.reshape(-1, 3)
        parallax = _TEETH_DEPTH * (
            turned(np.array([0, 0, 1.0]), motion.pose) - turned(np.zeros(3), motion.pose)
        )
        return {
            "position": self._portrait.to_pixels(turned(places, motion.pose)),
            "on_skull": (places - self._origin) @ self._flatten + parallax[:2],
            "inside": inside.reshape(-1, 3),
        }

    def uniforms(self, vertices: Floats, motion: Motion) -> dict[str, Any]:
        upper, lower = _lips(vertices)
        change = np.abs((upper - lower)[:, 1] - self._photo_gaps).max()
        return {
            "jaw": motion.jaw @ self._flatten,
            "reach": teeth.REACH,
            "white": self._white,
            "softness": self._softness,
            "tongue": motion.tongue,
            "lip_shadow": 0.2 if self._own_teeth else 0.5,
            "seal": 0.0 if self._still_at_rest else ramp(self._photo_gaps.max(), 0.1, 0.4),
            # Until the lips move, what the photo shows between them is better than any painting.
            "opacity": ramp(change, 0.02, 0.12) if self._still_at_rest else 1.0,
        }
