from dataclasses import replace

import cv2
import numpy as np
import pytest

from mien import CHANNELS, FaceState, MienError, Pose
from mien.face.wireframe import wireframe
from mien.media.pictures import write_image
from mien.offline.cloning import find_portrait, portrait_renderer, read_portrait
from mien.render import OffscreenRenderer
from mien.render.portrait.motion import ChannelMotion
from mien.render.portrait.topology import OUTLINE
from tests.render.portrait.sitter import head_portrait, state


@pytest.fixture(scope="module", params=["built-in", "002", "042"])
def sitter(request):
    if request.param == "built-in":
        portrait = head_portrait()
    else:
        portrait = read_portrait(request.getfixturevalue("shared") / f"photos/neutral/{request.param}.jpg")
    with portrait_renderer(portrait, keep_expression=True) as renderer:
        yield portrait, renderer


def node(portrait, name):
    return portrait.nodes[wireframe().names.index(name)]


def patch(image, centre, across, down):
    x, y = np.rint(centre).astype(int)
    return image[y - round(down) : y + round(down) + 1, x - round(across) : x + round(across) + 1].astype(
        float
    )


def test_at_rest_it_is_the_photo(sitter):
    portrait, renderer = sitter
    assert cv2.absdiff(renderer.render(state()), portrait.image).mean() < 0.1


def test_a_wide_jaw_is_a_round_mouth_with_two_rows_of_teeth(sitter):
    portrait, renderer = sitter
    cm = portrait.pixels_per_cm
    x, y = np.rint(node(portrait, "inner_lip_upper")).astype(int)
    with portrait_renderer(replace(portrait, image=portrait.image * np.uint8([0, 1, 0]))) as green:
        opening = green.render(state(jawOpen=1.0))[..., 2] > 0  # only what is painted has any red
    rows, columns = np.nonzero(opening)
    assert 3.5 * cm < np.ptp(columns) < 6 * cm
    assert opening.sum() > 0.75 * np.ptp(rows) * np.ptp(columns)  # an ellipse has 0.785, a lens 0.67
    middle = renderer.render(state(jawOpen=1.0))[rows.min() : rows.max(), x - 3 : x + 4].mean(axis=1)
    enamel = (middle.min(axis=1) > 80) & (middle.min(axis=1) > 0.7 * middle.max(axis=1))
    upper, lower = np.array_split(enamel, 2)
    assert upper.sum() > 0.3 * cm and lower.sum() > 0.1 * cm
    assert middle[y - rows.min() + round(0.7 * cm)].mean() < 45


def test_a_wide_jaw_moves_nothing_but_the_face(sitter):
    portrait, _ = sitter
    y, x = np.mgrid[: portrait.size[1], : portrait.size[0]]
    striped = replace(portrait, image=np.where(((x + y) % 8 < 4)[..., None], portrait.image, np.uint8(0)))
    face = np.zeros(x.shape, np.uint8)
    outline = portrait.points[OUTLINE, :2]
    swept = np.r_[outline, outline + np.array([0, 3.4 * portrait.pixels_per_cm])]
    cv2.fillConvexPoly(face, cv2.convexHull(swept.astype(np.int32)), 1)
    beyond = cv2.distanceTransform(1 - face, cv2.DIST_L2, 5) > 1.5 * portrait.pixels_per_cm
    with portrait_renderer(striped, keep_expression=True) as renderer:
        change = cv2.absdiff(renderer.render(state(jawOpen=1.0)), renderer.render(state()))
    assert change[beyond].max() <= 12 < 100 < change.max()


def test_lips_shut_over_an_open_jaw(sitter):
    portrait, renderer = sitter
    seen = find_portrait(renderer.render(state(jawOpen=0.5, mouthClose=0.5)), crop=False)
    assert (node(seen, "inner_lip_lower") - node(seen, "inner_lip_upper"))[1] < 0.3 * portrait.pixels_per_cm
    assert (node(seen, "chin_bottom") - node(portrait, "chin_bottom"))[1] > 0.6 * portrait.pixels_per_cm


def test_a_grin_shows_teeth_and_reads_as_a_smile(sitter):
    portrait, renderer = sitter
    picture = renderer.render(state(mouthSmile=0.9, mouthUpperUp=0.6))
    seen = find_portrait(picture, crop=False)
    between = (2 * node(seen, "inner_lip_upper") + node(seen, "inner_lip_lower")) / 3
    teeth = np.median(patch(picture, between, 0.7 * portrait.pixels_per_cm, 1), axis=(0, 1))
    assert teeth.min() > 100
    assert teeth.min() > 0.7 * teeth.max()  # no lip is that grey
    assert seen.expression["mouthSmileLeft"] > 0.5


