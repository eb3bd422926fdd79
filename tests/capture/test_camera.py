import itertools
import time
from types import SimpleNamespace

import cv2
import numpy as np
import pytest

from mien import MienError
from mien.capture import Camera
from tests.capture.doubles import Consent, Device, eventually, plug_in


def use(monkeypatch, backend):
    monkeypatch.setattr("mien.capture.camera._BACKEND", getattr(cv2, f"CAP_{backend}"))


@pytest.fixture(params=["V4L2", "DSHOW", "AVFOUNDATION"])
def devices(monkeypatch, request):
    use(monkeypatch, request.param)
    return plug_in(monkeypatch, {2: Device("Integrated Webcam"), 4: Device("Logi C920 Webcam")})


@pytest.mark.parametrize(
    ("wanted", "index"),
    [(None, 2), (4, 4), ("4", 4), ("c920", 4), ("INTEGRATED WEBCAM", 2), ("/fake/video4", 4)],
)
def test_a_camera_is_chosen_by_index_name_or_path(devices, wanted, index):
    with Camera(wanted) as camera:
        assert camera.read(30).image.shape == (48, 64, 3)
        assert devices[index].held == 1
    assert devices[index].held == 0


@pytest.mark.parametrize(
    ("wanted", "message"),
    [
        (0, r"no camera 0\. Found camera 2 \(Integrated Webcam\), camera 4"),
        ("brio", "no camera 'brio'"),
        ("webcam", r"could be camera 2 .* or camera 4"),
    ],
)
def test_a_wrong_choice_lists_the_cameras(devices, wanted, message):
    with pytest.raises(MienError, match=message):
        Camera(wanted)


def test_no_camera_points_to_the_demo(devices):
    devices.clear()
    with pytest.raises(MienError, match=r"No camera was found.*mien demo"):
        Camera()


@pytest.mark.parametrize("fault", ["busy", "silent"])
def test_a_busy_camera_is_named_and_let_go(devices, fault):
    setattr(devices[2], fault, True)
    with pytest.raises(MienError, match=r"Integrated Webcam.*busy"), Camera(2) as camera:
        next(iter(camera))
    assert devices[2].held == 0


def test_it_asks_for_mjpg_at_the_chosen_size_and_rate(devices):
    with Camera(2, size=(1280, 720), fps=60) as camera:
        assert (camera.pixel_format, camera.fps) == ("MJPG", 60)
    asked = devices[2].asked
    assert asked[cv2.CAP_PROP_FOURCC] == cv2.VideoWriter.fourcc(*"MJPG")
    assert (asked[cv2.CAP_PROP_FRAME_WIDTH], asked[cv2.CAP_PROP_FRAME_HEIGHT]) == (1280, 720)


def test_a_slow_reader_gets_the_newest_frame_with_its_capture_time(devices):
    with Camera(2) as camera:
        first = camera.read(30)
        eventually(lambda: devices[2].grabbed >= first.index + 12)
        asked = camera.now()
        second = camera.read(30)
        assert second.index >= first.index + 10
        assert camera.dropped >= 9
        assert first.time + 0.09 < second.time <= camera.now()
        assert camera.read(30).time > second.time
        assert asked > 0.09


def test_the_drivers_own_stamp_is_used_when_it_is_on_our_clock(monkeypatch):
    class Stamps(dict):
        def get(self, setting, default):
            early = 1000 * (time.perf_counter() - 0.2)
            return early if setting == cv2.CAP_PROP_POS_MSEC else default

    use(monkeypatch, "V4L2")
    plug_in(monkeypatch, {2: Device("Webcam", asked=Stamps())})
    with Camera(2) as camera:
        frame = camera.read(30)
        assert camera.now() - frame.time > 0.15


def test_a_grey_camera_gives_bgr(devices):
    devices[2].picture = np.zeros((48, 64), np.uint8)
    with Camera(2) as camera:
        assert camera.read(30).image.shape == (48, 64, 3)


def test_an_unplugged_camera_is_picked_up_again_under_a_new_index(devices, caplog):
    with Camera("c920") as camera:
        before = camera.read(30)
        unplugged = devices.pop(4)
        devices[4] = stranger = Device("Capture card")
        assert "disconnected" in eventually(lambda: camera.fault)
        camera.read(0)
        devices[7] = unplugged
        after = list(itertools.islice(camera, 2))
        assert not camera.fault
    assert before.time < after[0].time < after[1].time
    assert before.index < after[0].index
    assert (stranger.grabbed, unplugged.held) == (0, 0)
    assert [record.getMessage().split(") ")[1] for record in caplog.records] == [
        "was disconnected; waiting for it",
        "is back",
    ]


