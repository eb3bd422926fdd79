"""Against a double of pyvirtualcam, which makes the checks that the real one makes."""

import sys
from types import SimpleNamespace

import numpy as np
import pytest

from mien import MienError
from mien.outputs import VirtualCamera


@pytest.fixture
def driver(monkeypatch):
    module = SimpleNamespace(PixelFormat=SimpleNamespace(BGR="24BG"), frames=[], fault=None, open=False)

    class Camera:
        device = "Double"

        def __init__(self, width, height, fps, *, fmt, device=None):
            if module.fault:
                raise RuntimeError(module.fault)
            assert fmt == "24BG"
            self.shape, module.open = (height, width, 3), True

        def send(self, frame):
            if module.fault:
                raise RuntimeError(module.fault)
            assert (frame.shape, frame.dtype) == (self.shape, np.uint8)
            module.frames.append(frame.copy())

        def close(self):
            module.open = False

    module.Camera = Camera
    monkeypatch.setitem(sys.modules, "pyvirtualcam", module)
    return module


def test_pictures_fill_an_even_frame(driver):
    wide = np.zeros((20, 120, 3), np.uint8)
    wide[:, 40:80] = 10, 20, 30
    with VirtualCamera((81, 41), 30) as camera:
        camera.write(wide)
        assert (camera.size, camera.device, driver.open) == ((80, 40), "Double", True)
    assert not driver.open
    assert (driver.frames[0] == (10, 20, 30)).all()


def test_transparency_becomes_green(driver):
    picture = np.full((2, 2, 4), (200, 0, 0, 255), np.uint8)
    picture[0, :, 3] = 0
    with VirtualCamera((2, 2), 30) as camera:
        camera.write(picture)
    assert driver.frames[0][:, 0].tolist() == [[0, 255, 0], [200, 0, 0]]


def test_faults_say_what_to_do(driver, monkeypatch):
    with VirtualCamera((2, 2), 30) as camera:
        driver.fault = "no\ndevice"
        with pytest.raises(MienError, match="Double stopped"):
            camera.write(np.zeros((2, 2, 3), np.uint8))
    with pytest.raises(MienError, match=r"Install .*\(no device\)"):
        VirtualCamera((2, 2), 30)
    monkeypatch.setitem(sys.modules, "pyvirtualcam", None)
    with pytest.raises(MienError, match="pip install pyvirtualcam"):
        VirtualCamera((2, 2), 30)
