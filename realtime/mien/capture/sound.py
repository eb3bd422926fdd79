"""Sound as timed blocks of samples, and the sound of a video or a WAV file."""

import itertools
import logging
from collections.abc import Generator, Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

log = logging.getLogger(__name__)

RATE = 48_000
"""Samples a second."""
Samples = NDArray[np.float32]
"""From -1 to 1: N of them, or N x 2 in stereo."""
# Seconds off the clock above which sound is stretched gently, and above which it is moved at once.
_DRIFT, _GAP = 0.005, 0.08
_STRETCH = 0.003  # the share by which a block is stretched to make up drift: a twentieth of a semitone
_LEAP = 3600.0  # a jump of this many seconds in a file's stamps is a joint between clips, not a pause


class SoundBlock(NamedTuple):
    time: float
    """The time of its first sample, in seconds on the pictures' clock."""
    samples: Samples


class SoundClock:
    """Joins blocks into one even run, in which sample n sounds at n / RATE seconds.

    A sound card's clock drifts from the camera's by up to 60 ms in ten minutes, and either may drop out.
    """

    def __init__(self, start: float = 0.0) -> None:
        self.count = round(start * RATE)
        """The number of the next sample."""

    def place(self, block: SoundBlock) -> Iterator[Samples]:
        """The samples that come next: silence for any gap, and then the block, less what came too early."""
        samples, late = block.samples, round(block.time * RATE) - self.count
        is_first = self.count == 0
        if abs(late) > _GAP * RATE or is_first:
            for start in range(0, late, RATE):
                self.count += (length := min(RATE, late - start))
                yield np.zeros((length, *samples.shape[1:]), np.float32)
            samples = samples[max(-late, 0) :]
        elif abs(late) > _DRIFT * RATE and len(samples) > 1:
            length = len(samples) + int(np.sign(late) * np.ceil(_STRETCH * len(samples)))
            places = np.linspace(0, len(samples) - 1, length)
            columns = [np.interp(places, range(len(each)), each) for each in np.atleast_2d(samples.T)]
            samples = np.array(columns, np.float32).T.reshape(length, *samples.shape[1:])
        self.count += len(samples)
        if len(samples):
            yield samples


@dataclass(frozen=True)
class Sound:
    """A file's sound. In a video, times count from the first picture."""

    path: Path
    start: float = 0.0
    """The seconds of the file that lie before time 0."""

    def shifted(self, seconds: float) -> "Sound":
        """The same sound, on a clock that starts `seconds` later."""
        return replace(self, start=self.start + seconds)

    @property
    def channel_count(self) -> int:
        """The number of audio channels, or 0 if the file has no sound that can be decoded."""
        with _opened(self.path) as (container, _):
            stream = container.streams.best("audio") if container else None
            return stream.codec_context.channels if stream and stream.codec_context else 0

    def blocks(self, *, stereo: bool = False) -> Generator[SoundBlock, None, None]:
        """Yield the sound block by block. Damaged sound is read as far as it goes, with one warning."""
        import av

        with _opened(self.path) as (container, origin):
            if not (container and self.channel_count):
                return
            resampler, time, shift = (
                av.AudioResampler("flt", "stereo" if stereo else "mono", RATE),
                None,
                origin + self.start,
            )
            try:
                for frame in container.decode(container.streams.best("audio")):
                    stamp = (time or 0.0) if frame.time is None else frame.time - shift
                    if time is not None and not -0.5 < stamp - time < _LEAP:
                        shift, stamp = shift + stamp - time, time
                    time, frame.pts = stamp + frame.samples / frame.sample_rate, None
                    for each in resampler.resample(frame):
                        samples = np.nan_to_num(each.to_ndarray()[0]).clip(-1, 1)
                        yield SoundBlock(stamp, samples.reshape(-1, 2) if stereo else samples)
            except (av.FFmpegError, ValueError) as error:
                log.warning("%s: its sound is damaged, and was read as far as it goes (%s)", self.path, error)

    def samples(self, seconds: float, *, stereo: bool = False) -> Iterator[Samples]:
        """Yield exactly `seconds` of samples from time 0, with silence wherever the file has none."""
        clock, total = SoundClock(), round(seconds * RATE)
        end = SoundBlock(seconds + 1, np.zeros((0, 2) if stereo else 0, np.float32))
        with closing(self.blocks(stereo=stereo)) as blocks:
            for block in itertools.chain(blocks, [end]):
                for samples in clock.place(block):
                    yield samples[: len(samples) - max(clock.count - total, 0)]
                    if clock.count >= total:
                        return


def sound_of(path: Path) -> Sound | None:
    """The sound of a video or a WAV file, or None if it has none or is another kind of file."""
    return sound if (sound := Sound(path)).channel_count else None


class SoundFeed:
    """Hands out a file's sound as its pictures pass."""

    def __init__(self, sound: Sound) -> None:
        self._blocks = sound.blocks()
        self._next = next(self._blocks, None)

    def until(self, time: float) -> list[SoundBlock]:
        """The blocks that have started by then, and that were not handed out before."""
        due = []
        while self._next and self._next.time <= time:
            due.append(self._next)
            self._next = next(self._blocks, None)
        return due

    def close(self) -> None:
        self._blocks.close()


@contextmanager
def _opened(path: Path) -> Iterator[tuple[Any, float]]:
    """Yield the file's container, or None if it cannot be opened, and the stamp of its first picture."""
    import av

    from mien.capture.containers import LOCAL_ONLY, open_container

    options = LOCAL_ONLY | {"format_whitelist": LOCAL_ONLY["format_whitelist"] + ",wav"}
    with ExitStack() as stack:
        try:
            container = stack.enter_context(open_container(stack.enter_context(path.open("rb")), options))
        except (av.FFmpegError, OSError, ValueError):
            yield None, 0.0
            return
        pictures = container.streams.best("video")
        yield container, float((pictures.start_time or 0) * (pictures.time_base or 0)) if pictures else 0.0
