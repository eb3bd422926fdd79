import math
import sqlite3
import subprocess
import sys
import threading
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest

from mien import MienError, Pose
from mien.capture.video import VideoFile
from mien.media.pictures import MovieEncoder
from mien.sessions import Marker, Recorder, load
from mien.sessions.formats.store import SessionWriter
from tests.sessions.takes import greys, performance

# Records for ever at 100 frames a second, and prints each frame's number once it is handed over.
RECORDING = """
import itertools, sys, time, numpy
from mien import FaceState, MienError
from mien.sessions import Recorder
try:
    with Recorder(sys.argv[1], video=sys.argv[2] == "video") as recorder:
        recorder.start_take("joy")
        for number in itertools.count():
            state = FaceState(number / 100, landmarks=numpy.ones((100, 2)))
            recorder.write(state, numpy.zeros((48, 64, 3), numpy.uint8))
            print(number, flush=True)
            time.sleep(0.01)
except MienError as error:
    sys.exit(str(error))
"""


def test_frames_takes_and_an_expression_taught_midway(tmp_path):
    states = [replace(state, time=state.time + 5000) for state in performance(9, fps=4, faceless=[1])]
    states[8] = replace(states[8], channels={"smirk": 0.5})
    with Recorder(tmp_path / "a.mien", subject="S001", source="camera 0") as recorder:
        for number, state in enumerate(states):
            recorder.write(state)
            if number in (2, 6):
                recorder.start_take(f"take {number}")
            if number == 4:
                recorder.end_take()
    session = load(tmp_path / "a.mien")
    assert session.times.tolist() == [number / 4 for number in range(9)]
    assert session.markers == (Marker("take 2", 0.5, 1), Marker("take 6", 1.5, 2))
    assert session.channel("smirk").tolist() == [0] * 8 + [0.5]
    assert np.array_equal(session.landmarks[2], states[2].landmarks)
    assert (session.subject, session.source, session.found[1]) == ("S001", "camera 0", False)
    assert [path.name for path in tmp_path.iterdir()] == ["a.mien"]


def test_time_goes_on_when_the_source_starts_again(tmp_path):
    with Recorder(tmp_path / "a.mien") as recorder:
        for state in performance(3) * 2:
            recorder.write(state)
    assert load(recorder.path).times == pytest.approx(np.arange(6) / 30)


def test_time_goes_on_when_the_clock_is_set_years_ahead(tmp_path):
    with Recorder(tmp_path / "a.mien") as recorder:
        for time, state in zip((0, 0.5, 2e9, 2e9 + 0.5), performance(4), strict=True):
            recorder.write(replace(state, time=time))
    assert np.diff(load(recorder.path).times) == pytest.approx([0.5, 1 / 30, 0.5], abs=1e-6)


@pytest.mark.parametrize("time", [math.nan, math.inf, -math.inf])
@pytest.mark.parametrize("place", [0, 2])
def test_a_frame_with_no_time_costs_only_itself(tmp_path, caplog, time, place):
    states = performance(4, fps=4)
    states[place:place] = [replace(states[0], time=time)] * 2
    with Recorder(tmp_path / "a.mien", video=True) as recorder:
        for state, image in zip(states, greys(6), strict=True):
            recorder.write(state, image)
    assert load(recorder.path).times.tolist() == [0, 0.25, 0.5, 0.75]
    assert len(list(VideoFile(recorder.video_path))) == 4
    assert caplog.text.count(f"a.mien: frame {place} has a time that is not finite") == 1


@pytest.mark.parametrize(
    "fault",
    [
        {"confidence": math.nan},
        {"pose": Pose(yaw=math.inf)},
        {"channels": {"jawOpen": math.nan}},
        {"channels": {"jawOpen": 1e39}},
        {"landmarks": np.full((100, 2), math.nan)},
    ],
)
def test_a_face_that_is_not_finite_is_stored_as_no_face(tmp_path, caplog, fault):
    first, second, third = performance(3)
    with Recorder(tmp_path / "a.mien") as recorder:
        for state in (first, replace(second, **fault), third):
            recorder.write(state)
    assert load(recorder.path).found.tolist() == [True, False, True]
    assert "a.mien: frame 1 has a value that is not finite" in caplog.text


UNCLOSED = """
import sys, threading, numpy
from mien import FaceState, Recorder
recorder = Recorder(sys.argv[1], video=True)
recorder.start_take("joy")
def record():
    for number in range(5):
        recorder.write(FaceState(number / 4), numpy.zeros((48, 64, 3), numpy.uint8))
"""


