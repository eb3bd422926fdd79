"""Prepares each state in the same way for every protocol, and chooses the link that sends it."""

import math
import socket
import threading
from collections.abc import Mapping
from datetime import datetime
from typing import Any, Protocol, Self

from mien.errors import MienError, did_you_mean
from mien.face.channels import CHANNEL_INDEX, channel_named
from mien.face.easing import RestEaser
from mien.face.state import FaceState, Pose
from mien.gltf.emotions import Strengths
from mien.outputs.destination import Destination, parse_destination
from mien.outputs.ifacialmocap import IFacialMocapEncoder
from mien.outputs.livelink import LiveLinkEncoder
from mien.outputs.status import Reporter, Status
from mien.outputs.udp import Encoder, UdpLink
from mien.outputs.vmc import VmcEncoder
from mien.outputs.vmc_avatar import TYPICAL, read_avatar
from mien.outputs.vrchat import VrchatEncoder, VrchatLink
from mien.outputs.vts.parameters import Parameters
from mien.textfile import name_key

_ONLY_52 = {"livelink": "Live Link Face", "vrchat": "VRChat"}  # protocols with no custom names
# An expression that has gone is sent as zero for this many frames, since any one frame may be lost.
_ZERO_FRAMES = 120


class Link(Protocol):
    def send(self, state: FaceState) -> None:
        """Send a state without waiting. A fault is reported instead of raised."""

    def close(self) -> None: ...


class Sender:
    """Streams states to a program; `open_sender` makes one. `mirror` and `head_gain` can be assigned."""

    def __init__(self, destination: Destination, *, mirror: bool, head_gain: float) -> None:
        """For Mien's own use.

        @private
        """
        self.url = str(destination)
        """Where it sends to."""
        self.mirror: bool = destination.options.get("mirror", mirror)
        """Whether left and right are swapped."""
        self.head_gain: float = destination.options.get("head_gain", head_gain)
        """The factor on the head's angles."""
        self._protocol = destination.protocol
        self._triggers = _checked_triggers(destination)
        self._easer = RestEaser()
        self._elapsed = 0.0
        self._last_time: float | None = None
        # The frames of zeros that are still to be sent, for each expression beyond the 52 channels.
        self._zeros_due: dict[str, int] = {}
        self._reporter = Reporter(self.url)
        self._lock = threading.Lock()
        self._encoder = None if destination.protocol == "vts" else _encoder(destination)
        self._link: Link | None = _link(destination, self._encoder, self._reporter)

    def set_emotions(self, strengths: Strengths) -> None:
        """Scale the VRM emotions that VMC sends. The other protocols have none.

        Args:
            strengths: A factor for each emotion.
        """
        if isinstance(self._encoder, VmcEncoder):
            self._encoder.strengths = strengths

    @property
    def status(self) -> Status:
        """How sending is going: `state` is `sending`, `waiting` or `failed`, and `reason` is for the user."""
        return self._reporter.status

    def write(self, state: FaceState) -> None:
        """Send one frame at once, so that the caller sets the pace.

        It never waits, and a network fault costs only this frame.

        Args:
            state: The face.
        """
        if self._last_time is not None:
            self._elapsed += max(0.0, state.time - self._last_time)  # a looped clip must not turn time back
        self._last_time = state.time
        self._warn_of_uncarried(state)
        state = self._prepared(state)
        with self._lock:
            if self._link:
                self._link.send(state)

    def close(self) -> None:
        """Stop sending, and ignore later frames. Any thread may call it."""
        with self._lock:
            link, self._link = self._link, None
        if link:
            link.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _prepared(self, given: FaceState) -> FaceState:
        state = self._easer(given)
        channels = {name: _clamped(value) for name, value in state.channels.items()}
        channels = self._triggered(channels | self._expressions(given, channels), state.found)
        yaw, pitch, roll, *place = (
            value if math.isfinite(value) else 0.0 for value in vars(state.pose).values()
        )
        pose = Pose(yaw * self.head_gain, pitch * self.head_gain, roll * self.head_gain, *place)
        state = FaceState(self._elapsed, state.found, channels=channels, pose=pose)
        return state.mirrored() if self.mirror else state

    def _expressions(self, given: FaceState, eased: Mapping[str, float]) -> dict[str, float]:
        """The channels beyond the 52. One that is switched on stays on while the face is lost."""
        present = {
            name: max(eased.get(name, 0.0), _clamped(given.channels.get(name, 0.0)))
            for name in {**eased, **given.channels}
            if name not in CHANNEL_INDEX
        }
        self._zeros_due = {name: frames - 1 for name, frames in self._zeros_due.items() if frames}
        self._zeros_due |= dict.fromkeys(present, _ZERO_FRAMES)
        return dict.fromkeys(self._zeros_due, 0.0) | present

    def _triggered(self, channels: dict[str, float], found: bool) -> dict[str, float]:
        result = dict(channels)
        for source, target in self._triggers:
            key = name_key(source)
            weight = channels.get(source)
            if weight is None:
                weight = next((value for name, value in channels.items() if name_key(name) == key), None)
            if weight is None and found:
                advice = did_you_mean(source, channels) or " Is its profile loaded?"
                self._reporter.warn_once(f"no expression called {source!r} was taught.{advice}")
            result[target] = max(weight or 0.0, result.get(target, 0.0))
        return result

    def _warn_of_uncarried(self, state: FaceState) -> None:
        if self._protocol in _ONLY_52 and len(state.channels) > len(CHANNEL_INDEX) and not self._triggers:
            name = next(name for name in state.channels if name not in CHANNEL_INDEX)
            self._reporter.warn_once(
                f"{_ONLY_52[self._protocol]} carries no expressions by name. "
                f"To send one as a channel, add ?trigger={name}:tongueOut to the URL."
            )


