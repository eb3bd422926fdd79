"""Dense Lucas-Kanade alignment of two face crops: one Gauss-Newton step on the head's six motions.

Where the head's motion explains nearly all that differs, the frame needs no KLT, and the pose cannot drift.
Places are crop pixels from its centre: u right, v down.
"""

import math
from functools import cache
from typing import Any, NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray

from mien.face.wireframe import canonical_face
from mien.tracking.flow.parameters import FLOW
from mien.tracking.geometry.pose import CROP_SIDE_CM, FACE_CENTRE, WeakPerspective
from mien.tracking.geometry.roi import FaceCrop

_FACE = (slice(20, 116), slice(24, 104))
_SIZE, _BLOCKS = (40, 48), (20, 24)  # across and down; a block covers 7 mm of the face
# The largest change of exposure that is explained, as a share of the brightness, so that a black picture does
# not pass for a dimmer face.
_MOST_EXPOSURE = 0.25
_MIDDLE = (slice(5, 40), slice(6, 34))


@cache
def _motions() -> NDArray[np.float32]:
    """(u, v) x 6 x samples: how each sample moves for shifts in u and v, growth, roll, yaw and a nod."""
    u, v = np.meshgrid(*(np.arange(span.start, span.stop, 2) + 1 - FaceCrop.SIZE / 2 for span in _FACE[::-1]))
    x, y, z = ((canonical_face()[0][::3] - FACE_CENTRE) * FaceCrop.SIZE / CROP_SIDE_CM).T
    depth = np.empty_like(u)
    for row, (us, vs) in enumerate(zip(u, v, strict=True)):  # by rows, which keeps the peak of memory low
        nearness = 1 / ((us[:, None] - x) ** 2 + (vs[:, None] + y) ** 2 + 9) ** 3
        depth[row] = nearness @ z / nearness.sum(axis=1)
    u, v, depth = u.ravel(), v.ravel(), depth.ravel()
    one, zero = np.ones_like(u), np.zeros_like(u)
    return np.array([[one, zero, u, -v, depth, zero], [zero, one, v, u, zero, depth]], np.float32)


@cache
def _weights(lids: float, skin: float, outside: float, mobile: tuple[float, float]) -> NDArray[np.float32]:
    """Two rows of weights for the samples.

    The first applies to the residual, and is 1 on the brows and the mouth. The second is a further factor in
    the fit of the head's motion.
    """
    u, v = _motions()[:, 2] * CROP_SIDE_CM / FaceCrop.SIZE
    x, y = np.abs(u), FACE_CENTRE[1] - v
    on_lids = (abs(x - 3.1) < 1.4) & (abs(y - 2.6) < 0.8)
    features = ((x < 5) & (y > 1.4) & (y < 6.2)) | ((x < 3.6) & (y < -2) & (y > -7.5))
    weights = np.select([on_lids, features, np.hypot(u / 6, v / 8.5) < 1], [lids, 1, skin], outside)
    in_fit = np.select([on_lids, features & ((y > 3.7) | (y < 0))], mobile, 1)
    return np.array([weights, in_fit], np.float32)


def _samples(crop: FaceCrop) -> Any:
    return cv2.resize(crop.pixels[_FACE], _SIZE, interpolation=cv2.INTER_AREA).astype(np.float32)


class Aligned(NamedTuple):
    pose: WeakPerspective
    residual: Any
    """What the head's motion leaves unexplained in each block, as a share of the most that is allowed."""


class Alignment:
    """Aligns later crops with a reference crop whose pose is known."""

    def __init__(self, crop: FaceCrop, pose: WeakPerspective) -> None:
        self._roi, self._pose, self._samples = crop.roi, pose, _samples(crop)
        (self._weights, in_fit), samples = (
            _weights(*FLOW.alignment_weights, FLOW.mobile_weights),
            self._samples.ravel(),
        )
        # A central difference spans 4 crop pixels, and the picture changes against the motion.
        slopes = np.zeros((2, 1, samples.size), np.float32)
        np.subtract(samples[:-2], samples[2:], out=slopes[0, 0, 1:-1])
        np.subtract(samples[: -2 * _SIZE[0]], samples[2 * _SIZE[0] :], out=slopes[1, 0, _SIZE[0] : -_SIZE[0]])
        slopes *= self._weights / 4
        slopes[0, 0, :: _SIZE[0]] = slopes[0, 0, _SIZE[0] - 1 :: _SIZE[0]] = 0  # those ran over a row's end
        self._jacobian = np.empty((7, samples.size), np.float32)  # the last row is a change of exposure
        across, down = slopes * _motions()
        np.add(across, down, out=self._jacobian[:6])
        self._jacobian[6] = samples * self._weights
        self._fitted = self._jacobian * in_fit
        normal = np.vecdot(self._fitted[:, None], self._jacobian)
        self._inverse = cv2.invert(normal, flags=cv2.DECOMP_CHOLESKY)[1]
        self._total = cv2.sumElems(self._weights)[0]
        self._contrast = cv2.meanStdDev(self._samples[_MIDDLE])[1].item()

    def onto(self, crop: FaceCrop) -> Aligned | None:
        """Find the head's pose in a later crop. Return None if it differs by more than a small motion."""
        change = (_samples(crop) - self._samples).ravel() * self._weights
        step = self._inverse.dot(self._fitted.dot(change))
        residual = (change - step.dot(self._jacobian)).reshape(_SIZE[::-1])
        blocks: Any = cv2.resize(residual, _BLOCKS, interpolation=cv2.INTER_AREA)
        # Neighbouring rows differ by about a crop pixel's noise over 1.8.
        noise = 3.6 * cv2.norm(residual[::2], residual[1::2], cv2.NORM_L1) / self._total
        allowed = FLOW.still_per_contrast * self._contrast + FLOW.still_per_noise * noise + 1e-6
        if cv2.norm(blocks, cv2.NORM_INF) > allowed:
            return None
        u, v, growth, roll, yaw, nod, exposure = step.tolist()
        yaw, nod = FLOW.turn_gains[0] * yaw, FLOW.turn_gains[1] * nod
        if max(abs(yaw), abs(nod)) > math.radians(FLOW.most_aligned_turn) or abs(exposure) > _MOST_EXPOSURE:
            return None
        before, now = self._roi, crop.roi
        cos, sin = math.cos(before.angle), math.sin(before.angle)
        turn = (
            nod * cos + yaw * sin,
            yaw * cos - nod * sin,
            -roll - math.remainder(now.angle - before.angle, math.tau),
        )
        place = now.centre + complex(u, v) * crop.step
        pose = self._pose.turned_about(before.centre, place, turn, (1 + growth) * now.side / before.side)
        return Aligned(pose, blocks / allowed)
