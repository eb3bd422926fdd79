"""What the last moments of sound hold: their spectrum, and whether a voice speaks."""

from collections import deque
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mien.capture.sound import RATE, SoundBlock
from mien.tracking.voice.parameters import VOICE

BANDS, MOMENTS = 32, 7
_THINNING = 3  # samples that are averaged into one, since speech needs only 16,000 a second
_RATE = RATE // _THINNING
_WINDOW, _HOP = 512, 400  # samples: 32 ms, every 25
_SPAN = _WINDOW + (MOMENTS - 1) * _HOP
_PLACES = np.arange(MOMENTS)[::-1, None] * _HOP + np.arange(_WINDOW)  # the newest moment comes first
_TAPER = np.hanning(_WINDOW).astype(np.float32)
_HERTZ = np.fft.rfftfreq(_WINDOW, 1 / _RATE)
_PERIODS = np.arange(_RATE // 450, _RATE // 70)  # samples, for the pitches of speech
_WARMING = 0.06  # seconds to ignore at the start, when silence comes from the decoder and not from the room
_SILENCE = 1e-7  # power in a band: a microphone's own hiss has more


def _mel_bands() -> tuple[NDArray[np.float32], NDArray[Any]]:
    """Frequencies x triangular bands, which are spaced as the ear hears; and each band's middle in hertz."""
    edges = 700 * np.expm1(np.linspace(np.log1p(80 / 700), np.log1p(6000 / 700), BANDS + 2))
    bands = [np.interp(_HERTZ, edges[at : at + 3], (0, 1, 0)) for at in range(BANDS)]
    return np.array(bands, np.float32).T, edges[1:-1]


_MEL, BAND_HERTZ = _mel_bands()
_VOWEL = slice(1, 13)  # the bands in which a vowel is loudest
_LOW = slice(*_HERTZ.searchsorted((150, 1300)))  # where a vowel's harmonics are strongest
_EMPHASIS = np.minimum(_HERTZ[_LOW] / 400, 1) ** 2  # or a room's rumble would pass for a low voice
# The matrix from the power at those frequencies to the autocorrelation at each period, corrected for the
# taper.
_TAPERING = np.correlate(_TAPER, _TAPER, "full")[_WINDOW - 1 :]
_COSINES = np.cos(2 * np.pi * np.outer(_HERTZ[_LOW], _PERIODS) / _RATE) * np.sqrt(
    _TAPERING[0] / _TAPERING[_PERIODS]
)


class Hearing(NamedTuple):
    spectra: NDArray[np.float32]
    """MOMENTS x BANDS, the newest first: 0 for no sound, and about 1 for the voice's usual peak."""
    speaking: float
    """From 0 to 1: whether this is a voice, and not silence, steady noise or a click."""


class Ear:
    """Give it sound with `hear`, and then `listen` at each picture's time."""

    def __init__(self) -> None:
        self._blocks: deque[SoundBlock] = deque()
        self._history = np.full((256, BANDS), np.inf, np.float32)  # each band's power at the latest frames
        self._times = np.full(len(self._history), -np.inf)
        self._count, self._time = 0, 0.0
        self._level = self._voiced_time = self._talk_time = -np.inf
        self._voiced, self._first_time = 0.0, np.inf

    def hear(self, block: SoundBlock) -> None:
        self._blocks.append(block)

    def listen(self, time: float) -> Hearing:
        samples = self._last_samples(time + VOICE.lead)
        power = np.abs(np.fft.rfft(samples[_PLACES] * _TAPER)) ** 2
        bands = power @ _MEL
        noise = self._noise(time, bands)
        heard = np.maximum(bands - noise, 0)
        # A vowel repeats itself at one pitch for three moments, which neither noise nor a click does.
        low = power[:3, _LOW] * _EMPHASIS
        periodic = float(((1 / (low.sum(axis=1) + _SILENCE)) @ low @ _COSINES).max()) / len(low)
        over = (10 * np.log10(bands[[0, 2], _VOWEL].sum(axis=1) / noise[_VOWEL].sum() + _SILENCE)).tolist()
        if periodic > VOICE.periodic[1] and min(over) > VOICE.audible[1]:
            self._talk_time = time
        seconds, leniency = VOICE.talking
        periodic += leniency * (abs(time - self._talk_time) < seconds)
        voiced = _ramp(periodic, VOICE.periodic) * _ramp(min(over), VOICE.audible)
        held = self._voiced * (1 - _ramp(abs(time - self._voiced_time), VOICE.hold_seconds))
        if voiced >= held:
            self._voiced, self._voiced_time = voiced, time
        levels = 10 * np.log10(heard + _SILENCE)
        if voiced > 0.5 or held > 0.5:
            self._level = max(
                levels[0].max(), self._level - VOICE.level_fall * min(abs(time - self._time), 1)
            )
        self._time = time
        level = max(self._level, levels.max(), 10 * np.log10(noise.max()) + VOICE.least_level)
        return Hearing(np.maximum(1 + (levels - level) / VOICE.range, 0), max(voiced, held))

    def _last_samples(self, time: float) -> NDArray[np.float32]:
        """The samples that end at `time`, or at the end of the latest block if that is a little sooner."""
        wanted, blocks = _SPAN * _THINNING, self._blocks
        while len(blocks) > 1 and not time - 2 * wanted / RATE - 0.1 < blocks[1].time < time + 1:
            blocks.popleft()
        samples = np.zeros(wanted, np.float32)
        if blocks and abs(beyond := round((blocks[-1].time - time) * RATE) + len(blocks[-1].samples)) < RATE:
            # A microphone's newest block may be up to 0.1 s late. If it is later, the sound has stopped.
            joined = np.concatenate([each.samples for each in blocks])
            if beyond > -RATE // 10:
                latest = joined[: max(len(joined) - max(beyond, 0), 0)][-wanted:]
                samples[wanted - len(latest) :] = latest
        return np.asarray(samples.reshape(-1, _THINNING) @ np.full(_THINNING, 1 / _THINNING, np.float32))

    def _noise(self, time: float, bands: NDArray[Any]) -> NDArray[Any]:
        """Estimate the room's noise as each band's least power over the recent frames.

        Each frame counts with its loudest moment.
        """
        self._first_time = min(self._first_time, time)
        if time - self._first_time < _WARMING:
            return np.asarray(bands.max(axis=0) + _SILENCE)
        row = self._count % len(self._history)
        self._history[row], self._times[row], self._count = bands.max(axis=0), time, self._count + 1
        return np.asarray(
            self._history[np.abs(time - self._times) < VOICE.noise_seconds].min(axis=0) + _SILENCE
        )


def _ramp(value: float, ends: tuple[float, float]) -> float:
    return min(max((value - ends[0]) / (ends[1] - ends[0]), 0.0), 1.0)
