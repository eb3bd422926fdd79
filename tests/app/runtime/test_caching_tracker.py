"""Templates that a profile keeps from use."""

from itertools import islice

import pytest

from mien.app.runtime import caching_tracker
from mien.app.runtime.caching_tracker import CachingTracker
from mien.capture import open_frames
from mien.offline.training import Trainer
from mien.offline.training.from_use import keep_views
from mien.tracking import Profile
from tests.app.footage import film, pictures


def calibrated(path, images):
    trainer = Trainer()
    trainer.begin("neutral")
    for at, image in enumerate(images):
        trainer.add(image, at / 10)
    trainer.finish().profile.save(path)
    return path


def frames_of(clip, start, end):
    with open_frames(clip) as frames:
        return list(islice(frames, start, end))


def used(profile, frames):
    with CachingTracker(profile, background=False) as tracker:
        tracker.keep(True)
        for frame in frames:
            tracker.process(frame.image, frame.time)
    return tracker


@pytest.fixture
def mine(user_folder):
    return calibrated(user_folder / "default.profile", [pictures()["rest"]] * 12)


def test_live_keeps_views_only_with_consent_and_it_can_be_undone(cli, mine, tmp_path, monkeypatch):
    monkeypatch.setattr("mien.capture.live._MAX_LATENESS", 60)  # a busy machine drops no frames
    clip, before = film(tmp_path / "me.mp4", rest=3, smile=3, wink=3), mine.read_bytes()
    assert cli("live", clip, "--no-window").code == 0 and mine.read_bytes() == before
    assert "The profile kept" in cli("live", clip, "--no-window", "--keep-templates").out
    assert Profile.load(mine).views_of("talk") and mine.read_bytes() != before
    assert cli("train", "--undo").code == 0 and mine.read_bytes() == before
    assert cli("live", clip, "--no-window", "--no-keep-templates").code == 0 and mine.read_bytes() == before


def test_views_are_bounded_and_dropped_with_consent(mine, tmp_path, monkeypatch):
    monkeypatch.setattr(caching_tracker, "_MOST_VIEWS", 4)
    with CachingTracker(mine, background=False) as tracker:
        tracker.keep(True)
        for at in range(12):
            tracker.process(pictures()["rest"], at / 10)
            tracker.set_rest()
        assert 2 <= len(tracker.views) < 4
        keep_views(mine, tracker.views * 150)
        assert len(Profile.load(mine).views_of("talk")) == 240
        tracker.keep(False)
        assert not tracker.views


def test_kept_views_spare_keyframes_when_they_recur_and_a_strangers_are_not_kept(shared, tmp_path):
    clip, path = shared / "clips" / "dim-webcam.mp4", tmp_path / "me.profile"
    frames = frames_of(clip, 0, 300)
    before = calibrated(path, [frame.image for frame in frames[:12]]).read_bytes()
    other = frames_of(shared / "clips" / "speech-1.mpg", 0, 40)
    views = used(calibrated(tmp_path / "other.profile", [each.image for each in other[:12]]), other).views
    assert views and not keep_views(path, views + used(path, other).views) and path.read_bytes() == before
    cold = used(path, frames).views
    assert keep_views(path, cold)
    assert len(used(path, frames).views) < 0.75 * len(cold)
