"""Writing pictures: a still, numbered stills, a GIF or a video."""

import io
import math
import re
from contextlib import ExitStack, suppress
from fractions import Fraction
from pathlib import Path
from types import TracebackType
from typing import Any, Self, cast

import av
import numpy as np
from av.video.reformatter import Interpolation, VideoReformatter

from mien.capture.frame import Image
from mien.capture.sound import Sound
from mien.capture.video import VideoFile
from mien.errors import MienError, file_error
from mien.files import PathLike, replacing
from mien.media.sound import add_sound

STILL_SUFFIXES = (".png", ".jpg", ".jpeg", ".webp", ".bmp", ".tif", ".tiff")
MOVIE_SUFFIXES = (".mp4", ".mov", ".mkv", ".webm", ".avi", ".gif")
ALPHA_SUFFIXES = (".png", ".webp", ".tif", ".tiff", ".mov", ".webm", ".gif")

_NUMBER = re.compile(r"%(0[1-9])?d")
_TICK = Fraction(1, 60_000)  # seconds; at every common frame rate, a frame lasts a whole number of ticks
_GIF_TICK = Fraction(1, 100)
_GIF_SHORTEST_TICKS = 2  # browsers slow down anything shorter
_ACCURATE_RND = 0x40000  # FFmpeg's flag, which PyAV 17.0 does not name
_ROUNDED = Interpolation.BILINEAR | _ACCURATE_RND  # else greys come out dark and green
_DRAWN = "Drawn by Mien"  # a movie's comment, unless it holds a camera's pictures
_PRORES_QUALITY = 4 * 118  # a fixed quantiser of 4, in FFmpeg's lambda units; more is smaller and coarser
_BT601 = 6  # FFmpeg's number for the matrix that its converter uses


def write_image(path: PathLike, image: Image) -> None:
    """Save a grey, BGR or BGRA picture; the suffix picks the format."""
    from PIL import Image as Pillow

    suffix = Path(path).suffix.lower()
    if suffix not in STILL_SUFFIXES:
        raise file_error(path, f"a picture's name must end in one of {', '.join(STILL_SUFFIXES)}")
    if image.ndim == 3:
        image = image[..., [2, 1, 0, 3] if _has_alpha(image) and suffix in ALPHA_SUFFIXES else [2, 1, 0]]
    quality = {"quality": 95} if suffix in (".jpg", ".jpeg", ".webp") else {}
    with replacing(path) as scratch:
        Pillow.fromarray(np.ascontiguousarray(image)).save(scratch, None, **quality)


def is_still(path: PathLike) -> bool:
    """Whether the name is that of one picture, rather than of a movie or of numbered pictures."""
    if (suffix := Path(path).suffix.lower()) not in MOVIE_SUFFIXES + STILL_SUFFIXES:
        raise file_error(path, f"the name must end in one of {', '.join(MOVIE_SUFFIXES + STILL_SUFFIXES)}")
    return suffix in STILL_SUFFIXES and not _NUMBER.search(Path(path).name)


def is_footage(path: Path) -> bool:
    """Whether this is a video that Mien did not draw, and so could not make again."""
    if path.suffix.lower() not in set(MOVIE_SUFFIXES) - {".gif"} or not path.is_file():
        return False
    try:
        with VideoFile(path) as video:
            return video.comment != _DRAWN
    except MienError:
        return False


def _has_alpha(image: Image) -> bool:
    return image.ndim == 3 and image.shape[2] == 4


class _MovieFile(io.FileIO):
    """A file that saves a write error for `check` to raise.

    PyAV would print a traceback for an error that is raised inside FFmpeg.
    """

    _failure: OSError | None = None

    def write(self, data: Any) -> int:
        left = memoryview(data)
        try:
            while left and not self._failure:
                left = left[super().write(left) :]  # a disk that is nearly full takes only a part
        except OSError as error:
            self._failure = error
        return len(data)

    def check(self) -> None:
        if self._failure:
            raise self._failure


