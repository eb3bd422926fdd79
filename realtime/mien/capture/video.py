"""Video files as upright 8-bit BGR frames, each with the container's own time."""

import logging
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing, contextmanager
from inspect import GEN_RUNNING, getgeneratorstate
from pathlib import Path
from typing import Any, Self
from weakref import WeakSet

import av
import numpy as np
from av.container import InputContainer
from av.video.reformatter import VideoReformatter

from mien.capture import hdr
from mien.capture.containers import LOCAL_ONLY, open_container
from mien.capture.frame import MAX_PIXELS, Frame, Image, check_rotation, rotated
from mien.capture.images import DEFAULT_FPS, IMAGE_SUFFIXES, ImageFolder
from mien.errors import file_error
from mien.files import PathLike, check_readable

log = logging.getLogger(__name__)

_THREADED_PIXELS = 1920 * 1080  # above this, decoding costs more than tracking
_LONGEST_PAUSE = 3600.0  # seconds
_MAX_FPS = 1000.0
_MISSING_END = 0.5  # seconds short of the declared length that count as cut off
_SPREADSHEET_SUFFIXES = (".xlsx", ".xls", ".ods")
_NO_INDEX = "is not a video that Mien reads: it is cut off or damaged, and has lost the index of its frames"


class VideoFile:
    """A local video. Each loop over it starts again at the first frame, whose time is 0."""

    def __init__(self, path: PathLike, *, rotate: int = 0) -> None:
        """Check the file, and read its `size`, `fps` and `frame_count`.

        Args:
            path: The video.
            rotate: Degrees by which to turn each picture clockwise: 0, 90, 180 or 270.

        Raises:
            MienError: If it is missing, or holds no frame that can be decoded.
        """
        self._rotate = check_rotation(rotate)
        self.path = check_readable(path)
        """The video's file."""
        self._readings: WeakSet[Generator[Frame, None, None]] = WeakSet()
        with self.opened() as (container, stream):
            rate = float(stream.average_rate or stream.guessed_rate or 0)
            self.fps = rate if 0 < rate <= _MAX_FPS else DEFAULT_FPS
            """The mean rate; the frames' own times may vary."""
            self._duration = _declared_duration(container, stream)
            self.frame_count = stream.frames or round((self._duration or 0) * self.fps)
            """The number of frames that the file declares. It is an estimate in some containers, and 0 if the
            file does not say."""
            self.comment = {key.lower(): text for key, text in container.metadata.items()}.get("comment", "")
            first = next(_decode(container, stream, []), None)
            if first is None:
                raise file_error(path, "holds no frame that can be decoded")
            self._first_stamp = first.time or 0.0
            self._pixel_aspect = min(4.0, max(0.25, float(stream.sample_aspect_ratio or 1)))
            self._turn = _display_turn(first)
            height, width = self._upright(first, VideoReformatter()).shape[:2]
            self.size = (width, height)

    @contextmanager
    def opened(self) -> Iterator[tuple[InputContainer, av.VideoStream]]:
        """The container and its picture stream, opened so that it can reach no other file or address.

        @private
        """
        with self.path.open("rb") as file:
            try:
                container = open_container(file, LOCAL_ONLY)
            except (av.FFmpegError, OSError, ValueError) as error:
                file.seek(4)
                cause = _NO_INDEX if file.read(4) == b"ftyp" else "is not a video that Mien reads"
                raise file_error(self.path, cause) from error
            with container:
                stream = container.streams.best("video")
                if not isinstance(stream, av.VideoStream) or stream.codec_context is None:
                    raise file_error(self.path, "holds no video that Mien can decode")
                decoder = stream.codec_context
                if decoder.width * decoder.height > MAX_PIXELS:
                    raise file_error(
                        self.path, f"its {decoder.width} x {decoder.height} frames are too large"
                    )
                decoder.options = {"max_pixels": str(MAX_PIXELS)}
                decoder.thread_count = 2 if decoder.width * decoder.height > _THREADED_PIXELS else 1
                decoder.thread_type = "AUTO"
                yield container, stream

    def _upright(self, frame: av.VideoFrame, converter: VideoReformatter) -> Image:
        width = max(1, round(frame.width * self._pixel_aspect))
        is_hdr = frame.color_trc in hdr.TRANSFERS
        image: Any = converter.reformat(
            frame, width, frame.height, "rgb48le" if is_hdr else "bgr24", threads=1
        ).to_ndarray()
        if is_hdr:
            image = hdr.tone_mapped(image[..., ::-1], frame.color_trc, frame.color_primaries)
        transposed, across, down = self._turn
        if transposed:
            image = image.transpose(1, 0, 2)
        return rotated(np.ascontiguousarray(image[::down, ::across], np.uint8), self._rotate)

    def __iter__(self) -> Iterator[Frame]:
        reading = self._frames()
        self._readings.add(reading)
        return reading

    def _frames(self, is_wanted: Callable[[float], bool] = lambda _: True) -> Generator[Frame, None, None]:
        faults: list[Exception] = []
        count, length = yield from self._read(is_wanted, faults)
        self.warn_of_damage(count, length, bool(faults))

    def frames_from(self, start: float, faults: list[Exception]) -> Generator[Frame, None, object]:
        """For Mien's own use: the frames from so many seconds on, found by seeking.

        Not every file can be sought exactly, so the caller must check them, and their indices mean nothing.
        What is wrong with the file is added to `faults`, and is not warned of.

        @private
        """
        return self._read(lambda time: time >= start, faults, start)

    def _read(
        self, is_wanted: Callable[[float], bool], faults: list[Exception], start: float = 0.0
    ) -> Generator[Frame, None, tuple[int, float]]:
        """Yield the wanted frames. Return how many were decoded, and the second at which the last ends."""
        converter, clock = VideoReformatter(), _Clock(1 / self.fps)
        index, length = -1, 0.0
        with self.opened() as (container, stream), closing(_decode(container, stream, faults)) as decoded:
            if start:
                try:
                    container.seek(int((self._first_stamp + start) / (stream.time_base or 1)), stream=stream)
                except av.FFmpegError:
                    return 0, 0.0
                clock.resume(self._first_stamp)
            for index, frame in enumerate(decoded):
                time = clock.time_of(frame.time)
                length = time + float((frame.duration or 0) * (frame.time_base or 0))
                if is_wanted(time):
                    yield Frame(self._upright(frame, converter), time, index)
            if container.format.name == "gif" and not _ends_as_a_gif(self.path):
                faults.append(EOFError())
        return index + 1, length

    def warn_of_damage(self, count: int, length: float, faulty: bool) -> None:
        """Warn if the video is cut off or damaged, once `count` frames of `length` seconds have been read.

        It is for Mien's own use.

        @private
        """
        declared = self._duration or 0.0
        if declared - length > max(_MISSING_END, 3 / self.fps) and count < self.frame_count:
            message = "%s: the video is cut off; read %d frames, %.1f of %.1f s"
            log.warning(message, self.path, count, length, declared)
        elif faulty:
            log.warning("%s: the video is damaged or cut off; read %d frames", self.path, count)

    def close(self) -> None:
        """Release the file from any loop that was left early."""
        for reading in self._readings:
            if getgeneratorstate(reading) != GEN_RUNNING:
                reading.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


