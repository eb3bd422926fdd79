import socket

import pytest

from tests.app.live.user import User
from tests.app.running import xvfb


@pytest.fixture(scope="module")
def server():
    with xvfb() as desktop:
        yield desktop


@pytest.fixture
def desktop(server, monkeypatch, tmp_path):
    monkeypatch.setenv("DISPLAY", server.name)
    monkeypatch.delenv("WAYLAND_DISPLAY", raising=False)
    monkeypatch.chdir(tmp_path)
    server.xdotool("mousemove", 20, 200)
    return server


@pytest.fixture
def user(desktop, tmp_path):
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as receiver:
        receiver.bind(("127.0.0.1", 0))
        receiver.setblocking(False)
        yield User(desktop, tmp_path / "rig", receiver)
