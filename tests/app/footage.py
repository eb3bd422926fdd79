"""Pictures, videos and sessions of the built-in head, for the live commands to work on."""

from functools import cache

from mien import FaceState
from mien.media.pictures import PictureSink
from mien.render import OffscreenRenderer
from mien.sessions import Recorder

FPS = 10
FACES = {
    "rest": {},
    "open": {"jawOpen": 0.8},
    "wink": {"eyeBlinkRight": 1.0},
    "smile": {"mouthSmileLeft": 1.0, "mouthSmileRight": 1.0},
}


@cache
def pictures():
    with OffscreenRenderer((240, 240), background="#777777") as renderer:
        return {name: renderer.still(FaceState(0, channels=channels)) for name, channels in FACES.items()}


def film(path, **frames):
    """A video of so many frames of each face, in turn."""
    with PictureSink(path, FPS) as sink:
        for name, count in frames.items():
            for _ in range(count):
                sink.write(pictures()[name])
    return path


def session(path, **frames):
    """The same as a session, with a take for each face."""
    with Recorder(path) as recorder:
        for name, count in frames.items():
            for index in range(count):
                recorder.write(FaceState(recorder.frame_count / FPS, channels=FACES[name]))
                if not index:
                    recorder.start_take(name)
    return path