def open_sender(url: str, *, mirror: bool = False, head_gain: float = 1.0) -> Sender:
    """Start sending to a program that draws an avatar.

    Args:
        url: A `vmc://`, `vts://`, `vrchat://`, `livelink://` or `ifacialmocap://` URL. Its own options
            outrank the keywords.
        mirror: Whether to swap left and right.
        head_gain: A factor on the head's angles.

    Returns:
        The sender, for a `with` block.

    Raises:
        MienError: If the URL or one of its options is wrong.
    """
    return Sender(parse_destination(url), mirror=mirror, head_gain=head_gain)


def _clamped(weight: float) -> float:
    """Clamp a weight to the range from 0 to 1. NaN becomes 0."""
    return min(1.0, float(weight)) if weight > 0 else 0.0


def _checked_triggers(destination: Destination) -> list[tuple[str, str]]:
    triggers = []
    for source, target in destination.triggers:
        channel = channel_named(target)
        if channel is None and destination.protocol in _ONLY_52:
            raise MienError(
                f"Cannot send to {destination}: {_ONLY_52[destination.protocol]} carries only the 52 "
                f"channels, so a trigger must drive one of those, such as {source}:tongueOut, not {target!r}."
            )
        triggers.append((channel_named(source) or source, channel or target))
    return triggers


def _link(destination: Destination, encoder: Encoder | None, reporter: Reporter) -> Link:
    family, address = _resolved(destination)
    if isinstance(encoder, VrchatEncoder):
        return VrchatLink(family, address, encoder, reporter, destination.options.get("replies"))
    if encoder:
        return UdpLink(family, address, encoder, reporter)
    from mien.outputs.vts.link import VtsLink

    parameters = Parameters(**destination.given("blendshapes", "vbridger", "eye_open"))
    return VtsLink(address[0], destination.port, parameters, reporter)


def _encoder(destination: Destination) -> Encoder:
    if destination.protocol == "vmc":
        return VmcEncoder(
            read_avatar(destination.options["avatar"]) if "avatar" in destination.options else TYPICAL,
            verbatim=frozenset(target for _, target in destination.triggers),
            **destination.given("names", "bones", "body", "skeleton", "eye_gain"),
        )
    if destination.protocol == "livelink":
        now = datetime.now()
        since_midnight = now - now.replace(hour=0, minute=0, second=0, microsecond=0)
        return LiveLinkEncoder(time_of_day=since_midnight.total_seconds(), **destination.given("subject"))
    return VrchatEncoder() if destination.protocol == "vrchat" else IFacialMocapEncoder()


def _resolved(destination: Destination) -> tuple[socket.AddressFamily, Any]:
    try:
        found = socket.getaddrinfo(destination.host, destination.port, type=socket.SOCK_DGRAM)
    except (OSError, UnicodeError):
        raise MienError(f"Cannot send to {destination}: no machine of that name was found.") from None
    # Receivers listen on IPv4, even where `localhost` is first an IPv6 address.
    family, *_, address = min(found, key=lambda entry: entry[0] != socket.AF_INET)
    return family, address
