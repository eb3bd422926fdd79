"""The calmest moment of a whole video."""

import math
from collections.abc import Iterable

from mien.capture.frame import Frame, Image
from mien.tracking.identity.appearance import AppearanceModel
from mien.tracking.keyframes import KeyframeSource
from mien.tracking.reading.evidence import Sample
from mien.tracking.rest.activity import activity

_STEP_SECONDS = 0.1  # between the frames that are looked at. Less finds a briefer calm, at more CPU
_STEP_SHARE = 0.01  # of the time so far, so that an hour costs little more than a minute
_BUSY = 2.0  # the activity of a half that cannot be at rest: a calm other half still counts


def calmest_picture(frames: Iterable[Frame], face: int = 0) -> Image | None:
    """The frame in which that face looks most relaxed; None if there is no face."""
    source = KeyframeSource(face, AppearanceModel(), background=False)
    best, least, start, due, roi = None, math.inf, None, -math.inf, None
    for frame in frames:
        if frame.time < due:
            continue
        start = frame.time if start is None else start
        due = frame.time + max(_STEP_SECONDS, _STEP_SHARE * (frame.time - start)) - 1e-3
        keyframe = source.locate(frame.image, frame.time, roi)
        roi = keyframe.roi if keyframe else None
        if keyframe:
            sample = Sample.of(keyframe)
            amount = sum(min(each, _BUSY) for each in activity(sample)) + float(sample.reading.max()) / 100
            if amount < least:
                best, least = frame.image, amount
    return best
