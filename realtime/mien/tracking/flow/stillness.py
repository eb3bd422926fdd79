"""Frame differencing: whether anything but the camera's noise differs between two crops of one ROI."""

import cv2

from mien.tracking.flow.parameters import FLOW
from mien.tracking.geometry.roi import FaceCrop

_FACE = (slice(20, 116), slice(24, 104))
_MIDDLE = (slice(30, 100), slice(36, 92))
_BLOCKS = (20, 24)  # across and down: each is 7 mm of face


def unchanged(before: FaceCrop, after: FaceCrop) -> bool:
    change = cv2.subtract(after.pixels[_FACE], before.pixels[_FACE], dtype=cv2.CV_32F)
    least, most, *_ = cv2.minMaxLoc(cv2.resize(change, _BLOCKS, interpolation=cv2.INTER_AREA))
    contrast = cv2.meanStdDev(before.pixels[_MIDDLE])[1].item()
    noise = min(
        cv2.norm(change[::2], change[1::2], cv2.NORM_L1) * 2 / change.size, FLOW.most_noise * contrast
    )
    return max(most, -least) < FLOW.still_per_contrast * contrast + FLOW.still_per_noise * noise
