"""`mien live` without a window; tests/app/live/test_window.py has the rest."""

import os
import signal
import socket
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from pythonosc.osc_packet import OscPacket

from mien.capture import open_frames
from mien.sessions import open_states
from tests.app.footage import FPS, film, session
from tests.app.running import running
from tests.capture.doubles import plug_in

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and terminals")


@pytest.fixture(autouse=True)
def bare_machine(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("mien.app.live.command.display_fault", lambda: "there is no display")
    monkeypatch.setattr("mien.capture.live._MAX_LATENESS", 60)  # a busy machine drops no frames
    plug_in(monkeypatch, {})


@pytest.fixture
def clip(tmp_path):
    return film(tmp_path / "clip.mp4", rest=3, open=4)


@pytest.fixture
def receiver():
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as listener:
        listener.bind(("127.0.0.1", 0))
        listener.settimeout(30)
        yield listener


def vmc_url(receiver):
    return f"vmc://127.0.0.1:{receiver.getsockname()[1]}"


def first_weights(receiver):
    weights = {}
    while True:
        for timed in OscPacket(receiver.recv(65536)).messages:
            if timed.message.address.endswith("Apply"):
                return weights
            if timed.message.address.endswith("Val"):
                weights.update([timed.message.params])


def jaw(path):
    return [state.channels["jawOpen"] for state in open_states(path)]


def test_a_video_is_tracked_and_recorded_with_its_pictures(cli, clip):
    outcome = cli("live", clip, "--no-window", "--record", "take.mien", "--record-video")
    assert outcome.code == 0 and "7 frames, 100% with a face" in outcome.out
    assert jaw("take.mien")[0] < 0.1 < 0.3 < jaw("take.mien")[-1]
    times = pytest.approx(np.arange(7) / FPS, abs=1e-3)
    assert [state.time for state in open_states("take.mien")] == times
    assert [frame.time for frame in open_frames("take.mp4")] == times


def test_a_recording_holds_no_video_unasked_and_is_not_overwritten_unasked(cli, clip):
    kept = session(Path("take.mien"), rest=2).read_bytes()
    refused = cli("live", clip, "--no-window", "--record", "take.mien")
    assert refused.code == 1 and "--overwrite" in refused.err and Path("take.mien").read_bytes() == kept
    assert cli("live", clip, "--no-window", "--record", "take.mien", "--overwrite").code == 0
    assert len(jaw("take.mien")) == 7 and not Path("take.mp4").exists()


def test_a_gain_is_remembered_until_it_is_reset(cli, clip):
    cli("live", clip, "--no-window", "--gain", "jawOpen=0")
    assert "gain jawOpen=0" in cli("live", clip, "--no-window", "--record", "quiet.mien").out
    cli("live", clip, "--no-window", "--reset-settings", "--record", "plain.mien")
    assert max(jaw("quiet.mien")) == 0 < max(jaw("plain.mien"))


@pytest.mark.parametrize(("flags", "shut"), [((), "EyeBlinkRight"), (("--mirror",), "EyeBlinkLeft")])
def test_a_session_is_sent_and_only_the_flag_mirrors_it(cli, receiver, user_folder, flags, shut):
    (user_folder / "settings.json").write_text('{"version": 1, "mirror": true}')
    take = session(Path("take.mien"), wink=2)
    assert cli("live", take, "--no-window", "--send", vmc_url(receiver), *flags).code == 0
    assert {name: weight for name, weight in first_weights(receiver).items() if weight} == {shut: 1}


def test_the_virtual_camera_shows_the_moving_avatar_over_the_chosen_colour(cli, monkeypatch):
    sent = []
    device = SimpleNamespace(device="Stand-in", send=lambda image: sent.append(image.copy()), close=list)
    library = SimpleNamespace(Camera=lambda *_, **__: device, PixelFormat=SimpleNamespace(BGR=0))
    monkeypatch.setitem(sys.modules, "pyvirtualcam", library)
    take = session(Path("take.mien"), rest=8, open=12)
    flags = ("--virtual-camera", "--size", "160x120", "--fps", 10, "--background", "blue")
    assert "virtual camera Stand-in" in cli("live", take, "--no-window", *flags).out
    assert sent[-1].shape == (120, 160, 3) and tuple(sent[-1][0, 0]) == (255, 0, 0)
    assert np.abs(sent[-1].astype(int) - sent[0]).max() > 60


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--no-window", "No camera was found"),
        ("Logitech --no-window", "no such file, and no camera has that name"),
        ("missing.mp4 --no-window", "missing.mp4: no such file"),
        ("junk.mp4 --no-window", "junk.mp4: "),
        ("junk.mien --no-window", "junk.mien: "),
        ("clip.mp4", "Add --no-window"),
        ("clip.mp4 --no-window --profile junk.mp4", "junk.mp4: is not a Mien profile"),
        ("clip.mp4 --no-window --profile p --no-profile", "not both"),
        ("clip.mp4 --no-window --avatar missing.glb", "missing.glb: no such file"),
        ("clip.mp4 --no-window --send osc://127.0.0.1", "vmc://"),
        ("clip.mp4 --no-window --record take.csv", "must end in .mien"),
        ("clip.mp4 --no-window --record clip.mien --record-video --overwrite", "is the source itself"),
        ("clip.mp4 --no-window --record-video", "needs --record"),
        ("clip.mp4 --no-window --camera-fps 60", "only to cameras"),
        ("clip.mp4 --no-window --size 640x480", "--camera-size"),
        ("clip.mp4 --no-window --smoothing 2", "from 0 to 1"),
        ("clip.mp4 --no-window --gain jawOpn=2", "Did you mean jawOpen"),
        ("clip.mp4 --no-window --gain jawOpen", "a channel and a number"),
        ("clip.mp4 --no-window --skin skyblu", "Did you mean skyblue"),
        ("--no-window --rest 1", "is for a video"),
        ("--loop", "only to files"),
        ("clip.mp4 --no-window --rest 99", "before --rest"),
        ("clip.mp4 --no-window --head-gain 9", "from 0 to 3"),
        ("clip.mp4 --no-window --virtual-camera --zoom 0", "from 0.1 to 5"),
        ("clip.mp4 --no-window --pan 1", "two numbers"),
        ("clip.mp4 --no-window --hairstyle mullet", "is not a hairstyle"),
        ("junk.mien --no-window --smoothing 1", "is tracked already"),
    ],
)
def test_a_mistake_gets_one_message_and_changes_nothing(cli, clip, user_folder, arguments, message):
    for name in ("junk.mp4", "junk.mien"):
        Path(name).write_text("not what its name says")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    outcome = cli("live", *arguments.split())
    assert outcome.code == 1 and message in outcome.err and outcome.err.count("\n") == 1
    assert {path: path.read_bytes() for path in Path().iterdir()} == before
    assert not list(user_folder.iterdir())


