"""The rest pose of the bones that VMC carries: a typical one, or that of the receiver's own VRM file."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from mien.errors import file_error
from mien.gltf.rotations import Matrix, rotation_of


@dataclass(frozen=True, eq=False)
class RestBone:
    """A bone at rest, in right-handed axes with +x the avatar's left."""

    offset: tuple[float, ...]  # metres, in its parent's frame
    rotation: Matrix = field(default_factory=lambda: np.eye(3))  # in its parent's frame
    parent: Matrix = field(default_factory=lambda: np.eye(3))  # the parent's rotation in the avatar's frame


# Receivers apply positions, so a zero would sink the head into the neck.
TYPICAL_BONES: Mapping[str, RestBone] = {
    "Head": RestBone((0.0, 0.075, 0.01)),
    "LeftEye": RestBone((0.016, 0.06, 0.022)),
    "RightEye": RestBone((-0.016, 0.06, 0.022)),
}


def rest_bones(path: str) -> dict[str, RestBone]:
    """Those of the three bones that a VRM file has."""
    from mien.gltf.document import interpreting, numbers, read_document
    from mien.gltf.scene import Scene
    from mien.gltf.vrm import read_vrm

    document = read_document(Path(path).expanduser())
    with interpreting(path):
        if (vrm := read_vrm(document)) is None:
            raise file_error(path, "is not a VRM file, so it names no bones for VMC")
        scene = Scene(document)
        facing = np.diag([-1.0, 1.0, -1.0] if vrm.version == 0 else [1.0, 1.0, 1.0])
        bones = {}
        for name in TYPICAL_BONES:
            if (node := vrm.bones.get(name[0].lower() + name[1:])) is not None:
                entry = scene.decomposed(node)
                bones[name] = RestBone(
                    tuple(facing @ numbers(entry, "translation", (0, 0, 0))),
                    facing @ rotation_of(numbers(entry, "rotation", (0, 0, 0, 1))) @ facing,
                    facing @ scene.parent_axes(node) @ facing,
                )
    return bones
