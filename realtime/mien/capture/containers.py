"""Opening a container for reading, in the same way under every PyAV that Mien supports."""

from typing import Any, BinaryIO

import av
from av.container import InputContainer

# Only containers that hold their own pictures, and no protocol: a playlist renamed to .mp4 opens nothing.
LOCAL_ONLY = {
    "format_whitelist": "mov,matroska,avi,mpeg,mpegts,mpegvideo,asf,flv,ogg,mxf,dv,yuv4mpegpipe,gif,apng,nut,"
    "ivf,h264,hevc,m4v,mjpeg",
    "protocol_whitelist": "none",
}
# Before 19, PyAV raises on tags that are not UTF-8 unless told otherwise; 19 does not take the argument.
_LENIENT_TAGS: dict[str, Any] = (
    {"metadata_errors": "replace"} if int(av.__version__.split(".")[0]) < 19 else {}
)


def open_container(
    source: BinaryIO | str, options: dict[str, str], timeout: float | None = None
) -> InputContainer:
    """`source` is an open file or a URL, `options` are FFmpeg's, and `timeout` is in seconds."""
    return av.open(source, "r", container_options=options, timeout=timeout, **_LENIENT_TAGS)
