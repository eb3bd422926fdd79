"""Rest is a statistic of many frames, held to what resting faces show."""

import cv2
import numpy as np
import pytest

from mien import FaceState, Tracker, load
from mien.media.pictures import PictureSink
from mien.render import OffscreenRenderer
from mien.sessions import Session, save
from mien.tracking.landmarker.landmarker import Landmarker
from mien.tracking.measures.vector import SCORES
from mien.tracking.rest.live import LiveRest
from tests.tracking.filming import both, frames, timed, track, track_whole
from tests.tracking.reading.test_truth import acted
from tools.bench import accuracy, measures, retest
from tools.synthetic import covers

# Model-labelled: the clips in which joy or a scowl is plain from start to end.
PLAIN = {
    "mouthSmile": (
        "r01/joy-1",
        "r01/joy-2",
        "r01/joy-3",
        "r05/joy-1",
        "r05/joy-2",
        "r05/joy-3",
        "r05-colour/joy-1",
        "c1001/joy-1",
    ),
    "browDown": (
        "r01/disgust-2",
        "r01/disgust-3",
        "r01/disgust-4",
        "r05/disgust-3",
        "r05/disgust-4",
        "c1001/disgust-1",
    ),
}


@pytest.fixture(scope="module")
def still():
    with OffscreenRenderer((360, 360)) as renderer:
        yield lambda **amounts: renderer.still(acted(**amounts))


@pytest.mark.parametrize("stem", PLAIN)
def test_a_clip_that_is_all_one_expression_keeps_it(shared, stem):
    takes = [load(shared / f"emotions/{clip}.mp4") for clip in PLAIN[stem]]
    assert np.mean([np.median(both(each, stem)) >= 0.25 for each in takes]) >= 0.8


@pytest.mark.parametrize(
    "clip", ["r01/neutral-1", "r04/neutral-1", "r05-colour/neutral-1", "c1001/neutral-1"]
)
def test_plain_speech_gains_no_smile_or_scowl(shared, clip):
    take = load(shared / f"emotions/{clip}.mp4")
    assert max(np.median(both(take, stem)) for stem in PLAIN) < 0.1


def test_a_file_has_one_rest_from_its_first_frame(still):
    """The brows are raised too little for the limits to tell, and the calm face comes only afterwards."""
    states = track_whole(
        timed([still(browInnerUp=0.5)] * 20 + [still()] * 30 + [still(browInnerUp=0.5)] * 20)
    )
    brows = measures.curves(states, ["browInnerUp"])[:, 0]
    assert brows[0] == pytest.approx(brows[-1], abs=0.05) and brows[0] > 0.3 and brows[45] < 0.03


def test_the_calmest_moment_is_not_taken_for_the_usual_face(shared):
    """His brows are low by build, and he seldom lifts them. Against such a moment he would always scowl."""
    states = track_whole(frames(shared / "clips/listening.mp4", 600))
    assert np.median(both(states, "browDown")) < 0.1 and np.median(both(states, "mouthFrown")) < 0.05


@pytest.mark.parametrize(
    "amounts",
    [{"mouthSmile": 0.5}, {"browDown": 0.6}, {"browInnerUp": 0.5}, {"mouthFrown": 0.6}, {"mouthPress": 0.8}],
    ids=lambda amounts: next(iter(amounts)),
)
def test_an_expression_held_after_talk_keeps_four_fifths(still, amounts):
    talk = [still(jawOpen=each) for each in (0, 0.1, 0.25, 0.1, 0, 0.15, 0.3, 0.05)]
    held, noise = still(**amounts), np.random.default_rng(0).normal(0, 2, (7, *talk[0].shape))
    pictures = [talk[at % 8] for at in range(200)] + [
        cv2.add(held, noise[at % 7], dtype=cv2.CV_8U) for at in range(200)
    ]
    states, (name,) = track([(picture, at / 10) for at, picture in enumerate(pictures)]), amounts
    shown = [state.channels.get(name, state.channels.get(f"{name}Left")) for state in states]
    assert np.mean(shown[-10:]) >= 0.8 * np.mean(shown[203:210]) > 0.15


