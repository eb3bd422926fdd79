"""Made-up sound, footage that has it, and a real audio server to play it into."""

import shutil
import subprocess
import sys
import time
from contextlib import closing, contextmanager

import numpy as np
from scipy import signal

from mien.capture.microphone import Loudspeaker, list_microphones
from mien.capture.sound import RATE, Sound
from mien.media.pictures import PictureSink
from mien.media.sound import WavWriter
from tests.app.footage import FPS, pictures
from tests.capture.doubles import eventually
from tests.conftest import unavailable

AH, OO, EE = (730, 1150, 2500), (300, 750, 2300), (280, 2300, 3000)  # formants, in hertz


def hush(seconds, level=3e-4, seed=0):
    return np.random.default_rng(seed).normal(0, level, round(seconds * RATE)).astype(np.float32)


def vowel(seconds, formants=AH, pitch=125):
    """Pulses through a resonator for each formant."""
    samples = signal.lfilter([1], [1, -0.98], np.arange(round(seconds * RATE)) % (RATE // pitch) == 0)
    samples -= samples.mean()
    for hertz in formants:
        pole = np.exp(-np.pi * 90 / RATE)
        samples = signal.lfilter([1], [1, -2 * pole * np.cos(2 * np.pi * hertz / RATE), pole**2], samples)
    samples = np.diff(samples, prepend=0) * signal.windows.tukey(len(samples), 0.04 / seconds)
    return (0.3 * samples / np.abs(samples).max()).astype(np.float32) + hush(seconds)


def syllables(count):
    """Each is 0.4 s of silence, and then 0.4 s of `ah`."""
    return np.tile(np.r_[hush(0.4), vowel(0.4)], count)


def wav(path, samples):
    writer = WavWriter(path)
    writer.write(samples)
    writer.close()
    return path


def talkie(path, faces, samples):
    """A video of these faces, of which None is an empty room."""
    with PictureSink(path, FPS, sound=Sound(wav(path.with_name(f"{path.stem}-sound.wav"), samples))) as sink:
        for face in faces:
            sink.write(pictures()[face] if face else np.full_like(pictures()["rest"], 119))
    return path


def onsets(path):
    """The seconds at which a file's sound becomes loud, after at least 0.2 s of quiet."""
    loud = np.concatenate(
        [block.time + np.flatnonzero(np.abs(block.samples) > 0.1) / RATE for block in Sound(path).blocks()]
        or [[]]
    )
    return loud[np.diff(loud, prepend=-1) > 0.2].tolist()


def play(samples):
    """On the default loudspeaker, to its end."""
    with closing(Loudspeaker(iter([samples.astype(np.float32)]))):
        time.sleep(len(samples) / RATE + 0.3)


@contextmanager
def audio_server(folder, monkeypatch):
    """PulseAudio with a null sink, whose monitor is the only microphone. It yields the server's process.

    Under Wine it is the one that .ci/wine started, which a Windows program cannot stop, so None is yielded.
    """
    if sys.platform == "win32":
        from tests.app.windows_desktop import sole_use

        if "Monitor of Studio" not in list_microphones():
            unavailable("needs the microphone that .ci/wine sets up")
        with sole_use():
            yield None
        return
    if not shutil.which("pulseaudio"):
        unavailable("needs PulseAudio")
    folder.mkdir(mode=0o700)
    for name in ("XDG_RUNTIME_DIR", "XDG_CONFIG_HOME"):
        monkeypatch.setenv(name, str(folder))
    monkeypatch.setenv("PULSE_SERVER", f"unix:{folder}/s")
    modules = (
        f"module-native-protocol-unix auth-anonymous=1 socket={folder}/s",
        "module-null-sink rate=48000 norewinds=1 sink_properties=device.description=Studio",
    )
    command = [
        "pulseaudio",
        "-n",
        "--exit-idle-time=-1",
        "--disable-shm",
        *(f"--load={each}" for each in modules),
    ]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as server:
        try:
            eventually(
                lambda: (
                    b"monitor"
                    in subprocess.run(
                        ["pactl", "list", "short", "sources"], capture_output=True, check=False
                    ).stdout
                ),
                60,
            )
            yield server
        finally:
            server.kill()
