from contextlib import closing

import cv2
import numpy as np
import pytest

from mien.errors import MienError
from mien.face import FaceState, Pose
from mien.render import OffscreenRenderer, load_avatar
from mien.render.smoothing import smooth_edges

SIZE = (240, 200)
WINK = FaceState(0.0, channels={"eyeBlinkLeft": 1, "jawOpen": 0.6}, pose=Pose(20, 0, 8))


@pytest.fixture(scope="module")
def shared_renderer():
    with OffscreenRenderer(SIZE) as made:
        yield made


@pytest.fixture
def renderer(shared_renderer):
    shared_renderer.stage.background, shared_renderer.stage.mirror = "transparent", False
    return shared_renderer


def test_a_chroma_key_is_exact_and_agrees_with_the_transparent_picture(renderer):
    clear = renderer.still(WINK)
    renderer.stage.background = "lime"
    keyed = renderer.still(WINK)
    assert (clear.shape, keyed.shape) == ((200, 240, 4), (200, 240, 3))
    assert (keyed[:5] == (0, 255, 0)).all()
    assert not clear[:5].any()
    alpha = clear[..., 3:] / 255
    assert np.abs(clear[..., :3] * alpha + (1 - alpha) * (0, 255, 0) - keyed).mean() < 0.5


@pytest.mark.parametrize("pose", [Pose(), Pose(35), Pose(-35), Pose(15, 20), Pose(-70), Pose(0, -20)])
def test_the_background_never_shows_through_the_head(renderer, pose):
    alpha = renderer.still(FaceState(0.0, channels={"jawOpen": 1, "eyeWideLeft": 1}, pose=pose))[..., 3]
    outline = cv2.morphologyEx(alpha, cv2.MORPH_CLOSE, np.ones((9, 9), np.uint8))
    inside = cv2.erode(outline, np.ones((7, 7), np.uint8))[:100] == 255
    assert inside.sum() > 3000
    assert alpha[:100][inside].min() > 200


def test_the_mirror_swaps_sides(renderer):
    plain, swapped = renderer.still(WINK), renderer.still(WINK.mirrored())
    renderer.stage.mirror = True
    assert (renderer.still(WINK) == swapped).all()
    assert (plain != swapped).any()


def test_with_no_face_the_avatar_holds_and_then_rests(renderer, monkeypatch):
    monkeypatch.setattr(renderer.avatar, "body", False)
    rest, held = (renderer.still(state).astype(int) for state in (FaceState(0.0), WINK))
    renderer.render(WINK)
    soon, between, later = (renderer.render(FaceState(time, found=False)) for time in (0.3, 0.8, 3.0))
    assert np.abs(soon - held).mean() < 0.01
    assert min(np.abs(between - held).mean(), np.abs(between - rest).mean()) > 1
    assert np.abs(later - rest).mean() < 0.01


def test_multisampling_gives_the_same_picture_and_renderers_do_not_disturb_each_other(renderer):
    before = renderer.still(WINK)
    with OffscreenRenderer(SIZE, background="transparent", fine=True) as other:
        fine = other.still(WINK)
        assert other.stage.pixels() is None
    assert 0 < np.abs(fine[..., 3].astype(int) - before[..., 3]).mean() < 1.5
    assert (renderer.still(WINK) == before).all()


def test_smoothing_brings_a_stepped_edge_nearer_to_the_true_one():
    y, x = np.mgrid[:800, :800]
    disc = 255 * (np.hypot(x - 403, y - 398) < 350).astype(np.uint8)
    truth = cv2.resize(disc, (100, 100), interpolation=cv2.INTER_AREA).astype(float)
    pixels = np.dstack([255 * (truth > 127).astype(np.uint8)] * 4)
    stepped = np.sum((pixels[..., 0] - truth) ** 2)
    smooth_edges(pixels, opaque=False)
    assert np.sum((pixels[..., 0] - truth) ** 2) < 0.5 * stepped


@pytest.mark.parametrize("size", [(1, 1), (3, 97), (97, 3)])
def test_any_small_size_draws(renderer, size, monkeypatch):
    monkeypatch.setattr(renderer, "size", size)
    assert renderer.still(WINK).shape == (size[1], size[0], 4)


@pytest.mark.parametrize("size", [(0, 10), (10, -1), (100_000, 10)])
def test_an_impossible_size_is_refused(size):
    with pytest.raises(MienError, match="each side"), closing(OffscreenRenderer(size)):
        pass


def test_a_file_that_is_no_avatar_is_named(tmp_path):
    (tmp_path / "notes.txt").write_text("hello")
    with pytest.raises(MienError, match=r"notes\.txt.*not an avatar"):
        load_avatar(tmp_path / "notes.txt")
