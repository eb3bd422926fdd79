"""The same face gives the same numbers. The benchmark takes these measures on the whole clips."""

import cv2
import numpy as np
import pytest

from mien import Tracker, load
from mien.capture import read_image
from mien.face.action_units import PRESENT, action_units
from mien.media.pictures import PictureSink
from tests.conftest import lucky_on_linux
from tests.tracking.filming import frames, timed, track
from tools.bench import measures, retest


def test_the_measure_counts_frames_that_differ_and_lines_up_the_ends():
    first, second = np.zeros((12, 2)), np.zeros((10, 2))
    first[:2], first[2, 0], second[-2:, 1], second[4] = 9, 0.2, 0.3, np.nan
    assert retest.change(first, second) == pytest.approx((2 / 9, 0.6 / 9))


@pytest.mark.parametrize("clip", retest.CONVERSATIONS)
def test_a_copy_of_a_file_reads_as_the_file_does(shared, clip):
    changes = retest.file_changes(shared / "clips" / clip, retest.COPIES[1:], frames=600)
    mirrored = changes.pop("mirrored")
    assert max(each.share for each in changes.values()) <= 0.02, changes
    assert max(each.mean for each in changes.values()) <= 0.04, changes
    assert mirrored.share <= 0.1 and mirrored.mean <= 0.04  # the peer differs in 23 % of the first clip


@pytest.mark.parametrize("clip", retest.CONVERSATIONS)
def test_live_it_does_not_matter_where_the_stream_began(shared, clip):
    assert retest.live_change(shared / "clips" / clip, frames=800).share <= 0.05


def test_templates_read_as_the_network_does(shared):
    names = ("posed.mp4", "wink-frown-turn.mp4", "grin.mp4", "speech-1.mpg", "speech-2.mpg")
    errors = retest.template_errors(shared / "clips" / name for name in names)
    assert errors["posed"][0] <= 0.08 and np.mean(list(errors.values())) <= 0.05


@pytest.mark.parametrize("photo", ["neutral/005", "neutral/042", "neutral/009", "smile/034", "smile/082"])
def test_a_video_of_a_still_photo_holds_still_from_its_first_frame(shared, tmp_path, photo):
    picture = cv2.resize(read_image(shared / f"photos/{photo}.jpg"), (480, 480), interpolation=cv2.INTER_AREA)
    with PictureSink(tmp_path / "still.mp4", 30) as sink:
        for _ in range(40):
            sink.write(picture)
    assert np.ptp(load(tmp_path / "still.mp4").channels, axis=0).max() <= 0.03
    live = track(timed([picture] * 90), Tracker())
    assert np.ptp(measures.curves(live, Tracker().channel_names), axis=0).max() <= 0.03


@lucky_on_linux("two seconds of winking leave the eyes' rest in doubt: the squints differ by 0.14")
def test_two_encodings_of_a_wink_give_the_same_squint(shared):
    first, second = (load(shared / f"hard/wink-crf{quality}.mp4") for quality in (17, 18))
    assert np.abs(first.channel("eyeSquintLeft") - second.channel("eyeSquintLeft")).mean() <= 0.05


@pytest.mark.xfail(reason="a squint hovers at the threshold, so rounding alone makes it 2 frames or 3")
def test_two_encodings_of_a_wink_show_the_squint_in_the_same_frames(shared):
    first, second = (load(shared / f"hard/wink-crf{quality}.mp4") for quality in (17, 18))
    present = [[action_units(state)[7] >= PRESENT[7] for state in each] for each in (first, second)]
    assert np.count_nonzero(np.not_equal(*present)) <= 2 < sum(present[0])


def test_the_networks_lean_is_taken_out_of_the_gaze(shared):
    plain, mirrored = (load(shared / f"hard/into-lens{end}.mp4") for end in ("", "-mirrored"))
    assert max(abs(one.gaze.yaw + other.gaze.yaw) for one, other in zip(plain, mirrored, strict=True)) <= 2


def test_a_glance_that_fills_a_file_is_kept(shared, tmp_path):
    """Only the network's bias is taken out, and never the face's own gaze."""
    clip = load(shared / "hard/look-down.mp4")
    cv2.imwrite(str(tmp_path / "aside.png"), frames(shared / "hard/look-down.mp4")[20][0])
    assert abs(clip[20].gaze.yaw) > 8
    assert load(tmp_path / "aside.png")[0].gaze.yaw == pytest.approx(clip[20].gaze.yaw, abs=4)
