"""Clips as lists of frames, and what the tracker makes of them. Each is made once."""

from functools import cache

import numpy as np

from mien import Tracker, open_frames


@cache
def frames(path, count=None):
    with open_frames(path) as video:
        return [(frame.image, frame.time) for frame in video if count is None or frame.index < count]


def track(pictures, tracker=None):
    tracker = tracker or Tracker()
    return [tracker.process(image, time) for image, time in pictures]


@cache
def tracked(path):
    with open_frames(path) as video:
        return track((frame.image, frame.time) for frame in video)


def channel(states, name, *spans):
    """A channel's values over spans of frames, both ends included."""
    return np.array([state.channels[name] for first, last in spans for state in states[first : last + 1]])


def timed(images, start=0.0):
    return [(image, start + index / 30) for index, image in enumerate(images)]
