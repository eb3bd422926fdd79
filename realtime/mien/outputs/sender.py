"""The socket, and what every protocol does to a state before it is encoded."""

import logging
import math
import socket
from collections.abc import Mapping
from datetime import datetime
from typing import Any, Protocol, Self

from mien.errors import MienError, did_you_mean
from mien.face.channels import CHANNEL_INDEX, channel_named
from mien.face.easing import RestEaser
from mien.face.state import FaceState, Pose
from mien.outputs.destination import Destination, parse_destination
from mien.outputs.ifacialmocap import IFacialMocapEncoder
from mien.outputs.livelink import LiveLinkEncoder
from mien.outputs.vmc import VmcEncoder
from mien.outputs.vmc_bones import TYPICAL_BONES, rest_bones
from mien.textfile import name_key

_log = logging.getLogger(__name__)


class Encoder(Protocol):
    def encode(self, state: FaceState, frame: int) -> list[bytes]:
        """The datagrams of one frame. Time and frames count from the first one sent."""


class Sender:
    """Streams states over UDP; `open_sender` makes one. `mirror` and `head_gain` can be assigned."""

    def __init__(self, destination: Destination, *, mirror: bool, head_gain: float) -> None:
        self.url = str(destination)
        self.mirror: bool = destination.options.get("mirror", mirror)
        self.head_gain: float = destination.options.get("head_gain", head_gain)
        self._triggers = _checked_triggers(destination)
        self._encoder = _encoder(destination)
        self._easer = RestEaser()
        self._frame = 0
        self._elapsed = 0.0
        self._last_time: float | None = None
        self._warnings: set[str] = set()
        family, self._address = _resolved(destination)
        # Never connected and never read, so that no news of an absent receiver comes back.
        try:
            self._socket = socket.socket(family, socket.SOCK_DGRAM)
        except OSError as error:
            raise MienError(f"Cannot send to {self.url}: {error.strerror or error}.") from None
        self._socket.setblocking(False)

    def write(self, state: FaceState) -> None:
        """Send one frame. It never waits, and a network fault costs only this frame."""
        if self._last_time is not None:
            self._elapsed += max(0.0, state.time - self._last_time)  # a looped clip must not turn time back
        self._last_time = state.time
        datagrams = self._encoder.encode(self._prepared(state), self._frame)
        self._frame += 1
        if isinstance(self._encoder, LiveLinkEncoder):
            self._warn_of_uncarried(state)
        try:
            for datagram in datagrams:
                self._socket.sendto(datagram, self._address)
        except OSError as error:
            self._warn_once(f"Cannot send to {self.url} ({error.strerror or error}); still trying.")

    def close(self) -> None:
        self._socket.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _prepared(self, state: FaceState) -> FaceState:
        state = self._easer(state)
        channels = {name: min(1.0, value) if value > 0 else 0.0 for name, value in state.channels.items()}
        yaw, pitch, roll, *place = (
            value if math.isfinite(value) else 0.0 for value in vars(state.pose).values()
        )
        pose = Pose(yaw * self.head_gain, pitch * self.head_gain, roll * self.head_gain, *place)
        state = FaceState(
            self._elapsed, state.found, channels=self._triggered(channels, state.found), pose=pose
        )
        return state.mirrored() if self.mirror else state

    def _triggered(self, channels: Mapping[str, float], found: bool) -> Mapping[str, float]:
        if not self._triggers:
            return channels
        result = dict(channels)
        for source, target in self._triggers:
            key = name_key(source)
            weight = channels.get(source)
            if weight is None:
                weight = next((value for name, value in channels.items() if name_key(name) == key), None)
            if weight is None and found:
                advice = did_you_mean(source, channels) or " Is its profile loaded?"
                self._warn_once(f"{self.url}: no expression called {source!r} was taught.{advice}")
            result[target] = max(weight or 0.0, result.get(target, 0.0))
        return result

    def _warn_of_uncarried(self, state: FaceState) -> None:
        if len(state.channels) > len(CHANNEL_INDEX) and not self._triggers:
            name = next(name for name in state.channels if name not in CHANNEL_INDEX)
            self._warn_once(
                f"{self.url}: Live Link Face carries no taught expressions. "
                f"To send one as a channel, add ?trigger={name}:tongueOut to the URL."
            )

    def _warn_once(self, message: str) -> None:
        if message not in self._warnings:
            self._warnings.add(message)
            _log.warning("%s", message)


def open_sender(url: str, *, mirror: bool = False, head_gain: float = 1.0) -> Sender:
    """A sender for a `vmc://`, `livelink://` or `ifacialmocap://` URL, whose options outrank the keywords."""
    return Sender(parse_destination(url), mirror=mirror, head_gain=head_gain)


def _checked_triggers(destination: Destination) -> list[tuple[str, str]]:
    triggers = []
    for source, target in destination.triggers:
        channel = channel_named(target)
        if channel is None and destination.protocol == "livelink":
            raise MienError(
                f"Cannot send to {destination}: Live Link Face carries only the 52 channels, "
                f"so a trigger must drive one of those, such as {source}:tongueOut, not {target!r}."
            )
        triggers.append((channel_named(source) or source, channel or target))
    return triggers


def _encoder(destination: Destination) -> Encoder:
    def given(*names: str) -> dict[str, Any]:
        return {name: value for name, value in destination.options.items() if name in names}

    if destination.protocol == "vmc":
        avatar = destination.options.get("avatar")
        bones = rest_bones(avatar) if avatar else TYPICAL_BONES
        return VmcEncoder(
            bones=bones if destination.options.get("bones", True) else {},
            verbatim=frozenset(target for _, target in destination.triggers),
            **given("names", "eye_gain"),
        )
    if destination.protocol == "livelink":
        now = datetime.now()
        since_midnight = now - now.replace(hour=0, minute=0, second=0, microsecond=0)
        return LiveLinkEncoder(time_of_day=since_midnight.total_seconds(), **given("subject"))
    return IFacialMocapEncoder()


def _resolved(destination: Destination) -> tuple[socket.AddressFamily, Any]:
    try:
        found = socket.getaddrinfo(destination.host, destination.port, type=socket.SOCK_DGRAM)
    except (OSError, UnicodeError):
        raise MienError(f"Cannot send to {destination}: no machine of that name was found.") from None
    # Receivers listen on IPv4, even where `localhost` is first an IPv6 address.
    family, *_, address = min(found, key=lambda entry: entry[0] != socket.AF_INET)
    return family, address
