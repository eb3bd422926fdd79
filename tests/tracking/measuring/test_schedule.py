"""When the network runs."""

from types import SimpleNamespace

import cv2
import numpy as np
import pytest

from mien import Tracker, TrackerSettings
from mien.capture import read_image
from mien.tracking.geometry.regions import MOUTH, REGIONS
from mien.tracking.landmarker.landmarker import Landmarker
from mien.tracking.measuring import schedule
from mien.tracking.measuring.parameters import MEASURING
from mien.tracking.measuring.schedule import Need, need_for_keyframe
from tests.tracking.filming import frames, timed, track
from tools.bench.tune import varied

NOTHING_NEW = np.zeros(len(REGIONS))


def followed(**changes):
    return SimpleNamespace(**{"inlier_ratio": 1, "misfit": 0, "klt_seconds": 0, "age": 0} | changes)


def least_novelty(quality="balanced", seconds=0.5, **profile):
    """Of the mouth, that asks for a keyframe."""
    settings, mouth = TrackerSettings(quality=quality), np.eye(len(REGIONS))[MOUTH]
    amounts = np.arange(0, 2, 0.001)
    return next(
        each
        for each in amounts
        if need_for_keyframe(each * mouth, followed(age=seconds), settings, **profile) is not Need.NONE
    )


@pytest.fixture
def runs(monkeypatch):
    """An entry for each keyframe that the schedule asked for."""
    asked, follow = [], Landmarker.follow
    monkeypatch.setattr(Landmarker, "follow", lambda *given: asked.append(1) or follow(*given))
    return asked


def test_the_threshold_falls_with_quality_and_for_a_faint_taught_expression():
    light, balanced, best, full = map(least_novelty, ("light", "balanced", "best", "full"))
    assert light > balanced > best > full == 0
    assert balanced == pytest.approx(MEASURING.tolerance[MOUTH], abs=0.002)
    assert least_novelty(seconds=0.03) > 1.2 * balanced
    assert least_novelty(faintest=12) < 0.7 * balanced


@pytest.mark.parametrize(
    ("mesh", "need"),
    [
        (followed(), Need.NONE),
        (followed(klt_seconds=3), Need.SOON),
        (followed(misfit=0.3), Need.SOON),
        (followed(inlier_ratio=0.1), Need.NOW),
    ],
)
def test_klt_is_anchored_again_when_stale_adrift_or_lost(mesh, need):
    assert need_for_keyframe(NOTHING_NEW, mesh, TrackerSettings()) is need


def test_a_face_that_keeps_moving_is_anchored_again_though_nothing_is_novel(shared, runs):
    photo = cv2.resize(read_image(shared / "photos/neutral/005.jpg"), (400, 400))
    rolls = 6 * np.sin(np.arange(210) / 6)
    pictures = [
        cv2.warpAffine(photo, cv2.getRotationMatrix2D((200, 200), each, 1), (400, 400)) for each in rolls
    ]
    with (
        varied("measuring.tolerance", (9.0,) * 5),
        varied("measuring.most_misfit", 9.0),
        varied("flow.most_aligned_turn", 0.0),
    ):
        assert schedule.MEASURING.most_misfit == 9
        track(timed(pictures[:1]), tracker := Tracker())
        runs.clear()
        track(timed(pictures[1:], 1 / 30), tracker)
    assert 2 <= len(runs) <= 4  # seven seconds, at one every two


def test_a_new_rest_drops_no_template_and_changes_no_keyframe(shared, runs):
    """Data flows one way: what is measured, and when, does not depend on rest or on the channels."""
    clip, counts, landmarks = frames(shared / "clips/posed.mp4")[40:150], [], []
    for rest in (None, clip[12][0], clip[96][0]):
        tracker = Tracker()
        track(clip[:60], tracker)
        assert rest is None or tracker.set_rest(rest)
        runs.clear()
        landmarks.append([state.landmarks for state in track(clip[60:], tracker)])
        counts.append(len(runs))
    assert counts[0] == counts[1] == counts[2] > 5
    assert np.array_equal(landmarks[0], landmarks[1]) and np.array_equal(landmarks[0], landmarks[2])
