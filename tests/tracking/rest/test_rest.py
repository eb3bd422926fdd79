import numpy as np
import pytest

from mien import FaceState, Pose, Tracker
from mien.capture import read_image
from mien.offline.training import Trainer
from mien.render import OffscreenRenderer
from tests.tracking.filming import both, frames, timed, track
from tools.bench import accuracy

DARKEST = ("025", "042", "082", "096", "137")  # the network reads these as a pucker


def test_every_neutral_face_comes_to_rest_unaided_and_exactly_when_set(shared):
    unaided = {}
    for path in sorted((shared / "photos/neutral").glob("*.jpg")):
        tracker, photo = Tracker(), read_image(path)
        unaided[path.stem] = accuracy.busiest(accuracy.hold(tracker, photo, 0, 0.7))
        assert tracker.set_rest() and accuracy.busiest(accuracy.hold(tracker, photo, 1, 0.1)) <= 0.03
    assert np.percentile(list(unaided.values()), 90) <= 0.15 and max(unaided.values()) <= 0.35
    assert max(unaided[name] for name in DARKEST) <= 0.15


def test_rest_that_is_set_on_any_face_has_no_cap(shared):
    tracker, shout = Tracker(), frames(shared / "clips/posed.mp4")[136][0]
    assert not tracker.set_rest() and not tracker.set_rest(np.zeros_like(shout))
    assert accuracy.busiest(accuracy.hold(tracker, shout, 0, 0.2)) > 0.6
    assert tracker.set_rest() and accuracy.busiest(accuracy.hold(tracker, shout, 1, 0.2)) <= 0.03


@pytest.mark.parametrize(
    ("expressive", "calm", "stem"),
    [
        ("photos/smile/034.jpg", "photos/neutral/034.jpg", "mouthSmile"),
        (("emotions/r12/disgust-1.mp4", 30), "emotions/r12/disgust-1.mp4", "noseSneer"),
        ("emotions/r03/sadness-1.jpg", "emotions/r03/neutral-1.jpg", "browDown"),
    ],
)
def test_a_start_in_an_expression_recovers_and_a_held_one_never_fades(shared, expressive, calm, stem):
    name, index = expressive if isinstance(expressive, tuple) else (expressive, 0)
    tracker, expressive, calm = Tracker(), frames(shared / name)[index][0], frames(shared / calm)[0][0]
    accuracy.hold(tracker, expressive, 0, 1)
    assert accuracy.busiest(accuracy.hold(tracker, calm, 1, 1)) < 0.1
    held = both(track([(expressive, 2 + index / 4) for index in range(480)], tracker), stem)
    assert held[8:].min() > 0.95 * held[8] > 0.35


def test_a_scowl_that_was_taken_for_rest_gives_way_to_a_calmer_face_that_lasts():
    with OffscreenRenderer((360, 360)) as renderer:
        scowl, calm = (
            renderer.still(FaceState(0, channels={"browDownLeft": each, "browDownRight": each}))
            for each in (0.8, 0)
        )
    states = track(timed([scowl] * 45 + [calm] * 30 + [scowl] * 15))
    assert both(states[40:45], "browDown").max() < 0.1  # it could have been the face's build
    assert accuracy.busiest(states[74]) < 0.1 and both(states[-1:], "browDown")[0] > 0.5


def test_a_rest_that_caught_a_blink_does_not_make_open_eyes_wide(shared):
    tracker, clip = Tracker(), frames(shared / "clips/glasses-puff.mp4", 43)
    tracker.set_rest(clip[13][0])
    states = track(clip[22:], tracker)
    assert both(states[:12], "eyeWide").max() < 0.2 and both(states[17:], "eyeBlink").min() > 0.9


@pytest.mark.parametrize(("clip", "rest_at"), [("camera-above", 3), ("sideways", 12)])
def test_a_turn_stays_a_turn_from_a_camera_that_is_not_level(shared, clip, rest_at):
    tracker, pictures = Tracker(), frames(shared / f"hard/{clip}.mp4")
    track(pictures[: rest_at + 1], tracker)
    assert tracker.set_rest()
    poses = [state.pose for state in track(pictures[rest_at + 1 :], tracker)]
    if clip == "camera-above":
        assert max(abs(pose.yaw) for pose in poses) > 27 and max(abs(pose.roll) for pose in poses) < 2
    else:  # the pitch is 13 by the landmarks, which under-read it
        assert (poses[84 - rest_at].yaw, poses[84 - rest_at].pitch) == pytest.approx((23, -15), abs=3)


@pytest.mark.parametrize("camera", [Pose(pitch=20), Pose(yaw=-20, roll=15)], ids=["below", "aside"])
def test_a_profile_keeps_the_whole_resting_pose(camera):
    def seen(turn):
        return renderer.still(FaceState(0, pose=Pose.from_rotation(camera.rotation() @ turn.rotation())))

    with OffscreenRenderer((360, 360)) as renderer:
        trainer = Trainer()
        trainer.begin("neutral")
        for image, time in timed([seen(Pose())] * 4):
            trainer.add(image, time)
        turns = [Pose(yaw=each) for each in (0, 10, 20, 30, 30, 30)]
        poses = [each.pose for each in track(timed(map(seen, turns)), Tracker(trainer.finish().profile))]
    for at in (0, -1):
        assert (poses[at].yaw, poses[at].pitch, poses[at].roll) == pytest.approx((turns[at].yaw, 0, 0), abs=5)


def test_pitch_is_read_within_a_tenth():
    pitches = 22 * np.sin(np.linspace(0, 2 * np.pi, 30))
    with OffscreenRenderer((360, 360)) as renderer:
        states = track(timed(renderer.still(FaceState(0, pose=Pose(pitch=each))) for each in pitches))
    assert np.polyfit(pitches, [state.pose.pitch for state in states], 1)[0] == pytest.approx(1, abs=0.1)
