"""The mesh that carries the photo: the face, over rings that hold the hair, the neck and the rest.

The rings turn with the head, less and less outward. The jaw does not push them: it slides over them, and a
short skirt that fades out hides its edge. Vertices are in centimetres in the head's frame.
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
# Each triple below gives centimetres under the chin, at the ears and over the hair. The first is how far past
# the face's outline the picture turns fully with the head.
_HEAD_MARGINS = (0.5, 3.5, 9.0)
_FADE = 7.0  # centimetres beyond that margin over which the turn fades to the still picture
_RINGS = ((0.0, 0.0), (0.3, 0.0), (0.65, 0.0), (1.0, 0.0), *((1.0, step / 6) for step in range(1, 7)))
_UNDERLAP = 0.8  # how far the first ring reaches in under the face
# The skirt's width: more carries the chin's shadow along, but also more of what is behind.
_SKIRT = (1.5, 0.45, 0.45)
# How far past the outline the rings follow skin that draws inward, or that lifts the hair.
_SKIN_REACH = (3.0, 3.0, 2.5)
_SIDES_FROM = 4.6  # the face's sides begin this far from its middle, past the mouth and the eyes
_STEEPEST = 1.7  # the largest slope in depth that the face's sides may have
_LIP_SETBACK = 0.075
_ROUNDING = (0.12, 0.6)  # the mouth's height over its width: where it starts to round, and where it is round
_SQUARENESS = 2.15  # of the open mouth, as a superellipse's exponent
_UPPER_SHARE = 0.4  # the share of a gap between the lips that the upper lip closes


class PortraitSkin:
    def __init__(self, portrait: Portrait) -> None:
        average, triangles = canonical_face()
        self.face_count = len(average)
        outline = portrait.points[OUTLINE]
        # In the picture's plane, so that the rings never cross, however the head is turned.
        outward = (outline - outline.mean(axis=0)) * (1, 1, 0)
        outward *= portrait.pixels_per_cm / np.linalg.norm(outward, axis=1, keepdims=True)
        height = average[OUTLINE, 1] / np.linalg.norm(average[OUTLINE, :2], axis=1)
        margin, skirt, reach = (
            np.interp(height, (-0.8, 0, 0.85), it) for it in (_HEAD_MARGINS, _SKIRT, _SKIN_REACH)
        )
        skirt = np.minimum(skirt, np.interp(height, (-0.93, -0.7), (_SKIRT[0], _SKIRT[1])))
        margin_shares, fade_shares = np.array(_RINGS).T[..., None]
        # Rings x outline: the skirt's hem, the underlap, and the rings proper.
        distances = np.vstack(
            [skirt, np.full_like(skirt, -_UNDERLAP), margin_shares * margin + fade_shares * _FADE]
        )
        rings = outline + distances[..., None] * outward
        behind = portrait.to_pixels(_SKULL_CENTRE)[2] - rings[..., 2]
        rings[..., 2] += behind * ramp(distances, 0.0, 7.0)
        pixels = np.r_[_clear_of_teeth(portrait)[: self.face_count], rings.reshape(-1, 3)]
        _level_sides(pixels, np.r_[np.abs(average[:, 0]) > _SIDES_FROM, np.ones(distances.size, bool)])
        farthest = rings[-1] + outward * 2 * max(portrait.size) / portrait.pixels_per_cm

        self.pixels = np.r_[pixels, farthest]
        """Where each vertex lies in the photo."""
        self.rest = portrait.to_head(self.pixels)
        hem, *under = np.arange(self.face_count, len(self.pixels)).reshape(-1, len(OUTLINE))
        self.rings = _strips(np.array(under))[::-1]
        """The rings' triangles, from the outermost inward."""
        self.skirt = _strips(np.array([OUTLINE, hem]))
        self.triangles = triangles
        self.opacity = np.ones(len(self.pixels))
        self.opacity[hem] = 0
        fading = np.broadcast_to(
            ramp(np.r_[[[0], [0]], fade_shares, [[1]]], 1, 0), (len(under) + 1, len(hem))
        )
        self._turning = np.r_[np.ones(self.face_count), fading.ravel()][:, None]
        following = (1 - distances[1:] / reach).clip(0, 1) ** 1.3
        self._following = np.r_[following, np.zeros((1, len(hem)))][..., None]
        self._outward = outward @ np.linalg.inv(portrait.axes)
        self._scalp = ramp(height, 0.0, 0.4)[:, None]
        self._rest_gaps: NDArray[np.floating] = np.zeros((len(UPPER_LIP), 3))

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
        lips = (self.rest[: self.face_count] + shifts)[[UPPER_LIP, LOWER_LIP]]
        rounding = _rounded(lips) - lips
        shifts += upper @ rounding[0] + lower @ rounding[1]
        edge = shifts[OUTLINE]
        inward = (edge * self._outward).sum(axis=1, keepdims=True).clip(max=0) * self._outward
        under = self._following * (inward + self._scalp * (edge - inward))
        return self.rest + np.r_[shifts, edge, under.reshape(-1, 3)]

    def posed(self, vertices: Floats, pose: Pose) -> Floats:
        return vertices + self._turning * (turned(vertices, pose) - vertices)


def _rounded(lips: Floats) -> Floats:
    """Round the lips' 2 x 11 x 3 inner edges, so that a wide-open mouth is an oval with no sharp corners."""
    first, last = lips[0, [0, -1]]
    middle, half = (first + last) / 2, (last - first) / 2
    centres = lips[:, len(UPPER_LIP) // 2]
    roundness = ramp((centres[0, 1] - centres[1, 1]) / max(2 * half[0], 1e-3), *_ROUNDING)
    angles = np.linspace(np.pi, 0, len(UPPER_LIP))[:, None]
    along = np.cos(angles)
    out = (1 - np.abs(along) ** _SQUARENESS).clip(0) ** (1 / _SQUARENESS)
    oval = middle + along * half + out * (centres - middle)[:, None]
    return lips + roundness * (oval - lips) * (1, 1, 0)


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
    """Turn points by a pose. Yaw and pitch are about the skull's centre, so the silhouette hardly moves."""
    nodded = (positions - _SKULL_CENTRE) @ Pose(pose.yaw, pose.pitch).rotation().T + _SKULL_CENTRE
    return (nodded - _NECK) @ Pose(roll=pose.roll).rotation().T + _NECK


def _strips(rings: NDArray[np.intp]) -> NDArray[np.intp]:
    inner, outer = rings[:-1], rings[1:]
    inner_next, outer_next = np.roll(inner, -1, axis=1), np.roll(outer, -1, axis=1)
    return np.stack([inner, outer, outer_next, inner, outer_next, inner_next], axis=2).reshape(-1, 3)