class _Clock:
    """Turns a container's stamps into times that start at 0 and always rise."""

    def __init__(self, interval: float) -> None:
        self._interval = interval
        self._origin: float | None = None
        self._time = -interval
        self._has_leapt = False

    def resume(self, origin: float) -> None:
        """After a seek: the next stamp counts from `origin`, however far on it is."""
        self._origin, self._has_leapt = origin, True

    def time_of(self, stamp: float | None) -> float:
        if self._has_leapt and stamp is not None and self._origin is not None:
            self._time, self._has_leapt = stamp - self._origin - self._interval, False
        expected = self._time + self._interval
        if stamp is None:
            self._time = expected
            return expected
        # A leap is where clips were joined. A repeated stamp is nudged, and does not shift the later ones.
        if (
            self._origin is None
            or not -3 * self._interval < stamp - self._origin - self._time < _LONGEST_PAUSE
        ):
            self._origin = stamp - expected
        self._time = max(stamp - self._origin, self._time + self._interval / 100)
        return self._time


def open_frames(path: PathLike, *, fps: float = DEFAULT_FPS, rotate: int = 0) -> VideoFile | ImageFolder:
    """Open a video, a folder of pictures or one picture.

    Args:
        path: The file or the folder.
        fps: The frames a second of a folder of pictures. A video has its own.
        rotate: Degrees by which to turn each picture clockwise: 0, 90, 180 or 270.

    Returns:
        A source whose loop yields each `Frame`. Use it in a `with` block.

    Raises:
        MienError: If it is missing, or is not something that Mien can decode.
    """
    path = Path(path)
    if path.is_dir():
        return ImageFolder(path, fps=fps, rotate=rotate)
    if path.suffix.lower() in IMAGE_SUFFIXES:
        return ImageFolder(check_readable(path), fps=fps, rotate=rotate)
    if path.suffix.lower() in _SPREADSHEET_SUFFIXES:
        raise file_error(path, "Mien does not read this kind of file; save it as CSV")
    return VideoFile(path, rotate=rotate)


