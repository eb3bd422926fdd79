"""Which nodes are the head, neck, eyes, jaw and arms, and the pose in which an avatar is shown."""

import math
import re
from collections.abc import Mapping

import numpy as np

from mien.face.state import Pose
from mien.gltf.document import Document, extension
from mien.gltf.rotations import rotation_between
from mien.gltf.scene import Scene

# By VRM's name for the bone: what rigs call it, without side, numbers or the rig's own prefix.
_CENTRAL = {
    "head": ("head", "頭"),
    "neck": ("neck", "necktwist", "necklower", "首"),
    "jaw": ("jaw", "jawroot", "lowerjaw"),
}
_SIDED = {
    "Eye": ("eye", "faceeye", "eyeball", "facialeye", "目"),
    "UpperArm": ("upperarm", "arm", "uparm", "shldr", "shldrbend", "腕"),
    "LowerArm": ("lowerarm", "forearm", "elbow", "forearmbend", "ひじ"),
}
_SIDES = {"l": "left", "left": "left", "左": "left", "r": "right", "right": "right", "右": "right"}
_NOISE = {
    "adj", "b", "base", "bip", "bn", "bone", "c", "cc", "character", "def", "j", "jnt", "joint", "m",
    "mixamorig",
}  # fmt: skip
_WORDS = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|[左右]|[^\W\d_左右A-Za-z]+")
ROLES = (*_CENTRAL, *(side + part for part in _SIDED for side in ("left", "right")))
_ARM_DROP = math.radians(72)  # below the horizontal


def role_of(name: str) -> str | None:
    """The bone that `mixamorig:Head`, `J_Adj_L_FaceEye` or `upper_arm.R` is, if any."""
    words = [word.casefold() for word in _WORDS.findall(re.split("[:|]", name)[-1])]
    sides = [_SIDES[word] for word in words if word in _SIDES]
    stem = "".join(word for word in words if word not in _SIDES and word not in _NOISE)
    for role, stems in (_SIDED if sides else _CENTRAL).items():
        if stem in stems:
            return sides[0] + role if sides else role
    return None


def bones_by_name(document: Document, scene: Scene) -> dict[str, int]:
    """The first match from the root, among the joints if there is a skin."""
    joints = {joint for skin in document.items("skins") for joint in skin["joints"]}
    bones: dict[str, int] = {}
    for node in scene.order:
        if (not joints or node in joints) and (role := role_of(scene.name(node))):
            bones.setdefault(role, node)
    return bones


def face_forward(scene: Scene, bones: Mapping[str, int], vrm_version: int | None) -> None:
    """Turn the avatar to face +z. VRM 0.x faces -z; for other files the shoulders tell."""
    quarters = 2 if vrm_version == 0 else 0
    if vrm_version is None and "leftUpperArm" in bones and "rightUpperArm" in bones:
        x, _, z = scene.position(bones["leftUpperArm"]) - scene.position(bones["rightUpperArm"])
        quarters = round(math.atan2(z, x) / (math.pi / 2))
    if quarters:
        scene.turn(scene.wrap("Facing"), Pose(yaw=90 * quarters).rotation())


def lower_arms(scene: Scene, bones: Mapping[str, int]) -> None:
    """Let arms in a T or an A hang."""
    for side in ("left", "right"):
        upper, lower = bones.get(f"{side}UpperArm"), bones.get(f"{side}LowerArm")
        if upper is None or lower is None:
            continue
        arm = scene.position(lower) - scene.position(upper)
        if arm[0] and math.atan2(-arm[1], abs(arm[0])) < _ARM_DROP:
            hanging = np.array([math.copysign(math.cos(_ARM_DROP), arm[0]), -math.sin(_ARM_DROP), 0])
            turn = rotation_between(arm * (1, 1, 0), hanging)
            for node in (upper, *_followers(scene, upper)):
                scene.turn(node, turn)


def _followers(scene: Scene, upper: int) -> list[int]:
    """VRM 1.0 hangs sleeves beside the arm, on nodes that copy its turn or aim at its elbow."""
    arm = scene.subtree(upper)
    followers: list[int] = []
    for node in scene.order:
        rule = extension(scene.nodes[node], "VRMC_node_constraint").get("constraint") or {}
        copies, aims_at = (rule.get(kind, {}).get("source") for kind in ("rotation", "aim"))
        if (copies == upper or aims_at in arm[1:]) and node not in scene.subtree(upper, *followers):
            followers.append(node)
    return followers
