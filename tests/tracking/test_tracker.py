from functools import cache
from threading import Event, current_thread, main_thread

import cv2
import numpy as np
import pytest

from mien import CHANNELS, MienError, Tracker, TrackerSettings
from mien.tracking.landmarker.landmarker import Landmarker
from tests.tracking.filming import LateWorker, both, channel, frames, timed, track, tracked
from tools.bench import accuracy, measures


def peer_curves(path):
    table = np.genfromtxt(path, delimiter=",", names=True)
    return table["frame"].astype(int), np.array([table[name] for name in measures.COMPARED]).T


def rested(posed, **options):
    """A tracker whose rest is known, so that two runs read against the same one."""
    tracker = Tracker(**options)
    assert tracker.set_rest(posed[52][0])
    return tracker


def test_agreement_and_lag_against_mediapipe(shared):
    fits, lags = [], []
    for table in sorted((shared / "mediapipe").glob("*.csv")):
        rows, peer = peer_curves(table)
        ours = measures.curves(tracked(next((shared / "clips").glob(f"{table.stem}.*"))))[rows]
        fits += measures.agreement(ours, peer).values()
        lags += measures.lags(ours, peer)
    assert len(fits) > 50
    assert np.median(fits) >= 0.88  # a guard against breakage: the real face is the judge
    assert np.median(lags) <= 0.25


@pytest.mark.parametrize("name", ["eyeBlinkLeft", "eyeBlinkRight"])
def test_eyes_really_shut_and_really_open(shared, name):
    states = tracked(shared / "clips/glasses-puff.mp4")
    assert channel(states, name, (12, 15), (38, 42)).min() >= 0.9
    assert channel(states, name, (22, 34), (52, 63)).max() <= 0.15


def test_a_real_blink_moves_neither_gaze_nor_brows(shared):
    states = tracked(shared / "clips/glasses-puff.mp4")
    for name in CHANNELS:
        if name.startswith(("brow", "eyeLook")):
            assert np.ptp(channel(states, name, (34, 48))) < 0.1, name


def test_a_wink_is_one_eye(shared):
    states = tracked(shared / "clips/wink-frown-turn.mp4")
    assert channel(states, "eyeBlinkRight", (36, 46)).min() >= 0.75
    assert channel(states, "eyeBlinkLeft", (36, 46)).max() <= 0.35


def test_posed_expressions_read_on_both_sides(shared):
    states = tracked(shared / "clips/posed.mp4")
    assert (
        channel(states, "jawOpen", (72, 88)).min() > 0.6 > 0.05 > channel(states, "jawOpen", (48, 56)).max()
    )
    for name in ("mouthFrownLeft", "mouthFrownRight"):
        assert channel(states, name, (176, 184)).min() > 0.3 > 0.2 > channel(states, name, (48, 56)).max()


@cache
def fading_frown(clip, first_frame):
    """The least that a frown reads while his left corner is on its way back up."""
    return both(track(frames(clip)[first_frame:193])[-9:], "mouthFrown").min()


@pytest.mark.parametrize(
    "statistic",
    [
        np.median,
        pytest.param(
            np.min, marks=pytest.mark.xfail(reason="two seconds leave the live rest in doubt: 0.28 to 0.6")
        ),
    ],
)
def test_a_fading_frown_is_still_read_wherever_tracking_starts(shared, statistic):
    assert statistic([fading_frown(shared / "clips/posed.mp4", first) for first in range(10)]) > 0.3


def test_no_face_is_never_a_face(shared):
    assert not any(state.found for state in tracked(shared / "clips/no-face.mp4"))


@pytest.mark.parametrize("delay", [0, 1, 2])
def test_a_face_is_found_within_three_frames_of_a_cut_and_lost_at_once(shared, delay):
    states = track(frames(shared / "clips/none-then-face.mov")[delay:102])
    assert 96 - delay <= [state.found for state in states].index(True) <= 98 - delay
    assert [state.found for state in tracked(shared / "clips/face-then-none.mov")] == [True] * 72 + [
        False
    ] * 97


def test_templates_and_klt_alone_follow_what_they_have_seen(shared, monkeypatch):
    clip = frames(shared / "clips/posed.mp4")
    tracker = rested(clip)
    taught = measures.curves(track(clip, tracker))
    tracker.settings = TrackerSettings(finder="off")
    monkeypatch.setattr(Landmarker, "landmarks", lambda *_: pytest.fail("the landmarker ran"))
    alone = measures.curves(track(timed([image for image, _ in clip[::-1]], clip[-1][1] + 1 / 30), tracker))
    fits = measures.agreement(alone[::-1], taught)
    assert fits["jawOpen"] > 0.95
    assert np.median(list(fits.values())) > 0.9


def test_the_landmarker_runs_less_as_the_templates_grow(shared, monkeypatch):
    runs, measure = [], Landmarker.landmarks
    monkeypatch.setattr(Landmarker, "landmarks", lambda *given: runs.append(1) or measure(*given))
    tracker, images = Tracker(), [image for image, _ in frames(shared / "clips/posed.mp4")]
    track(timed(images), tracker)
    cold = len(runs)
    track(timed(images[::-1], len(images) / 30), tracker)
    assert len(runs) - cold < 0.6 * cold < 0.6 * len(images) / 3


