"""What one keyframe shows by itself: which regions are in the picture, and whether lips and eyes are there.

The network places a mouth on a mask as readily as on a face, so its points are checked against the pixels.
Brightness and redness are logarithms, taken against the same face's skin, so light and skin tone cancel.
"""

import math
from functools import lru_cache
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from mien.tracking.geometry.regions import BROWS, CHEEKS, LEFT_EYE, MOUTH, REGIONS, RIGHT_EYE
from mien.tracking.identity.parameters import COVER, IDENTITY
from mien.tracking.landmarker.keyframe import Keyframe

# The landmarker's points. Rows run from the top down, and the right eye comes first.
_LIPS = np.array([
    [185, 40, 39, 37, 0, 267, 269, 270, 409], [184, 74, 73, 72, 11, 302, 303, 304, 408],
    [183, 42, 41, 38, 12, 268, 271, 272, 407], [191, 80, 81, 82, 13, 312, 311, 310, 415],
    [95, 88, 178, 87, 14, 317, 402, 318, 324], [96, 89, 179, 86, 15, 316, 403, 319, 325],
    [77, 90, 180, 85, 16, 315, 404, 320, 307], [146, 91, 181, 84, 17, 314, 405, 321, 375],
])  # fmt: skip
_EYES = np.array([
    [29, 27, 28, 259, 257, 258], [160, 159, 158, 387, 386, 385], [144, 145, 153, 373, 374, 380],
    [24, 23, 22, 254, 253, 252], [229, 230, 231, 449, 450, 451],
])  # fmt: skip
_ROUND_EYES = np.array([
    [30, 29, 27, 28, 56, 225, 224, 223, 222, 110, 24, 23, 22, 26, 228, 229, 230, 231],
    [260, 259, 257, 258, 286, 445, 444, 443, 442, 339, 254, 253, 252, 256, 448, 449, 450, 451],
])  # fmt: skip
_LASHES_AND_IRISES = np.array([[161, 160, 159, 158, 157, 468, 470], [388, 387, 386, 385, 384, 473, 475]])
_CLEAR_OF_GLASSES = np.array([  # forehead, then cheeks
    [[108, 69, 109, 9, 151], [337, 299, 338, 9, 151]], [[50, 205, 36, 187, 45], [280, 425, 266, 411, 275]],
])  # fmt: skip
_CLEAR_OF_MASKS = np.array([9, 8, 168, 6, 151, 108, 337, 229, 230, 231, 449, 450, 451, 111, 340])
_LIP_MIDDLES = _LIPS[[1, 2, 5, 6]].reshape(2, -1)  # upper, lower
_OUTLINES = np.array([  # in the order of REGIONS
    [70, 63, 105, 107, 336, 334, 293, 300], [33, 160, 159, 158, 133, 153, 145, 144],
    [263, 387, 386, 385, 362, 380, 374, 373], [61, 39, 0, 269, 291, 318, 14, 88],
    [50, 205, 36, 98, 327, 266, 425, 280],
])  # fmt: skip
_BLACK = np.float32(8)  # grey levels added before a logarithm, so that noise in the dark stays small
_LOGARITHMS = np.log(np.arange(256, dtype=np.float32) + _BLACK)
_OPPONENTS = np.array([[1 / 3, 1 / 3, 1 / 3], [1, -1, 0]], np.float32)  # RGB to brightness and redness
_EYE_MEANS = np.repeat(np.eye(2, dtype=np.float32), 3, axis=0) / 3
_PLAIN_EYE = 0.6  # the contrast, less the shade, that is one unit of evidence
_GREY = 0.15  # a picture whose redness varies by less than this over the face is grey, but for codec noise
_STEPS = 3  # samples from one row of points to the next


def outside(keyframe: Keyframe) -> NDArray[np.bool_]:
    """For each region, whether too much of it lies beyond the picture's edge."""
    if keyframe.picture_size is None:
        return np.zeros(len(REGIONS), bool)
    points = keyframe.points.take(_OUTLINES, axis=0)[..., :2]
    beyond = (points < 0) | (points > keyframe.picture_size)
    return (beyond[..., 0] | beyond[..., 1]).sum(axis=1) > COVER.outside_share * _OUTLINES.shape[1]


def level_certainty(keyframe: Keyframe) -> float:
    """The network's face logit, corrected for the amount by which a turn of the head lowers it."""
    return keyframe.certainty + COVER.certainty_per_degree * math.hypot(*keyframe.turn.tolist())


