"""Parses a `--send` URL, without opening anything."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any
from urllib.parse import unquote, urlsplit

from mien.errors import MienError, did_you_mean
from mien.outputs import ifacialmocap, livelink, vmc, vrchat, vts
from mien.textfile import name_key

THIS_MACHINE = "127.0.0.1"
PORTS = {
    "vmc": vmc.PORT,
    "vts": vts.PORT,
    "vrchat": vrchat.PORT,
    "livelink": livelink.PORT,
    "ifacialmocap": ifacialmocap.PORT,
}
MAX_GAIN = 100.0
MAX_NAME = 100  # characters
_SWITCHES = {
    **dict.fromkeys(("", "1", "true", "yes", "on"), True),
    **dict.fromkeys(("0", "false", "no", "off"), False),
}


@dataclass(frozen=True)
class Destination:
    protocol: str
    host: str
    port: int
    options: Mapping[str, Any] = field(default_factory=dict)
    triggers: tuple[tuple[str, str], ...] = ()  # a channel, and the avatar's expression that it drives

    def __str__(self) -> str:
        host = f"[{self.host}]" if ":" in self.host else self.host
        return f"{self.protocol}://{host}:{self.port}"

    def given(self, *names: str) -> dict[str, Any]:
        """The values of the named options, leaving out those that the URL does not set."""
        return {name: value for name, value in self.options.items() if name in names}


def _switch(text: str) -> bool:
    if text.casefold() not in _SWITCHES:
        raise ValueError("on or off")
    return _SWITCHES[text.casefold()]


def _gain(text: str, most: float = MAX_GAIN) -> float:
    try:
        gain = float(text.replace(",", "."))
    except ValueError:
        gain = math.nan
    if not 0 <= gain <= most:
        raise ValueError(f"a number from 0 to {most:g}")
    return gain


def _port(text: str) -> int:
    if not (text.isdecimal() and 0 < int(text) < 65536):
        raise ValueError("a port from 1 to 65535")
    return int(text)


def _family(text: str) -> str:
    family = {"perfectsync": "arkit", "vrm": "vrm0"}.get(name_key(text), name_key(text))
    if family not in ("auto", "arkit", "vrm0", "vrm1"):
        raise ValueError("auto, arkit, vrm0 or vrm1")
    return family


def _name(text: str) -> str:
    if not 0 < len(text) <= MAX_NAME:
        raise ValueError(f"a name of 1 to {MAX_NAME} characters")
    return text


def _file(text: str) -> str:
    if not text:
        raise ValueError("the path of a file")
    return text


def _trigger(text: str) -> tuple[str, str]:
    channel, _, expression = (part.strip() for part in text.partition(":"))
    if not channel or not expression:
        raise ValueError("a taught expression, a colon and the avatar's expression, such as grr:Angry")
    return _name(channel), _name(expression)


_COMMON: dict[str, Callable[[str], Any]] = {"mirror": _switch, "head_gain": _gain, "trigger": _trigger}
_OPTIONS: dict[str, dict[str, Callable[[str], Any]]] = {
    "vmc": {
        **_COMMON,
        "names": _family,
        "bones": _switch,
        "body": _switch,
        "skeleton": _switch,
        "eye_gain": _gain,
        "avatar": _file,
    },
    "vts": {**_COMMON, "blendshapes": _switch, "vbridger": _switch, "eye_open": partial(_gain, most=1.0)},
    "vrchat": {"mirror": _switch, "replies": _port, "trigger": _trigger},
    "livelink": {**_COMMON, "subject": _name},
    "ifacialmocap": _COMMON,
}


def parse_destination(url: str) -> Destination:
    """Parse `protocol://host:port?option=value&...`, of which only the protocol is required."""
    try:
        return _parsed(url.strip())
    except ValueError as error:
        raise MienError(f"Cannot send to {url}: {error}") from None


def _parsed(url: str) -> Destination:
    place, _, query = url.partition("?")
    protocol, _, address = place.partition("://")
    protocol = protocol.casefold()
    if protocol not in PORTS:
        starts = ", ".join(f"{name}://" for name in PORTS)
        raise ValueError(f"start with one of {starts}.{did_you_mean(protocol, PORTS)}")
    try:
        parts = urlsplit(f"//{address}")
        port = PORTS[protocol] if parts.port is None else parts.port
    except ValueError:
        port = 0
    if not port or parts.path.strip("/") or parts.fragment or "@" in address:
        raise ValueError("the address must be host:port, with a port from 1 to 65535; options follow a `?`")
    host = parts.hostname or THIS_MACHINE
    if host.isdigit():  # a resolver would take it for a 32-bit address
        raise ValueError(f"a port follows a colon, as in {protocol}://:{host}")
    options = [_option(protocol, item) for item in query.split("&") if item]
    triggers = tuple(value for name, value in options if name == "trigger")
    return Destination(protocol, host, port, dict(pair for pair in options if pair[0] != "trigger"), triggers)


def _option(protocol: str, item: str) -> tuple[str, Any]:
    typed, _, text = (unquote(part).strip() for part in item.partition("="))
    known = _OPTIONS[protocol]
    for name, parse in known.items():
        if name_key(name) == name_key(typed):
            try:
                return name, parse(text)
            except ValueError as error:
                raise ValueError(f"{name} must be {error}, not {text!r}") from None
    raise ValueError(f"{protocol} has no option {typed!r}. It has {', '.join(known)}.")
