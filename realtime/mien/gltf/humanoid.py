"""A plain figure in a T-pose, for formats that need a whole skeleton. +x is its left, +y up, +z forward."""

# Each bone that VRM requires or that Mien turns: its parent, and its offset from that parent in metres.
SKELETON: dict[str, tuple[str, tuple[float, float, float]]] = {
    "hips": ("", (0, 0.9, 0)),
    "spine": ("hips", (0, 0.08, 0)),
    "chest": ("spine", (0, 0.14, 0)),
    "upperChest": ("chest", (0, 0.11, 0)),
    "neck": ("upperChest", (0, 0.11, 0)),
    "head": ("neck", (0, 0.08, 0)),
}
for _side, _x in (("left", 1), ("right", -1)):
    SKELETON |= {
        f"{_side}Shoulder": ("upperChest", (0.03 * _x, 0.07, 0)),
        f"{_side}UpperArm": (f"{_side}Shoulder", (0.09 * _x, 0, 0)),
        f"{_side}LowerArm": (f"{_side}UpperArm", (0.24 * _x, 0, 0)),
        f"{_side}Hand": (f"{_side}LowerArm", (0.22 * _x, 0, 0)),
        f"{_side}UpperLeg": ("hips", (0.08 * _x, -0.04, 0)),
        f"{_side}LowerLeg": (f"{_side}UpperLeg", (0, -0.38, 0)),
        f"{_side}Foot": (f"{_side}LowerLeg", (0, -0.4, 0)),
    }
USUAL_BONES = frozenset(SKELETON) - {"upperChest"}
"""The bones that nearly every VRM has."""