@pytest.mark.parametrize("photo", ["neutral/005.jpg", "smile/034.jpg"])
def test_the_kalman_filter_steadies_the_network_on_a_noisy_still(shared, photo):
    picture, random = (
        cv2.resize(cv2.imread(str(shared / "photos" / photo)), (400, 400)),
        np.random.default_rng(0),
    )
    still = timed(cv2.add(picture, random.normal(0, 4, picture.shape), dtype=cv2.CV_8U) for _ in range(70))
    raw, filtered = (
        np.std([state.pose.pitch for state in track(still, Tracker(settings=settings))[30:]])
        for settings in (TrackerSettings(finder="always", smoothing=each) for each in (0, 0.5))
    )
    assert filtered < 0.8 * raw


@pytest.mark.parametrize("polls", [0, 3])
def test_keyframes_that_come_late_read_as_the_plain_ones_do(shared, monkeypatch, polls):
    clip, worker = frames(shared / "clips/posed.mp4"), LateWorker(monkeypatch, polls)
    plain, states = (track(clip, rested(clip, background=each)) for each in (False, True))
    assert worker.jobs > 10
    assert (
        np.median(list(measures.agreement(measures.curves(states), measures.curves(plain)).values())) > 0.95
    )


def test_frames_do_not_wait_for_the_worker(shared, monkeypatch):
    release, measure = Event(), Landmarker.landmarks

    def held(*given):
        assert current_thread() is not main_thread(), "a frame ran the network"
        assert release.wait(20), "a frame waited for the worker"
        return measure(*given)

    clip = frames(shared / "clips/posed.mp4")
    with Tracker(background=True) as tracker:
        track(timed([clip[52][0]] * 30), tracker)
        monkeypatch.setattr(Landmarker, "landmarks", held)
        drafts = track(timed([clip[65][0]] * 2, 1), tracker)  # a jaw that no template has seen open
        assert all(state.found for state in drafts) and tracker.revise(0.01) is None
        release.set()
        tracker.revise(20)
        assert track(timed([clip[65][0]] * 3, 1.07), tracker)[-1].channels["jawOpen"] > 0.3
        assert drafts[-1].channels["jawOpen"] < 0.1


def test_revised_states_are_those_of_a_tracker_with_no_second_thread(shared):
    clip, revised = frames(shared / "speech/bram2n.mp4"), 0
    with Tracker(background=True) as tracker:
        for (image, time), plain in zip(clip, track(clip, Tracker()), strict=True):
            draft = tracker.process(scratch := image.copy(), time)
            scratch[:] = 0  # as a camera's buffer is used again
            state = tracker.revise(20) or draft
            revised += state.channels != draft.channels
            assert (state.time, state.channels, state.pose) == (time, plain.channels, plain.pose)
            assert tracker.revise(20) is None
    assert revised > 8


def test_a_higher_quality_takes_more_keyframes_and_comes_nearer_the_network(shared, monkeypatch):
    clip, runs, measure = frames(shared / "speech/bram2n.mp4")[:50], [], Landmarker.landmarks
    truth = [
        accuracy.lip_gap(each) for each in track(clip, Tracker(settings=TrackerSettings(finder="always")))
    ]
    monkeypatch.setattr(Landmarker, "landmarks", lambda *given: runs.append(quality) or measure(*given))
    errors = {}
    for quality in ("light", "balanced", "best"):
        gaps = map(accuracy.lip_gap, track(clip, Tracker(settings=TrackerSettings(quality=quality))))
        errors[quality] = np.abs(np.subtract(list(gaps), truth)).mean()
    assert runs.count("light") < runs.count("balanced") < runs.count("best")
    assert errors["best"] < 0.7 * errors["light"]


def test_a_slow_sway_is_followed_smoothly_with_no_keyframes(shared, monkeypatch):
    tracker, swaying = (
        Tracker(),
        list(accuracy.swaying(cv2.imread(str(shared / "photos/neutral/005.jpg")), 3)),
    )
    track([(image, time) for image, time, _ in swaying[:15]], tracker)
    monkeypatch.setattr(Landmarker, "landmarks", lambda *_: pytest.fail("the landmarker ran"))
    rolls = [state.pose.roll for state in track([(image, time) for image, time, _ in swaying[15:]], tracker)]
    angles = [angle for *_, angle in swaying[15:]]
    line = np.polyfit(angles, rolls, 1)
    assert abs(line[0]) == pytest.approx(1, abs=0.1) and np.std(rolls - np.polyval(line, angles)) < 0.06


def test_odd_pictures_and_times_do_no_harm(shared):
    tracker, (image, _) = Tracker(), frames(shared / "clips/posed.mp4")[0]
    grey, wide = image[..., 1], np.dstack([image, image[..., :1]])
    for picture, time in [(image, 5), (image, 5), (grey, 1), (wide[::2, ::2], 1e9), (image[:, ::-1], -3)]:
        state = tracker.process(picture, time)
        assert state.found
        assert all(0 <= value <= 1 for value in state.channels.values())
    for blank in (np.zeros((1, 1, 3), np.uint8), np.zeros((3, 900, 3), np.uint8), np.zeros_like(image)):
        assert not tracker.process(blank, 0).found


@pytest.mark.parametrize(
    "picture", [None, np.zeros((9, 9, 3)), np.zeros((0, 9, 3), np.uint8), np.zeros(9, np.uint8)]
)
def test_what_is_no_picture_is_refused(picture):
    with pytest.raises(MienError, match="uint8 array"):
        Tracker().process(picture, 0)
