import numpy as np

from mien import FaceState
from mien.app.runtime.loop import LiveLoop
from mien.capture.frame import Frame
from mien.capture.live import Playback
from tests.capture.doubles import eventually


class Reviser:
    """Its first state of each picture has the jaw shut, and it opens that of every other one."""

    def __init__(self):
        self.times, self.waits = [], []

    def process(self, _image, time):
        self.times.append(time)
        return FaceState(time)

    def revise(self, timeout):
        self.waits.append(timeout)
        return FaceState(self.times[-1], channels={"jawOpen": 1.0}) if len(self.times) % 2 else None


def test_the_avatar_gets_a_draft_at_once_and_a_recording_only_the_revised_state():
    frames = [Frame(np.zeros((2, 2, 3), np.uint8), index / 4, index) for index in range(2)]
    shown, heard, tracker = [], [], Reviser()
    with Playback(frames, fps=4) as source:
        loop = LiveLoop(source, tracker)
        loop.sinks.append(lambda state: shown.append((state.time, state.channels["jawOpen"])))
        loop.listeners.append(
            lambda moment: heard.append((moment.state.time, moment.state.channels["jawOpen"]))
        )
        with loop:
            eventually(lambda: not loop.running)
    assert shown == [(0, 0), (0, 1), (0.25, 0)]
    assert heard == [(0, 1), (0.25, 0)]
    assert all(0 <= wait <= 0.25 for wait in tracker.waits) and loop.pace.count == 2


def test_a_paused_loop_tracks_nothing_and_reports_no_trouble():
    frames = (Frame(np.zeros((2, 2, 3), np.uint8), index / 100, index) for index in range(100_000))
    tracker = Reviser()
    with Playback(frames, fps=100) as source:
        loop = LiveLoop(source, tracker)
        loop.paused = True
        with loop:
            eventually(lambda: source.now() > 1.5)
            assert not tracker.times and not loop.trouble
            loop.paused = False
            assert eventually(lambda: tracker.times)[0] > 1
