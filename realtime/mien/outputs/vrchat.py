"""VRChat's own face and eye tracking: three OSC messages a frame. None carries the head's pose."""

import socket
import struct
from contextlib import suppress
from typing import Any

from mien.face.state import FaceState
from mien.outputs.osc import blob, message_start
from mien.outputs.status import Reporter
from mien.outputs.udp import Encoder, UdpLink

PORT = 9000
_REPORT = "/avatar/avatarfullfacetracking"  # true or false, sent whenever an avatar is put on
_OLDER = "choose VRCFaceTracking in place of VRChat"
_REMARKS = {
    None: (
        "VRChat never replies here. Only avatars made for its own face tracking move their mouths. For "
        f"an older one, {_OLDER}."
    ),
    True: "VRChat says that this avatar has its face tracking.",
    False: (
        "VRChat says that this avatar lacks its face tracking, so only the eyes move. To move the mouth, "
        f"{_OLDER}."
    ),
}
_MOST_REPLIES = 500  # read in one frame; VRChat also reports every change of an avatar's parameters
_KEY_COUNT = 102  # VRChat ignores a blob of any other size
# For each channel that has sides, the indices of the keys that its right side drives. The left side drives
# the key after each.
_SIDED = {
    "eyeBlink": (8,), "eyeSquint": (14,), "eyeWide": (16,), "browDown": (18, 20), "browOuterUp": (24,),
    "cheekSquint": (30,), "mouthUpperUp": (58, 60), "noseSneer": (62,), "mouthLowerDown": (64,),
    "mouthSmile": (70, 72), "mouthFrown": (74,), "mouthStretch": (76,), "mouthDimple": (78,),
    "mouthPress": (82,),
}  # fmt: skip
_KEYS: dict[str, tuple[int, ...]] = {
    **{f"{stem}Right": keys for stem, keys in _SIDED.items()},
    **{f"{stem}Left": tuple(key + 1 for key in keys) for stem, keys in _SIDED.items()},
    "eyeLookOutRight": (0,), "eyeLookInRight": (1,), "eyeLookUpRight": (2,), "eyeLookDownRight": (3,),
    "eyeLookOutLeft": (4,), "eyeLookInLeft": (5,), "eyeLookUpLeft": (6,), "eyeLookDownLeft": (7,),
    "browInnerUp": (22, 23), "cheekPuff": (32, 33),
    "jawOpen": (36,), "jawRight": (37,), "jawLeft": (38,), "jawForward": (39,), "mouthClose": (43,),
    "mouthRollUpper": (44, 45), "mouthRollLower": (46, 47),
    "mouthFunnel": (50, 51, 52, 53), "mouthPucker": (54, 55, 56, 57),
    "mouthRight": (66, 68), "mouthLeft": (67, 69),
    "mouthShrugUpper": (80,), "mouthShrugLower": (81,), "tongueOut": (86,),
}  # fmt: skip


class VrchatEncoder:
    def encode(self, state: FaceState, frame: int) -> list[bytes]:
        channels = state.channels
        weights = [0.0] * _KEY_COUNT
        for name, keys in _KEYS.items():
            for key in keys:
                weights[key] = channels[name]
        for key, side in zip(_KEYS["mouthRollUpper"], ("Right", "Left"), strict=True):
            weights[key] *= 1 - channels[f"mouthUpperUp{side}"]  # a raised lip cannot also be sucked in
        # One amount shuts both eyes, so a wink leaves them open.
        shut = min(channels["eyeBlinkLeft"], channels["eyeBlinkRight"])
        left, right = state.eye_gaze("Left"), state.eye_gaze("Right")
        down_and_right = -left.pitch, -left.yaw, -right.pitch, -right.yaw  # degrees
        return [
            message_start("/tracking/face/v1", "b") + blob(bytes(round(255 * weight) for weight in weights)),
            message_start("/tracking/eye/EyesClosedAmount", "f") + struct.pack(">f", shut),
            message_start("/tracking/eye/LeftRightPitchYaw", "ffff") + struct.pack(">4f", *down_and_right),
        ]


class VrchatLink(UdpLink):
    """The link to VRChat. Given a port for `replies`, it hears whether the avatar has face tracking.

    Only one program can hold that port, and others want it too, so it is taken only when asked for.
    """

    def __init__(
        self, family: int, address: Any, encoder: Encoder, reporter: Reporter, replies: int | None
    ) -> None:
        super().__init__(family, address, encoder, reporter)
        self._has_face_tracking: bool | None = None
        self._listener: socket.socket | None = None
        if replies:
            listener = socket.socket(family, socket.SOCK_DGRAM)
            listener.setblocking(False)
            is_local = address[0] in ("127.0.0.1", "::1")
            try:
                listener.bind((address[0] if is_local else "", replies))
                self._listener = listener
            except OSError:
                listener.close()
                reporter.warn_once(
                    f"another program holds port {replies}, so VRChat's replies are not heard."
                )

    def close(self) -> None:
        super().close()
        if self._listener:
            self._listener.close()

    def _remark(self) -> str:
        with suppress(OSError):  # nothing more has arrived
            for _ in range(_MOST_REPLIES if self._listener else 0):
                assert self._listener
                datagram = self._listener.recv(65536)
                for tag, answer in (("T", True), ("F", False)):
                    if message_start(_REPORT, tag) in datagram:
                        self._has_face_tracking = answer
        if self._has_face_tracking is False:
            self._reporter.warn_once(_REMARKS[False])
        return _REMARKS[self._has_face_tracking]
