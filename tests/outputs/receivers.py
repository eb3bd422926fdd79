"""Loopback sockets, and what other people's decoders make of the packets."""

import re
import socket
from contextlib import suppress
from dataclasses import dataclass, field

from pylivelinkface import FaceBlendShape, PyLiveLinkFace
from pythonosc.osc_packet import OscPacket

PROTOCOLS = ("vmc", "livelink", "ifacialmocap")
_NUMBER = r"-?\d+\.\d+"
_IFACIALMOCAP = re.compile(
    r"trackingStatus-[01]\|"
    rf"((?:\w+-\d+\|)+)=head#((?:{_NUMBER},?){{6}})\|rightEye#((?:{_NUMBER},?){{3}})\|leftEye#((?:{_NUMBER},?){{3}})\|"
)


@dataclass
class Frame:
    """`values` are by their names on the wire; `parts` has the numbers of bones and other messages."""

    values: dict = field(default_factory=dict)
    parts: dict = field(default_factory=dict)


class Receiver(socket.socket):
    def __init__(self, protocol, port=0):
        super().__init__(socket.AF_INET, socket.SOCK_DGRAM)
        self.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 20)
        self.bind(("127.0.0.1", port))
        self.settimeout(0.02)
        self.protocol, self.port = protocol, self.getsockname()[1]
        self.url = f"{protocol}://127.0.0.1:{self.port}"

    def datagrams(self):
        received = []
        with suppress(TimeoutError):
            while True:
                received.append(self.recv(65536))
        return received

    def frames(self):
        if self.protocol == "vmc":
            return _vmc(self.datagrams())
        return [
            (_livelink if self.protocol == "livelink" else _ifacialmocap)(data) for data in self.datagrams()
        ]


def _vmc(datagrams):
    frames = [Frame()]
    for message in (timed.message for data in datagrams for timed in OscPacket(data).messages):
        kind = message.address.removeprefix("/VMC/Ext/")
        if kind == "Blend/Apply":
            frames.append(Frame())
        elif kind == "Blend/Val":
            name, weight = message.params
            assert type(weight) is float
            frames[-1].values[name] = weight
        elif kind == "Bone/Pos":
            frames[-1].parts[message.params[0]] = message.params[1:]
        else:
            frames[-1].parts[kind] = message.params
    assert frames.pop() == Frame(), "a frame must end with Apply"
    return frames


def _livelink(data):
    found, face = PyLiveLinkFace.decode(data)
    assert found
    return Frame({shape.name: face.get_blendshape(shape) for shape in FaceBlendShape}, {"subject": face.name})


def _ifacialmocap(data):
    """No library decodes this one, so the grammar is written out above."""
    shapes, *parts = _IFACIALMOCAP.fullmatch(data.decode("ascii")).groups()
    return Frame(
        {name: int(value) / 100 for name, value in re.findall(r"(\w+)-(\d+)", shapes)},
        {
            name: list(map(float, text.split(",")))
            for name, text in zip(("head", "rightEye", "leftEye"), parts, strict=True)
        },
    )
