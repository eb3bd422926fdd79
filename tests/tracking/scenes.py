"""Rooms put together from real people's photos and clips."""

from functools import cache

import cv2
import numpy as np

from tests.tracking.filming import frames


def _sized(image, size):
    return cv2.resize(image, (size, size), interpolation=cv2.INTER_AREA)


def photo(shared, number, size, kind="neutral"):
    return _sized(cv2.imread(str(sorted((shared / "photos" / kind).glob("*.jpg"))[number])), size)


@cache
def speaker(shared, number, size):
    """The square middle of each frame of a sentence, spoken by one of four people."""
    clip = frames.__wrapped__(shared / f"clips/speech-{number}.mpg")
    height, width = clip[0][0].shape[:2]
    left = (width - height) // 2
    return [_sized(image[:, left : left + height], size) for image, _ in clip]


def room(*placed):
    """640 x 420 pixels. Each picture comes with its left edge, and hides those before it."""
    wall = np.full((420, 640, 3), 150, np.uint8)
    for image, left in placed:
        part = image[:, max(0, -left) : max(0, 640 - left)]
        top, left = (420 - len(image)) // 2, max(0, left)
        wall[top : top + len(part), left : left + part.shape[1]] = part
    return wall


def centres(states):
    """Each face's x in pixels; -1 where there is none."""
    return [state.landmarks[:, 0].mean() if state.found else -1 for state in states]
