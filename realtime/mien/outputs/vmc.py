"""VMC: OSC bundles of bones and expression weights.

Bones are in Unity's axes: left-handed, metres, +y up, +z forward, +x the avatar's right.
"""

import struct
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Literal

from mien.face.channels import CHANNEL_INDEX, CHANNELS
from mien.face.state import FaceState, Pose
from mien.gltf.presets import VRM0_NAMES, Presets, preset_named
from mien.gltf.rotations import quaternion_of
from mien.outputs.vmc_bones import TYPICAL_BONES, RestBone

PORT = 39539
MAX_DATAGRAM = 1400  # bytes: one Ethernet frame
_BUNDLE = b"#bundle\0" + struct.pack(">Q", 1)  # the time tag 1 means now
# VRM eye bones lie far behind large eyes and turn about 10 degrees at most, a third of a real eye's range.
_EYE_SHARE = 1 / 3


@dataclass(frozen=True, kw_only=True)
class VmcEncoder:
    """`names` picks one family, since an avatar with both would add them up."""

    names: Literal["arkit", "vrm0", "vrm1"] = "arkit"
    bones: Mapping[str, RestBone] = field(default_factory=lambda: TYPICAL_BONES)
    eye_gain: float = 1.0
    verbatim: frozenset[str] = frozenset()  # taught names to send as they are, even if they name a preset
    presets: Presets = field(default_factory=Presets, compare=False)

    def encode(self, state: FaceState, frame: int) -> list[bytes]:
        ready, calibrated, normal_mode = 1, 3, 0
        messages = [
            _start("/VMC/Ext/OK", "iiii") + struct.pack(">4i", ready, calibrated, normal_mode, state.found),
            _start("/VMC/Ext/T", "f") + struct.pack(">f", state.time),
            *self._bone_messages(state),
            *(
                _start("/VMC/Ext/Blend/Val", "sf", name) + struct.pack(">f", weight)
                for name, weight in self._weights(state).items()
            ),
            _start("/VMC/Ext/Blend/Apply", ""),
        ]
        bundles = [_BUNDLE]
        for message in messages:
            if len(bundles[-1]) + 4 + len(message) > MAX_DATAGRAM:
                bundles.append(_BUNDLE)
            bundles[-1] += struct.pack(">i", len(message)) + message
        return bundles

    def _weights(self, state: FaceState) -> dict[str, float]:
        """Zeros too: receivers keep the last weight of each name."""
        if self.names == "arkit":
            weights = {name[0].upper() + name[1:]: state.channels[name] for name in CHANNELS}
        else:
            weights = {self._spelt(name): weight for name, weight in self.presets.step(state).items()}
        for name, weight in state.channels.items():
            if name not in CHANNEL_INDEX:
                spelling = name if name in self.verbatim else self._spelt(name)
                weights[spelling] = max(weight, weights.get(spelling, 0.0))
        return weights

    def _spelt(self, name: str) -> str:
        preset = preset_named(name)
        if preset is None:
            return name
        return preset if self.names == "vrm1" else VRM0_NAMES[preset]

    def _bone_messages(self, state: FaceState) -> Iterator[bytes]:
        share = _EYE_SHARE * self.eye_gain
        turns = {"Head": state.pose}
        for side in ("Left", "Right"):
            gaze = state.eye_gaze(side)
            turns[f"{side}Eye"] = Pose(gaze.yaw * share, gaze.pitch * share)
        for name, rest in self.bones.items():
            x, y, z, w = quaternion_of(rest.parent.T @ turns[name].rotation() @ rest.parent @ rest.rotation)
            left, up, forward = rest.offset
            values = struct.pack(">7f", -left, up, forward, x, -y, -z, w)
            yield _start("/VMC/Ext/Bone/Pos", "sfffffff", name) + values


@lru_cache(maxsize=1024)
def _start(address: str, tags: str, *texts: str) -> bytes:
    """A message up to its numbers. Each string takes one to four zeros, to a multiple of four bytes."""
    strings = (text.replace("\0", "").encode(errors="replace") for text in (address, f",{tags}", *texts))
    return b"".join(string + bytes(4 - len(string) % 4) for string in strings)
