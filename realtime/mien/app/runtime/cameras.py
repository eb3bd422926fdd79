"""Cameras by the names under which the settings remember them."""

from collections import Counter
from typing import Any

from mien.app.runtime.preferences import CameraMode, LiveSettings
from mien.app.runtime.sources import open_source, source_kind
from mien.capture.camera import CameraInfo, find_camera, list_cameras
from mien.capture.live import LiveSource
from mien.errors import MienError


def named_cameras() -> dict[str, CameraInfo]:
    """The cameras, by names that stay the same when indices change. A second one of a name ends in `#2`."""
    named: dict[str, CameraInfo] = {}
    counts: Counter[str] = Counter()
    for camera in list_cameras():
        name = camera.name or str(camera.index)
        counts[name] += 1
        named[name if counts[name] == 1 else f"{name} #{counts[name]}"] = camera
    return named


def name_of(camera: CameraInfo) -> str:
    return next((name for name, each in named_cameras().items() if each == camera), str(camera.index))


def camera_named(name: str) -> CameraInfo:
    """Find a camera by its name, or the default camera if the name is empty.

    A missing camera raises. No other is used in its place, since that might show something else.
    """
    camera = named_cameras().get(name) if name and not name.isdecimal() else find_camera(name or None)
    if camera is None:
        raise MienError(f"{name} is not plugged in.")
    return camera


def open_as_set_up(
    source: str | None,
    settings: LiveSettings,
    size: tuple[int, int] | None,
    fps: float | None,
    rotate: int | None,
) -> LiveSource[Any]:
    """Like `open_source`, but the camera, its mode and its rotation default to those in the settings."""
    if source_kind(source) != "camera":
        return open_source(source, size=size, fps=fps, rotate=rotate or 0)
    camera = camera_named(settings.camera) if source is None else find_camera(source)
    mode = settings.modes.get(name_of(camera), CameraMode())
    size, rotate = size or (mode.width, mode.height), mode.rotate if rotate is None else rotate
    return open_source(str(camera.index), size=size, fps=fps or mode.fps, rotate=rotate)
