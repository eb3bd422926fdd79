"""What VMC needs to know of the receiver's avatar: typical values, or those of its VRM file."""

from collections.abc import Container, Mapping
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from mien.errors import file_error
from mien.face.channels import channel_named
from mien.gltf.humanoid import SKELETON, USUAL_BONES
from mien.gltf.presets import VRM0_NAMES
from mien.gltf.rotations import Matrix


@dataclass(frozen=True, eq=False)
class RestBone:
    """A bone at rest, in right-handed axes with +x the avatar's left."""

    offset: tuple[float, ...]  # metres, in its parent's frame
    rotation: Matrix = field(default_factory=lambda: np.eye(3))  # in its parent's frame
    parent: Matrix = field(default_factory=lambda: np.eye(3))  # the parent's rotation in the avatar's frame


@dataclass(frozen=True)
class RemoteAvatar:
    bones: Mapping[str, RestBone]  # by VRM's names
    presets: Container[str]
    perfect_sync: bool  # whether the avatar is known to have perfect sync (ARKit's shapes)
    binary: Container[str] = ()  # the presets that are only on or off


# Typical offsets are needed because receivers apply positions: a zero would sink the head into the neck.
TYPICAL = RemoteAvatar(
    {
        **{name: RestBone(offset) for name, (_, offset) in SKELETON.items() if name in USUAL_BONES},
        "spine": RestBone((0.0, 0.055, 0.01)),
        "chest": RestBone((0.0, 0.115, 0.0)),
        "neck": RestBone((0.0, 0.13, -0.03)),
        "head": RestBone((0.0, 0.075, 0.01)),
        "leftEye": RestBone((0.016, 0.06, 0.022)),
        "rightEye": RestBone((-0.016, 0.06, 0.022)),
    },
    VRM0_NAMES,
    perfect_sync=False,
)


def read_avatar(path: str) -> RemoteAvatar:
    from mien.gltf.document import numbers, read_document
    from mien.gltf.faults import interpreting
    from mien.gltf.scene import SceneGraph
    from mien.gltf.vrm import read_vrm

    document = read_document(Path(path).expanduser())
    with interpreting(path):
        if (vrm := read_vrm(document)) is None:
            raise file_error(path, "is not a VRM file, so it names no bones for VMC")
        scene = SceneGraph(document)
        facing = np.diag([-1.0, 1.0, -1.0] if vrm.version == 0 else [1.0, 1.0, 1.0])
        bones = {}
        for name, node in vrm.bones.items():
            bones[name] = RestBone(
                tuple(facing @ numbers(scene.decomposed(node), "translation", (0, 0, 0))),
                facing @ scene.rotation(node) @ facing,
                facing @ scene.parent_axes(node) @ facing,
            )
    working = [expression for expression in vrm.expressions if expression.morphs or expression.materials]
    channels = {channel_named(expression.name) for expression in working if not expression.preset}
    return RemoteAvatar(
        bones,
        {expression.preset for expression in working if expression.preset},
        perfect_sync={"jawOpen", "eyeBlinkLeft", "eyeBlinkRight"} <= channels,
        binary={expression.preset for expression in working if expression.preset and expression.is_switch},
    )
