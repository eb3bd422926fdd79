"""The built-in head's builds, hair and body, judged by its pictures."""

from dataclasses import replace

import numpy as np
import pytest

from mien.face import FaceState, Pose
from mien.physics import MuscleHead
from mien.render import Look, OffscreenRenderer
from mien.render.head.export import head_parts
from mien.render.head.figure import Figure
from mien.render.head.hair import HairSwing, hair_part
from mien.render.look import HAIRSTYLES
from mien.tracking.landmarker.landmarker import Landmarker
from tools.bench.measure_head import both_sides, face_measures

SIDE = 300
GREEN_HAIR = Look(hair="#00c000")
BROWS = round(0.33 * SIDE)  # the row above which there is no brow


@pytest.fixture(scope="module")
def made():
    with OffscreenRenderer((SIDE, SIDE), background="transparent") as renderer:
        yield renderer


@pytest.fixture
def renderer(made):
    made.avatar.look, made.avatar.body = GREEN_HAIR, True
    return made


def still(renderer, look, pose=None, **amounts):
    renderer.avatar.look = look
    return renderer.still(FaceState(0.0, channels=both_sides(**amounts), pose=pose or Pose()))


def hair(picture):
    return picture[..., 1] > picture[..., [0, 2]].max(axis=2) * 1.5 + 5


def shirt(picture):
    return picture[..., 0] > picture[..., 2] * 1.3


def placed(pose):
    matrix = np.eye(4)
    matrix[:3, :3] = pose.rotation()
    return matrix


def test_the_jaw_and_the_neck_broaden_with_the_build(renderer):
    pictures = [still(renderer, Look(build=build, hairstyle="none")) for build in (0, 0.5, 1)]
    for row in (0.62, 0.72):
        widths = [np.count_nonzero(picture[round(row * SIDE), :, 3]) for picture in pictures]
        assert widths[0] + 3 < widths[1] < widths[2] - 3


@pytest.mark.parametrize("build", [0, 1])
def test_each_hairstyle_reaches_as_far_as_its_name_says(renderer, build):
    bob, short, none = (
        hair(still(renderer, replace(GREEN_HAIR, build=build, hairstyle=s))) for s in HAIRSTYLES
    )
    assert min(bob[:BROWS].sum(), short[:BROWS].sum()) > 2000
    assert not none[:BROWS].any()
    assert bob[SIDE // 2 :].sum() > 500 > 20 * short[round(0.56 * SIDE) :].sum()


@pytest.mark.parametrize("style", HAIRSTYLES)
@pytest.mark.parametrize("build", [0, 1])
def test_the_background_never_shows_through_the_crown_or_at_an_ear(renderer, build, style):
    for pose in (Pose(30), Pose(-60), Pose(0, 30), Pose(10, -30), Pose(180)):
        solid = still(renderer, Look(build=build, hairstyle=style), pose)[: round(0.45 * SIDE), :, 3] > 128
        within = np.maximum.accumulate(solid, axis=1) & np.maximum.accumulate(solid[:, ::-1], axis=1)[:, ::-1]
        assert np.sum(within & ~solid) < 0.01 * solid.sum(), pose


def test_the_masculine_face_moves_as_far_as_the_feminine(renderer):
    landmarker = Landmarker()

    def responses(look):
        poses = [{}, {"jawOpen": 0.6}, {"mouthSmile": 1}, {"browInnerUp": 1}]
        rest, *moved = (
            face_measures(landmarker, still(renderer, look, **pose)[..., :3].copy()) for pose in poses
        )
        assert rest[0] < 1.5  # the lips meet
        return np.diag(moved - rest)

    assert responses(Look(build=1, hairstyle="short")) == pytest.approx(responses(Look()), rel=0.2)


@pytest.mark.parametrize("build", [0.5, 1])
def test_a_blink_shuts_the_eyes_of_every_build(renderer, build):
    for others in ({}, {"eyeWide": 1, "eyeLookUp": 1, "browInnerUp": 1}, {"noseSneer": 1, "browDown": 1}):
        blue, red = (
            still(renderer, Look(eyes=eyes, build=build), eyeBlink=1, **others) for eyes in ("blue", "red")
        )
        assert (blue == red).all()


def test_the_ears_stay_joined_to_the_moving_skin():
    figure = Figure(Look(build=0.7, hairstyle="none"))
    figure.step(FaceState(0.0, channels=both_sides(jawOpen=1, mouthSmile=1, browOuterUp=1)))
    triangles = figure.parts["ears"].triangles
    edges, uses = np.unique(
        np.sort(triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)), axis=0, return_counts=True
    )
    rim = figure.positions["ears"][np.unique(edges[uses == 1])]
    assert np.linalg.norm(rim[:, None] - figure.positions["skin"], axis=2).min(axis=1).max() < 1e-5


