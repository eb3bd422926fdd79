"""Stand-ins for OpenCV's cameras, the system's list of them, and macOS's consent to their use."""

import sys
import threading
import time
from dataclasses import dataclass, field
from types import SimpleNamespace

import cv2
import numpy as np

from mien.capture.camera import CameraInfo

WIDTH, HEIGHT = cv2.CAP_PROP_FRAME_WIDTH, cv2.CAP_PROP_FRAME_HEIGHT
FOURCC, FPS = cv2.CAP_PROP_FOURCC, cv2.CAP_PROP_FPS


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
    starts: int = 0
    """How often DirectShow built its graph."""
    sent: list = field(default_factory=list)
    """When each frame arrived, by time.perf_counter()."""


class Consent:
    """AVCaptureDevice. The user gives `answer` after a while; None is no answer."""

    UNASKED, RESTRICTED, DENIED, AUTHORIZED = range(4)

    def __init__(self, status=AUTHORIZED, answer=None):
        self.status, self.answer, self.dialogs = status, answer, 0

    def authorizationStatusForMediaType_(self, media):  # noqa: N802
        assert media == "vide"
        return self.status

    def requestAccessForMediaType_completionHandler_(self, media, handler):  # noqa: N802
        def click():
            self.status = self.AUTHORIZED if self.answer else self.DENIED
            assert handler(self.answer) is None  # PyObjC refuses a value from a void block

        self.dialogs += 1
        if self.answer is not None:
            threading.Timer(0.3, click).start()


class _Capture:
    """V4L2 and AVFoundation: `grab` waits for the frame."""

    def __init__(self, devices, device):
        self.devices, self.device = devices, device
        if self.isOpened():
            device.held += 1

    def isOpened(self):  # noqa: N802
        return self.device is not None and not self.device.busy

    def set(self, setting, value):
        self.device.asked[setting] = value

    def get(self, setting):
        return self.device.asked.get(setting, 0)

    def _plugged_in(self):
        return any(self.device is each for each in list(self.devices.values()))

    def _await_frame(self):
        time.sleep(1 / self.device.fps)
        self.device.sent.append(time.perf_counter())
        self.device.grabbed += 1
        return self._plugged_in() and not self.device.silent

    def grab(self):
        return self._await_frame()

    def retrieve(self):
        return True, self.device.picture.copy()

    def release(self):
        if self.isOpened():
            self.device.held -= 1


class _DirectShow(_Capture):
    """As in OpenCV's cap_dshow.cpp: `retrieve` waits, and a setting rebuilds the graph and loses others."""

    def __init__(self, devices, device, parameters):
        super().__init__(devices, device)
        self._size = {}
        if self.isOpened():
            self._build(dict(zip(parameters[::2], parameters[1::2], strict=True)))

    def _build(self, mode):
        self.device.starts += 1
        self.device.asked = {WIDTH: 640, HEIGHT: 480, FOURCC: cv2.VideoWriter.fourcc(*"YUY2"), **mode}

    def set(self, setting, value):
        rate = {FPS: self.get(FPS)}
        if setting == FPS:
            self._build({FPS: value})
        elif setting == FOURCC:
            self._build({**rate, WIDTH: self.get(WIDTH), HEIGHT: self.get(HEIGHT), FOURCC: value})
        else:
            self._size[setting] = value
            if len(self._size) == 2:
                self._build({**rate, **self._size})
                self._size = {}

    def grab(self):
        return self._plugged_in()

    def retrieve(self):
        return super().retrieve() if self._await_frame() else (False, None)


def plug_in(monkeypatch, devices, consent=None):
    """`devices` maps index to Device. Changing it later plugs and unplugs."""
    consent = consent or Consent()

    def capture(index, backend, parameters=()):
        if backend == cv2.CAP_DSHOW:
            return _DirectShow(devices, devices.get(index), parameters)
        refused = backend == cv2.CAP_AVFOUNDATION and consent.status != Consent.AUTHORIZED
        return _Capture(devices, None if refused else devices.get(index))

    def listed(_backend):
        return [
            CameraInfo(index, device.name, f"/fake/video{index}") for index, device in list(devices.items())
        ]

    monkeypatch.setattr(cv2, "VideoCapture", capture)
    monkeypatch.setattr("cv2_enumerate_cameras.enumerate_cameras", listed)
    framework = SimpleNamespace(AVCaptureDevice=consent, AVMediaTypeVideo="vide")
    monkeypatch.setitem(sys.modules, "AVFoundation", framework)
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
