import socket

import pytest

from tests.app.desktops import private_desktop
from tests.app.live.user import User


@pytest.fixture(scope="module")
def server():
    with private_desktop() as desktop:
        yield desktop


@pytest.fixture
def desktop(server, monkeypatch, tmp_path):
    server.adopt(monkeypatch)
    monkeypatch.chdir(tmp_path)
    return server


@pytest.fixture
def user(desktop, tmp_path):
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as receiver:
        receiver.bind(("127.0.0.1", 0))
        receiver.setblocking(False)
        yield User(desktop, tmp_path / "rig", receiver)
