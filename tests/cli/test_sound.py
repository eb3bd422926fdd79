"""Takes keep their sound, in step, and can be trimmed."""

import subprocess
import sys
import wave

import numpy as np
import pytest

from mien import FaceState, Recorder, load, open_frames
from mien.capture.microphone import BlockClock, list_microphones
from mien.capture.sound import RATE, Sound
from mien.media.pictures import write_image
from mien.sessions import save
from tests.app.footage import film, pictures
from tests.app.running import running
from tests.conftest import UNDER_WINE
from tests.sounds import audio_server, onsets, play, syllables, talkie, vowel

SMALL = ("--size", "64x64")


@pytest.fixture
def video(tmp_path):
    return talkie(tmp_path / "talk.mp4", (["rest"] * 4 + ["open"] * 4) * 3, syllables(3))


@pytest.mark.parametrize("suffix", [".mp4", ".mov", ".mkv", ".webm", ".avi"])
def test_a_render_keeps_the_sound(cli, video, tmp_path, suffix):
    cli("track", video, "-o", tmp_path / "take.mien")
    assert cli("render", tmp_path / "take.mien", "-o", tmp_path / f"drawn{suffix}", *SMALL).code == 0
    assert onsets(tmp_path / f"drawn{suffix}") == pytest.approx([0.4, 1.2, 2.0], abs=0.04)


def test_overlays_and_the_summary_s_videos_keep_it_too(cli, video, tmp_path):
    cli("track", video, "-o", tmp_path / "a.csv", "--overlay")
    cli("summary", video, "-o", tmp_path / "out", "--video")
    for name in ("a.wireframe.mp4", "out/videos/talk.mp4"):
        assert onsets(tmp_path / name) == pytest.approx([0.4, 1.2, 2.0], abs=0.04)


def test_trimming_moves_picture_and_sound_together(cli, video, tmp_path):
    write_image(photo := tmp_path / "me.png", pictures()["rest"])
    cli("render", video, "-o", tmp_path / "a.mp4", "--start", 0.9, "--end", 1.7, "--voice", *SMALL)
    cli(
        "clone",
        video,
        "--onto",
        photo,
        "-o",
        tmp_path / "b.mp4",
        "--start",
        0.9,
        "--end",
        1.7,
        "--voice",
        *SMALL,
    )
    cli(
        "export",
        video,
        "-o",
        tmp_path / "c.csv",
        "--format",
        "livelink",
        "--start",
        0.9,
        "--end",
        1.7,
        "--sound",
    )
    for name in ("a.mp4", "b.mp4", "c.wav"):
        assert onsets(tmp_path / name) == pytest.approx([0.3], abs=0.04)
    take = load(tmp_path / "c.csv")
    assert open_frames(tmp_path / "a.mp4").frame_count == 9 and take.times[-1] == pytest.approx(0.8, abs=0.02)
    assert take.times[np.argmax(take.channel("jawOpen") > 0.3)] == pytest.approx(0.27, abs=0.05)


def test_sound_can_be_left_out(cli, video, tmp_path):
    cli("render", video, "-o", tmp_path / "a.mp4", "--no-sound", *SMALL)
    cli("export", video, "-o", tmp_path / "b.vrma", "--no-sound")
    cli("render", video, "-o", tmp_path / "c.mp4", "--sound", *SMALL)
    assert [Sound(tmp_path / name).channel_count for name in ("a.mp4", "b.wav", "c.mp4")] == [0, 0, 2]


@pytest.mark.parametrize(
    ("span", "message"),
    [
        ("--start 2 --end 1", "must come after"),
        ("--start 9", "no frame from 9 s"),
        ("--end nan", "must come after"),
    ],
)
def test_a_trim_that_leaves_nothing_is_refused(cli, video, tmp_path, span, message):
    outcome = cli("export", video, "-o", tmp_path / "a.csv", *span.split())
    assert outcome.code == 1 and message in outcome.err and not (tmp_path / "a.csv").exists()


def test_an_export_never_writes_over_a_recording_s_sound(cli, video, tmp_path):
    assert (
        cli(
            "live", video, "--no-window", "--voice", "--record-sound", "--record", tmp_path / "take.mien"
        ).code
        == 0
    )
    before = (tmp_path / "take.wav").read_bytes()
    assert onsets(tmp_path / "take.wav") == pytest.approx([0.4, 1.2, 2.0], abs=0.04)
    assert (
        "take-vrma.wav"
        in cli("export", tmp_path / "take.mien", "-o", tmp_path / "take.vrma", "--start", 1).out
    )
    assert (tmp_path / "take.wav").read_bytes() == before
    cli(
        "live",
        video,
        "--no-window",
        "--voice",
        "--no-record-sound",
        "--record",
        tmp_path / "take.mien",
        "--overwrite",
    )
    cli("render", tmp_path / "take.mien", "-o", tmp_path / "a.mp4", *SMALL)
    assert not onsets(tmp_path / "a.mp4")  # the WAV file is the old take's