def test_a_new_look_shows_the_expression_at_once(renderer):
    look = Look(build=1, hairstyle="short")
    first, second = (still(renderer, look, Pose(20), jawOpen=1) for _ in range(2))
    assert (first == second).all()


def test_after_a_snap_of_the_head_the_hair_swings_and_settles(renderer):
    renderer.avatar.body = False
    settled = hair(still(renderer, GREEN_HAIR, Pose(30)))
    renderer.render(FaceState(0.0, pose=Pose(-30)))
    astray = [
        np.sum(hair(renderer.render(FaceState(t, pose=Pose(30)))) != settled)
        for t in (0.05, 0.3, 1.2, 2.1, 3.0)
    ]
    assert min(astray[:2]) > 200 > 10 * astray[-1]


def test_hair_swings_alike_at_any_frame_rate_and_hangs_down_from_a_tilted_head():
    part, tilted = hair_part(Look()), placed(Pose(roll=30))

    def after(frames):
        swing = HairSwing(part, "bob")
        swing.positions(np.eye(4), None)
        return [swing.positions(tilted, 0.3 / frames) for _ in range(frames)][-1]

    assert after(3) == pytest.approx(after(60), abs=1e-3)
    hem = part.positions[:, 1] < -10
    fallen = (HairSwing(part, "bob").positions(tilted, None) - part.positions)[hem]
    assert fallen[:, 0].mean() < -1  # toward the right shoulder


def test_the_body_leans_with_the_heads_place_and_breathes_unless_it_is_off(renderer):
    def shoulders(place):
        pictures = [
            renderer.render(FaceState(t, pose=Pose(x=place * (t > 0), z=-0.5))) for t in (0, 0.7, 1.4, 2.1)
        ]
        return shirt(pictures[0]), shirt(pictures[-1]), np.nonzero(hair(pictures[-1]))[1].mean()

    out, breathed_in, middle = shoulders(0.0)
    assert breathed_in.sum() > out.sum() + SIDE
    assert shoulders(0.2)[2] > middle + 0.08 * SIDE
    renderer.avatar.body = False
    first, last, _ = shoulders(0.2)
    assert (first == last).all()


def test_no_lean_lifts_a_shoulder_off_the_foot_of_a_wide_picture():
    with OffscreenRenderer((480, 200), look=Look(build=1), background="transparent") as wide:
        for time in (0, 0.5, 1):
            solid = (
                wide.render(FaceState(time, pose=Pose(40, 0, 25, x=-0.3 * (time > 0), z=-0.5)))[..., 3] > 128
            )
    assert not np.any(solid[-8] & ~solid[-1])


def test_the_exported_head_has_the_build_and_the_hair():
    parts = {part.name: part for part in head_parts(Look(build=1, hairstyle="none"))}
    assert "ears" in parts
    assert "hair" not in parts
    head, skin = MuscleHead(1.0), parts["skin"]
    smiling = 100 * (skin.positions + skin.shapes["mouthSmileLeft"])[::20]
    distances = np.linalg.norm(smiling[:, None] - head.settled({"mouthSmileLeft": 1}), axis=2)
    assert distances.min(axis=1).max() < 1e-3
