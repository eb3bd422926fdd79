"""Made-up performances and videos."""

from fractions import Fraction

import av
import numpy as np

from mien import CHANNELS, FaceState, Pose
from mien.face.wireframe import wireframe


def performance(count=12, *, fps=30.0, taught=(), faceless=(), seed=0):
    """States with every value different, so that a swapped column shows."""
    random = np.random.default_rng(seed)
    names = (*CHANNELS, *taught)
    return [
        FaceState(number / fps, found=False)
        if number in faceless
        else FaceState(
            number / fps,
            confidence=random.uniform(0.5, 1),
            channels=dict(zip(names, random.random(len(names)).tolist(), strict=True)),
            pose=Pose(*random.uniform(-40, 40, 3), *random.uniform(-0.1, 0.1, 2), -0.6),
            landmarks=random.uniform(0, 640, (len(wireframe().names), 2)),
        )
        for number in range(count)
    ]


def write_video(path, images, *, codec="libx264", pixels="yuv420p", times=None, options=None, set_up=None):
    """Encode BGR images with PyAV alone, at 25 a second or at `times` in milliseconds."""
    with av.open(str(path), "w", container_options=options or {}) as container:
        stream = container.add_stream(codec, 25, time_base=Fraction(1, 1000) if times else Fraction(1, 25))
        stream.codec_context.height, stream.codec_context.width = images[0].shape[:2]
        stream.codec_context.pix_fmt = pixels
        stream.codec_context.thread_count = 1
        if set_up:
            set_up(stream)
        for number, image in enumerate(images):
            frame = av.VideoFrame.from_ndarray(np.ascontiguousarray(image), "bgr24")
            frame.pts, frame.time_base = (
                (times[number], Fraction(1, 1000)) if times else (number, Fraction(1, 25))
            )
            container.mux(stream.encode(frame))
        container.mux(stream.encode())
    return path


def greys(count, size=(64, 48)):
    return [np.full((size[1], size[0], 3), 20 + 200 * number // count, np.uint8) for number in range(count)]