def frames_near(source: VideoFile | ImageFolder, times: Sequence[float]) -> Iterator[tuple[float, Image]]:
    """Each of the times, in order, with the first picture that is not over half a frame before it."""
    waiting, half = deque(sorted(times)), 0.5 / source.fps
    for frame in (
        source._frames(lambda time: time + half > waiting[0]) if isinstance(source, VideoFile) else source
    ):
        while waiting and frame.time + half > waiting[0]:
            yield waiting.popleft(), frame.image
        if not waiting:
            return


def _decode(
    container: InputContainer, stream: av.VideoStream, faults: list[Exception]
) -> Generator[av.VideoFrame, None, None]:
    """Every frame that can be had. A bad packet is passed over, and noted in `faults`."""
    packets = container.demux(stream)
    ended = False
    while not ended:
        try:
            packet = next(packets, None)
        except (av.FFmpegError, OSError, IndexError) as error:
            faults.append(error)
            packet = None
        ended = packet is None
        if packet is not None and not packet.size:
            continue  # an empty packet would flush the decoder, which is done once, at the end
        if packet is not None and packet.is_corrupt:
            faults.append(EOFError())
        try:
            frames = stream.codec_context.decode(packet)
        except av.FFmpegError as error:
            faults.append(error)
            continue
        faults += [EOFError() for frame in frames if frame.is_corrupt]
        for frame in frames:
            frame.time_base = stream.time_base or frame.time_base
            if container.format.name == "avi":  # it stores only the order of decoding
                frame.pts = frame.dts
            yield frame


def _ends_as_a_gif(path: Path) -> bool:
    """Whether a GIF has its end mark. It declares no length, so nothing else shows that it is whole."""
    with path.open("rb") as file:
        file.seek(max(0, path.stat().st_size - 16))
        return b"\0;" in file.read()


def _declared_duration(container: InputContainer, stream: av.VideoStream) -> float | None:
    """Seconds of picture. The container's own length may be that of a longer sound track."""
    if stream.duration and stream.time_base:
        return float(stream.duration * stream.time_base)
    try:
        hours, minutes, seconds = map(float, stream.metadata["DURATION"].split(":"))
        return (
            3600 * hours + 60 * minutes + seconds - float((stream.start_time or 0) * (stream.time_base or 0))
        )
    except (KeyError, ValueError):
        return (
            container.duration / av.time_base if container.duration and len(container.streams) == 1 else None
        )


def _display_turn(frame: av.VideoFrame) -> tuple[bool, int, int]:
    """Read the display matrix that phones write: whether to transpose, and the steps across and down.

    A step is -1 where the picture must be flipped, and otherwise 1.
    """
    stored = frame.side_data.get("DISPLAYMATRIX")
    if stored is None:
        return False, 1, 1
    # A stored pixel (x, y) is shown at (a x + c y, b x + d y).
    a, b, _, c, d = np.frombuffer(bytes(stored), np.int32)[:5].tolist()
    transposed = abs(b) > abs(a)
    across, down = (c, b) if transposed else (a, d)
    return transposed, -1 if across < 0 else 1, -1 if down < 0 else 1