class MovieEncoder:
    """Encodes BGR(A) pictures straight into `path`. The first one sets the size.

    `live` trades size for speed, and keeps what was written playable if the program is killed.
    """

    def __init__(self, path: Path, fps: float, first: Image, *, live: bool = False) -> None:
        suffix = path.suffix.lower()
        self._file = _MovieFile(str(path), "w")
        self._gif = suffix == ".gif"
        self._fixed_rate = suffix == ".avi"
        rate = Fraction(fps).limit_denominator(1001)
        self._tick = _GIF_TICK if self._gif else 1 / rate if self._fixed_rate else _TICK
        self._frame_ticks = max(1, round(1 / rate / self._tick))
        self._last_tick: int | None = None
        self._converter = VideoReformatter()
        self._palette = _Palette()
        self._container = av.open(self._file, "w", container_options=_container_options(suffix, live))
        if not live:
            self._container.metadata["comment"] = _DRAWN
        codec, pixels, options = _codec(suffix, _has_alpha(first), live)
        stream = self._container.add_stream(codec, rate, options, time_base=self._tick)
        self._stream = cast(av.VideoStream, stream)
        self._even = "420" in pixels
        self._codec = self._stream.codec_context
        self._codec.height, self._codec.width = self._padded(first).shape[:2]
        self._codec.pix_fmt = pixels
        self._codec.thread_count = 1 if live else 2
        if not self._gif:
            self._codec.colorspace = _BT601

    def _padded(self, image: Image) -> Image:
        """Repeat the last row or column if needed, since players need even sizes for 4:2:0 video."""
        rows, columns = image.shape[0] % 2, image.shape[1] % 2
        if self._even and (rows or columns):
            return np.pad(image, ((0, rows), (0, columns), (0, 0)), mode="edge")
        return np.ascontiguousarray(image)

    def write(self, image: Image, time: float) -> None:
        tick = round(time / self._tick)
        if self._last_tick is not None:
            if self._gif and tick < self._last_tick + _GIF_SHORTEST_TICKS:
                return
            tick = max(tick, self._last_tick + 1)
        self._last_tick = tick
        image = self._padded(image)
        frame = av.VideoFrame.from_ndarray(image, "bgra" if _has_alpha(image) else "bgr24")
        size = self._codec.width, self._codec.height
        if self._gif:
            frame = self._palette.apply(self._converter.reformat(frame, *size, "rgba", threads=1))
        else:
            frame = self._converter.reformat(
                frame, *size, self._codec.pix_fmt, interpolation=_ROUNDED, threads=1
            )
        frame.pts, frame.time_base = tick, self._tick
        self._mux(frame)

    def _mux(self, frame: av.VideoFrame | None) -> None:
        for packet in self._stream.encode(frame):
            packet.duration = packet.duration or self._frame_ticks
            self._container.mux(packet)
            self._file.check()

    def close(self) -> None:
        with self._file, self._container:
            self._mux(None)
        self._file.check()


def _container_options(suffix: str, live: bool) -> dict[str, str]:
    if live and suffix in (".mp4", ".mov"):
        return {"movflags": "empty_moov+default_base_moof", "frag_duration": "500000", "flush_packets": "1"}
    return {}


def _codec(suffix: str, alpha: bool, live: bool) -> tuple[str, str, dict[str, str]]:
    """The encoder, its pixel format and its options."""
    if suffix == ".gif":
        return "gif", "pal8", {}
    if suffix == ".webm":
        options = {"crf": "28", "b": "0", "deadline": "realtime", "cpu-used": "6"}
        return "libvpx-vp9", "yuva420p" if alpha else "yuv420p", options
    if suffix == ".mov" and alpha:
        return "prores_ks", "yuva444p10le", {"profile": "4444", "global_quality": str(_PRORES_QUALITY)}
    if live:
        return "libx264", "yuv420p", {"crf": "21", "preset": "ultrafast", "tune": "zerolatency"}
    return "libx264", "yuv420p", {"crf": "18", "preset": "veryfast", "bf": "0"}


