"""Streams from a server on this machine's loopback, which each test starts."""

import itertools
import threading
import time
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import cv2
import numpy as np
import pytest

from mien import MienError
from mien.capture import Stream
from mien.media.pictures import PictureSink
from tests.capture.doubles import eventually


def flat(level):
    return np.full((48, 64, 3), (level, 0, 200), np.uint8)


@pytest.fixture
def server(tmp_path, monkeypatch):
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            name = self.path.partition("?")[0].strip("/")
            if name == "camera" and served.filming:
                self.send_response(200)
                self.send_header("Content-Type", "multipart/x-mixed-replace; boundary=frame")
                self.end_headers()
                with suppress(OSError):
                    self.film()
            elif (tmp_path / name).is_file():
                self.send_response(200)
                self.send_header("Content-Length", (tmp_path / name).stat().st_size)
                self.end_headers()
                self.wfile.write((tmp_path / name).read_bytes())
            else:
                self.send_error(404)

        def film(self):
            for _ in range(2000):
                if not served.filming:
                    return
                jpeg = cv2.imencode(".jpg", flat(served.level))[1].tobytes()
                header = f"--frame\r\nContent-Type: image/jpeg\r\nContent-Length: {len(jpeg)}\r\n\r\n"
                self.wfile.write(header.encode() + jpeg + b"\r\n")
                time.sleep(0.02)

        def log_message(self, *_):
            pass

    monkeypatch.setattr("mien.capture.live.RETRY_SECONDS", 0.05)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as served:
        served.filming, served.level, served.url = True, 40, f"http://127.0.0.1:{served.server_port}"
        threading.Thread(target=served.serve_forever, args=[0.02]).start()
        yield served
        served.filming = False
        served.shutdown()


def test_a_network_camera_is_picked_up_after_a_break(server):
    with Stream(f"{server.url}/camera") as stream:
        before = stream.read(30)
        server.filming = False
        assert "disconnected" in eventually(lambda: stream.fault)
        stream.read(0)
        server.level, server.filming = 180, True
        after = stream.read(30)
    assert np.allclose(before.image, flat(40), atol=6)
    assert np.allclose(after.image, flat(180), atol=6)
    assert after.time > before.time


def test_a_video_on_a_server_plays_in_real_time_and_ends(server, tmp_path):
    with PictureSink(tmp_path / "clip.mkv", 20) as sink:
        for index in range(6):
            sink.write(flat(30 * index))
    with Stream(f"{server.url}/clip.mkv") as stream:
        frames = list(itertools.islice(stream, 50))
        assert stream.now() >= 0.25
    assert [frame.time for frame in frames] == pytest.approx(np.arange(6) / 20, abs=0.002)


@pytest.mark.parametrize(("page", "message"), [("missing", "404"), ("index.html", "not a video stream")])
def test_a_refusal_is_explained_without_the_password(server, tmp_path, page, message):
    (tmp_path / "index.html").write_text("<html>My camera</html>")
    url = f"{server.url}/{page}".replace("//", "//me:hunter2@") + "?token=hunter2"
    with pytest.raises(MienError, match=message) as refusal, Stream(url) as stream:
        stream.read(30)
    assert f"{server.url}/{page}" in str(refusal.value)
    assert "hunter2" not in str(refusal.value)


def test_a_url_with_no_host_is_refused_before_any_connection(monkeypatch):
    monkeypatch.delattr("av.open")
    with pytest.raises(MienError, match="names no machine"):
        Stream("http:///video")


def test_only_stream_protocols_are_opened(tmp_path):
    with pytest.raises(MienError, match="starts with one of http"):
        Stream((tmp_path / "clip.mp4").as_uri())


def test_a_stream_is_rotated(server):
    with Stream(f"{server.url}/camera", rotate=270) as stream:
        assert stream.read(30).image.shape == (64, 48, 3)
