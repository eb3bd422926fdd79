"""OSC's framing. Numbers are big-endian, and every part is a multiple of four bytes."""

import struct
from collections.abc import Iterable
from functools import lru_cache

MAX_DATAGRAM = 1400  # bytes: one Ethernet frame
_BUNDLE = b"#bundle\0" + struct.pack(">Q", 1)  # the time tag 1 means now


@lru_cache(maxsize=1024)
def message_start(address: str, tags: str, *texts: str) -> bytes:
    """Encode the part of a message that comes before its numbers. Each string ends in one to four zeros."""
    strings = (text.replace("\0", "").encode(errors="replace") for text in (address, f",{tags}", *texts))
    return b"".join(string + bytes(4 - len(string) % 4) for string in strings)


def blob(data: bytes) -> bytes:
    return struct.pack(">i", len(data)) + data + bytes(-len(data) % 4)


def bundled(messages: Iterable[bytes]) -> list[bytes]:
    """The messages in order, in as few datagrams as hold them."""
    bundles = [_BUNDLE]
    for message in messages:
        if len(bundles[-1]) + 4 + len(message) > MAX_DATAGRAM:
            bundles.append(_BUNDLE)
        bundles[-1] += struct.pack(">i", len(message)) + message
    return bundles