def test_a_damaged_default_profile_tells_the_way_round_it(cli, clip, user_folder):
    (user_folder / "default.profile").write_text("damaged")
    assert "add --no-profile" in cli("live", clip, "--no-window").err
    assert cli("live", clip, "--no-window", "--no-profile").code == 0


@posix
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM"])
def test_a_signal_closes_the_recording_and_no_opengl_was_loaded(clip, receiver, name):
    flags = ("--loop", "--no-window", "--record", "take.mien", "--send", vmc_url(receiver))
    with running("live", clip, *flags, launcher=("-X", "importtime", "-m", "mien")) as live:
        live.says("Ctrl-C stops")
        for _ in range(2):  # an impatient user
            live.process.send_signal(getattr(signal, name))
        assert live.process.wait(60) == 0
        output = live.output
    assert f"Wrote take.mien: {len(jaw('take.mien'))} frames" in output
    assert "mien.tracking" in output and not any(word in output for word in ("OpenGL", "glfw", "Traceback"))


@posix
def test_keys_work_in_the_terminal_which_is_left_as_it_was(tmp_path):
    import fcntl
    import termios

    keyboard, terminal = os.openpty()
    modes = termios.tcgetattr(terminal)
    own_terminal = {"start_new_session": True, "preexec_fn": lambda: fcntl.ioctl(0, termios.TIOCSCTTY, 0)}
    take = session(tmp_path / "source.mien", rest=3)
    with running("live", take, "--loop", "--no-window", stdin=terminal, **own_terminal) as live:
        live.says("Q quits")
        os.write(keyboard, b"r2")
        live.says("Recording to")
        os.write(keyboard, b"q")
        live.ends()
    assert termios.tcgetattr(terminal) == modes
    os.close(keyboard), os.close(terminal)
    (recording,) = tmp_path.glob("mien-*.mien")
    assert [marker.label for marker in open_states(recording).markers] == ["sadness"]
