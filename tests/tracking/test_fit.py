import shutil
from dataclasses import replace

import pytest

from mien import MienError, Tracker
from mien.app.runtime import profiles
from mien.offline.training.history import save_with_undo, undo_training
from mien.tracking import Profile, fit
from mien.tracking.personal import model
from tests.app.footage import pictures
from tests.tracking.personal.test_profile import SAMPLE


@pytest.fixture
def mine(user_folder):
    return shutil.copy(SAMPLE, user_folder / "me.profile")


@pytest.fixture
def fittings(monkeypatch):
    made, of = [], fit.Fit.of
    monkeypatch.setattr(fit.Fit, "of", lambda profile: made.append(profile) or of(profile))
    return made


def channels(profile):
    with Tracker(profile) as tracker:
        faces = ["rest", "rest", "smile", "smile", "wink", "rest"]
        states = [tracker.process(pictures()[face], at / 10) for at, face in enumerate(faces)]
    assert all(state.found for state in states)
    return [value for state in states for value in state.channels.values()]


def test_a_cached_fit_tracks_exactly_as_a_fresh_one(mine, fittings):
    assert channels(mine) == channels(mine) == channels(mine)
    assert len(fittings) == 1


def test_a_changed_profile_tuning_or_mien_is_fitted_again(mine, fittings, monkeypatch):
    assert "Küsschen" in fit.fitted(mine).model.names
    Profile(Profile.load(mine).takes[:2]).save(mine)
    assert "Küsschen" not in fit.fitted(mine).model.names
    monkeypatch.setattr(model, "PERSONAL", replace(model.PERSONAL, ridge=0.123))
    fit.fitted(mine)
    monkeypatch.setattr(fit, "_code_digest", lambda: b"a later Mien")
    fit.fitted(mine)
    assert len(fittings) == 4
    mine.write_text("damaged")
    with pytest.raises(MienError, match="damaged"):
        fit.fitted(mine)


def test_a_damaged_or_unwritable_cache_is_only_slower(mine, fittings, user_folder):
    fresh = channels(mine)
    (cached,) = (user_folder / "fits").iterdir()
    whole = cached.read_bytes()
    middle = len(whole) // 2
    for damaged in (b"", whole[:middle], whole[:middle] + b"\x55" * 64 + whole[middle + 64 :]):
        cached.write_bytes(damaged)
        assert channels(mine) == fresh
    shutil.rmtree(cached.parent)
    cached.parent.touch()
    assert channels(mine) == fresh and len(fittings) == 5


@pytest.mark.parametrize(
    "remove", [profiles.delete_profile, lambda path: profiles.rename_profile(path, "other"), undo_training]
)
def test_the_fit_goes_with_its_profile(user_folder, remove):
    save_with_undo(Profile.load(SAMPLE), path := user_folder / "me.profile")
    fit.fitted(path)
    assert list(user_folder.glob("fits/*"))
    remove(path)
    assert not list(user_folder.glob("fits/*"))