@pytest.mark.parametrize("drift", [-3e-4, 3e-4])
def test_ten_minutes_stay_in_step_through_drift_dropouts_and_a_variable_rate(tmp_path, drift):
    random, clock, beep = np.random.default_rng(0), BlockClock(), vowel(0.1)[2000:4400]
    marks, quiet, next_frame = np.array([10.0, 330.0, 598.0]), np.zeros(len(beep), np.float32), 0.0
    step = len(beep) / RATE * (1 + drift)  # the sound card's clock is not the camera's
    with Recorder(tmp_path / "take.mien", sound=True) as recorder:
        for spoken in np.arange(0, 600, step):
            if spoken >= next_frame:
                recorder.write(
                    FaceState(500 + spoken, channels={"jawOpen": float(((spoken - marks) % 600 < 1).any())})
                )
                next_frame += random.choice([0.1, 0.5, 0.9]) * (np.abs(spoken - marks + 0.5).min() > 1.5)
                next_frame = max(next_frame, spoken)
            if not 200 < spoken < 201.3:  # a dropout
                samples = beep if ((spoken - marks) % 600 < step).any() else quiet
                recorder.write_sound(
                    samples, 500 + clock.start_of(len(samples), spoken + step + random.exponential(0.004))
                )
    take = load(tmp_path / "take.mien")
    opened = take.times[1:][np.diff(take.channel("jawOpen")) > 0]
    assert onsets(tmp_path / "take.wav") == pytest.approx(opened, abs=0.02)


def test_a_kill_leaves_the_sound_whole(tmp_path):
    script = """
import os, sys, time, numpy, mien
recorder = mien.Recorder(sys.argv[1], sound=True)
recorder.write(mien.FaceState(0.0))
recorder.write_sound(numpy.full(48000, 0.5), 0.0)
while os.path.getsize(recorder.sound_path) < 96000:
    time.sleep(0.05)
os._exit(0)
"""
    subprocess.run([sys.executable, "-c", script, tmp_path / "take.mien"], check=True, timeout=120)
    with wave.open(str(tmp_path / "take.wav")) as sound:
        assert sound.getnframes() == RATE


def test_a_real_audio_server_is_the_microphone_until_it_goes(tmp_path, tmp_path_factory, monkeypatch):
    empty_room = talkie(tmp_path / "room.mp4", [None] * 10, syllables(1))
    take = tmp_path / "take.mien"
    with audio_server(tmp_path_factory.mktemp("a") / "p", monkeypatch) as server:
        wines_own = ["PulseAudio"] if UNDER_WINE else []  # it lists the server's default too, in any order
        assert [name for name in list_microphones() if name not in wines_own] == ["Monitor of Studio"]
        with running(
            "live", empty_room, "--loop", "--no-window", "--microphone", "studio", "--record", take
        ) as live:
            live.says("Listening to Monitor of Studio")
            live.says("Tracking")
            play(syllables(4))
            live.until(lambda: len(onsets(tmp_path / "take.wav")) >= 4)
            if server:
                server.kill()
                live.says("may have been unplugged")
            frames = len(load(take))
            live.until(lambda: len(load(take)) > frames)
            live.process.terminate()
            live.ends(
                1 if sys.platform == "win32" else 0
            )  # there it is killed, and the take must survive that
    assert load(take).channel("jawOpen").max() > 0.15


def test_a_missing_microphone_gets_a_message_and_tracking_goes_on(cli, tmp_path, monkeypatch):
    monkeypatch.setattr("mien.capture.microphone._devices", list)
    outcome = cli("live", "--microphone", film(tmp_path / "a.mp4", rest=3), "--no-window")
    assert (
        outcome.code == 0 and "No microphone was found" in outcome.err and "100% with a face" in outcome.out
    )


def test_the_profile_keeps_the_voice_only_with_consent(cli, video, tmp_path):
    from mien.tracking import Profile
    from tests.cli.props import odd_profile

    profile = odd_profile(tmp_path)
    for flags, is_kept in (((), False), (("--keep-voice",), True), (("--no-keep-voice",), False)):
        assert cli("live", video, "--no-window", "--voice", "--profile", profile, *flags).code == 0
        assert (Profile.load(profile).voice is not None) == is_kept


def test_the_stored_version_2_session_opens_whole(tmp_path):
    from tests.sessions.formats.test_store import SAMPLE

    take = load(SAMPLE.with_stem("version-2"))
    assert (take.found.tolist(), take.heard.tolist()) == ([True, False, False], [False, True, False])
    assert take.channel("jawOpen").tolist() == [0.25, 0.5, 0] and take.channel("Angry").tolist() == [0, 0, 1]
    save(tmp_path / "again.mien", take)
    assert [(each.heard, each.presence) for each in load(tmp_path / "again.mien")] == [
        (False, {4: True}),
        (True, None),
        (False, None),
    ]
