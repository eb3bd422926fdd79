"""Network cameras and other streams, by URL."""

import itertools
import logging
import time
from collections.abc import Generator, Iterator
from typing import Any
from urllib.parse import urlsplit

import av
from av.video.reformatter import VideoReformatter

from mien.capture.containers import open_container
from mien.capture.frame import MAX_PIXELS, Frame, check_rotation, rotated
from mien.capture.images import DEFAULT_FPS
from mien.capture.live import LiveSource
from mien.errors import MienError

log = logging.getLogger(__name__)

SCHEMES = ("http", "https", "rtsp", "rtsps", "rtmp", "rtmps", "srt", "tcp", "udp")
_LISTENING_SCHEMES = ("srt", "tcp", "udp")  # these can wait for a sender, at a port alone
_TIMEOUT_SECONDS = 5.0
# No `file`: a playlist from the network cannot open anything on this machine.
_OPTIONS = {
    "protocol_whitelist": ",".join((*SCHEMES, "tls", "rtp", "crypto", "httpproxy")),
    "analyzeduration": "200000",
    "fpsprobesize": "0",
}


class Stream(LiveSource[Frame]):
    """A live stream, stamped on arrival and picked up after a break; or a video on a server, played once."""

    def __init__(self, url: str, *, rotate: int = 0) -> None:
        """Connect to it.

        Args:
            url: Its address, such as `rtsp://192.168.1.20/video`.
            rotate: Degrees by which to turn each picture clockwise: 0, 90, 180 or 270.

        Raises:
            MienError: If that is not the address of a stream.
        """
        self.rotate = check_rotation(rotate)
        """Degrees by which each picture is turned clockwise. It may be changed at any time."""
        try:
            parts = urlsplit(url)
        except ValueError as error:
            raise MienError(f"The stream's address is not a URL: {error}.") from error
        # The name goes into messages and recordings, so it leaves out any password or token.
        name = f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}{parts.path}"
        if parts.scheme not in SCHEMES:
            raise MienError(f"{name}: a stream's URL starts with one of {', '.join(SCHEMES)}.")
        if not parts.hostname and parts.scheme not in _LISTENING_SCHEMES:
            raise MienError(f"{name}: names no machine, as in {parts.scheme}://192.168.1.20/video.")
        self._url = parts.scheme + url[len(parts.scheme) :]
        self._indices = itertools.count()
        super().__init__(name, DEFAULT_FPS)

    def _produce(self) -> Generator[Frame, None, None]:
        yield from self._reconnecting(self._frames)

    def _frames(self) -> Iterator[Frame]:
        try:
            with open_container(self._url, _OPTIONS, _TIMEOUT_SECONDS) as container:
                if not container.streams.video:
                    raise MienError(f"{self.name}: the stream holds no video.")
                if container.duration and container.format.name != "mpjpeg":
                    yield from self._paced(self._timed(container))
                    return
                for _, image in self._pictures(container):
                    yield Frame(image, self._stamp(time.perf_counter()), next(self._indices))
        except (av.ExitError, TimeoutError) as error:
            raise MienError(f"{self.name}: no picture within {_TIMEOUT_SECONDS:g} s.") from error
        except av.InvalidDataError as error:
            raise MienError(f"{self.name}: is not a video stream. Is it the camera's web page?") from error
        except (av.FFmpegError, OSError) as error:
            raise MienError(f"{self.name}: the stream cannot be read: {error.strerror}.") from error
        raise MienError(f"{self.name}: the stream ended without a picture.")

    def _timed(self, container: Any) -> Iterator[Frame]:
        """A finite video's frames, with its own times from 0."""
        self.fps = float(container.streams.video[0].average_rate or DEFAULT_FPS)
        start = None
        try:
            for index, (stamp, image) in enumerate(self._pictures(container)):
                stamp = index / self.fps if stamp is None else stamp
                start = stamp if start is None else start
                yield Frame(image, stamp - start, index)
        except av.FFmpegError as error:  # only warn, since connecting again would restart the video
            log.warning("%s: the video broke off: %s", self.name, error.strerror)

    def _pictures(self, container: Any) -> Iterator[tuple[float | None, Any]]:
        video = container.streams.video[0]
        if video.codec_context is None:
            raise MienError(f"{self.name}: the stream holds no video that Mien can decode.")
        video.codec_context.options = {"max_pixels": str(MAX_PIXELS)}
        video.codec_context.thread_count = 1  # each further thread holds back a frame
        converter = VideoReformatter()
        for packet in container.demux(video):
            try:
                decoded = packet.decode()
            except av.InvalidDataError:  # joined between key frames, or a packet was lost
                continue
            for frame in decoded:
                image: Any = converter.reformat(frame, format="bgr24", threads=1).to_ndarray()
                yield frame.time, rotated(image, self.rotate)