def test_a_wink_shuts_only_that_eye(sitter):
    portrait, renderer = sitter
    picture, cm = renderer.render(state(eyeBlinkLeft=1.0)), portrait.pixels_per_cm
    shut, before = (patch(it, node(portrait, "pupil_left"), 0.9 * cm, 1) for it in (picture, portrait.image))
    assert shut.mean(axis=2).std() < 0.35 * before.mean(axis=2).std()  # no iris against a white
    assert patch(cv2.absdiff(picture, portrait.image), node(portrait, "pupil_right"), cm, cm).mean() < 1


def test_a_turn_moves_the_nose_and_leaves_the_corners(sitter):
    portrait, renderer = sitter
    picture = renderer.render(state(Pose(yaw=25)))
    shift = node(find_portrait(picture, crop=False), "nose_tip") - node(portrait, "nose_tip")
    assert shift[0] > portrait.pixels_per_cm
    assert cv2.absdiff(picture, portrait.image)[-8:, :8].max() <= 1


def test_there_is_no_seam_or_fold():
    """On a smooth ramp, any tear in the mesh is a step. A cheek may slide over what is behind it."""
    portrait = head_portrait()
    y, x = np.mgrid[: portrait.size[1], : portrait.size[0]]
    ramp = np.dstack([x, y, x]) * 0.6
    with portrait_renderer(replace(portrait, image=ramp.astype(np.uint8))) as renderer:
        for pose in (Pose(40, 0, 0), Pose(-30, -25, 20)):
            picture = renderer.render(state(pose, cheekPuff=1.0, jawLeft=0.5))
            steps = np.abs(np.diff(picture.astype(int), axis=1)).max(axis=2)
            band = np.zeros(steps.shape, np.uint8)
            cv2.polylines(band, [portrait.points[OUTLINE, :2].astype(np.int32)], True, 1, 20)
            assert steps[band > 0].max() <= 12


def test_wild_states_stay_a_picture():
    portrait = head_portrait()
    with portrait_renderer(portrait) as renderer:
        for value in (1.0, float("nan"), -3.0):
            wild = FaceState(0.0, channels=dict.fromkeys(CHANNELS, value), pose=Pose(170 * value, 90, -90))
            assert cv2.absdiff(renderer.render(wild), portrait.image).mean() < 30


def test_movements_follow_the_targets_own_fap_units():
    portrait = head_portrait()
    points = portrait.points.copy()
    middle = node(portrait, "lip_upper")
    near = np.linalg.norm(points[:, :2] - middle, axis=1) < 3.2 * portrait.pixels_per_cm
    points[near, 0] = middle[0] + 1.1 * (points[near, 0] - middle[0])
    corner = wireframe().names.index("mouth_corner_left")
    usual, wide = (
        ChannelMotion(it, keep_expression=True)(state(mouthSmile=1.0)).nodes[corner]
        for it in (portrait, replace(portrait, points=points))
    )
    assert wide[0] / usual[0] == pytest.approx(1.1, abs=0.02)
    assert wide[1] / usual[1] == pytest.approx(1.0, abs=0.02)


def test_a_photos_own_grin_is_undone_unless_kept(shared):
    portrait = read_portrait(shared / "photos/smile/025.jpg")
    gaps = []
    for keep in (False, True):
        with portrait_renderer(portrait, keep_expression=keep) as renderer:
            seen = find_portrait(renderer.render(state()), crop=False)
        gaps.append((node(seen, "inner_lip_lower") - node(seen, "inner_lip_upper"))[1] / seen.pixels_per_cm)
    assert gaps[0] < 0.25 < 0.6 < gaps[1]


def test_a_photo_loads_as_an_avatar(tmp_path):
    write_image(photo := tmp_path / "me.JPG", head_portrait().image)
    with OffscreenRenderer((320, 240), photo, read_portrait=read_portrait) as renderer:
        assert find_portrait(renderer.render(state(jawOpen=0.8))).expression["jawOpen"] > 0.2
    write_image(photo, np.full((200, 200, 3), 128, np.uint8))
    with pytest.raises(MienError, match=r"me\.JPG: no face"):
        OffscreenRenderer((320, 240), photo, read_portrait=read_portrait)
