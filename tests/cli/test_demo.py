import signal
import sys
from pathlib import Path

import numpy as np
import pytest

from mien import Tracker
from mien.app.demo.command import performer
from mien.app.demo.performance import DURATION, performance
from mien.capture import open_frames
from tests.app.running import running


@pytest.fixture(autouse=True)
def no_display(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("mien.app.runtime.display.display_fault", lambda: "there is no display")


def test_without_a_display_it_writes_a_video_whose_mimic_follows_the_script(cli):
    Path("mien-demo.mp4").write_text("an earlier one")
    outcome = cli("demo", "--size", "480x280", "--fps", 5, "--seconds", 5)
    assert outcome.out.endswith(f"Wrote {Path('mien-demo-2.mp4').resolve()}\n")
    assert Path("mien-demo.mp4").read_text() == "an earlier one"
    with Tracker() as tracker:
        seen = [tracker.process(frame.image[:, 240:], frame.time) for frame in open_frames("mien-demo-2.mp4")]
    assert len(seen) == 25
    for name in ("mouthSmileLeft", "jawOpen"):
        curves = [(state.channels[name], performance(state.time).channels[name]) for state in seen]
        assert np.corrcoef(np.transpose(curves))[0, 1] > 0.8


@pytest.fixture(scope="module")
def mimicked():
    """The whole performance: what was acted, and what was tracked."""
    acted = [performance(index / 10) for index in range(round(10 * DURATION))]
    with performer((400, 540)) as actor, Tracker() as tracker:
        return [(state, tracker.process(actor.render(state), state.time)) for state in acted]


@pytest.mark.parametrize(
    ("time", "shown", "absent"),
    [
        (2.2, "mouthSmileLeft", "browInnerUp"),
        (4.3, "browInnerUp", "mouthSmileLeft"),
        (6.2, "browDownLeft", "mouthPucker"),
        (8.0, "eyeBlinkRight", "eyeBlinkLeft"),
        (9.9, "mouthPucker", "mouthSmileLeft"),
    ],
)
def test_each_beat_of_the_performance_is_tracked(mimicked, time, shown, absent):
    channels = mimicked[round(10 * time)][1].channels
    assert channels[shown] >= 0.7 and channels[absent] < 0.15


def test_the_performances_turns_are_tracked(mimicked):
    assert max(abs(acted.pose.yaw - seen.pose.yaw) for acted, seen in mimicked) < 6


def test_the_performance_loops_without_a_jump():
    first, last = performance(0), performance(DURATION - 1e-3)
    assert dict(last.channels) == dict(first.channels)
    assert vars(last.pose) == pytest.approx(vars(first.pose), abs=0.01)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("-o demo.txt", "must end in"),
        ("--seconds 0", "--seconds must be"),
        ("--seconds nan", "--seconds must be"),
        ("--loop -o demo.mp4", "--loop is for the window"),
        ("--size big", "such as 1280x720"),
    ],
)
def test_a_mistake_gets_one_message_and_no_file(cli, arguments, message):
    outcome = cli("demo", *arguments.split())
    assert outcome.code == 1 and message in outcome.err and not list(Path().iterdir())


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_ctrl_c_leaves_no_half_written_file(tmp_path):
    with running("demo", "-o", "demo.mp4", "--size", "128x64", "--seconds", 3600) as demo:
        demo.until(lambda: list(tmp_path.iterdir()))
        demo.process.send_signal(signal.SIGINT)
        demo.ends(130)
    assert not list(tmp_path.iterdir())
