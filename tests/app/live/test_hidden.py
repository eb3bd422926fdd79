"""A hidden camera stays hidden. The rig searches every frame for its yellow mark, and for grey photos."""

import string

import pytest

from tests.app.footage import pictures
from tests.app.live.user import LIGHTLY, remember, remembered

TABS = ("Avatar", "Look", "Scene", "Tracking", "Voice", "Meters", "Send", "Record", "Keys", "Help", "Camera")


@pytest.fixture(autouse=True)
def marked_camera(user):
    picture = pictures()["rest"].copy()
    picture[:, :35] = picture[:, -35:] = (0, 255, 255)
    user.plug_in("Marked", picture)


def leaks(user):
    return user.frame["marked"] + user.frame["grey"]


def reaches(user, title, *keys):
    user.presses(*keys)
    user.until(lambda: user.desktop.window(title))
    user.waits()


def trains_to_the_results(user):
    reaches(user, "Training$", "t")
    reaches(user, "Training: 2 of", "space")
    reaches(user, "Discard", "Escape")
    reaches(user, "Training: 2 of", "Escape")
    reaches(user, "Results", "Return")


def test_no_screen_or_key_shows_it_until_it_is_asked_for(user):
    with user.starts("live", *LIGHTLY):
        user.until(lambda: user.frame["marked"])
        user.presses("c")
        before = leaks(user)
        user.reads("Calibrated")
        user.clicks("Not now", *TABS, "180°", "0°")
        user.reads("Getting")
        user.presses("c", "Return", "space", "c", "y", "Escape")  # only a click answers its question
        strays = [key for key in string.ascii_lowercase if key not in "chqrtno"]
        user.desktop.press(*strays, "h", "c", "t", *strays, "Escape", "Escape", "Escape")
        user.waits()
        trains_to_the_results(user)
        reaches(user, "^Mien$", "Return")
        assert leaks(user) == before and not remembered()["show_camera"]

        user.presses("c")
        user.clicks("Show my face")
        user.until(lambda: leaks(user) > before)
        trains_to_the_results(user)
        marked, grey = user.frame["marked"], user.frame["grey"]
        user.waits()
        assert user.frame["marked"] == marked and user.frame["grey"] > grey  # the search does see photos


def test_escape_from_the_clean_view_neither_shows_it_nor_quits_and_nor_does_a_reset(user):
    remember(calibration_offered=True)
    with user.starts("live", "--clean", *LIGHTLY) as live:
        live.says("Tracking camera")
        user.presses("Escape")
        user.reads("stays hidden")
        user.presses("Escape")
        user.reads("Quit Mien?")
        assert not leaks(user)
        user.desktop.press("y")
        live.ends()
    with user.starts("live", "--reset-settings", *LIGHTLY):
        user.reads("Getting")
        user.waits()
        assert not leaks(user)
        user.clicks("Show camera###c", "Show my face")
        user.until(lambda: user.frame["marked"])
        user.quits()
    assert remembered() == {"version": 3}
