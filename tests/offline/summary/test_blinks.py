import numpy as np
import pytest

from mien import FaceState, load
from mien.offline.summary import find_blinks
from mien.sessions import Session
from tools.bench.measure_summary import blink_labels, judge_blinks


def spans(corners, fps=100, right=1.0, lost=()):
    """The blinks of lids that run straight between these times and closures."""
    times = np.arange(0, 4, 1 / fps)
    lids = np.interp(times, list(corners), list(corners.values()))
    states = [
        FaceState(
            time,
            not (lost and lost[0] < time < lost[1]),
            channels={"eyeBlinkLeft": lid, "eyeBlinkRight": right * lid},
        )
        for time, lid in zip(times.tolist(), lids.tolist(), strict=True)
    ]
    return [edge for blink in find_blinks(Session.from_states(states)) for edge in (blink.start, blink.end)]


@pytest.mark.parametrize("fps", [10, 30, 240])
@pytest.mark.parametrize("rest", [0.0, 0.5])
def test_a_blink_lasts_from_half_down_to_half_up(fps, rest):
    assert spans({1: rest, 1.1: 1, 1.2: 1, 1.4: rest}, fps) == pytest.approx([1.05, 1.3], abs=0.005)


def test_a_double_blink_is_two_though_the_lids_only_half_open():
    assert len(spans({1: 0, 1.1: 1, 1.2: 0.6, 1.3: 1, 1.5: 0})) == 4


def test_a_blink_that_ends_in_a_look_down_counts():
    assert len(spans({1: 0, 1.1: 1, 1.3: 0.6})) == 2


@pytest.mark.parametrize(
    ("corners", "how"),
    [
        ({1: 0, 1.1: 1, 1.3: 0}, {"right": 0.2}),
        ({1: 0, 1.1: 1, 3: 1, 3.2: 0}, {}),
        ({0: 0, 1.5: 0.8, 1.7: 0}, {}),
        ({1: 0, 1.1: 0.25, 1.3: 0}, {}),
        ({1: 0, 1.1: 1}, {"lost": (1.2, 9)}),
    ],
    ids=["wink", "shut eyes", "slow droop", "twitch", "face lost"],
)
def test_what_is_no_blink(corners, how):
    assert spans(corners, **how) == []


def test_real_blinks_are_found(shared):
    chosen = ("clips/grin", "clips/speech", "emotions/r12", "emotions/c1001/joy", "hard/", "speech/s")
    labelled = faults = 0
    for clip, shut, unsure in blink_labels():
        if clip.startswith(chosen):
            session = load(shared / clip)
            missed, false = judge_blinks(find_blinks(session), session.times, shut, unsure)
            labelled, faults = labelled + len(shut), faults + len(missed) + len(false)
    assert labelled > 25 and faults <= 0.1 * labelled  # an F1 of about 0.95
