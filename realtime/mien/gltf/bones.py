"""Which nodes are the head, neck, eyes, jaw, spine and arms, and the pose in which an avatar is shown."""

import math
import re
from collections.abc import Mapping

import numpy as np

from mien.face.state import Pose
from mien.gltf.document import Document
from mien.gltf.rotations import rotation_between
from mien.gltf.scene import SceneGraph
from mien.physics.body import SPINE

# For each VRM bone, the names that rigs give it, without the side, numbers or the rig's own prefix.
_CENTRAL = {
    "head": ("head", "頭"),
    "neck": ("neck", "necktwist", "necklower", "首"),
    "jaw": ("jaw", "jawroot", "lowerjaw"),
}
_SIDED = {
    "Eye": ("eye", "faceeye", "eyeball", "facialeye", "目"),
    "Shoulder": ("shoulder", "clavicle", "collar", "肩"),
    "UpperArm": ("upperarm", "arm", "uparm", "shldr", "shldrbend", "腕"),
    "LowerArm": ("lowerarm", "forearm", "elbow", "forearmbend", "ひじ"),
}
_SPINE = ("spine", "waist", "abdomenlower", "abdomenupper", "chest", "chestlower", "upperchest", "上半身")
_SIDES = {"l": "left", "left": "left", "左": "left", "r": "right", "right": "right", "右": "right"}
_NOISE = {
    "adj", "b", "base", "bip", "bn", "bone", "c", "cc", "character", "def", "j", "jnt", "joint", "m",
    "mixamorig",
}  # fmt: skip
_WORDS = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|[左右]|[^\W\d_左右A-Za-z]+")
ROLES = (*_CENTRAL, *(side + part for part in _SIDED for side in ("left", "right")))
ARM_DROP_DEGREES = 72.0  # below the horizontal
_ARM_DROP = math.radians(ARM_DROP_DEGREES)


def _stem(name: str) -> tuple[list[str], str]:
    """Split a bone's name into the sides that it mentions and its remaining stem."""
    words = [word.casefold() for word in _WORDS.findall(re.split("[:|]", name)[-1])]
    stem = "".join(word for word in words if word not in _SIDES and word not in _NOISE)
    return [_SIDES[word] for word in words if word in _SIDES], stem


def role_of(name: str) -> str | None:
    """The VRM bone that a name such as `mixamorig:Head`, `J_Adj_L_FaceEye` or `upper_arm.R` means, if any."""
    sides, stem = _stem(name)
    for role, stems in (_SIDED if sides else _CENTRAL).items():
        if stem in stems:
            return sides[0] + role if sides else role
    return None


def bones_by_name(document: Document, scene: SceneGraph) -> dict[str, int]:
    """Find each bone's node by name: the first match from the root, among the joints if there is a skin."""
    joints = {joint for skin in document.items("skins") for joint in skin["joints"]}
    bones: dict[str, int] = {}
    for node in scene.order:
        if (not joints or node in joints) and (role := role_of(scene.name(node))):
            bones.setdefault(role, node)
    return bones


def face_forward(scene: SceneGraph, bones: Mapping[str, int], vrm_version: int | None) -> None:
    """Turn the avatar to face +z.

    VRM 0.x faces -z, and a file that is not a VRM is judged by its shoulders.
    """
    quarters = 2 if vrm_version == 0 else 0
    if vrm_version is None and "leftUpperArm" in bones and "rightUpperArm" in bones:
        x, _, z = scene.position(bones["leftUpperArm"]) - scene.position(bones["rightUpperArm"])
        quarters = round(math.atan2(z, x) / (math.pi / 2))
    if quarters:
        scene.turn(scene.wrap("Facing"), Pose(yaw=90 * quarters).rotation())


def lower_arms(scene: SceneGraph, bones: Mapping[str, int]) -> None:
    """Lower arms that are in a T-pose or an A-pose, so that they hang."""
    for side in ("left", "right"):
        upper, lower = bones.get(f"{side}UpperArm"), bones.get(f"{side}LowerArm")
        if upper is None or lower is None:
            continue
        arm = scene.position(lower) - scene.position(upper)
        if arm[0] and math.atan2(-arm[1], abs(arm[0])) < _ARM_DROP:
            hanging = np.array([math.copysign(math.cos(_ARM_DROP), arm[0]), -math.sin(_ARM_DROP), 0])
            scene.turn(upper, rotation_between(arm * (1, 1, 0), hanging))


def trunk(scene: SceneGraph, bones: Mapping[str, int], neck: int) -> dict[str, int]:
    """The spine below a neck, and the shoulders with their upper arms, by VRM's names."""
    line = list(scene.ancestors(neck))[::-1]
    stated = {bones[role] for role in SPINE if role in bones}
    spine = [node for node in line if node in stated or (not stated and _stem(scene.name(node))[1] in _SPINE)]
    found = dict(zip(SPINE, spine[:2] + spine[2:][-1:], strict=False))
    for side in ("left", "right"):
        if (arm := bones.get(f"{side}UpperArm")) is not None and arm not in line:
            for node in set(scene.ancestors(arm)).difference(line):
                if node == bones.get(f"{side}Shoulder"):
                    found |= {f"{side}Shoulder": node, f"{side}UpperArm": arm}
    return found
