from functools import reduce

import numpy as np
import pytest

from mien import FaceState, Pose
from mien.physics.body import SPINE, Body, Posture

SEATED = Pose(x=0.1, y=-0.05, z=-0.6)


def after(pose, seconds, *, fps=30, start=SEATED, found=True):
    """The posture once the head has been in a new pose for so long."""
    body = Body()
    body.step(FaceState(50, pose=start))
    frames = range(1, round(seconds * fps) + 1)
    return [body.step(FaceState(50 + frame / fps, found, pose=pose)) for frame in frames][-1]


@pytest.mark.parametrize(("move", "axis"), [({"x": 0.3, "z": -0.6}, 0), ({"x": 0.1, "z": -0.45}, 2)])
def test_the_chest_leans_the_way_that_the_head_went(move, axis):
    top = after(Pose(y=-0.05, **move), 1).lean.rotation() @ (0, 1, 0)
    assert top[axis] > 0.09 > 5 * abs(top[2 - axis])


def test_any_seat_is_upright_and_a_new_one_becomes_so():
    assert abs(after(SEATED, 1).lean.roll) < 0.5
    assert abs(after(Pose(x=-0.3, z=-0.8), 120, fps=5).lean.roll) < 0.7


def test_an_unknown_place_or_a_lost_face_does_not_lean_it():
    for lean in (after(Pose(), 1).lean, after(Pose(x=0.3, z=-0.6), 1, found=False).lean):
        assert max(abs(lean.roll), abs(lean.pitch)) < 0.5
    assert abs(after(SEATED, 1, start=Pose()).lean.pitch) < 0.5
    assert np.isfinite(after(Pose(np.nan, np.inf, x=np.nan), 1).lean.rotation()).all()


def test_the_chest_follows_a_turn_late_and_alike_at_any_frame_rate():
    slow, fast = (after(Pose(yaw=50), 0.2, fps=fps, start=Pose()).lean.yaw for fps in (10, 240))
    assert slow == pytest.approx(fast)
    assert 2 < slow < 0.7 * after(Pose(yaw=50), 1, start=Pose()).lean.yaw < 10


def test_it_breathes_about_fourteen_times_a_minute():
    body = Body()
    breaths = np.array([body.step(FaceState(frame / 5)).breath for frame in range(300)])
    assert np.sum(np.diff((breaths > 0.5).astype(int)) == 1) in (14, 15)


def test_after_a_cut_nothing_of_the_past_remains():
    body = Body()
    for frame in range(40):
        body.step(FaceState(frame / 30, pose=Pose(30, x=frame / 100, z=-0.5)))
    assert body.step(FaceState(99, pose=Pose(10, z=-1))) == Body().step(FaceState(0, pose=Pose(10, z=-1)))


@pytest.mark.parametrize("bones", [(), ("neck",), ("spine", "neck"), (*SPINE, "neck")])
def test_the_head_points_as_tracked_on_any_skeleton(bones):
    head = Pose(35, -15, 10)
    turns = Posture(Pose(5, -4, 8), 0.7).turns(head, bones)
    chained = reduce(np.matmul, (turns[bone] for bone in (*bones, "head")))
    np.testing.assert_allclose(chained, head.rotation(), atol=1e-12)
