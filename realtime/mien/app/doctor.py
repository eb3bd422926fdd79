"""`mien doctor`: try each thing that Mien needs, and say what to do about each fault."""

import os
import platform
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import numpy as np

import mien
from mien.app.demo.performance import performance
from mien.app.runtime.display import display_fault
from mien.app.runtime.settings import read_settings, settings_path
from mien.capture.camera import DEFAULT_FPS, DEFAULT_SIZE, Camera, CameraInfo, NoCameraError, list_cameras
from mien.capture.frame import Frame, Image
from mien.errors import MienError
from mien.native import missing_library
from mien.resources import user_folder

_SOFTWARE_RENDERERS = ("llvmpipe", "softpipe", "swiftshader", "software", "basic render")
_SETTLING_SECONDS = 0.7  # exposure, and with it the rate, takes a moment to settle
_MEASURING_SECONDS = 1.5
_WAKING_SECONDS = 5.0
_SLOW_SHARE = 0.8
_BLACK_LEVEL = 12  # the mean level, of 255, below which a picture counts as black
_TRIAL_FPS = 10
_TRIAL_TIMES = [index / _TRIAL_FPS for index in range(22)]  # from rest into the smile
_CODEC_ERROR = 8  # levels of 255 that a flat colour may lose in a video
_REINSTALL = "Install or unpack Mien again, in a new folder."


@dataclass(frozen=True)
class Diagnosis:
    """The result of one check.

    A `note` is a limit on what Mien can do here; a `fault` is something broken.
    """

    level: Literal["ok", "note", "fault"]
    topic: str
    text: str


def examine(size: tuple[int, int] | None = None, fps: float | None = None) -> Iterator[Diagnosis]:
    """Run the checks, and yield each result as soon as it is known.

    Cameras are asked for `size` and `fps`.
    """
    system = f"Python {platform.python_version()}, {platform.system()} {platform.machine()}"
    yield Diagnosis("ok", "Mien", f"{mien.__version__}, {system}, {os.cpu_count()} cores")
    yield _tried("Assets", _assets)
    yield _tried("OpenGL", _drawing)
    yield _tried("Video", _video)
    yield _tried("Tracking", _tracking)
    yield _tried("Window", _window)
    for info in list_cameras() or [CameraInfo(0)]:  # OpenCV may open one that the system does not list
        yield _tried("Camera", _camera, info, size or DEFAULT_SIZE, fps or DEFAULT_FPS)
    yield _tried("Virtual camera", _virtual_camera)
    yield _tried("Profile", _profile)
    yield _tried("Settings", _settings)


def _tried(topic: str, check: Callable[..., tuple[Any, str]], *arguments: Any) -> Diagnosis:
    try:
        level, text = check(*arguments)
    except MienError as error:
        level, text = "note" if isinstance(error, NoCameraError) else "fault", str(error)
    except Exception as error:  # any error is reported, since the doctor is for broken installations
        level, text = "fault", missing_library(error) or f"{type(error).__name__}: {error}. {_REINSTALL}"
    return Diagnosis(level, topic, text)


def _assets() -> tuple[str, str]:
    from mien.face.wireframe import wireframe
    from mien.physics import MuscleHead
    from mien.tracking.landmarker.landmarker import Landmarker

    Landmarker(), wireframe(), MuscleHead()
    return "ok", "the landmarker's networks, the wireframe and the head all load"


def _graphics() -> tuple[str, str]:
    """Describe the current OpenGL context, with a note if it draws on the CPU."""
    from OpenGL import GL

    renderer, version = (
        GL.glGetString(name).decode(errors="replace") for name in (GL.GL_RENDERER, GL.GL_VERSION)
    )
    text = f"OpenGL {version.split()[0]} on {renderer}"
    if any(word in renderer.lower() for word in _SOFTWARE_RENDERERS):
        return "note", f"{text}. The CPU does the drawing; if there is a graphics card, install its driver."
    return "ok", text


def _drawing() -> tuple[str, str]:
    from mien.render import Avatar, OffscreenRenderer, load_avatar

    verdicts = []

    def head() -> Avatar:
        verdicts.append(_graphics())
        return load_avatar()

    with OffscreenRenderer((64, 64), head) as renderer:
        if not renderer.still(performance(0)).std(axis=(0, 1)).any():
            return "fault", "the head comes out blank. Update the graphics driver."
    return verdicts[0]


