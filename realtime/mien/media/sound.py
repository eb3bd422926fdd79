"""Writing sound: a WAV file, or a track under a movie."""

import heapq
import wave
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from pathlib import Path
from typing import Any

import av
import numpy as np

from mien.capture.sound import RATE, Samples, Sound
from mien.files import PathLike, replacing

_CODECS = {".mp4": "aac", ".mov": "aac", ".mkv": "aac", ".webm": "libopus", ".avi": "pcm_s16le"}
_MOST_BYTES = 2**32 - 2**20  # of a WAV file's samples: twelve hours of one channel


class WavWriter:
    """Writes 16-bit sound straight into `path`.

    The file is valid after every `write`, so nothing is lost if the program is killed.
    """

    def __init__(self, path: Path, channels: int = 1) -> None:
        self._file = path.open("wb")
        self._wave = wave.open(self._file, "wb")  # noqa: SIM115
        self._wave.setparams((channels, 2, RATE, 0, "NONE", ""))

    def write(self, samples: Samples) -> None:
        if self._file.tell() > _MOST_BYTES:
            raise OSError("a WAV file holds at most 4 GB")
        self._wave.writeframes(np.rint(32767 * samples.clip(-1, 1)).astype("<i2").tobytes())
        self._file.flush()

    def close(self) -> None:
        with suppress(OSError), self._file:  # a failed `write` has already reported a full disk
            self._wave.close()


def write_wav(path: PathLike, sound: Sound, seconds: float) -> None:
    """Write the first `seconds` of a sound, from its time 0, as a WAV file."""
    stereo = sound.channel_count > 1
    with replacing(path) as scratch:
        writer = WavWriter(scratch, 1 + stereo)
        try:
            for samples in sound.samples(seconds, stereo=stereo):
                writer.write(samples)
        finally:
            writer.close()


def add_sound(movie: Path, sound: Sound, seconds: float) -> None:
    """Add the first `seconds` of a sound to a silent movie.

    Nothing happens if the movie's format cannot hold sound, or if the sound has no channels.
    """
    if not ((codec := _CODECS.get(movie.suffix.lower())) and sound.channel_count):
        return
    with (
        replacing(movie) as joined,
        movie.open("rb") as reading,
        joined.open("wb") as writing,
        av.open(reading, "r") as silent,
        av.open(writing, "w") as output,
    ):
        output.metadata.update(silent.metadata)
        video = output.add_stream_from_template(silent.streams.video[0], opaque=True)
        audio: Any = output.add_stream(codec, RATE, layout="stereo")

        def pictures() -> Iterator[Any]:
            for packet in silent.demux(video=0):
                if packet.dts is not None:
                    packet.stream = video
                    yield packet

        def sounds() -> Iterator[Any]:
            count = 0
            for samples in filter(len, sound.samples(seconds, stereo=True)):
                frame = av.AudioFrame.from_ndarray(
                    np.ascontiguousarray(samples).reshape(1, -1), "flt", "stereo"
                )
                frame.sample_rate, frame.pts, frame.time_base = RATE, count, Fraction(1, RATE)
                count += len(samples)
                yield from audio.encode(frame)
            yield from audio.encode(None)

        for packet in heapq.merge(pictures(), sounds(), key=lambda packet: packet.dts * packet.time_base):
            output.mux(packet)
