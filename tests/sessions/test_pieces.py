"""A long video in pieces. They are made a second long here, so that short videos have several."""

import logging

import cv2
import numpy as np
import pytest

from mien import CHANNELS, load, open_frames
from mien.capture import read_image
from mien.offline.bulk.job import Job, piece_jobs, run_job
from mien.sessions import pieces
from mien.tracking.measuring.measurer import Measurer
from tests.app.footage import pictures
from tests.conftest import lucky_on_linux
from tests.sessions.takes import write_video

TALK = ["rest"] * 5 + ["open"] * 5 + ["smile"] * 5 + ["rest"] * 10  # a second
IS_BLINK = np.char.startswith(CHANNELS, "eyeBlink")


@pytest.fixture
def short_pieces(monkeypatch):
    monkeypatch.setattr(pieces, "PIECE_SECONDS", 1.0)
    monkeypatch.setattr(pieces, "_LEAD_SECONDS", 0.2)


@pytest.fixture
def measured_times(monkeypatch):
    times, real = [], Measurer.measure
    monkeypatch.setattr(
        Measurer,
        "measure",
        lambda self, image, time, settings: times.append(time) or real(self, image, time, settings),
    )
    return times


def talker(path, faces=TALK * 4, **options):
    nobody = np.full_like(pictures()["rest"], 119)
    return write_video(path, [pictures().get(face, nobody) for face in faces], **options)


@pytest.mark.parametrize(
    ("name", "codec", "faces"),
    [
        ("a.mp4", "libx264", TALK * 4),
        ("b.mp4", "libx264", TALK + TALK[:20] + [None] * 10 + TALK[5:] + TALK),  # nobody at a seam
        ("c.ts", "libx264", TALK * 3),
        ("d.avi", "mpeg4", TALK * 3),
    ],
    ids=["plain", "absent", "transport stream", "avi"],
)
def test_pieces_measured_ahead_in_any_order_give_the_very_numbers(short_pieces, tmp_path, name, codec, faces):
    job = Job(talker(tmp_path / name, faces, codec=codec), tmp_path / "out.mien")
    ahead = piece_jobs(job)
    assert len(ahead) == len(faces) // 25 and not any(run_job(each).error for each in ahead[::-1])
    assert run_job(job).frames == len(faces) and not job.unfinished.exists()
    shared, alone = load(job.output), load(job.source)
    assert shared.times.tolist() == [frame.time for frame in open_frames(job.source)]
    assert np.array_equal(shared.channels, alone.channels) and alone.channel("jawOpen").max() > 0.5


@pytest.mark.parametrize(
    "channels",
    [
        pytest.param(~IS_BLINK, id="all but blinks"),
        pytest.param(
            IS_BLINK,
            id="blinks",
            marks=lucky_on_linux("the network reads a half-open lid by its crop: one frame differs by 0.16"),
        ),
    ],
)
def test_a_real_face_reads_in_pieces_as_it_does_in_one(shared, monkeypatch, channels):
    clip = shared / "clips/posed.mp4"
    whole = load(clip)
    monkeypatch.setattr(pieces, "PIECE_SECONDS", 2.0)
    cut = load(clip)
    assert 0 < np.abs(cut.channels - whole.channels)[:, channels].max() < 0.1


def test_a_stopped_job_goes_on_where_it_stopped(short_pieces, tmp_path, measured_times, monkeypatch):
    job = Job(talker(tmp_path / "a.mp4"), tmp_path / "out.mien")
    counting = Measurer.measure

    def stopping(self, image, time, settings):
        if time > 3.5:
            raise KeyboardInterrupt
        return counting(self, image, time, settings)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Measurer, "measure", stopping)
        run_job(job)
    measured_times.clear()
    assert not run_job(job).error and min(measured_times) == pytest.approx(2.8, abs=0.05)
    assert np.array_equal(load(job.output).channels, load(job.source).channels)


def test_a_piece_that_is_damaged_or_of_another_video_is_measured_again(short_pieces, tmp_path):
    job = Job(talker(tmp_path / "a.mp4"), tmp_path / "out.mien")
    for each in piece_jobs(job):
        run_job(each)
    talker(job.source, TALK[::-1] * 4)
    run_job(piece_jobs(job)[1])
    (piece,) = job.pieces_folder().iterdir()
    piece.write_bytes(piece.read_bytes()[:5000])
    assert not run_job(job).error
    assert np.array_equal(load(job.output).channels, load(job.source).channels)


def test_a_larger_face_that_comes_later_does_not_take_over_at_a_seam(short_pieces, shared, tmp_path):
    other = cv2.resize(read_image(next((shared / "photos/neutral").iterdir())), (400, 400))
    frames = np.full((75, 400, 640, 3), 119, np.uint8)
    frames[:, :240, :240], frames[15:, :, 240:] = [pictures()[face] for face in TALK * 3], other
    job = Job(write_video(tmp_path / "two.mp4", list(frames)), tmp_path / "out.mien")
    for each in piece_jobs(job):
        run_job(each)
    run_job(job)
    assert load(job.output).landmarks[:, :, 0].max() < 240


def test_a_given_rest_is_used_and_a_cut_off_video_is_warned_of(short_pieces, tmp_path, caplog):
    video = talker(
        tmp_path / "a.mkv", TALK * 4, set_up=lambda stream: setattr(stream.codec_context, "gop_size", 5)
    )
    video.write_bytes(video.read_bytes()[: video.stat().st_size * 3 // 4])
    with caplog.at_level(logging.WARNING):
        smile = load(video, rest=0.5).channel("mouthSmileLeft")
    assert f"cut off; read {len(smile)} frames" in caplog.text and smile.max() < 0.2


def test_two_processes_share_one_video(cli, tmp_path, measured_times):
    video = talker(tmp_path / "long.mp4", TALK * 4, times=[500 * index for index in range(100)])
    assert cli("track", video, "-o", tmp_path / "two.csv", "-j", 2).code == 0
    assert not measured_times
    assert cli("track", video, "-o", tmp_path / "one.csv").code == 0
    assert (tmp_path / "one.csv").read_bytes() == (tmp_path / "two.csv").read_bytes()
