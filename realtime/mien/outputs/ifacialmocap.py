"""iFacialMocap: one ASCII datagram a frame. The app's sides are a mirror image of the performer's."""

import re
import unicodedata
from functools import lru_cache

from mien.face.channels import CHANNEL_INDEX
from mien.face.state import GAZE_PITCH_RANGE, GAZE_YAW_RANGE, FaceState

PORT = 49983
_UNSIDED = ("jawLeft", "jawRight", "mouthLeft", "mouthRight")  # directions, which keep their whole names
_EYE_YAW, _EYE_PITCH = 30.0, 20.0  # degrees at a full eyeLook shape
_TREMBLE = 0.001  # degrees


class IFacialMocapEncoder:
    def encode(self, state: FaceState, frame: int) -> list[bytes]:
        wire, pose = state.mirrored(), state.pose
        shapes = [
            f"{spelling}-{round(100 * weight)}|"
            for name, weight in wire.channels.items()
            if (spelling := _spelt(name))
        ]
        # Receivers take a repeated frame for a lost face, so a face that holds still must not repeat.
        roll = pose.roll + (_TREMBLE if state.found and frame % 2 else 0.0)
        parts = [_numbers("head", -pose.pitch, pose.yaw, roll, pose.x, pose.y, pose.z)]
        for side in ("Right", "Left"):
            gaze = wire.eye_gaze(side)
            down, across = -gaze.pitch / GAZE_PITCH_RANGE * _EYE_PITCH, gaze.yaw / GAZE_YAW_RANGE * _EYE_YAW
            parts.append(_numbers(f"{side.lower()}Eye", down, across, 0.0))
        # The app's packets start with this field, and VRCFaceTracking drops whichever comes first.
        status = f"trackingStatus-{int(state.found)}|"
        return ["".join([status, *shapes, "=", *parts]).encode("ascii")]


@lru_cache(maxsize=1024)
def _spelt(name: str) -> str:
    if name not in CHANNEL_INDEX:
        return re.sub(r"\W+", "_", "".join(map(_in_ascii, name)), flags=re.ASCII).strip("_")
    return name if name in _UNSIDED else name.replace("Left", "_L").replace("Right", "_R")


def _in_ascii(letter: str) -> str:
    """A Latin letter without its accent, and any other letter as its code point."""
    base = unicodedata.normalize("NFD", letter)[0]
    return base if base.isascii() or not base.isalnum() else f"u{ord(letter):04x}"


def _numbers(label: str, *values: float) -> str:
    return f"{label}#{','.join(f'{value:z.4f}' for value in values)}|"
