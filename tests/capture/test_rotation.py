"""Every source turns its pictures clockwise when asked."""

import numpy as np
import pytest
from PIL import Image

from mien import MienError
from mien.capture import Camera, open_frames
from mien.media.pictures import PictureSink, write_image
from tests.capture.doubles import Device, plug_in

MARKED = np.zeros((48, 64, 3), np.uint8)
MARKED[:16, :16] = 255  # the top left corner
CORNERS = {0: (0, 0), 90: (0, -1), 180: (-1, -1), 270: (-1, 0)}


def assert_turned(image, degrees):
    assert image.shape[:2] == ((64, 48) if degrees % 180 else (48, 64))
    assert [turn for turn, corner in CORNERS.items() if image[corner].min() > 200] == [degrees]


@pytest.mark.parametrize("degrees", CORNERS)
@pytest.mark.parametrize("name", ["video.mp4", "photo.png", "stack.tif"])
def test_files(tmp_path, name, degrees):
    with PictureSink(tmp_path / "video.mp4", 10) as sink:
        sink.write(MARKED)
    write_image(tmp_path / "photo.png", MARKED)
    page = Image.fromarray(MARKED)
    page.save(tmp_path / "stack.tif", save_all=True, append_images=[page])
    with open_frames(tmp_path / name, rotate=degrees) as frames:
        image = next(iter(frames)).image
    assert_turned(image, degrees)
    assert frames.size == image.shape[1::-1]


def test_a_camera_can_be_turned_while_it_runs(monkeypatch):
    plug_in(monkeypatch, {0: Device("Webcam", picture=MARKED)})
    with Camera(0, rotate=90) as camera:
        assert_turned(camera.read(30).image, 90)
        camera.rotate = 180
        assert_turned([camera.read(30) for _ in range(3)][-1].image, 180)


def test_other_angles_are_refused(tmp_path):
    write_image(tmp_path / "photo.png", MARKED)
    with pytest.raises(MienError, match="90, 180 or 270"):
        open_frames(tmp_path / "photo.png", rotate=45)
