from dataclasses import replace
from functools import cache

import cv2
import numpy as np
import pytest

from mien import FaceState, Pose
from mien.offline.cloning import find_portrait, portrait_renderer, read_portrait
from mien.render import Look, OffscreenRenderer
from mien.render.portrait.matte import Matte
from tests.render.portrait.sitter import state

LOOKS = {"fair": Look(skin="#f3d2bd", hair="#d9c08a"), "dark": Look(skin="#563524", hair="#15110f")}


@cache
def figure(look):
    """The built-in head, with its true alpha."""
    with OffscreenRenderer((360, 360), look=LOOKS[look], background="transparent") as renderer:
        return renderer.still(FaceState(0.0))


def room():
    """A wall that darkens to one side, with pictures on it."""
    image = np.tile(np.linspace((150, 175, 170), (90, 120, 110), 360), (360, 1, 1)).astype(np.uint8)
    random = np.random.default_rng(1)
    for x, y in random.integers(0, 330, (25, 2)).tolist():
        cv2.rectangle(image, (x, y), (x + 40, y + 25), random.integers(0, 255, 3).tolist(), -1)
    return image


def pasted(look, backdrop):
    share = figure(look)[..., 3:] / 255
    return find_portrait(
        (figure(look)[..., :3] * share + backdrop * (1 - share)).astype(np.uint8), crop=False
    )


@pytest.mark.parametrize("look", LOOKS)
@pytest.mark.parametrize(("backdrop", "least"), [(np.array([235, 235, 235]), 0.98), (room(), 0.9)])
def test_the_cut_matches_the_true_figure(look, backdrop, least):
    found, truth = Matte(pasted(look, backdrop)).alpha > 127, figure(look)[..., 3] > 127
    assert (found & truth).sum() / (found | truth).sum() > least


def test_edges_keep_no_tint_of_the_old_backdrop():
    with portrait_renderer(pasted("dark", np.array([0, 255, 0])), background="blue") as renderer:
        picture = renderer.render(state()).astype(int)
    assert (picture[..., 1] - picture[..., [0, 2]].max(axis=2) > 40).mean() < 0.0005


def test_the_background_can_change_between_pictures():
    portrait = pasted("fair", room())
    with portrait_renderer(portrait) as renderer:
        for background, corner in (
            ("lime", (0, 255, 0)),
            ("white", portrait.image[2, 2]),
            ("transparent", (0,) * 4),
        ):
            renderer.stage.background = background
            assert renderer.render(state())[2, 2] == pytest.approx(corner, abs=1)


def test_a_cut_out_bust_stands_on_the_bottom_edge():
    with portrait_renderer(pasted("fair", room()), size=(100, 200), background="transparent") as renderer:
        assert renderer.render(state())[-1, 40:60, 3].min() == 255


def test_the_backdrop_stays_straight_as_the_head_turns():
    portrait = pasted("dark", room())
    outside = (figure("dark")[..., 3] < 127).astype(np.uint8)
    beyond = cv2.distanceTransform(outside, cv2.DIST_L2, 5) / portrait.pixels_per_cm
    with portrait_renderer(portrait) as renderer:
        change = cv2.absdiff(renderer.render(state(Pose(30, 10, 0))), portrait.image)
    assert change[(beyond > 3) & (beyond < 6)].mean() < 0.5 < 3 < change[beyond == 0].mean()


@pytest.mark.parametrize("name", ["009", "042"])
def test_a_white_shirt_is_told_from_a_pale_wall(shared, name):
    alpha = Matte(read_portrait(shared / f"photos/neutral/{name}.jpg", crop=False)).alpha
    assert alpha[-25:, 170:500].min() > 250
    assert alpha[:450, :140].max() == alpha[:450, -140:].max() == 0


def test_a_face_that_fills_the_photo_is_kept_whole():
    close = pasted("fair", room()).cropped(reach=4.5)
    assert Matte(close).alpha.min() > 250
    assert Matte(replace(close, image=close.image * 0)).alpha.min() > 250
