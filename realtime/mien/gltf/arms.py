"""Poses for arms that already hang: each bone's turn, in the scene's axes, by VRM's names."""

from functools import cache

from mien.face.state import Pose
from mien.gltf.rotations import Matrix

# Degrees: the upper arm's swing away from the body, the elbow's bend, and each finger joint's curl.
_POSES = {"relaxed": (-4.0, 22.0, 16.0), "straight": (0.0, 0.0, 0.0), "wide": (18.0, 16.0, 12.0)}
# The upper arm swings back by this share of the elbow's bend, so that the hand stays beside the hip.
_UPPER_ARM_BACK = 0.3
_FINGERS = {"Index": 0.7, "Middle": 1.0, "Ring": 1.2, "Little": 1.4}  # factors on the pose's curl


@cache
def arm_turns(pose: str) -> dict[str, Matrix]:
    swing, bend, curl = _POSES[pose]
    turns = {}
    for side, outward in (("left", 1), ("right", -1)):
        turns[f"{side}UpperArm"] = Pose(pitch=-_UPPER_ARM_BACK * bend, roll=outward * swing).rotation()
        turns[f"{side}LowerArm"] = Pose(pitch=bend).rotation()
        for finger, share in _FINGERS.items():
            for joint in ("Proximal", "Intermediate", "Distal"):
                turns[f"{side}{finger}{joint}"] = Pose(roll=-outward * share * curl).rotation()
    return turns
