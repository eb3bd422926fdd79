"""The eyelids, which slide over the eyeballs. They move kinematically, after the skin."""

from collections.abc import Mapping

import numpy as np

from mien.physics.anatomy import EYEBALL_RADIUS, LID_MARGIN_RING, LOWER_LID, SIDES, UPPER_LID, Anatomy, Floats

# What each channel does to the upper and the lower lid, as shares of the gap between them; up is positive.
_LIFTS = {
    "eyeWide": (0.30, -0.03),
    "eyeSquint": (-0.04, 0.22),
    "cheekSquint": (0.0, 0.15),
    "noseSneer": (0.0, 0.06),
    "mouthSmile": (0.0, 0.06),
    "eyeLookUp": (0.22, 0.22),
    "eyeLookDown": (-0.46, -0.12),
}
_SIDEWAYS_DRAG = 0.09  # centimetres that the lids follow a full sideways look
_MEETING_HEIGHT = 0.05  # where shut lids meet, as a share of the gap
_OVERLAP = 0.03  # how far the upper lid may pass the lower, as a share of the gap
# How far each ring of the upper lid and of the lower, from the orbit to the socket, follows the margin.
_UPPER_FOLLOWING = (0.0, 0.02, 0.07, 0.22, 0.52, 0.76, 0.9, 0.97, 1, 1, 1, 1, 1, 0.8, 0.4, 0.2)
_LOWER_FOLLOWING = (0.08, 0.22, 0.4, 0.58, 0.72, 0.84, 0.93, 1, 1, 1, 1, 1, 1, 0.7, 0.3, 0.1)
_CLEARANCE = 0.1  # centimetres kept between a lid and the eyeball, unless it is closer at rest


class LidMotion:
    def __init__(self, head: Anatomy) -> None:
        self._rings = head.eye_rings
        self._centres = head.eye_centres[:, None, None]
        rest = head.vertices[self._rings] - self._centres
        self._closest = np.minimum(np.linalg.norm(rest, axis=3), EYEBALL_RADIUS + _CLEARANCE)
        margin = rest[0, LID_MARGIN_RING]
        # For each lid, a columns x columns matrix. It interpolates that lid's values at the point directly
        # above or below each column.
        self._on_lid = []
        for lid in (UPPER_LID, LOWER_LID):
            across = np.maximum.accumulate(margin[lid, 0])
            self._on_lid.append(
                np.array([np.interp(margin[:, 0], across, row[lid]) for row in np.eye(len(margin))])
            )
        self._is_upper = np.isin(np.arange(len(margin)), UPPER_LID)
        upper, lower = (np.arctan2(margin[:, 1], margin[:, 2]) @ lid for lid in self._on_lid)
        self._gap = np.maximum(upper - lower, 0)
        # The scale of a lift at each column. Near the corners it is larger than the gap there.
        self._give = np.sqrt(self._gap * self._gap.max())
        self._following = np.where(self._is_upper[:, None], _UPPER_FOLLOWING, _LOWER_FOLLOWING).T

    def slide(self, vertices: Floats, channels: Mapping[str, float]) -> None:
        """Turn the lids about the line through both eyeballs, in place. A full blink shuts any expression."""

        def both(name: str) -> Floats:
            return np.array([[channels[name + side]] for side in SIDES])

        points = vertices[self._rings] - self._centres
        x, y, z = np.moveaxis(points, 3, 0)
        angles = np.arctan2(y, z)
        margin = angles[:, LID_MARGIN_RING]
        lifts = sum(both(name) * lift for name, lift in _LIFTS.items())
        upper, lower = (
            margin @ lid + np.outer(lift, self._give)
            for lid, lift in zip(self._on_lid, np.transpose(lifts), strict=True)
        )
        meeting = lower + _MEETING_HEIGHT * (upper - lower)
        blink = both("eyeBlink")
        lower = lower + blink * (meeting - lower)
        upper = np.maximum(
            upper + blink * (meeting - _OVERLAP * self._gap - upper), lower - _OVERLAP * self._gap
        )
        angles += (np.where(self._is_upper, upper, lower) - margin)[:, None] * self._following
        leftward = (both("eyeLookOut") - both("eyeLookIn")) * [[1], [-1]]
        x = x + (_SIDEWAYS_DRAG * leftward * self._gap / self._gap.max())[:, None] * self._following
        radii = np.hypot(y, z)
        points = np.stack([x, radii * np.sin(angles), radii * np.cos(angles)], axis=3)
        points *= np.maximum(self._closest / np.linalg.norm(points, axis=3), 1)[..., None]
        vertices[self._rings] = points + self._centres
