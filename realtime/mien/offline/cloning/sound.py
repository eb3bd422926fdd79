"""The source's sound under a cloned movie, so that speech stays speech."""

import heapq
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from pathlib import Path
from typing import Any

import av

from mien.capture.frame import VIDEO_SUFFIXES
from mien.capture.video import VideoFile
from mien.files import PathLike, replacing

log = logging.getLogger(__name__)

_CODECS = {".mp4": "aac", ".mov": "aac", ".mkv": "aac", ".webm": "libopus"}
_RATE = 48_000


@contextmanager
def adding_sound(movie: PathLike, source: PathLike | None) -> Iterator[PathLike]:
    """Yield where to write the silent movie. If `source` is a video with sound, `movie` then gets it."""
    codec = _CODECS.get(Path(movie).suffix.lower())
    if not (codec and source and Path(source).suffix.lower() in VIDEO_SUFFIXES and Path(source).is_file()):
        yield movie
        return
    with VideoFile(source).opened() as (heard, pictures):
        if not heard.streams.audio or heard.streams.audio[0].codec_context is None:
            yield movie
            return
        with replacing(movie) as silent:
            yield silent
            start = float((pictures.start_time or 0) * (pictures.time_base or 0))
            try:
                with replacing(silent) as joined:
                    _join(silent, heard.decode(audio=0), start, codec, joined)
            except (av.FFmpegError, ValueError) as error:
                log.warning("%s: its sound cannot be copied (%s), so the clone is silent", source, error)


def _join(silent: Path, sound: Iterator[av.AudioFrame], start: float, codec: str, joined: Path) -> None:
    """`start` is the time of the source's first picture, on its sound's clock."""
    with (
        silent.open("rb") as reading,
        joined.open("wb") as writing,
        av.open(reading, "r") as seen,
        av.open(writing, "w") as output,
    ):
        output.metadata.update(seen.metadata)
        video = output.add_stream_from_template(seen.streams.video[0], opaque=True)
        audio: Any = output.add_stream(codec, _RATE, layout="stereo")

        def pictures() -> Iterator[Any]:
            for packet in seen.demux(video=0):
                if packet.dts is not None:
                    packet.stream = video
                    yield packet

        def samples() -> Iterator[Any]:
            resampler = av.AudioResampler(audio.codec_context.format, audio.codec_context.layout, _RATE)
            count = None
            for frame in sound:
                if count is None:
                    count = round(((frame.time or 0.0) - start) * _RATE)
                frame.pts = None
                for block in resampler.resample(frame):
                    block.pts, block.time_base = count, Fraction(1, _RATE)
                    if count >= 0:
                        yield from audio.encode(block)
                    count += block.samples
            yield from audio.encode(None)

        for packet in heapq.merge(pictures(), samples(), key=lambda packet: packet.dts * packet.time_base):
            output.mux(packet)
