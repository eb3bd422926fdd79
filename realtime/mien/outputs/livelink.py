"""Live Link Face: one big-endian datagram a frame, with 52 shapes and nine angles in radians."""

import math
import struct
import uuid
from dataclasses import dataclass
from functools import cached_property

from mien.face.channels import CHANNELS
from mien.face.state import FaceState

PORT = 11111
_VERSION = 6
_RATE = 60  # of the timecode, whatever the camera's
_DAY = 24 * 60 * 60


def livelink_values(state: FaceState) -> list[float]:
    """The 52 shapes, then yaw, pitch and roll of the head, the left eye and the right eye."""
    degrees = [state.pose.yaw, state.pose.pitch, state.pose.roll]
    for side in ("Left", "Right"):
        gaze = state.eye_gaze(side)
        degrees += [-gaze.yaw, -gaze.pitch, 0.0]  # unlike the head: positive is right, and down
    return [*(state.channels[name] for name in CHANNELS), *map(math.radians, degrees)]


@dataclass(frozen=True, kw_only=True)
class LiveLinkEncoder:
    subject: str = "Mien"  # some Blender add-ons drop packets with a name of over six bytes
    time_of_day: float = 0.0  # seconds since midnight at time 0

    def encode(self, state: FaceState, frame: int) -> list[bytes]:
        fraction, whole = math.modf((self.time_of_day + state.time) % _DAY * _RATE)
        values = livelink_values(state)
        return [self._header + struct.pack(">ifiiB61f", int(whole), fraction, _RATE, 1, len(values), *values)]

    @cached_property
    def _header(self) -> bytes:
        # Decoders assume a device id of 36 characters. Ours is the same on each run, so that Unreal keeps the
        # source.
        subject = self.subject.encode(errors="replace")
        device = str(uuid.uuid5(uuid.NAMESPACE_OID, f"mien/{subject.hex()}")).upper().encode()
        return bytes([_VERSION]) + b"".join(struct.pack(">i", len(text)) + text for text in (device, subject))
