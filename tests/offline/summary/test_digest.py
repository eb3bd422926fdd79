import tracemalloc
from dataclasses import replace

import numpy as np
import pytest

from mien import FaceState, Pose
from mien.offline.summary.digest import Digester
from mien.offline.summary.epochs import Event, EventWindow
from mien.offline.summary.measures import SIGNALS
from mien.sessions import Marker, Session, StateStream
from tools.synthetic.studies import BLINK_SECONDS, Person, perform

SMILE = SIGNALS.index("AU12")
USUAL = EventWindow()


def digest(stream, events=None, window=USUAL):
    digester = Digester(stream, events, window)
    for _ in digester:
        pass
    return digester.finish()


def smiling(time, amount, **rest):
    return FaceState(time, channels={"mouthSmileLeft": amount, "mouthSmileRight": amount}, **rest)


def test_a_row_holds_what_numpy_makes_of_the_whole_take():
    random = np.random.default_rng(0)
    take = perform(Person.drawn(random), 50, random)
    ((_, row),) = digest(take.stream()).takes
    smile = (take.channel("mouthSmileLeft") + take.channel("mouthSmileRight")) / 2
    speed = 30 * np.linalg.norm(np.diff(take.poses[:, :3], axis=0), axis=1).mean()
    blinks = np.count_nonzero(np.diff((take.channel("eyeBlinkLeft") > 0.5).astype(int)) == 1)
    expected = {"AU12_mean": smile.mean(), "AU12_peak": smile.max(), "seconds": 50, "frames": 1500}
    expected |= {"yaw_sd": take.poses[:, 0].std(), "head_degrees_per_second": speed}
    expected |= {"blinks": blinks, "blinks_per_minute": blinks * 60 / 50}
    assert {key: row[key] for key in expected} == pytest.approx(expected, rel=1e-4)
    assert row["blink_seconds"] == pytest.approx(BLINK_SECONDS, abs=0.01)


def test_means_are_over_the_time_with_a_face():
    slow = [smiling(index / 10, 1.0) for index in range(10)]
    quick = [smiling(0.9 + index / 100, 0.0, confidence=0.5) for index in range(1, 101)]
    lost = [FaceState(1.9 + index / 10, found=False) for index in range(1, 21)]
    after_a_pause = [FaceState(100, found=False)]
    ((_, row),) = digest(StateStream(lambda: slow + quick + lost + after_a_pause, fps=10)).takes
    found = [row[key] for key in ("seconds", "tracked", "clear", "AU12_mean", "AU12_present")]
    assert found == pytest.approx([4.1, 2 / 4.1, 1 / 4.1, 0.5, 0.5])
    assert np.isnan(row["yaw_mean"])  # the source has no pose


def test_a_turn_past_180_degrees_is_a_small_one():
    states = [FaceState(index / 10, pose=Pose(roll=roll)) for index, roll in enumerate((178, -179, -176))]
    assert digest(StateStream(lambda: states)).takes[0][1]["head_degrees_per_second"] == pytest.approx(30)


def test_markers_are_takes_and_events():
    states = [smiling(index / 30, 0.8 * (60 <= index <= 120)) for index in range(300)]
    markers = (Marker("smile", 2, 4), Marker("rest", 5, 7), Marker("beep", 4.01, 4.01))
    found = digest(replace(Session.from_states(states), markers=markers).stream())
    assert {label: row["AU12_mean"] for label, row in found.takes} == pytest.approx({"smile": 0.8, "rest": 0})
    assert found.curves["beep"][-1, SMILE] == pytest.approx(-0.8, abs=0.01)


@pytest.mark.parametrize("fps", [7.0, 30.0, 240.0])
def test_epochs_are_those_cut_from_the_whole_take(fps):
    times = np.arange(1400) / fps
    smile = 0.5 + 0.4 * np.sin(1.3 * times)
    onsets, offsets = np.linspace(0.6, times[-1] - 2.1, 23), USUAL.offsets
    stream = StateStream(lambda: map(smiling, times.tolist(), smile.tolist()), fps)
    epochs = np.interp(onsets[:, None] + offsets, times, smile)
    epochs -= epochs[:, offsets <= 0].mean(axis=1, keepdims=True)
    found = digest(stream, [Event(time, "tone") for time in onsets[::-1]])
    assert found.curves["tone"][:, SMILE] == pytest.approx(epochs.mean(axis=0), abs=1e-4)
    assert [change[SMILE] for _, change in found.trials] == pytest.approx(
        epochs[:, offsets > 0].mean(axis=1), abs=1e-4
    )


def test_events_that_were_not_seen_are_left_out():
    states = [smiling(index / 10, 0.2, found=not 40 < index < 80) for index in range(120)]
    found = digest(
        StateStream(lambda: states), [Event(time, "tone") for time in (-5, 0, 3.5, 7.9, 9, 11.5, 99)]
    )
    assert (found.events, [event.time for event, _ in found.trials]) == (7, [0, 9, 11.5])


def test_memory_does_not_grow_with_the_length():
    def peak(frames):
        stream = StateStream(lambda: (smiling(index / 30, 0.5) for index in range(frames)))
        tracemalloc.start()
        digest(stream, [Event(time, "tone") for time in range(0, frames // 30, 20)])
        return tracemalloc.get_traced_memory()[1], tracemalloc.stop()

    assert peak(9000)[0] < 1.2 * peak(1500)[0]
