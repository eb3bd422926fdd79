"""Whether anything but the camera's noise has changed between two views of the same square."""

import cv2

from mien.tracking.square import View

_FACE = (slice(20, 116), slice(24, 104))
_MIDDLE = (slice(30, 100), slice(36, 92))
_BLOCKS = (20, 24)  # across and down: each is 7 mm of face
# The most that a block may change: a share of the face's contrast, and a multiple of one pixel's noise.
_PER_CONTRAST, _PER_NOISE = 0.21, 1.2
_MOST_NOISE = 0.3  # of the contrast; more than that is movement


def unchanged(before: View, after: View) -> bool:
    change = cv2.subtract(after.pixels[_FACE], before.pixels[_FACE], dtype=cv2.CV_32F)
    least, most, *_ = cv2.minMaxLoc(cv2.resize(change, _BLOCKS, interpolation=cv2.INTER_AREA))
    contrast = cv2.meanStdDev(before.pixels[_MIDDLE])[1].item()
    noise = min(cv2.norm(change[::2], change[1::2], cv2.NORM_L1) * 2 / change.size, _MOST_NOISE * contrast)
    return max(most, -least) < _PER_CONTRAST * contrast + _PER_NOISE * noise
