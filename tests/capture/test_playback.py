import itertools
import time

import pytest

from mien import FaceState, MienError
from mien.capture import Playback
from tests.capture.doubles import eventually


def test_items_keep_their_own_spacing_and_none_comes_early():
    with Playback([FaceState(time) for time in (5.0, 5.05, 5.2, 5.25)], fps=30) as playback:
        playback.ready(30)
        time.sleep(0.3)  # the clock waits for the first read
        started = time.perf_counter()
        arrivals = [(state.time, time.perf_counter() - started) for state in playback]
    assert [due for due, _ in arrivals] == pytest.approx([0, 0.05, 0.2, 0.25])
    assert all(came > due - 0.005 for due, came in arrivals)
    assert playback.dropped == 0


def test_a_reader_that_falls_far_behind_loses_the_oldest():
    with Playback([FaceState(index / 100) for index in range(40)], fps=100) as playback:
        playback.read(30)
        eventually(lambda: playback.dropped == 14)
        assert [round(100 * state.time) for state in playback] == list(range(15, 40))


def test_time_goes_on_rising_in_a_loop():
    with Playback([FaceState(0.0), FaceState(0.01)], fps=100, loop=True) as playback:
        times = [state.time for state in itertools.islice(playback, 6)]
    assert all(later - earlier > 0.009 for earlier, later in itertools.pairwise(times))


def test_an_empty_loop_ends():
    with Playback([], fps=30, loop=True) as playback:
        assert list(playback) == []


def test_a_fault_arrives_after_what_came_before_it():
    def broken():
        yield FaceState(0.0)
        raise MienError("line 2 is damaged")

    got = []
    with pytest.raises(MienError, match="line 2"), Playback(broken(), fps=30) as playback:
        got.extend(playback)
    assert len(got) == 1
