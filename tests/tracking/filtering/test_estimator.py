import numpy as np
import pytest

from mien import CHANNELS, MienError, Pose, TrackerSettings
from mien.face.channels import channel_vector, is_unmeasured
from mien.tracking.filtering.estimator import Estimator, Observation
from mien.tracking.geometry.regions import CHANNEL_REGIONS, MOUTH, RIGHT_EYE
from mien.tracking.landmarker.keyframe import LOOK, LOOK_BACK
from mien.tracking.reading.lids import Lids

SHUT = {"eyeBlinkLeft": 1.1, "eyeBlinkRight": 1.1}


class Face:
    """Shows raw readings to the lids and the estimator at 30 frames a second."""

    def __init__(self, **settings):
        self.estimator, self._lids = Estimator(CHANNELS), Lids()
        self.settings, self.time = TrackerSettings(**settings), 0

    def show(self, seconds, hidden=(), variance=1.0, **reading):
        frames = []
        for _ in range(round(30 * seconds)):
            self.time += 1 / 30
            raw, variances = (
                channel_vector(reading),
                np.where(np.isin(CHANNEL_REGIONS, hidden), np.inf, variance),
            )
            raw[LOOK] -= raw[LOOK_BACK]
            raw[LOOK_BACK] = -raw[LOOK]
            self._lids.decide(self.time, 0.0, raw, variances)
            seen = Observation(self.time, raw, variances, Pose())
            frames.append(self.estimator.update(seen, self.settings)[0])
        return frames

    def lids(self, *closures):
        """One frame for each left and right closure. Returns the blinks."""
        shown = [self.show(1 / 30, eyeBlinkLeft=left, eyeBlinkRight=right)[0] for left, right in closures]
        return np.array([(channels["eyeBlinkLeft"], channels["eyeBlinkRight"]) for channels in shown])


def test_a_quick_fall_shuts_both_eyes_though_the_lids_never_seem_to_meet():
    blinks = Face().lids(*[(0, 0)] * 9, (0.3, 0.2), (0.75, 0.55), (0.7, 0.6), (0.3, 0.3), (0.1, 0.1), (0, 0))
    assert blinks.min(axis=1).max() > 0.9 and blinks[-1].max() < 0.1


def test_a_slow_fall_as_deep_is_no_blink_and_a_wink_stays_one_eye():
    assert Face().lids(*((each, each) for each in np.linspace(0, 0.8, 25))).max() < 0.5
    left, right = Face().lids(*[(0, 0)] * 9, *[(1.05, 0.35)] * 4).max(axis=0)
    assert left > 0.9 and right < 0.25


def test_a_hidden_mouth_eases_to_unmeasured_while_the_brows_go_on():
    face = Face()
    face.show(1, jawOpen=0.8)
    shown = face.show(1, (MOUTH,), jawOpen=0.8, browInnerUp=0.6)
    assert 0.3 < shown[0]["jawOpen"] < 0.75 and shown[-1]["browInnerUp"] > 0.55
    assert is_unmeasured(np.array(shown[-1]["jawOpen"]))


def test_a_hidden_eye_follows_the_other():
    shown = Face().show(1, (RIGHT_EYE,), eyeWideLeft=0.5, eyeLookOutLeft=0.6, eyeBlinkRight=1.0)[-1]
    assert [shown[name] for name in ("eyeWideRight", "eyeLookInRight", "eyeBlinkRight")] == pytest.approx(
        [0.5, 0.6, 0], abs=0.03
    )


def test_gaze_and_brows_hold_through_a_blink():
    face, looking = Face(), {"eyeLookOutLeft": 0.5, "eyeLookInRight": 0.5}
    face.show(1)
    before = face.show(1, browInnerUp=0.5, **looking)[-1]
    blink = face.show(0.2, browInnerUp=0.42, eyeLookDownLeft=0.7, eyeLookDownRight=0.7, **SHUT)
    assert blink[-1]["eyeBlinkLeft"] == 1
    for name in ("eyeLookOutLeft", "eyeLookDownLeft", "browInnerUp"):
        assert [channels[name] for channels in blink] == pytest.approx([before[name]] * 6, abs=0.01)


def test_a_winking_eye_looks_where_the_open_one_does():
    face = Face()
    face.show(1)
    wink = face.show(1, eyeBlinkLeft=1.0, eyeLookDownLeft=0.8, eyeLookOutRight=0.6)[-1]
    assert (wink["eyeLookInLeft"], wink["eyeLookDownLeft"]) == pytest.approx((0.6, 0), abs=0.05)


def test_a_value_of_high_variance_is_followed_less():
    steps = []
    for variance in (1, 10, 100):
        face = Face()
        face.show(1, variance=1, browInnerUp=0.3)
        steps.append(face.show(1 / 30, variance=variance, browInnerUp=0.5)[0]["browInnerUp"] - 0.3)
    assert steps[0] > 2 * steps[1] and steps[1] > steps[2]


def test_the_blink_has_no_step_in_the_depth_of_a_quick_fall():
    """Else noise in one frame would decide whether there was a blink."""
    peaks = [Face().lids(*[(0, 0)] * 9, *[(depth, depth)] * 3).max() for depth in np.arange(0, 1.1, 0.01)]
    assert peaks[0] == 0 and peaks[-1] == 1 and np.abs(np.diff(peaks)).max() < 0.07


def test_gains_scale_their_channels_alone():
    plain, louder = (
        Face(gains=gains).show(1, jawOpen=0.3, jawLeft=0.3)[-1] for gains in ({}, {"jawOpen": 2, "x": 3})
    )
    assert (louder["jawOpen"], louder["jawLeft"]) == pytest.approx((2 * plain["jawOpen"], plain["jawLeft"]))


def test_more_smoothing_is_steadier():
    spreads = []
    for smoothing in (0, 0.5, 1):
        face, noise = Face(smoothing=smoothing), np.random.default_rng(0).normal(0.5, 0.02, 90)
        spreads.append(
            np.std([face.show(1 / 30, browInnerUp=value)[0]["browInnerUp"] for value in noise][30:])
        )
    assert spreads[0] > 1.5 * spreads[1] > 2 * spreads[2]


@pytest.mark.parametrize(
    "wrong",
    [{"smoothing": 2}, {"prediction": np.nan}, {"gains": {"a": -1}}, {"finder": "x"}, {"quality": "x"}],
)
def test_impossible_settings_are_refused(wrong):
    with pytest.raises(MienError, match="must be"):
        TrackerSettings(**wrong)
