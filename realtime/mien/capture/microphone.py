"""Microphones, and a loudspeaker for playing a take back, through miniaudio."""

import math
import sys
import time
from collections import deque
from collections.abc import Generator, Iterator
from typing import Any

import numpy as np

from mien.capture.sound import RATE, Samples, SoundBlock
from mien.errors import MienError
from mien.native import stderr_hidden

_BLOCK_MILLISECONDS = 10
_MOST_BLOCKS = 3000  # the most blocks that may wait to be taken, which is half a minute
_SILENT_SECONDS = 1.0  # seconds without a block after which the microphone counts as unplugged
# The seconds per second by which the microphone's clock may fall behind. Raising it trusts late blocks
# sooner.
_DRIFT = 2e-3
_DROPOUT = 0.03  # seconds of lateness that mean lost sound, and not a busy computer
# How long that lateness must last to be a dropout. Blocks that were only held up soon arrive in a rush.
_DROPOUT_SECONDS = 0.3


def _backends() -> list[Any]:
    """This system's audio backends.

    They are listed because miniaudio would otherwise make up a silent device where there is none.
    """
    import miniaudio

    names = {"win32": ("WASAPI", "DSOUND", "WINMM"), "darwin": ("COREAUDIO",)}.get(
        sys.platform, ("PULSEAUDIO", "ALSA")
    )
    return [miniaudio.Backend[name] for name in names]


def _devices() -> list[dict[str, Any]]:
    import miniaudio

    try:
        with stderr_hidden():  # ALSA reports each device that it lacks
            return list(miniaudio.Devices(_backends()).get_captures())
    except miniaudio.MiniaudioError:
        return []


def list_microphones() -> list[str]:
    return list(dict.fromkeys(device["name"] for device in _devices()))


class BlockClock:
    """Estimates when each block of sound began, from when it arrived.

    A block never arrives early, so the least delay so far is the most accurate.
    """

    def __init__(self) -> None:
        self._count, self._origin = 0, math.inf
        self._late_since, self._least_late = math.inf, math.inf

    def start_of(self, length: int, arrival: float) -> float:
        self._count += length
        origin = arrival - self._count / RATE
        if origin - self._origin < _DROPOUT:
            self._late_since = self._least_late = math.inf
        else:
            self._late_since, self._least_late = min(self._late_since, arrival), min(self._least_late, origin)
        has_dropped_out = arrival - self._late_since > _DROPOUT_SECONDS
        self._origin = (
            self._least_late if has_dropped_out else min(self._origin + _DRIFT * length / RATE, origin)
        )
        return self._origin + (self._count - length) / RATE


class Microphone:
    """Listens from when it is made until it is closed. Its blocks' times are `time.perf_counter()`'s."""

    def __init__(self, name: str = "") -> None:
        """`name` is all or part of a device's name; empty for the system's default."""
        import miniaudio

        devices = _devices()
        names = ", ".join(device["name"] for device in devices)
        fits = [each for each in devices if each["name"] == name]
        fits = fits or [each for each in devices if name.strip().casefold() in each["name"].casefold()]
        if not fits:
            raise MienError(
                f"There is no microphone called {name!r}. Found {names}."
                if devices
                else "No microphone was found."
            )
        self.name = fits[0]["name"] if name else "the default microphone"
        self.level = 0.0
        """The recent peak, from 0 to 1."""
        self._blocks: deque[SoundBlock] = deque(maxlen=_MOST_BLOCKS)
        self._arrival = time.perf_counter() + _SILENT_SECONDS  # a device takes a moment to wake
        try:
            with stderr_hidden():
                self._device = miniaudio.CaptureDevice(
                    miniaudio.SampleFormat.FLOAT32,
                    1,
                    RATE,
                    _BLOCK_MILLISECONDS,
                    fits[0]["id"] if name else None,
                    backends=_backends(),
                    app_name="Mien",
                )
                next(receiver := self._receive())
                self._device.start(receiver)
        except miniaudio.MiniaudioError as error:
            advice = "Another program may hold it, or the system's privacy settings may refuse it to Mien"
            raise MienError(f"Cannot listen to {self.name}. {advice}.") from error

    @property
    def is_unplugged(self) -> bool:
        return time.perf_counter() - self._arrival > _SILENT_SECONDS

    def take(self) -> list[SoundBlock]:
        """Return all the blocks that have arrived since the last call."""
        return [self._blocks.popleft() for _ in range(len(self._blocks))]

    def close(self) -> None:
        self._device.close()

    def _receive(self) -> Generator[None, Any, None]:
        clock = BlockClock()
        while True:
            samples = np.nan_to_num(np.frombuffer((yield), np.float32))
            self._arrival = time.perf_counter()
            self._blocks.append(SoundBlock(clock.start_of(len(samples), self._arrival), samples))
            self.level = max(0.95 * self.level, float(np.abs(samples).max(initial=0)))


class Loudspeaker:
    """Plays one channel on the default device until it is closed. With no device, it is silent."""

    def __init__(self, sound: Iterator[Samples]) -> None:
        import miniaudio

        next(source := _in_wanted_lengths(sound))
        try:
            with stderr_hidden():
                self._device = miniaudio.PlaybackDevice(
                    miniaudio.SampleFormat.FLOAT32, 1, RATE, 30, backends=_backends(), app_name="Mien"
                )
                self._device.start(source)
        except miniaudio.MiniaudioError:
            self._device = None

    def close(self) -> None:
        if self._device:
            self._device.close()


def _in_wanted_lengths(sound: Iterator[Samples]) -> Generator[bytes, int, None]:
    waiting, wanted = np.zeros(0, np.float32), (yield b"")
    while True:
        while len(waiting) < wanted:
            waiting = np.concatenate([waiting, next(sound, np.zeros(wanted, np.float32))])
        played, waiting = np.split(waiting, [wanted])
        wanted = yield played.tobytes()