@lru_cache(maxsize=1)  # the selector and the cover check ask in turn
def evidence(keyframe: Keyframe) -> NDArray[np.float64]:
    """The evidence that each region can be seen: above 0 it can, and from about 1 it plainly can."""
    points = keyframe.crop_points
    eyes, lips = (_across(keyframe, points.take(rows, axis=0)) for rows in (_EYES, _LIPS))
    down_each = np.sort((eyes @ _EYE_MEANS).T)
    contrast = down_each[:, -1] - down_each[:, 0]  # lashes and iris against lids
    colours = np.zeros((len(points), 3), np.uint8) if keyframe.colours is None else keyframe.colours
    brightness, redness = _OPPONENTS @ cv2.LUT(colours, _LOGARITHMS).T

    skin = _quantile(brightness[_CLEAR_OF_GLASSES], 0.5)
    shade = skin.min(axis=0) - _quantile(brightness[_ROUND_EYES], 0.6)  # a white mask is brighter than skin
    each_eye = (contrast + COVER.eye_shade - shade) / _PLAIN_EYE
    redder = _quantile(redness[_LIP_MIDDLES], 0.5).max() - _quantile(redness[_CLEAR_OF_MASKS], 0.5)
    if redness.max() - redness.min() < _GREY:
        redder = COVER.unseen_redness
    doubt = COVER.usual_certainty - level_certainty(keyframe)
    mouth = (
        _seam(lips) / (max(float(contrast.max()), COVER.least_contrast) * COVER.seam)
        + min(max(redder / COVER.lip_redness, -2), 1)
        - min(doubt / COVER.certainty_span, 1)
        - 1
    )
    found = np.empty(len(REGIONS))
    found[[MOUTH, CHEEKS]] = mouth
    # Glasses darken both eyes. One dark eye is more often a shadow, so it needs to be darker.
    unshaded = np.minimum(each_eye.max(), each_eye + COVER.one_eye_margin)
    found[[RIGHT_EYE, LEFT_EYE]] = np.where(_is_in_glare(eyes, brightness, skin.max(axis=0)), -1, unshaded)
    found[BROWS] = max(each_eye.min(), 1)  # brows may be under hair, and they show above dark glasses
    return found


def _is_in_glare(eyes: NDArray[Any], brightness: NDArray[Any], skin: NDArray[Any]) -> NDArray[np.bool_]:
    """Whether a reflection in a lens hides each eye, given the samples down them and the points' brightness.

    Lashes and irises are darker than skin, shut or open. The network may move them off a reflection, so a
    large patch that is nearly white counts too.
    """
    patch = _quantile(eyes.T.reshape(2, -1), 0.7)
    is_white = patch > np.maximum(skin + 2 * COVER.glare, _LOGARITHMS[COVER.white_level])
    return is_white | (_quantile(brightness[_LASHES_AND_IRISES], 0.5) > skin + COVER.glare)


def is_plain(keyframe: Keyframe) -> bool:
    """Whether a whole face is in view, by both the network's certainty and the pixels."""
    found = evidence(keyframe)
    is_whole = found.min() > 0 and found[MOUTH] > 1 and not outside(keyframe).any()
    return bool(is_whole and level_certainty(keyframe) > IDENTITY.plain_certainty)


def _across(keyframe: Keyframe, rows: NDArray[np.float32]) -> NDArray[np.float32]:
    """Log brightness down each column of a grid of points in the crop."""
    where = cv2.resize(rows, (rows.shape[1], _STEPS * len(rows)))
    grey = cv2.remap(keyframe.crop.pixels, where, None, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)
    return np.asarray(cv2.LUT(grey, _LOGARITHMS), np.float32)


def _seam(lips: NDArray[np.float32]) -> float:
    """How clearly a line shows between the lips.

    In each column this is the deepest dark valley, or the highest bright ridge, such as teeth make. The
    result is the mean over the columns.
    """
    both = np.array((lips, -lips))
    above, below = np.maximum.accumulate(both, axis=1), np.maximum.accumulate(both[:, ::-1], axis=1)[:, ::-1]
    return (
        float((np.minimum(above, below) - both).reshape(-1, lips.shape[1]).max(axis=0).sum()) / lips.shape[1]
    )


def _quantile(values: NDArray[Any], share: float) -> NDArray[Any]:
    """A quantile along the last axis. On so few values, `np.quantile` takes twenty times as long."""
    return np.sort(values)[..., int(share * values.shape[-1])]
