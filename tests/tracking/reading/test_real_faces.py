"""With no training, against rest. Frame labels are those of the data's README."""

import cv2
import numpy as np
import pytest

from mien import CHANNELS, Tracker, load
from mien.capture import read_image
from mien.face.action_units import PRESENT, action_units
from mien.face.channels import is_unmeasured
from mien.offline.summary import find_blinks
from mien.sessions import Session
from mien.tracking.landmarker.landmarker import Landmarker
from tests.tracking.filming import against_rest, both, channel, frames, timed, track, tracked
from tools.bench import accuracy
from tools.synthetic import covers


@pytest.mark.parametrize(
    ("clip", "wrinkled"),
    [("r12/disgust-1", slice(24, 73)), ("r01/disgust-2", slice(0, 15)), ("r05/disgust-4", slice(0, 8))],
)
def test_a_wrinkled_nose_is_a_sneer_and_no_smile(shared, clip, wrinkled):
    states = against_rest(shared / f"emotions/{clip}.mp4")[wrinkled]
    assert np.median(both(states, "noseSneer")) >= 0.5
    assert np.median(both(states, "mouthSmile")) < 0.15


@pytest.mark.parametrize("clip", ["r01/neutral-2", "r05/neutral-2", "r04/neutral-1", "c1001/neutral-1"])
def test_plain_speech_is_no_sneer(shared, clip):
    assert both(against_rest(shared / f"emotions/{clip}.mp4"), "noseSneer").max() <= 0.15


def test_smiles_raise_the_cheeks_and_wrinkle_no_nose(shared):
    states = []
    for neutral in sorted((shared / "photos/neutral").glob("*.jpg")):
        tracker = Tracker()
        assert tracker.set_rest(read_image(neutral))
        states.append(tracker.process(read_image(shared / "photos/smile" / neutral.name), 0))
    assert len(states) == 77 and both(states, "noseSneer").max() <= 0.15
    assert np.median(both(states, "cheekSquint")[both(states, "mouthSmile") > 0.6]) > 0.6
    assert both(states, "mouthFrown").max() < 0.1


def test_cheeks_rise_without_a_smile(shared):
    states = against_rest(shared / "emotions/c1001/disgust-1.mp4")[25:60]
    assert np.median(both(states, "cheekSquint")) > 0.45 > 0.3 > np.median(both(states, "mouthSmile"))


def test_corners_go_down_and_the_chin_rises_in_disgust(shared):
    clips = (against_rest(shared / f"emotions/r05/disgust-{take}.mp4") for take in "1234")
    states = [state for clip in clips for state in clip[:10]]  # he relaxes toward the end of each
    assert np.median(both(states, "mouthFrown")) >= 0.4
    assert np.percentile([each.channels["mouthShrugLower"] for each in states], 75) > 0.3


def test_pressed_lips(shared):
    assert both(against_rest(shared / "emotions/r04/anger-1.jpg"), "mouthPress")[0] > 0.6


def test_brows_knit_while_the_inner_ends_rise(shared):
    states = against_rest(shared / "emotions/r24/fear-1.mp4")
    assert np.median(np.minimum(both(states, "browDown"), channel(states, "browInnerUp", (0, 99)))) > 0.3


def test_a_lone_picture_keeps_a_plain_smile_and_no_sneer_is_claimed(shared):
    state = Tracker().process(read_image(shared / "photos/smile/034.jpg"), 0)
    assert state.channels["mouthSmileLeft"] > 0.4
    assert is_unmeasured(np.array(state.channels["noseSneerLeft"])) and np.isnan(action_units(state)[9])


def _glasses(image, points):
    size = round(np.linalg.norm(points[45] - points[36]) / 4)
    for eye in (points[36:42], points[42:48]):
        cv2.circle(image, tuple(eye.mean(axis=0).astype(int).tolist()), size, (30, 30, 30), 2, cv2.LINE_AA)
    return cv2.line(image, *(points[[39, 42]] - (0, size / 4)).astype(int).tolist(), (30, 30, 30), 3)


def _fringe(image, points):
    for x in np.linspace(points[19, 0], points[24, 0], 9).astype(int).tolist():
        cv2.line(image, (x + 6, int(points[93:99, 1].min()) - 20), (x, int(points[21, 1])), (25, 30, 40), 2)
    return image


def _side_light(image, points):
    across = np.arange(image.shape[1]) - points[30, 0]
    return (image * (0.72 + 0.28 * np.tanh(across / 6))[:, None]).astype(np.uint8)


@pytest.mark.parametrize("spoil", [_glasses, _fringe, _side_light])
def test_what_draws_lines_on_a_relaxed_face_is_no_furrow(shared, spoil):
    worst = []
    for path in sorted((shared / "photos/neutral").glob("*.jpg"))[::8]:
        tracker, photo = Tracker(), read_image(path)
        points = tracker.process(photo, 0).landmarks
        tracker.set_rest()
        state = track(timed([spoil(photo, points)] * 5, 0.1), tracker)[-1]
        worst.append(max(both([state], stem)[0] for stem in ("browDown", "noseSneer", "cheekSquint")))
    assert np.median(worst) < 0.15