class _Palette:
    """A GIF's palette, reused while it fits, so that still areas neither flicker nor take up space."""

    def __init__(self) -> None:
        self._colours: Any = None
        self._error = 0.0

    def apply(self, rgba: av.VideoFrame) -> av.VideoFrame:
        from PIL import Image as Pillow
        from PIL import ImageChops

        pixels = rgba.to_ndarray()
        picture = Pillow.fromarray(np.ascontiguousarray(pixels[..., :3]))

        def reduce() -> tuple[Any, float]:
            reduced = picture.quantize(palette=self._colours, dither=Pillow.Dither.NONE)
            difference = ImageChops.difference(reduced.convert("RGB"), picture)
            return reduced, float(np.mean(np.asarray(difference, np.float32) ** 2))

        reduced, error = reduce() if self._colours else (None, math.inf)
        if error > 1.5 * self._error + 1:
            self._colours = picture.quantize(255, Pillow.Quantize.MAXCOVERAGE, kmeans=1000)
            reduced, self._error = reduce()
        colours = np.reshape(self._colours.getpalette(), (-1, 3))[:255]
        palette = np.zeros((256, 4), np.uint8)  # ARGB; the last entry stays transparent
        palette[:255, 0] = 255
        palette[: len(colours), 1:] = colours
        indices = np.where(pixels[..., 3] < 128, np.uint8(255), np.asarray(reduced))
        return av.VideoFrame.from_ndarray((indices, palette), "pal8")  # type: ignore[arg-type, unused-ignore]


class PictureSink:
    """Writes pictures into a file, which appears only if the `with` block ends without an error.

    A movie's suffix makes a movie. A still's suffix keeps the last picture, or every picture if the name
    holds a number pattern, as in `frames/%04d.png`.
    """

    def __init__(self, path: PathLike, fps: float, *, sound: Sound | None = None) -> None:
        self.path = Path(path)
        self.sound = sound
        """The sound that is added to a movie when the sink is closed. It can be assigned until then."""
        self._seconds = 0.0
        self.count = 0
        suffix = self.path.suffix.lower()
        self.is_still = is_still(path)
        """Whether only one picture is kept."""
        self._fps = fps
        self._still: Image | None = None
        self._encoder: MovieEncoder | None = None
        self._cleanup = ExitStack()
        self._scratch = self._cleanup.enter_context(replacing(path)) if suffix in MOVIE_SUFFIXES else None

    def write(self, image: Image, time: float | None = None) -> None:
        """Add a BGR or BGRA picture, at `time` seconds or else at the fixed rate."""
        if self._scratch:
            try:
                if self._encoder is None:
                    self._encoder = MovieEncoder(self._scratch, self._fps, image)
                time = self.count / self._fps if time is None else time
                self._encoder.write(image, time)
                self._seconds = time + 1 / self._fps
            except (av.FFmpegError, OSError) as error:
                raise self._unwritten(error) from error
        elif not self.is_still:
            name = _NUMBER.sub(lambda pattern: pattern[0] % self.count, self.path.name, count=1)
            write_image(self.path.with_name(name), image)
        else:
            self._still = image.copy()
        self.count += 1

    def _unwritten(self, error: av.FFmpegError | OSError) -> MienError:
        return file_error(self.path, f"cannot be written: {error.strerror}")

    def _end_movie(self) -> None:
        encoder, self._encoder = self._encoder, None
        try:
            if encoder:
                encoder.close()
        except (av.FFmpegError, OSError) as error:
            raise self._unwritten(error) from error

    def close(self) -> None:
        with self._cleanup:
            self._end_movie()
            if not self.count:
                raise file_error(self.path, "was not written, as there were no pictures")
            if self._scratch and self.sound:
                try:
                    add_sound(self._scratch, self.sound, self._seconds)
                except (av.FFmpegError, OSError) as error:
                    raise self._unwritten(error) from error
            if self._still is not None:
                write_image(self.path, self._still)
                self._still = None

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        if error is None:
            self.close()
        else:
            with suppress(MienError):  # the first error is the one to tell
                self._end_movie()
            self._cleanup.__exit__(kind, error, trace)
