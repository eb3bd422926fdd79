"""Following everyone, and keeping who is who."""

import itertools

import numpy as np
import pytest

from mien import load, open_frames
from mien.sessions import Session
from mien.tracking import people
from mien.tracking.people import PeopleMeasurer
from mien.tracking.settings import TrackerSettings
from mien.tracking.whole import MeasuredVideo
from tests.tracking.filming import frames, timed, track_whole
from tests.tracking.scenes import centres, photo, room, speaker


def everyone(clip, quality="balanced"):
    """For each number, the states by frame."""
    measurer = PeopleMeasurer(TrackerSettings(quality=quality))
    seen = [(time, measurer.measure(image, time)) for image, time in clip]
    takes = {}
    for number in sorted({number for _, people_seen in seen for number in people_seen}):
        with MeasuredVideo() as video:
            for time, people_seen in seen:
                video.add(time, people_seen.get(number))
            takes[number] = {index: state for index, state in enumerate(video.states()) if state.found}
    return takes


def test_two_real_people_keep_their_sides(shared):
    clip = frames(shared / "clips/two-faces.gif")
    takes = everyone(clip)
    assert [len(take) for take in takes.values()] == [len(clip)] * 2
    sides = [{centre > 240 for centre in centres(take.values())} for take in takes.values()]
    assert sides in ([{True}, {False}], [{False}, {True}])


@pytest.mark.parametrize(
    "quality",
    [
        "full",
        pytest.param(
            "balanced", marks=pytest.mark.xfail(reason="a squint depends on where the keyframes fall: r 0.82")
        ),
    ],
)
def test_clips_side_by_side_read_as_each_does_alone(shared, quality):
    clips = [
        [image for image, _ in frames(shared / "clips" / name, 75)]
        for name in ("wink-frown-turn.mp4", "grin.mp4")
    ]
    clips = [[image[:480, :480] for image in clip] for clip in clips]
    takes = sorted(
        everyone(timed(map(np.hstack, zip(*clips, strict=True))), quality).values(),
        key=lambda take: centres([take[0]]),
    )
    for take, clip in zip(takes, clips, strict=True):
        together, alone = (
            Session.from_states(take.values()),
            Session.from_states(track_whole(timed(clip), quality)),
        )
        moving = np.flatnonzero(np.ptp(alone.channels, axis=0) > 0.5)
        assert len(moving) >= 2 and np.abs(together.channels - alone.channels).mean() < 0.02
        assert min(np.corrcoef(together.channels[:, at], alone.channels[:, at])[0, 1] for at in moving) > 0.9


@pytest.mark.parametrize(("behind", "front"), [(1, 2), (3, 4)])
def test_people_who_cross_keep_their_numbers(shared, behind, front):
    far, near = speaker(shared, behind, 260), [image[:, 60:250] for image in speaker(shared, front, 310)]
    takes = everyone(timed(room((far[at], 9 * at), (near[at], 440 - 10 * at)) for at in range(43)))
    assert sorted(takes) == [0, 1] and len(takes[0]) == 43 > len(takes[1]) > 20 and 42 in takes[1]
    for take, step in ((takes[0], -10), (takes[1], 9)):
        standing = np.array(centres(take.values())) - step * np.array(list(take))
        assert np.abs(standing - standing[0]).max() < 40


def test_people_who_leave_and_swap_seats_keep_their_numbers_and_a_newcomer_gets_the_next(shared):
    one, two, three = (speaker(shared, number, size) for number, size in ((1, 320), (2, 240), (3, 320)))
    pictures = [room((one[at], 0), (two[at], 330)) for at in range(12)] + [room()] * 10
    pictures += [room((two[at], 0), (one[at], 320)) for at in range(30, 40)]
    pictures += [room((two[at], 0), (three[at], 320)) for at in range(40, 50)]
    takes = everyone(timed(pictures))
    sides = {
        number: "".join(
            "LR"[int(centres([take[at]])[0] > 320)] if at in take else "-" for at in (5, 15, 28, 40)
        )
        for number, take in takes.items()
    }
    assert sides == {0: "L-R-", 1: "R-LL", 2: "---R"}


def test_a_hand_over_the_face_makes_no_second_person(shared):
    assert list(everyone(frames(shared / "clips/small-face-1.mkv"))) == [0]


def test_people_past_the_limit_are_named_once(shared, monkeypatch, caplog):
    monkeypatch.setattr(people, "MAX_PEOPLE", 1)
    assert list(everyone(timed([room((photo(shared, 0, 320), 0), (photo(shared, 1, 300), 330))] * 4))) == [0]
    assert caplog.text.count("only the first 1 people") == 1


def test_speakers_whom_a_call_cuts_between_are_kept_apart(cli, shared, tmp_path):
    cli("track", shared / "hard/speaker-view.mp4", "-o", tmp_path / "call.mien", "--face", "all")
    first, second = (load(path).found.tolist() for path in sorted(tmp_path.glob("call.face*.mien")))
    assert second == [False] * 25 + [True] * 25 + [False] * 25 == [not found for found in first]


def test_look_alikes_in_one_studio_are_kept_apart_and_a_jump_cut_is_one_person(shared):
    def numbers(*names):
        measurer = PeopleMeasurer()
        shots = [
            frame.image
            for name in names
            for frame in itertools.islice(open_frames(shared / "voice" / name), 2)
        ]
        return [number for at, image in enumerate(shots) for number in measurer.measure(image, at / 25)]

    assert numbers("other-sbia1a.mpg", "other-sbwe5n.mpg", "other-sbia1a.mpg") == [0, 0, 1, 1, 0, 0]
    assert numbers("s1-bbbf8p.mp4", "s1-swwj1a.mp4") == [0] * 4
