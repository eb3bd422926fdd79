"""The mesh that carries the photo: the finder's face, and rings round it that fade into the still picture.

Vertices are in centimetres in the head's frame. The rings share the face's outline, so there is no seam.
"""

import numpy as np
from numpy.typing import NDArray

from mien.face.easing import ramp
from mien.face.state import Pose
from mien.face.wireframe import canonical_face
from mien.render.portrait.photo import Floats, Portrait
from mien.render.portrait.topology import LOWER_LIP, OUTLINE, UPPER_LIP, lip_rounding, lip_spread, node_spread

_SKULL_CENTRE = np.array([0.0, -0.5, -2.5])
_NECK = np.array([0.0, -7.0, -2.5])
# From the outline to the edge of what turns with the head, under the chin, at the ears and over the hair.
_HEAD_MARGINS = (0.5, 2.4, 6.5)
_FADE = 7.0  # from there to the still picture
_RINGS = ((0.3, 0.0), (0.65, 0.0), (1.0, 0.0), *((1.0, step / 6) for step in range(1, 7)))
_SKIN_REACH = (7.0, 4.0, 2.5)  # how far past the outline the skin's movement is felt
_SIDES_FROM = 4.6  # from the middle, past the mouth and the eyes
_STEEPEST = 1.7
_LIP_SETBACK = 0.075
_UPPER_SHARE = 0.4  # of a gap between the lips, that the upper one closes


class Skin:
    def __init__(self, portrait: Portrait) -> None:
        average, triangles = canonical_face()
        self.face_count = len(average)
        outline = portrait.points[OUTLINE]
        # In the picture's plane, so that the rings never cross, however the head is turned.
        outward = (outline - outline.mean(axis=0)) * (1, 1, 0)
        outward *= portrait.pixels_per_cm / np.linalg.norm(outward, axis=1, keepdims=True)
        height = average[OUTLINE, 1] / np.linalg.norm(average[OUTLINE, :2], axis=1)
        margin = np.interp(height, (-0.8, 0, 0.85), _HEAD_MARGINS)
        margin_shares, fade_shares = np.array(_RINGS).T[..., None]
        distances = margin_shares * margin + fade_shares * _FADE  # rings x outline
        rings = outline + distances[..., None] * outward
        behind = portrait.to_pixels(_SKULL_CENTRE)[2] - rings[..., 2]
        rings[..., 2] += behind * ramp(distances, -1.5, 7.0)

        self.pixels = np.r_[_clear_of_teeth(portrait)[: self.face_count], rings.reshape(-1, 3)]
        """Where each vertex lies in the photo."""
        _level_sides(self.pixels, np.r_[np.abs(average[:, 0]) > _SIDES_FROM, np.ones(distances.size, bool)])
        self.rest = portrait.to_head(self.pixels)
        self.triangles = np.r_[triangles, _ring_triangles(self.face_count)]
        self.depths = np.r_[np.zeros(self.face_count), 2 * distances.ravel()]
        """How far behind its place each vertex is drawn, so that the face covers its surroundings."""
        fading = np.broadcast_to(ramp(fade_shares, 1, 0), distances.shape)
        self._turning = np.r_[np.ones(self.face_count), fading.ravel()][:, None]
        reach = np.interp(height, (-0.8, 0, 0.85), _SKIN_REACH)
        self._following = (1 - distances / reach).clip(0)[..., None] ** 1.3
        self._rest_gaps = np.zeros((len(UPPER_LIP), 3))

    def shut_lips(self, nodes: Floats) -> None:
        """From now on, take away whatever gap these displacements leave between the lips."""
        face = self.rest[: self.face_count] + _face_shifts(nodes)
        self._rest_gaps = face[UPPER_LIP] - face[LOWER_LIP]

    def deformed(self, nodes: Floats) -> Floats:
        """The vertices under the wireframe's displacements. Neither lip passes through the other."""
        shifts = _face_shifts(nodes)
        face = self.rest[: self.face_count] + shifts
        overlaps = (face[UPPER_LIP] - face[LOWER_LIP] - self._rest_gaps).clip(max=0) * (0, 1, 0)
        upper, lower = lip_spread()
        shifts += ((1 - _UPPER_SHARE) * lower - _UPPER_SHARE * upper) @ (self._rest_gaps + overlaps)
        return self.rest + np.r_[shifts, (self._following * shifts[OUTLINE]).reshape(-1, 3)]

    def posed(self, vertices: Floats, pose: Pose) -> Floats:
        return vertices + self._turning * (turned(vertices, pose) - vertices)


def _clear_of_teeth(portrait: Portrait) -> Floats:
    """The points, with parted lips' edges set back a little, so that no sliver of tooth moves with a lip."""
    points = portrait.points.copy()
    gaps = (points[UPPER_LIP] - points[LOWER_LIP]) @ np.linalg.inv(portrait.axes)[:, 1]
    setback = np.outer(_LIP_SETBACK * ramp(gaps, 0.1, 0.5), portrait.axes[1])
    points[UPPER_LIP] += setback
    points[LOWER_LIP] -= setback
    return points


def _level_sides(pixels: Floats, sides: NDArray[np.bool_]) -> None:
    """Bring the face's sides forward until none is steep. A steep one folds as the head turns."""
    distances = np.linalg.norm(pixels[sides, None, :2] - pixels[:, :2], axis=2)
    pixels[sides, 2] = (pixels[:, 2] + _STEEPEST * distances).min(axis=1)


def _face_shifts(nodes: Floats) -> Floats:
    shifts = node_spread() @ nodes
    for lip, spread in zip((UPPER_LIP, LOWER_LIP), lip_spread(), strict=True):
        shifts[:, 1] += spread @ (lip_rounding() @ shifts[lip, 1] - shifts[lip, 1])
    return shifts


def turned(positions: Floats, pose: Pose) -> Floats:
    """Yaw and pitch are about the skull's centre, which leaves the head's silhouette nearly in place."""
    nodded = (positions - _SKULL_CENTRE) @ Pose(pose.yaw, pose.pitch).rotation().T + _SKULL_CENTRE
    return (nodded - _NECK) @ Pose(roll=pose.roll).rotation().T + _NECK


def _ring_triangles(first: int) -> NDArray[np.intp]:
    rings = np.r_[OUTLINE, first + np.arange(len(_RINGS) * len(OUTLINE))].reshape(-1, len(OUTLINE))
    inner, outer = rings[:-1], rings[1:]
    inner_next, outer_next = np.roll(inner, -1, axis=1), np.roll(outer, -1, axis=1)
    return np.stack([inner, outer, outer_next, inner, outer_next, inner_next], axis=2).reshape(-1, 3)
