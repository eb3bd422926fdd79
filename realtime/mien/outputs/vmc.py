"""VMC: OSC bundles of bones and expression weights.

Bones are in Unity's axes: left-handed, metres, +y up, +z forward, +x the avatar's right.
"""

import struct
from collections.abc import Iterable, Iterator, Mapping
from typing import Literal

from mien.face.channels import CHANNEL_INDEX, CHANNELS
from mien.face.state import FaceState, Pose
from mien.gltf.bones import ARM_DROP_DEGREES
from mien.gltf.emotions import EMOTIONS, Strengths
from mien.gltf.presets import PRESET_CHANNELS, VRM0_NAMES, Presets, preset_named
from mien.gltf.rotations import Matrix, quaternion_of
from mien.outputs.osc import bundled, message_start
from mien.outputs.vmc_avatar import RemoteAvatar
from mien.physics.body import SPINE, Body

PORT = 39539
# VRM eye bones lie far behind large eyes and turn about 10 degrees at most, a third of a real eye's range.
_EYE_SHARE = 1 / 3
# The channels that blinks, vowels and looks stand in for. The vowels allow for mouthClose already.
_IN_PRESETS = {name for preset in VRM0_NAMES if preset not in EMOTIONS for name in PRESET_CHANNELS[preset]}
_IN_PRESETS.add("mouthClose")


class VmcEncoder:
    """Encodes states as VMC bundles.

    `names` picks the family of expression names. Names in `verbatim` are sent unchanged, even if they name a
    preset.

    `skeleton` adds the bones that stay still, for receivers that put an unsent bone at zero.
    """

    def __init__(
        self,
        avatar: RemoteAvatar,
        *,
        names: Literal["auto", "arkit", "vrm0", "vrm1"] = "arkit",
        bones: bool = True,
        body: bool = True,
        skeleton: bool = False,
        eye_gain: float = 1.0,
        verbatim: frozenset[str] = frozenset(),
    ) -> None:
        self._names = "arkit" if names == "auto" and avatar.perfect_sync else names
        self.strengths = Strengths()
        self._presets = Presets(avatar.presets if names == "auto" else VRM0_NAMES, avatar.binary)
        self._standing = _standing(avatar.bones) if skeleton else {}
        self._bones = avatar.bones if bones else {}
        self._body = Body() if bones and body else None
        self._eye_gain, self._verbatim = eye_gain, verbatim

    def encode(self, state: FaceState, frame: int) -> list[bytes]:
        ready, calibrated, normal_mode = 1, 3, 0
        status = struct.pack(">4i", ready, calibrated, normal_mode, state.found)
        return bundled(
            [
                message_start("/VMC/Ext/OK", "iiii") + status,
                message_start("/VMC/Ext/T", "f") + struct.pack(">f", state.time),
                *self._bone_messages(state),
                *(
                    message_start("/VMC/Ext/Blend/Val", "sf", name) + struct.pack(">f", weight)
                    for name, weight in self._weights(state).items()
                ),
                message_start("/VMC/Ext/Blend/Apply", ""),
            ]
        )

    def _weights(self, state: FaceState) -> dict[str, float]:
        """Every expression's weight.

        Zeros are included, since receivers keep the last weight of each name.
        """
        presets = {} if self._names == "arkit" else self._presets.step(state, self.strengths)
        weights = {self._spelt(name): weight for name, weight in presets.items()}
        if self._names in ("arkit", "auto"):
            channels = _left_over(state.channels, presets) if presets else state.channels
            weights |= {_capital(name): channels[name] for name in CHANNELS}
        for name, weight in state.channels.items():
            if name not in CHANNEL_INDEX:
                spelling = name if name in self._verbatim else self._spelt(name)
                weights[spelling] = max(weight, weights.get(spelling, 0.0))
        return weights

    def _spelt(self, name: str) -> str:
        preset = preset_named(name)
        if preset is None:
            return name
        return preset if self._names == "vrm1" else VRM0_NAMES[preset]

    def _turns(self, state: FaceState) -> dict[str, Matrix]:
        """Each bone's turn from rest on its parent, in the avatar's axes."""
        turns = {}
        if self._body:
            turns = self._body.step(state).turns(Pose(), [name for name in SPINE if name in self._bones])
            # The neck undoes the body's lean, so that the head bone carries the head's whole turn for a
            # receiver that applies only that bone.
            turns["neck"] = turns["head"]
        turns["head"] = state.pose.rotation()
        if "neck" in turns and "neck" not in self._bones:
            turns["head"] = turns["neck"] @ turns["head"]
        share = _EYE_SHARE * self._eye_gain
        for side in ("Left", "Right"):
            gaze = state.eye_gaze(side)
            turns[f"{side.lower()}Eye"] = Pose(gaze.yaw * share, gaze.pitch * share).rotation()
        return turns

    def _bone_messages(self, state: FaceState) -> Iterator[bytes]:
        for name, turn in (self._standing | self._turns(state)).items():
            if rest := self._bones.get(name):
                x, y, z, w = quaternion_of(rest.parent.T @ turn @ rest.parent @ rest.rotation)
                left, up, forward = rest.offset
                values = struct.pack(">7f", -left, up, forward, x, -y, -z, w)
                yield message_start("/VMC/Ext/Bone/Pos", "sfffffff", _capital(name)) + values


def _standing(bones: Iterable[str]) -> dict[str, Matrix]:
    """Every bone at rest, but for the arms, which hang."""
    rolls = {"leftUpperArm": -ARM_DROP_DEGREES, "rightUpperArm": ARM_DROP_DEGREES}
    return {name: Pose(roll=rolls.get(name, 0.0)).rotation() for name in bones}


def _left_over(channels: Mapping[str, float], presets: Mapping[str, float]) -> dict[str, float]:
    """The channels less what the presets show, since the two add up on an avatar that has both."""
    shares = dict.fromkeys(CHANNELS, 1.0) | dict.fromkeys(_IN_PRESETS, 0.0)
    for emotion in EMOTIONS:
        for name in PRESET_CHANNELS[emotion]:
            shares[name] -= presets[emotion]
    return {name: channels[name] * max(0.0, share) for name, share in shares.items()}


def _capital(name: str) -> str:
    return name[0].upper() + name[1:]