@pytest.mark.parametrize("virtual", ["OBS Virtual Camera", "OBS-Camera", "Dummy video device (0x0000)"])
def test_the_default_is_a_real_camera_wherever_it_is_listed(devices, virtual):
    devices[0] = Device(virtual)
    with Camera() as default, Camera(0) as chosen:
        assert (default.info.name, chosen.info.name) == ("Integrated Webcam", virtual)
    del devices[2], devices[4]
    with Camera() as only:
        assert only.info.name == virtual


def test_a_frame_is_never_stamped_before_it_arrives(devices):
    devices[2].fps = 20
    with Camera(2) as camera:
        for frame in itertools.islice(camera, 3):
            age = camera.now() - frame.time
            assert time.perf_counter() - age >= devices[2].sent[frame.index]


@pytest.mark.parametrize(
    ("size", "fps", "starts"), [((640, 480), 30, 1), ((1280, 720), 30, 1), ((640, 480), 60, 3)]
)
def test_directshow_restarts_the_camera_only_for_another_rate(monkeypatch, size, fps, starts):
    use(monkeypatch, "DSHOW")
    (device,) = plug_in(monkeypatch, {0: Device("Webcam")}).values()
    with Camera(size=size, fps=fps) as camera:
        assert (camera.pixel_format, camera.fps, device.starts) == ("MJPG", fps, starts)
    assert (device.asked[cv2.CAP_PROP_FRAME_WIDTH], device.asked[cv2.CAP_PROP_FRAME_HEIGHT]) == size


def test_the_first_start_on_macos_waits_for_the_users_consent(monkeypatch, caplog):
    use(monkeypatch, "AVFOUNDATION")
    consent = Consent(Consent.UNASKED, answer=True)
    plug_in(monkeypatch, {0: Device("FaceTime HD Camera")}, consent)
    for _ in range(2):
        with Camera() as camera:
            assert camera.read(30)
    assert consent.dialogs == caplog.text.count("waiting for your answer") == 1


@pytest.mark.parametrize(
    ("status", "answer", "message"),
    [
        (Consent.UNASKED, False, "denies.*Privacy & Security"),
        (Consent.DENIED, None, "denies.*Privacy & Security"),
        (Consent.RESTRICTED, None, "denies.*Privacy & Security"),
        (Consent.UNASKED, None, "no answer"),
    ],
)
def test_a_refusal_on_macos_is_not_called_a_busy_camera(monkeypatch, status, answer, message):
    use(monkeypatch, "AVFOUNDATION")
    monkeypatch.setattr("mien.capture.permission._ANSWER_SECONDS", 0.05 if answer is None else 30)
    plug_in(monkeypatch, {0: Device("FaceTime HD Camera")}, Consent(status, answer))
    with pytest.raises(MienError, match=message):
        Camera()


def test_an_opencv_without_utils_logging_is_silenced_too(devices, monkeypatch):
    levels = []
    monkeypatch.delattr(cv2.utils, "logging", raising=False)
    monkeypatch.setattr(cv2, "setLogLevel", lambda level: levels.append(level) or 3, raising=False)
    with Camera() as camera:
        camera.read(5)
        assert levels == [0, 3, 0]  # once while it opens, and again for as long as it is read
    assert levels == [0, 3, 0, 3]


@pytest.mark.parametrize("system", ["win32", "darwin"])
def test_a_camera_that_is_neither_listed_nor_there_is_not_called_busy(monkeypatch, system):
    plug_in(monkeypatch, {})
    monkeypatch.setattr("mien.capture.camera.sys", SimpleNamespace(platform=system))
    with pytest.raises(MienError, match=r"^No camera was found"):
        Camera(0)


def test_opencv_says_nothing_of_an_unplugged_camera(devices, monkeypatch):
    levels, logger = [], getattr(cv2.utils, "logging", cv2)
    monkeypatch.setattr(
        "tests.capture.doubles._Capture.release", lambda _: levels.append(logger.getLogLevel())
    )
    logger.setLogLevel(3)  # warnings, as at the start
    with Camera() as camera:
        camera.read(5)
        devices.clear()
        eventually(lambda: levels)
    assert levels == [0] and logger.getLogLevel() == 3
