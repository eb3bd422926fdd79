import numpy as np
import pytest

from mien import FaceState, Pose, Tracker
from mien.capture import read_image
from mien.render import OffscreenRenderer
from mien.tracking.flow.alignment import Alignment
from mien.tracking.flow.parameters import FLOW
from mien.tracking.geometry.roi import FaceCrop, Roi
from mien.tracking.landmarker.keyframe import Keyframe
from mien.tracking.landmarker.landmarker import Landmarker


@pytest.fixture(scope="module")
def later():
    """The change of pose that alignment finds from the head at rest; None if the face has changed."""
    with OffscreenRenderer((400, 400)) as renderer:
        renderer.avatar.body, landmarker = False, Landmarker()
        rest = renderer.still(FaceState(0, pose=Pose(roll=20)))
        keyframe = Keyframe.of(rest, landmarker.find(rest)[0], landmarker)

        def change(state):
            crop = FaceCrop.of(renderer.still(state), keyframe.crop.roi)
            aligned = Alignment(keyframe.crop, keyframe.pose).onto(crop)
            if aligned and np.abs(aligned.residual).max() < FLOW.same_picture:
                return Pose.from_rotation(aligned.pose.rotation @ keyframe.pose.rotation.T)
            return None

        yield change


@pytest.mark.parametrize("turn", [Pose(yaw=0.6), Pose(pitch=-0.6), Pose(roll=0.5)])
def test_a_small_turn_of_a_tilted_head_is_measured(later, turn):
    found = later(FaceState(0, pose=Pose.from_rotation(turn.rotation() @ Pose(roll=20).rotation())))
    assert (found.yaw, found.pitch, found.roll) == pytest.approx((turn.yaw, turn.pitch, turn.roll), abs=0.3)


def test_a_black_picture_is_not_a_dimmer_face(shared):
    tracker, photo = Tracker(), read_image(shared / "photos/neutral/005.jpg")
    found = [
        tracker.process(each, index / 30).found for index, each in enumerate([photo] * 5 + [0 * photo] * 2)
    ]
    assert found == [True] * 5 + [False] * 2


@pytest.mark.parametrize("channel", ["jawOpen", "eyeBlinkLeft", "browInnerUp"])
def test_a_slight_expression_is_not_explained_away(later, channel):
    assert later(FaceState(0, channels={channel: 0.25}, pose=Pose(roll=20))) is None


@pytest.mark.parametrize(
    "roi", [Roi(40, 30, 90, 0.4), Roi(301, 200, 420, -1), Roi(-90, 700, 300), Roi(300, 250, 700)]
)
def test_a_crop_shows_its_roi_at_any_size_and_past_the_edges(roi):
    rows, columns = np.mgrid[:481, :601]
    ramp = np.repeat((0.25 * columns + 0.2 * rows).round().astype(np.uint8)[..., None], 3, axis=2)
    crop = FaceCrop.of(ramp, roi)
    places = crop.to_picture(np.dstack(np.mgrid[:128, :128][::-1]).reshape(-1, 2)).clip(0, (600, 480))
    assert crop.pixels.ravel() == pytest.approx(places @ (0.25, 0.2), abs=1.6)
