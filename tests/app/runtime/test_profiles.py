import pytest

from mien import MienError
from mien.app.runtime import profiles
from tests.app.live.user import remember


@pytest.mark.parametrize("name", ["", " ", "../up", "a:b", ".hidden", "NUL", "x" * 61, "TAKEN"])
def test_an_unfit_or_taken_name_is_refused(user_folder, name):
    for stem in ("mine", "taken"):
        (user_folder / f"{stem}.profile").write_text(stem)
    with pytest.raises(MienError):
        profiles.rename_profile(user_folder / "mine.profile", name)
    assert [path.read_text() for path in profiles.list_profiles()] == ["mine", "taken"]


def test_every_picture_of_the_face_goes_with_its_profile(user_folder):
    for name in ("me.profile", "me.profile.previous", "me-templates.png"):
        (user_folder / name).touch()
    renamed = profiles.rename_profile(user_folder / "me.profile", "Zoë v1.5")
    assert [path.name.startswith("Zoë v1.5") for path in user_folder.iterdir()] == [True] * 3
    profiles.delete_profile(renamed)
    assert not list(user_folder.iterdir())


def test_the_chosen_profile_is_the_default_until_another_is(user_folder):
    assert profiles.chosen_profile_path() == profiles.unused_profile_path() == user_folder / "default.profile"
    remember(profile="Evening")
    assert profiles.chosen_profile_path() == user_folder / "Evening.profile"