def _through_a_video(pictures: list[Image]) -> list[Frame]:
    """Write the pictures to an MP4 file, and read it as `mien track` would."""
    from mien.capture.video import open_frames
    from mien.media.pictures import PictureSink

    with tempfile.TemporaryDirectory() as folder:
        with PictureSink(Path(folder, "trial.mp4"), _TRIAL_FPS) as sink:
            for picture in pictures:
                sink.write(picture)
        return list(open_frames(sink.path))


def _video() -> tuple[str, str]:
    import av

    pictures: list[Image] = [np.full((64, 64, 3), (40, 120, red), np.uint8) for red in range(40, 240, 40)]
    decoded = np.array([frame.image for frame in _through_a_video(pictures)], int)
    if decoded.shape != np.shape(pictures) or np.abs(decoded - pictures).max() > _CODEC_ERROR:
        return "fault", f"a video does not read back as it was written. {_REINSTALL}"
    return "ok", f"PyAV {av.__version__} writes an H.264 video and reads it back"


def _tracking() -> tuple[str, str]:
    from mien.render import OffscreenRenderer
    from mien.tracking import Tracker

    try:
        with OffscreenRenderer((320, 320)) as renderer:
            pictures = [renderer.render(performance(moment)) for moment in _TRIAL_TIMES]
    except MienError:
        return "note", "not tried, as the trial needs to draw the head"
    with closing(Tracker()) as tracker:
        states = [tracker.process(frame.image, frame.time) for frame in _through_a_video(pictures)]
    if not states[-1].found or states[-1].channels["mouthSmileLeft"] <= states[0].channels["mouthSmileLeft"]:
        return "fault", f"the tracker misses the built-in head's smile. {_REINSTALL}"
    return "ok", "the tracker finds the built-in head in a video and follows its smile"


def _window() -> tuple[str, str]:
    if fault := display_fault():
        return "note", f"{fault}. `mien live` needs --no-window here, and `mien demo` writes a video."
    from mien.app.gui.window import Window

    with Window("Mien"):
        return _graphics()


def _camera(info: CameraInfo, size: tuple[int, int], fps: float) -> tuple[str, str]:
    with Camera(info.index, size=size, fps=fps) as camera:
        frames, deadline = [], time.monotonic() + _WAKING_SECONDS + _MEASURING_SECONDS
        image = None
        while time.monotonic() < deadline:
            if (frame := camera.read(0.1)) and frame.time >= _SETTLING_SECONDS:
                image = frame.image
                frames.append((frame.index, frame.time))
                if frame.time >= _SETTLING_SECONDS + _MEASURING_SECONDS:
                    break
    if image is None or len(frames) < 2:
        return "fault", f"{info} opens, but pictures do not come. Plug it into another USB port."
    rate = (frames[-1][0] - frames[0][0]) / (frames[-1][1] - frames[0][1])
    mode = f"{image.shape[1]}x{image.shape[0]} {camera.pixel_format}".strip()
    text = f"{info}: {mode}, {rate:.1f} fps measured"
    if image.mean() < _BLACK_LEVEL:
        return "note", f"{text}. The picture is black: open its shutter, or add light."
    if rate < _SLOW_SHARE * fps:
        advice = "Cameras slow down in dim light: add some, or switch off low-light compensation"
        return "note", f"{text}, of {fps:g} asked. {advice}. A smaller --camera-size may help too."
    return "ok", text


def _virtual_camera() -> tuple[str, str]:
    from mien.outputs import VirtualCamera

    try:
        with VirtualCamera(DEFAULT_SIZE, DEFAULT_FPS) as camera:
            return "ok", camera.device
    except MienError as error:
        return "note", str(error)


def _profile() -> tuple[str, str]:
    from mien.app.runtime.profiles import chosen_profile_path
    from mien.tracking import Tracker

    if not (path := chosen_profile_path()).exists():
        return "ok", "none yet; `mien train` teaches Mien your face"
    try:
        Tracker(path).close()
    except MienError as error:
        return "fault", f"{str(error).rstrip('.')}. `mien train --overwrite` makes a new one."
    return "ok", str(path)


def _settings() -> tuple[str, str]:
    changed = read_settings(settings_path()).changes()
    nearest = next(
        folder for folder in (user_folder().absolute(), *user_folder().absolute().parents) if folder.exists()
    )
    if not (nearest.is_dir() and os.access(nearest, os.W_OK)):
        return "fault", f"{user_folder()} cannot be written. Set MIEN_HOME to a folder that can."
    return "ok", f"{settings_path()}: " + (
        f"changes {', '.join(changed)}" if changed else "all at their defaults"
    )
