import numpy as np
import pytest

from mien import CHANNELS, MienError, Pose, TrackerSettings
from mien.face.channels import channel_vector
from mien.tracking.filtering.estimator import Estimator, Observation

SHUT = {"eyeBlinkLeft": 1.1, "eyeBlinkRight": 1.1}


class Face:
    """Shows readings to an estimator at 30 frames a second."""

    def __init__(self, **settings):
        self.estimator, self.settings, self.time = (
            Estimator(CHANNELS, None, self),
            TrackerSettings(**settings),
            0,
        )

    def show(self, seconds, pose=None, **reading):
        frames = []
        for _ in range(round(30 * seconds)):
            self.time += 1 / 30
            seen = Observation(
                self.time, channel_vector(reading), np.zeros(len(CHANNELS)), pose or Pose(), 15
            )
            channels, self.pose = self.estimator.update(seen, self.settings)
            frames.append(channels)
        return frames


def test_a_strangers_resting_face_reads_near_rest():
    assert max(Face().show(2, browDownLeft=0.35, eyeSquintLeft=0.4, browInnerUp=0.3)[-1].values()) < 0.11


@pytest.mark.parametrize("set_rest", [False, True])
def test_a_long_held_smile_never_fades(set_rest):
    face = Face()
    face.show(1, mouthSmileLeft=0.05)
    if set_rest:
        face.estimator.set_rest()
    smile = [channels["mouthSmileLeft"] for channels in face.show(120, mouthSmileLeft=0.5)]
    assert min(smile[30:]) > 0.98 * smile[30] > 0.4


def test_set_rest_zeroes_the_face_and_keeps_the_full_range():
    face = Face()
    assert not face.estimator.set_rest()
    face.show(1, Pose(10, -8, 3), mouthPucker=0.5)
    assert face.estimator.set_rest()
    assert max(face.show(1, Pose(10, -8, 3), mouthPucker=0.5)[-1].values()) < 0.001
    assert (face.pose.yaw, face.pose.pitch, face.pose.roll) == pytest.approx((0, 0, 0), abs=0.01)
    assert face.show(1, mouthPucker=1.0)[-1]["mouthPucker"] > 0.98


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


def test_gains_scale_their_channels_alone():
    plain, louder = (
        Face(gains=gains).show(1, jawOpen=0.3, jawLeft=0.3)[-1] for gains in ({}, {"jawOpen": 2, "x": 3})
    )
    assert (louder["jawOpen"], louder["jawLeft"]) == pytest.approx((2 * plain["jawOpen"], plain["jawLeft"]))


def test_more_smoothing_is_steadier():
    spreads = []
    for smoothing in (0, 0.5, 1):
        face, noise = Face(smoothing=smoothing), np.random.default_rng(0).normal(0.5, 0.02, 90)
        spreads.append(np.std([face.show(1 / 30, jawOpen=value)[0]["jawOpen"] for value in noise][30:]))
    assert spreads[0] > 1.5 * spreads[1] > 2 * spreads[2]


@pytest.mark.parametrize(
    "wrong", [{"smoothing": 2}, {"prediction": np.nan}, {"gains": {"a": -1}}, {"finder": "x"}]
)
def test_impossible_settings_are_refused(wrong):
    with pytest.raises(MienError, match="must be"):
        TrackerSettings(**wrong)
