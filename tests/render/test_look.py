import math

import pytest

from mien.errors import MienError
from mien.render import Light, Look
from mien.render.look import parse_background, parse_colour


@pytest.mark.parametrize("text", ["#00ff00", "00FF00", " #0f0 ", "lime", "Lime", "rgb(0, 255, 0)"])
def test_a_colour_has_many_spellings(text):
    assert parse_colour(text) == (0, 1, 0)
    assert parse_background(text) == (0, 1, 0, 1)


def test_only_a_background_can_be_transparent():
    assert parse_background(" Transparent") == (0, 0, 0, 0)
    with pytest.raises(MienError, match="not a colour"):
        Look(skin="transparent")


@pytest.mark.parametrize(("text", "message"), [("", "#rrggbb"), ("#12345", "#rrggbb"), ("gren", "green")])
def test_a_bad_colour_is_refused_with_advice(text, message):
    with pytest.raises(MienError, match=message):
        Look(hair=text)


@pytest.mark.parametrize("fields", [{"yaw": math.nan}, {"pitch": math.inf}, {"strength": -1}])
def test_a_bad_light_is_refused(fields):
    with pytest.raises(MienError, match="light"):
        Light(**fields)


@pytest.mark.parametrize("build", [-0.1, 1.1, math.nan, "masculine", None])
def test_a_bad_build_is_refused(build):
    with pytest.raises(MienError, match="from 0, feminine, to 1"):
        Look(build=build)


def test_a_bad_hairstyle_is_refused_with_the_choices():
    with pytest.raises(MienError, match="bob, short, none"):
        Look(hairstyle="long")