@pytest.mark.parametrize(
    ("ending", "code"),
    [
        ("record()", 0),
        ("record(); 1 / 0", 1),
        ("threading.Thread(target=lambda: (threading.main_thread().join(), record())).start()", 0),
    ],
)
def test_a_script_that_never_closes_its_recorder_keeps_everything(tmp_path, ending, code):
    command = [sys.executable, "-c", UNCLOSED + ending, tmp_path / "a.mien"]
    ended = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert (ended.returncode, ended.stderr.count("Traceback")) == (code, code), ended.stderr
    session = load(tmp_path / "a.mien")
    assert (len(session), session.markers) == (5, (Marker("joy", 0, 1),))
    assert len(list(VideoFile(tmp_path / "a.mp4"))) == 5


@pytest.mark.parametrize("existing", ["a.mien", "a.mp4"])
def test_nothing_is_overwritten_unasked(tmp_path, existing):
    (tmp_path / existing).write_bytes(b"precious")
    with pytest.raises(MienError, match="already exists"):
        Recorder(tmp_path / "a.mien", video=True)
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"precious"]
    Recorder(tmp_path / "a.mien", video=True, overwrite=True).close()
    assert len(load(tmp_path / "a.mien")) == 0


def test_a_killed_recorders_files_open(tmp_path):
    command = [sys.executable, "-c", RECORDING, tmp_path / "a.mien", "video"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        next(line for line in process.stdout if int(line) >= 250)
        process.kill()
    session = load(tmp_path / "a.mien")
    assert len(session) >= 150  # a second is at most 100 frames
    assert session.markers == (Marker("joy", 0, session.times[-1]),)
    assert len(list(VideoFile(tmp_path / "a.mp4"))) >= 50


def test_a_kill_in_the_middle_of_a_commit_loses_only_that_commit(tmp_path):
    with Recorder(tmp_path / "a.mien") as recorder:
        for state in performance(5):
            recorder.write(state)
    half_done = """import os, sqlite3, sys
database = sqlite3.connect(sys.argv[1])
database.execute("PRAGMA cache_size = 1")
database.execute("UPDATE frames SET channels = zeroblob(500000)")
os._exit(0)"""
    subprocess.run([sys.executable, "-c", half_done, tmp_path / "a.mien"], check=True)
    assert (tmp_path / "a.mien-journal").exists()
    assert load(tmp_path / "a.mien").channels.all()


@pytest.mark.skipif(
    sys.platform == "win32", reason="the size limit that stands in for a full disk is POSIX's"
)
def test_a_full_disk_is_reported_and_what_came_before_opens(tmp_path):
    limit = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (200_000, 200_000))"
    command = [sys.executable, "-B", "-c", limit + RECORDING, tmp_path / "a.mien", ""]
    ended = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert "a.mien: recording stopped" in ended.stderr
    assert "Traceback" not in ended.stderr
    assert len(load(tmp_path / "a.mien")) >= max(1, int(ended.stdout.split()[-1]) - 100)


def test_writing_goes_on_while_the_disk_and_the_encoder_hang(tmp_path, monkeypatch, caplog):
    recorder = Recorder(tmp_path / "a.mien", video=True)
    released = threading.Event()

    def hanging(original):
        return lambda *arguments: released.wait(60) and original(*arguments)

    monkeypatch.setattr(SessionWriter, "append", hanging(SessionWriter.append))
    monkeypatch.setattr(MovieEncoder, "write", hanging(MovieEncoder.write))
    monkeypatch.setattr("mien.sessions.recorder._WAITING_BYTES", 50_000)
    with recorder:
        for state, image in zip(performance(40), greys(40), strict=True):
            recorder.write(state, image)
        released.set()
    assert len(load(tmp_path / "a.mien")) == 40
    assert 0 < len(list(VideoFile(tmp_path / "a.mp4"))) < 10
    assert "left out" in caplog.text


def test_the_video_has_the_sessions_times(tmp_path):
    times = [100, 100.03, 100.1, 100.5]
    with Recorder(tmp_path / "a.mien", video=True) as recorder:
        for time, state, image in zip(times, performance(4), greys(4), strict=True):
            recorder.write(replace(state, time=time), image)
    shown = [frame.time for frame in VideoFile(recorder.video_path)]
    assert shown == pytest.approx(load(recorder.path).times, abs=1e-4)


def test_frames_wait_while_another_program_holds_the_file(tmp_path, monkeypatch):
    monkeypatch.setattr("mien.sessions.formats.store._LOCK_WAIT", 0)
    monkeypatch.setattr("mien.sessions.recorder._COMMIT_INTERVAL", 0.01)
    with Recorder(tmp_path / "a.mien") as recorder, closing(sqlite3.connect(recorder.path)) as other:
        other.execute("BEGIN EXCLUSIVE")
        for state in performance(10):
            recorder.write(state)
            threading.Event().wait(0.01)
    assert len(load(recorder.path)) == 10


def test_grey_frames_make_a_video(tmp_path):
    with Recorder(tmp_path / "a.mien", video=True) as recorder:
        for state in performance(3):
            recorder.write(state, np.full((32, 32), 90, np.uint8))
    assert [frame.image.mean() for frame in VideoFile(tmp_path / "a.mp4")] == pytest.approx([90] * 3, abs=3)
