"""Posters, passers-by, an inverted camera and cover, through the whole tracker."""

import cv2
import numpy as np
import pytest

from mien import Tracker, open_frames
from mien.tracking.identity.parameters import IDENTITY
from mien.tracking.landmarker.landmarker import Landmarker
from tests.tracking.filming import channel, frames, timed, track, tracked
from tests.tracking.scenes import centres, photo, room, speaker
from tools.synthetic import covers

MOUTH_MOVERS = ("jaw", "mouth")


def busiest(states):
    return max(
        value for state in states for name, value in state.channels.items() if name.startswith(MOUTH_MOVERS)
    )


@pytest.fixture
def detections(monkeypatch):
    """A list that grows with each run of the detector."""
    runs, detect = [], Landmarker.detect
    monkeypatch.setattr(Landmarker, "detect", lambda *given: runs.append(1) or detect(*given))
    return runs


def test_the_poster_gives_way_to_the_user(shared):
    states = track(frames(shared / "hard/poster.mp4", 90))
    assert max(centres(states[:30])) < 200 < min(centres(states[60:]))
    assert channel(states, "jawOpen", (72, 88)).min() > 0.7


@pytest.mark.parametrize(("size", "seconds"), [(170, 2.0), (330, 7.5)], ids=["small", "larger than life"])
def test_any_poster_gives_way_to_someone_who_was_not_there_first(shared, size, seconds):
    poster, user = photo(shared, 20, size), speaker(shared, 3, 280)
    random, count = np.random.default_rng(0), round(10 * seconds)
    pictures = [room((poster, 0), *[(user[3 * at % len(user)], 340)] * (at >= 5)) for at in range(count + 3)]
    noisy = [cv2.add(image, random.integers(0, 8, image.shape, np.uint8)) for image in pictures]
    seen = centres(track((image, at / 10) for at, image in enumerate(noisy)))
    assert max(seen[:5]) < 340 < min(seen[count:])


def test_a_poster_does_not_keep_the_place_of_someone_who_came_while_it_was_hidden(shared):
    poster, user = photo(shared, 20, 200), speaker(shared, 3, 330)
    pictures = [room((poster, 0))] * 5 + [room((image, 300)) for image in user[:45]]
    pictures += [room((poster, 0), (image, 300)) for image in user[45:]]
    assert min(centres(track(timed(pictures)))[10:]) > 300


def test_a_photo_alone_is_tracked_and_starts_no_searches(shared, detections):
    tracker, picture = Tracker(), room((photo(shared, 20, 300), 100))
    track(timed([picture] * 45), tracker)
    detections.clear()
    assert all(state.found for state in track(timed([picture] * 300, 1.5), tracker))
    assert not detections


@pytest.mark.parametrize("looks", [40, 41, 42])  # an idle search looks at one frame in three
def test_a_still_face_that_was_lost_is_found_again_at_once(shared, looks):
    """Looking past it for a living face must not use up the keen search that follows a loss."""
    face, tracker = photo(shared, 20, 300), Tracker()
    lamp = np.full((60, 60, 3), 255, np.uint8)
    busy_room = [room((face, 100), *[(lamp, 500)] * (at % 2)) for at in range(looks)]
    track([(image, at * IDENTITY.return_seconds * 1.01) for at, image in enumerate(busy_room)], tracker)
    states = track(timed([room(), room((face, 300))], start=100), tracker)
    assert [state.found for state in states] == [False, True]


def test_a_user_who_has_lived_may_sit_still_beside_a_nearer_talker(shared, detections):
    user, talker, tracker = speaker(shared, 3, 240), speaker(shared, 2, 330), Tracker()
    track(timed(room((image, 0)) for image in user), tracker)
    detections.clear()
    later = [(room((user[-1], 0), (image, 300)), 3 + at / 5) for at, image in enumerate(talker[:50])]
    assert max(centres(track(later, tracker))) < 300
    assert not detections


def test_a_face_chosen_by_number_stays_though_it_is_a_photo(shared):
    poster = photo(shared, 20, 170)
    pictures = [room((poster, 0), (image, 300)) for image in speaker(shared, 3, 330)]
    assert max(centres(track(timed(pictures), Tracker(face=1)))) < 200


