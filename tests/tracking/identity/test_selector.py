from dataclasses import replace

import cv2
import numpy as np
import pytest

from mien import FaceState, Pose, Tracker
from mien.render import OffscreenRenderer
from mien.tracking.flow.mesh_tracker import MeshTracker
from mien.tracking.landmarker.landmarker import Landmarker
from tests.tracking.filming import LateWorker, frames, timed, track, tracked


@pytest.fixture
def scene(shared):
    """Two people side by side, at given sizes; 0 is absent."""
    photos = [cv2.imread(str(shared / "photos/neutral" / name)) for name in ("002.jpg", "005.jpg")]

    def picture(*sizes, seconds=0.5):
        image = np.full((480, 860, 3), 225, np.uint8)
        for photo, size, left in zip(photos, sizes, (0, 380), strict=True):
            if size:
                image[:size, left : left + size] = cv2.resize(
                    photo, (size, size), interpolation=cv2.INTER_AREA
                )
        return [image] * round(30 * seconds)

    return picture


def sides(states):
    """L or R for the face followed, and - for none."""
    return "".join("LR"[int(state.landmarks[:, 0].mean() > 380)] if state.found else "-" for state in states)


def test_a_larger_face_does_not_take_over(scene):
    assert set(sides(track(timed(scene(300, 0) + scene(300, 470, seconds=2))))) == {"L"}


def test_the_person_is_awaited_and_known_again(scene):
    seen = sides(
        track(timed(scene(300, 0) + scene(300, 470, seconds=1) + scene(0, 470, seconds=1) + scene(340, 470)))
    )
    assert seen[:75] == "L" * 45 + "-" * 30
    assert set(seen[78:]) == {"L"}


def test_a_stand_in_gives_way_when_the_person_returns(scene):
    seen = sides(
        track(timed(scene(300, 0) + scene(0, 0) + scene(0, 470, seconds=1) + scene(300, 470, seconds=2)))
    )
    assert (seen[55], seen[-1]) == ("R", "L")


def test_the_user_chooses_the_face(scene):
    both, tracker = scene(300, 470), Tracker()
    assert set(sides(track(timed(both), Tracker(face=1)))) == {"L"}
    assert set(sides(track(timed(both), tracker))) == {"R"}
    tracker.next_face()
    assert set(sides(track(timed(both, 0.5), tracker))) == {"L"}


def test_two_real_faces_stay_apart(shared):
    states = tracked(shared / "clips/two-faces.gif")
    assert all(state.found for state in states)
    assert len({state.landmarks[:, 0].mean() > 240 for state in states}) == 1


@pytest.mark.parametrize("clip", ["small-face-1.mkv", "small-face-2.mkv", "turning.gif", "moving.mp4"])
def test_far_turning_and_moving_faces_are_held(shared, clip):
    assert np.mean([state.found for state in tracked(shared / "clips" / clip)]) > 0.95


def test_turns_to_45_degrees_are_followed():
    yaws = 45 * np.sin(np.linspace(0, 2 * np.pi, 60))
    with OffscreenRenderer((360, 360)) as renderer:
        states = track(
            timed(renderer.render(FaceState(index / 30, pose=Pose(yaw))) for index, yaw in enumerate(yaws))
        )
    assert all(state.found for state in states)
    errors = np.abs([state.pose.yaw for state in states] - yaws)
    assert errors.mean() < 3
    assert errors.max() < 10


def test_a_real_hand_lowers_the_confidence_and_is_survived(shared):
    states = tracked(shared / "clips/hand-over-face.mp4")
    confidence = np.array([state.confidence for state in states])
    assert all(state.found for state in states)
    assert np.percentile(confidence[70:220], 90) < 0.65
    assert np.percentile(np.r_[confidence[:50], confidence[240:]], 10) > 0.85


def _covered(image):
    return cv2.rectangle(image.copy(), (150, 290), (350, 420), (90, 90, 90), -1)


@pytest.mark.parametrize(
    ("spoil", "harms"),
    [
        (_covered, True),
        (lambda image: cv2.GaussianBlur(image, (0, 0), 6), True),
        (lambda image: image // 3, False),
        (lambda image: (image * np.linspace(0.3, 1, image.shape[1])[:, None]).astype(np.uint8), False),
    ],
    ids=["covered", "blurred", "dimmed", "lit from one side"],
)
def test_spoilt_views_count_as_hidden_and_light_spoils_none(shared, spoil, harms):
    tracker, clip = Tracker(), frames(shared / "clips/grin.mp4")
    track(clip[:20], tracker)
    states = track([(spoil(image), time) for image, time in clip[20:45]], tracker)
    assert bool(tracker.hidden) == harms
    assert (np.median([state.confidence for state in states]) < 0.6) == harms
    assert track(clip[45:], tracker)[-1].confidence > 0.9


def test_the_next_face_does_not_inherit_a_rest(shared):
    pair = np.hstack([cv2.imread(str(shared / "photos/smile" / name)) for name in ("002.jpg", "034.jpg")])
    smiles = []
    for set_rest in (False, True):
        tracker = Tracker()
        track(timed([pair] * 5), tracker)
        assert not set_rest or tracker.set_rest()
        tracker.next_face()
        smiles.append(track(timed([pair] * 5, 0.2), tracker)[-1].channels["mouthSmileLeft"])
    assert smiles[1] == pytest.approx(smiles[0]) and smiles[0] > 0.3


def test_a_neighbour_that_the_worker_settles_on_is_not_followed(shared, monkeypatch):
    clip, measure, strayed = frames(shared / "clips/posed.mp4")[:90], Landmarker.follow, []
    worker = LateWorker(monkeypatch, polls=0)

    def astray(landmarker, image, roi):
        face = measure(landmarker, image, roi)
        if worker.working and not strayed:
            strayed.append(face)
            return replace(face, points=face.points + np.float32([0.6 * roi.side, 0, 0]))
        return face

    monkeypatch.setattr(Landmarker, "follow", astray)
    anchor, anchored = MeshTracker.anchor, []
    monkeypatch.setattr(
        MeshTracker, "anchor", lambda *given: anchored.append(given[1].roi.x) or anchor(*given)
    )
    track(clip, Tracker(background=True))
    assert strayed and np.ptp(anchored) < 60
