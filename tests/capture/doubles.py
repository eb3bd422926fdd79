"""A stand-in for OpenCV's cameras and the system's list of them."""

import time
from dataclasses import dataclass, field

import cv2
import numpy as np

from mien.capture.camera import CameraInfo


@dataclass
class Device:
    name: str
    fps: float = 100.0
    busy: bool = False
    silent: bool = False
    """Opens, but gives no picture: how a busy camera behaves on Windows."""
    picture: np.ndarray = field(default_factory=lambda: np.full((48, 64, 3), 128, np.uint8))
    asked: dict = field(default_factory=dict)
    grabbed: int = 0
    held: int = 0


def plug_in(monkeypatch, devices):
    """`devices` maps index to Device. Changing it later plugs and unplugs."""

    class Capture:
        def __init__(self, index, _backend):
            self.device = devices.get(index)
            if self.isOpened():
                self.device.held += 1

        def isOpened(self):  # noqa: N802
            return self.device is not None and not self.device.busy

        def set(self, setting, value):
            self.device.asked[setting] = value

        def get(self, setting):
            return self.device.asked.get(setting, 0)

        def grab(self):
            time.sleep(1 / self.device.fps)
            self.device.grabbed += 1
            return any(self.device is each for each in list(devices.values())) and not self.device.silent

        def retrieve(self):
            return True, self.device.picture.copy()

        def release(self):
            if self.isOpened():
                self.device.held -= 1

    def listed(_backend):
        return [
            CameraInfo(index, device.name, f"/fake/video{index}") for index, device in list(devices.items())
        ]

    monkeypatch.setattr(cv2, "VideoCapture", Capture)
    monkeypatch.setattr("cv2_enumerate_cameras.enumerate_cameras", listed)
    monkeypatch.setattr("mien.capture.camera._WAKING_SECONDS", 0.3)
    monkeypatch.setattr("mien.capture.live.RETRY_SECONDS", 0.05)
    return devices


def eventually(condition, seconds=30):
    """Wait until `condition()` is true, and return its value."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "it did not happen in time"
        time.sleep(0.02)
    return value