def test_the_passer_by_does_not_take_the_avatar(shared):
    states = tracked(shared / "hard/passer-by.mp4")
    assert not any(state.found for state in states[61:88])
    assert all(state.found for state in states[:56] + states[100:])
    assert all(abs(centre - 403) < 30 for centre in centres(states[:56] + states[61:]) if centre > 0)


@pytest.mark.parametrize(("user", "other", "step"), [(1, 10, 16), (2, 31, -20), (3, 45, 30), (4, 60, -40)])
def test_nobody_who_passes_in_front_does(shared, user, other, step):
    sitting, passing = speaker(shared, user, 300), photo(shared, other, 420)[:, 90:330]
    lefts = [-250] * 10 + list(range(-250, 650, abs(step)))[:: np.sign(step)] + [-250] * 5
    pictures = [room((sitting[at % len(sitting)], 170), (passing, left)) for at, left in enumerate(lefts)]
    states = track(timed(pictures))
    assert sum(abs(centre - centres(states)[0]) > 40 for centre in centres(states) if centre > 0) <= 2
    assert not all(state.found for state in states) and states[-1].found


def test_a_folder_of_different_people_has_a_face_in_every_picture(shared):
    assert all(state.found for state in tracked(shared / "photos/neutral"))


def test_an_inverted_face_is_no_face_and_the_user_is_told_once(shared, caplog):
    clip = frames(shared / "hard/upside-down.mp4", 48)[::4]
    assert not any(state.found for state in track(clip))
    assert caplog.text.count("--rotate 180") == 1
    landmarker = Landmarker()
    for number in range(0, 77, 7):
        assert not landmarker.find(cv2.rotate(photo(shared, number, 400, "smile"), cv2.ROTATE_180)), number


def test_rotated_back_she_winks_her_right_eye(shared):
    with open_frames(shared / "hard/upside-down.mp4", rotate=180) as video:
        states = track((frame.image, frame.time) for frame in video)
    right, left = (np.median(channel(states, f"eyeBlink{side}", (36, 46))) for side in ("Right", "Left"))
    assert right > 0.7 and left < 0.4


def test_a_microphone_does_not_open_the_jaw(shared):
    assert channel(tracked(shared / "hard/microphone.mp4"), "jawOpen", (10, 49)).max() < 0.1


def test_behind_a_mask_the_mouth_rests_and_the_eyes_are_followed(shared):
    tracker = Tracker()
    states = track(frames(shared / "hard/mask.mp4"), tracker)
    assert all(0 < state.confidence <= 0.6 for state in states) and busiest(states) < 0.1
    assert set(tracker.hidden) == {"mouth", "cheeks"}
    blinking = frames(shared / "clips/grin.mp4")[52:70]
    points = Landmarker().find(blinking[0][0])[0].points
    states = track((covers.covered(image, points, covers.mask, 0), time) for image, time in blinking)
    assert busiest(states) < 0.1 and states[0].confidence <= 0.6
    assert (
        channel(states, "eyeBlinkLeft", (1, 8)).max()
        < 0.3
        < 0.8
        < channel(states, "eyeBlinkLeft", (11, 16)).max()
    )


def test_a_mouth_out_of_the_picture_rests(shared):
    states = tracked(shared / "hard/mouth-out-of-frame.mp4")[48:57]
    assert all(state.found for state in states) and busiest(states) < 0.1


def test_an_eye_that_leaves_the_picture_does_not_wink(shared):
    states = tracked(shared / "hard/slide-out.mp4")
    left, right = (channel(states, f"eyeBlink{side}", (36, 44)) for side in ("Left", "Right"))
    assert states[36].found and np.abs(left - right).max() < 0.15


def test_an_empty_room_is_hardly_searched_and_whoever_comes_is_found_at_once(shared, detections):
    face = frames(shared / "clips/grin.mp4", 1)[0][0]
    random, tracker = np.random.default_rng(0), Tracker()
    rooms = [random.normal(110, 4, face.shape).astype(np.uint8) for _ in range(5)]
    track(timed(rooms * 40), tracker)
    detections.clear()
    track(timed(rooms * 25, start=7), tracker)
    assert 0 < len(detections) <= 6
    assert track(timed([face] * 3, start=11.2), tracker)[-1].found
