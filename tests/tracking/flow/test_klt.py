import numpy as np
import pytest

from mien import Pose
from mien.face.deformation import SpringMesh
from mien.face.wireframe import canonical_face, wireframe
from mien.tracking.flow.klt import follow_nodes
from mien.tracking.geometry.nodes import followed_nodes
from mien.tracking.geometry.pose import WeakPerspective
from mien.tracking.landmarker.landmarker import Landmarker
from tests.tracking.filming import frames


def placed(pose, scale=12.0):
    return WeakPerspective(pose.rotation(), scale, np.array([300.0, 200.0, 0.0]))


def test_pose_comes_back_from_the_landmarks():
    known = placed(Pose(40, -15, 10))
    pose = Pose.from_rotation(
        WeakPerspective.of_points(canonical_face()[0] @ known.axes + known.origin).rotation
    )
    assert (pose.yaw, pose.pitch, pose.roll) == pytest.approx((40, -15, 10))


def test_rigid_nodes_give_a_small_turn_despite_a_wild_one():
    before, after, shape = placed(Pose(10, 0, 0)), placed(Pose(12, 1.5, -1), 12.2), wireframe().rest
    steps = after.project(shape) - before.project(shape)
    steps[wireframe().nodes("nose_root")] += 4
    moved, misfit = before.moved(shape, steps, np.ones(len(shape)))
    pose = Pose.from_rotation(moved.rotation)
    assert (pose.yaw, pose.pitch, pose.roll, moved.scale) == pytest.approx((12, 1.5, -1, 12.2), abs=0.25)
    assert 1 < misfit / (np.hypot(4, 4) / before.scale / len(shape)) < 4  # the wild one's share, and its pull


def test_lost_nodes_move_with_their_neighbours():
    known = np.arange(len(wireframe().rest)) % 3 > 0
    steps = np.where(known[:, None], [3.0, -2.0], 99.0)
    assert SpringMesh(wireframe()).spread(steps, known) == pytest.approx(
        np.tile([3, -2], (len(known), 1)), abs=1e-5
    )


def test_a_mesh_of_some_nodes_moves_them_as_the_whole_one_does():
    nodes, random = followed_nodes()[0], np.random.default_rng(0)
    steps = random.standard_normal((len(wireframe().rest), 2))
    known = np.isin(range(len(steps)), nodes[::2])
    assert SpringMesh(wireframe(), nodes).spread(steps[nodes], known[nodes]) == pytest.approx(
        SpringMesh(wireframe()).spread(steps, known)[nodes]
    )


@pytest.mark.parametrize("clip", ["posed.mp4", "wink-frown-turn.mp4", "glasses-puff.mp4"])
def test_klt_with_deformation_drifts_less_than_klt_alone(shared, clip):
    images, landmarker = [image for image, _ in frames(shared / "clips" / clip, 200)], Landmarker()
    truth = np.array([landmarker.find(image)[0].nodes for image in images[::20]])
    drift = {}
    for deform in (False, True):
        nodes = np.array(list(follow_nodes(images, truth[0], wireframe(), deform=deform)))
        drift[deform] = np.linalg.norm(nodes[::20] - truth, axis=2).mean()
    assert drift[True] < drift[False]
