import csv
import itertools
import os
import tracemalloc

import numpy as np
import pytest

from mien import CHANNELS
from mien.capture.video import VideoFile
from mien.media.pictures import write_image
from mien.sessions import Recorder, load
from mien.tracking.personal.profile import default_profile_path
from tests.sessions.takes import greys, write_video


def rows(path):
    with path.open(newline="") as file:
        return list(csv.reader(file))


def test_a_real_clip_gives_the_fixed_csv_and_a_wireframe_video(cli, shared, tmp_path):
    clip = shared / "clips" / "smile.mp4"
    assert cli("track", clip, "-o", tmp_path / "out.csv", "--overlay", "--smooth").code == 0
    header, *frames = rows(tmp_path / "out.csv")
    assert header == ["frame", "time", "found", "confidence", "yaw", "pitch", "roll", *CHANNELS]
    table = np.array(frames, float)
    assert table[:, :3] == pytest.approx(np.array([(n, n / 30, 1) for n in range(72)]), abs=1e-6)
    smile = table[:, header.index("mouthSmileLeft")]
    assert smile.max() - smile[0] > 0.4
    drawn, plain = list(VideoFile(tmp_path / "out.wireframe.mp4")), list(VideoFile(clip))
    changed = np.abs(drawn[-1].image.astype(int) - plain[-1].image).max(axis=2) > 40
    assert len(drawn) == 72
    assert 0.005 < changed.mean() < 0.15


def test_only_a_profile_that_is_named_is_used_and_its_expressions_are_written(cli, shared, tmp_path):
    clip, profile = shared / "clips" / "smile.mp4", default_profile_path()
    (tmp_path / "labels.csv").write_text("start,end,expression\n0,0.5,neutral\n1.1,2.1,beam\n")
    assert cli("train", clip, "--labels", tmp_path / "labels.csv", "-o", profile).code == 0
    cli("track", write_video(tmp_path / "a.mp4", greys(2)), "-o", tmp_path / "plain.csv")
    assert load(tmp_path / "plain.csv").channel_names == CHANNELS
    cli("track", tmp_path / "a.mp4", "-o", tmp_path / "faceless.mien", "--profile", profile)
    assert load(tmp_path / "faceless.mien").channel_names == (*CHANNELS, "beam")
    cli("track", clip, "-o", tmp_path / "taught.csv", "--profile", profile)
    beam = load(tmp_path / "taught.csv").channel("beam")
    assert beam[5] < 0.2 < 0.7 < beam[50]


def test_face_picks_the_other_person(cli, shared, tmp_path):
    for frame in itertools.islice(VideoFile(shared / "clips" / "two-faces.gif"), 3):
        write_image(tmp_path / "two" / f"{frame.index}.png", frame.image)
    centres = []
    for face in (0, 1):
        cli("track", tmp_path / "two", "-o", tmp_path / f"{face}.mien", "--face", face, "--fps", 10)
        session = load(tmp_path / f"{face}.mien")
        assert session.times == pytest.approx([0, 0.1, 0.2])
        centres.append(session.landmarks[-1, :, 0].mean())
    assert abs(centres[0] - centres[1]) > 50


def test_a_tree_goes_on_past_a_bad_file_and_resumes(cli, tmp_path):
    tree, out = tmp_path / "tree", tmp_path / "out"
    (tree / "inner").mkdir(parents=True)
    write_video(tree / "a.mp4", greys(3))
    (tree / "b.mp4").write_text("not a video")
    write_video(tree / "inner" / "c.mp4", greys(4))
    first = cli("track", tree, "-o", out, "--summary", tmp_path / "summary.csv")
    assert first.code == 1
    assert "2 tracked, 0 already done, 1 failed" in first.out
    assert "b.mp4: is not a video" in first.err
    assert "a.mp4: no face was found" in first.err
    assert [row[2:4] for row in rows(tmp_path / "summary.csv")[1:]] == [
        ["done", "3"],
        ["failed", ""],
        ["done", "4"],
    ]

    write_video(tree / "b.mp4", greys(2))
    write_video(tree / "inner" / "c.mp4", greys(5))
    os.utime(out / "a.csv", (0, 0))
    second = cli("track", tree, "-o", out)
    assert (second.code, (out / "a.csv").stat().st_mtime) == (0, 0)
    assert "2 tracked, 1 already done" in second.out
    assert len(rows(out / "inner" / "c.csv")) == 6
    (out / "b.csv").unlink()
    assert "1 tracked, 2 already done" in cli("track", tree, "-o", out).out
    assert "3 tracked" in cli("track", tree, "-o", out, "--landmarks").out
    assert "3 tracked" in cli("track", tree, "-o", out, "--landmarks", "--overwrite").out


def test_a_recording_is_kept_but_a_tracking_can_be_redone(cli, tmp_path):
    video, session = write_video(tmp_path / "a.mp4", greys(3)), tmp_path / "a.mien"
    Recorder(session, source="a.mp4").close()
    assert "already exists" in cli("track", video, "-o", session).err
    assert cli("track", video, "-o", session, "--overwrite").code == 0
    assert cli("track", video, "-o", session, "--subject", "S001").code == 0
    assert load(session).subject == "S001"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["absent.mp4", "-o", "out.csv"], "absent.mp4: no such file"),
        (["a.mp4", "-o", "out.csv", "--format", "mien"], "does not end in .mien"),
        (["a.mp4", "-o", "out.csv", "--summary", "out.csv"], "the summary"),
        (["a.mp4", "-o", "out.csv", "--fps", "nan"], "a rate is from"),
        (["a.mp4", "-o", "out.csv", "--profile", "absent.profile"], "absent.profile: no such file"),
    ],
)
def test_bad_input_gets_a_message_and_writes_nothing(cli, tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    write_video(tmp_path / "a.mp4", greys(2))
    outcome = cli("track", *arguments)
    assert outcome.code != 0
    assert message in outcome.err
    assert [path.name for path in tmp_path.iterdir()] == ["a.mp4"]


def test_memory_does_not_grow_with_a_videos_length(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(
        "mien.tracking.landmarker.landmarker.Landmarker.find", lambda *_, **__: []
    )  # it would only cost time
    monkeypatch.setattr("mien.sessions.formats.store._BATCH", 16)
    peaks = []
    for count in (2, 100, 400):
        video = write_video(tmp_path / f"{count}.mp4", greys(count))
        tracemalloc.start()
        assert cli("track", video, "-o", video.with_suffix(".mien"), "--overlay").code == 0
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] - peaks[1] < 200_000  # 300 more states would take 600 kB