def test_a_real_expression_held_after_real_talk_keeps_four_fifths(shared):
    smiles = both(track_whole(clip := frames.__wrapped__(shared / "clips/listening.mp4", 900)), "mouthSmile")
    for strength in (0.4, smiles.max()):
        smiling = clip[np.abs(smiles - strength).argmin()][0]
        held = both(track(clip[:500] + [(smiling, 20 + at / 10) for at in range(200)])[500:], "mouthSmile")
        assert held[-1] >= 0.8 * held[5] > 0.15


def test_live_rest_moves_smoothly_to_what_the_file_gives(shared, monkeypatch):
    seen, at = [], LiveRest.at
    monkeypatch.setattr(LiveRest, "at", lambda *given: seen.append(rest := at(*given)) or rest)
    clip = frames(shared / "clips/listening.mp4", 600)
    live, whole = (measures.curves(each(clip)[400:], retest.COMPARED) for each in (track, track_whole))
    scores = np.array([rest.measures[SCORES] for rest in seen])
    assert np.abs(np.diff(scores, axis=0)).max() < 0.04 < np.ptp(scores, axis=0).max()
    assert retest.change(live, whole).share <= 0.05


def test_a_hidden_mouth_has_no_part_in_rest(shared):
    """Most of this take is behind a drawn mask, where the network guesses at a mouth."""
    photo = frames(shared / "photos/neutral/005.jpg")[0][0]
    masked = covers.covered(photo, Landmarker().find(photo)[0].points, covers.mask, seed=0)
    states = track_whole(timed([photo] * 15 + [masked] * 60))
    assert accuracy.busiest(states[10]) < 0.05 and states[-1].confidence < 0.6


def test_confidence_grows_with_quiet_frames_and_falls_for_an_expression(shared):
    neutral, smile = (frames(shared / f"photos/{kind}/034.jpg")[0][0] for kind in ("neutral", "smile"))
    live = [state.rest_confidence for state in track([(neutral, at / 5) for at in range(100)])]
    assert live[0] == 0 and live == sorted(live) and live[5] < 0.4 and live[-1] > 0.9
    assert track([(smile, at / 5) for at in range(100)])[-1].rest_confidence < 0.4
    tracker = Tracker()
    assert tracker.set_rest(neutral) and tracker.process(smile, 0).rest_confidence == 1


def test_track_reports_the_confidence_and_the_session_keeps_it(cli, still, tmp_path):
    for name, count, advised in (("short", 5, True), ("long", 100, False)):
        with PictureSink(tmp_path / f"{name}.mp4", 10) as sink:
            for picture in [still()] * count:
                sink.write(picture)
        outcomes = [
            cli("track", tmp_path / f"{name}.mp4", "-o", tmp_path / "out", "--format", "mien")
            for _ in range(2)
        ]
        session = load(tmp_path / f"out/{name}.mien")
        for outcome in outcomes:  # the second run is resumed
            assert f"Confidence in rest: {session.rest_confidence:.2f}" in outcome.out
            assert ("--rest" in outcome.out) == advised
        save(tmp_path / f"{name}-again.mien", session)
        assert load(tmp_path / f"{name}-again.mien")[0].rest_confidence == session.rest_confidence
    save(tmp_path / "made.mien", Session.from_states([FaceState(0)]))
    assert load(tmp_path / "made.mien").rest_confidence is None


def test_a_neutral_video_counts_with_all_its_frames(still, tmp_path):
    """It starts and ends with raised brows, so no one frame at either end would do."""
    raised = still(browInnerUp=0.5)
    for name, pictures in (("neutral", [raised] * 4 + [still()] * 20 + [raised] * 4), ("take", [raised] * 8)):
        with PictureSink(tmp_path / f"{name}.mp4", 10) as sink:
            for picture in pictures:
                sink.write(picture)
    alone, against = (load(tmp_path / "take.mp4", rest=rest) for rest in (None, tmp_path / "neutral.mp4"))
    assert against.channel("browInnerUp").min() > 0.3 > 0.1 > alone.channel("browInnerUp").max()