def test_glasses_that_were_not_there_at_rest_are_no_sneer(shared):
    sneers, landmarker = [], Landmarker()
    for seed, path in enumerate(sorted((shared / "photos/neutral").glob("*.jpg"))[::2]):
        tracker, photo = Tracker(), read_image(path)
        tracker.set_rest(photo)
        worn = covers.covered(photo, landmarker.find(photo)[0].points, covers.clear_glasses, seed)
        sneers += both([tracker.process(worn, 0)], "noseSneer").tolist()
    assert len(sneers) > 35 and np.percentile(sneers, 90) < 0.1 and max(sneers) < PRESENT[9]


@pytest.mark.parametrize("read", [tracked, load], ids=["live", "file"])
def test_a_reflection_in_glasses_is_no_blink(shared, read):
    states = read(shared / "hard/glare.mp4")
    assert max(channel(states, f"eyeBlink{side}", (46, 58)).max() for side in ("Left", "Right")) <= 0.3
    assert not find_blinks(Session.from_states(states))


def under_a_flickering_lamp(shared, read, part):
    states = read(shared / "hard/flicker.mp4")
    return max(channel(states, name, (10, 99)).max() for name in CHANNELS if name.startswith(part))


@pytest.mark.parametrize("read", [tracked, load], ids=["live", "file"])
@pytest.mark.xfail(reason="rounding decides it: a file reads up to 0.157, and live under Wine 0.34")
def test_a_flickering_lamp_leaves_the_mouth_alone_even_where_it_misplaces_the_chin(shared, read):
    assert under_a_flickering_lamp(shared, read, "mouth") <= 0.15


def test_a_chin_that_a_flickering_lamp_misplaces_never_makes_a_plain_expression(shared):
    assert max(under_a_flickering_lamp(shared, read, "mouth") for read in (tracked, load)) < 0.4


@pytest.mark.xfail(reason="its bands move the network's brow points, and single frames read about 0.15")
def test_a_flickering_lamp_leaves_the_brows_alone(shared):
    assert max(under_a_flickering_lamp(shared, read, "brow") for read in (tracked, load)) <= 0.15


@pytest.mark.xfail(strict=True, reason="its calmest frames have corners that many resting faces have too")
def test_an_excerpt_that_starts_in_a_frown_keeps_it(shared):
    assert both(load(shared / "hard/excerpt-frown.mp4")[19:36], "mouthFrown").max() >= 0.4


def test_lips_meet_on_b_and_p(shared):
    assert accuracy.lip_closure("all")["Lip closure"] >= 0.92


def test_a_dark_skinned_speakers_parted_lips_are_unit_25(shared):
    states = tracked(shared / "emotions/c1083/joy-1.mp4")
    parted = [each for each in states[1:] if accuracy.lip_gap(each) > 4]
    assert len(parted) > 20 and all(action_units(each)[25] >= PRESENT[25] for each in parted)
    assert (
        np.median([each.channels["jawOpen"] + each.channels["mouthLowerDownLeft"] for each in parted]) > 0.2
    )


def test_full_blinks_shut_both_eyes_also_in_a_small_picture(shared):
    assert min(accuracy.blinks("tuning").values()) >= 0.9


@pytest.mark.parametrize("read", [tracked, load], ids=["live", "file"])
def test_a_look_down_is_no_blink(shared, read):
    states = read(shared / "hard/look-down.mp4")[36:44]
    assert max(channel(states, f"eyeBlink{side}", (0, 9)).max() for side in ("Left", "Right")) <= 0.5
    assert both(states, "eyeLookDown").min() >= 0.6


def test_a_hard_squint_is_no_blink(shared):
    states = against_rest(shared / "emotions/r12/disgust-1.mp4")[48:53]
    assert both(states, "eyeSquint").min() > 0.4 > 0.3 > both(states, "eyeBlink").max()


def test_turning_is_not_an_expression(shared):
    assert accuracy.pose_leak("all")["Pose leak, worst angle"] <= 0.07
    nod = tracked(shared / "hard/nod-brows.mp4")
    assert max(channel(nod, name, (0, 99)).max() for name in CHANNELS if name.startswith("brow")) < 0.1


def test_a_squeezed_picture_reads_the_same(shared):
    assert channel(tracked(shared / "hard/squeezed.mp4"), "jawOpen", (48, 56)).max() < 0.1
    clip, readings = frames(shared / "clips/posed.mp4"), []
    for squeeze in (1, 0.75):
        tracker, pictures = (
            Tracker(),
            [cv2.resize(image, None, fx=squeeze, fy=1) for image, _ in clip[52:145]],
        )
        tracker.set_rest(pictures[0])
        readings.append(channel(track(timed(pictures), tracker), "jawOpen", (0, 4), (26, 34), (82, 92)))
    assert readings[1] == pytest.approx(readings[0], rel=0.2, abs=0.03)
