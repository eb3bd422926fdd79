"""Clips as lists of frames, and what the tracker makes of them. Each is made once."""

from functools import cache, partial

import numpy as np

from mien import Tracker, TrackerSettings, open_frames
from mien.tracking.measuring.measurer import Measurer
from mien.tracking.whole import MeasuredVideo


@cache
def frames(path, count=None):
    with open_frames(path) as video:
        return [(frame.image, frame.time) for frame in video if count is None or frame.index < count]


def track(pictures, tracker=None):
    tracker = tracker or Tracker()
    return [tracker.process(image, time) for image, time in pictures]


def track_whole(pictures, quality="balanced"):
    """As a file is tracked: with one rest, from all the pictures."""
    measurer, settings = Measurer(), TrackerSettings(quality=quality)
    with MeasuredVideo() as video:
        for image, time in pictures:
            video.add(time, measurer.measure(image, time, settings))
        return list(video.states())


@cache
def tracked(path):
    with open_frames(path) as video:
        return track((frame.image, frame.time) for frame in video)


def against_rest(path):
    """An emotion's clip or photo, after rest was set on that person's first neutral frame."""
    tracker = Tracker()
    tracker.process(frames(next(path.parent.glob("neutral-1.*"), path), 1)[0][0], -1 / 30)
    assert tracker.set_rest()
    return track(frames(path), tracker)


def both(states, stem):
    """A two-sided channel's mean in each frame with a face."""
    return np.array(
        [(each.channels[f"{stem}Left"] + each.channels[f"{stem}Right"]) / 2 for each in states if each.found]
    )


def channel(states, name, *spans):
    """A channel's values over spans of frames, both ends included."""
    return np.array([state.channels[name] for first, last in spans for state in states[first : last + 1]])


def timed(images, start=0.0):
    return [(image, start + index / 30) for index, image in enumerate(images)]


class LateWorker:
    """Stands in for the tracker's second thread: a job is done after so many polls, or when awaited."""

    def __init__(self, monkeypatch, polls):
        self._polls, self.working, self.jobs = polls, False, 0
        monkeypatch.setattr("mien.tracking.measuring.keyframes.ThreadPoolExecutor", lambda *_: self)

    def submit(self, job, *arguments):
        self._job, self._left = partial(job, *arguments), self._polls
        self.jobs += 1
        return self

    def result(self, timeout=None):
        self._left -= 1
        if timeout == 0 and self._left >= 0:
            raise TimeoutError
        self.working = True
        result = self._job()
        self.working = False
        return result

    def shutdown(self):
        pass
