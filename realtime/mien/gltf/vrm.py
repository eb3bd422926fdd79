"""VRM 0.x and 1.0, read into one form: bones, expressions and gaze."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from mien.face.state import GAZE_PITCH_RANGE, GAZE_YAW_RANGE, Gaze
from mien.gltf.colours import to_linear
from mien.gltf.document import Document, Json, extension, number, numbers
from mien.gltf.presets import preset_named

MAX_EXPRESSIONS = 2_000
OVERRIDE_GROUPS = ("Blink", "Mouth", "LookAt")
# A Material's fields, by their names in 1.0 and in 0.x.
_COLOURS = {"color": "colour"} | {
    f"{name}Color": name for name in ("emission", "shade", "rim", "matcap", "outline")
}
_UNITY_COLOURS = {f"_{name[0].upper()}{name[1:]}": setting for name, setting in _COLOURS.items()}
_RANGE_MAPS = ("HorizontalInner", "HorizontalOuter", "VerticalDown", "VerticalUp")


@dataclass(frozen=True, eq=False)
class MaterialBind:
    """An expression's change to a material: at full weight, the Material's field `setting` is `value`."""

    material: int
    setting: str
    value: NDArray[np.float64]


@dataclass(frozen=True)
class VrmExpression:
    name: str
    preset: str | None
    morphs: list[tuple[int, int, float]]  # node, morph target, weight from 0 to 1
    materials: list[MaterialBind]
    binary: bool
    overrides: Mapping[str, str] = field(default_factory=dict)  # by group, as stated: block, blend, none

    @property
    def is_switch(self) -> bool:
        """Whether the expression must be fully on or off.

        That is so if it is binary, or if it blocks a group such as the blinks or the mouth, since even a
        trace of it would then stop that group altogether.
        """
        return self.binary or "block" in self.overrides.values()


@dataclass(frozen=True)
class LookAt:
    """How gaze turns the eyes. `ranges` has (degrees in, value out) for inner, outer, down and up."""

    ranges: tuple[tuple[float, float], ...]
    by_expression: bool = False

    def mapped(self, gaze: Gaze, side: str) -> Gaze:
        """One eye's turn: degrees for a bone, or weights for the look expressions."""
        inner, outer, down, up = self.ranges
        across = outer if self.by_expression or (gaze.yaw > 0) == (side == "Left") else inner
        vertical = up if gaze.pitch > 0 else down
        return Gaze(
            _mapped(gaze.yaw, GAZE_YAW_RANGE, *across), _mapped(gaze.pitch, GAZE_PITCH_RANGE, *vertical)
        )


def _mapped(angle: float, reach: float, limit: float, scale: float) -> float:
    """Apply a range map to a gaze angle.

    Most models need 90 degrees for a full look. No eye turns so far, so the eye's own `reach` counts as full.
    """
    return scale * min(1.0, max(-1.0, angle / max(1e-6, min(limit, reach))))


@dataclass(frozen=True)
class Vrm:
    version: int
    bones: Mapping[str, int]
    expressions: list[VrmExpression]
    look_at: LookAt


def read_vrm(document: Document) -> Vrm | None:
    if root := extension(document.tree, "VRMC_vrm"):
        vrm = _version_1(root)
    elif root := extension(document.tree, "VRM"):
        vrm = _version_0(document, root)
    else:
        return None
    document.check_count(len(vrm.expressions), MAX_EXPRESSIONS, "expressions")
    for node in vrm.bones.values():
        document.item("nodes", node)
    return vrm


def first_person_nodes(document: Document) -> set[int]:
    """The nodes whose meshes are meant only for a camera in the avatar's own head."""

    def marked(name: str, flag: str, target: str) -> set[int]:
        notes = (extension(document.tree, name).get("firstPerson") or {}).get("meshAnnotations") or []
        return {note.get(target, -1) for note in notes if str(note.get(flag)).casefold() == "firstpersononly"}

    meshes = marked("VRM", "firstPersonFlag", "mesh")
    owners = {node for node, entry in enumerate(document.items("nodes")) if entry.get("mesh") in meshes}
    return owners | marked("VRMC_vrm", "type", "node")


def _version_1(root: Json) -> Vrm:
    bones = (root.get("humanoid") or {}).get("humanBones") or {}
    listed = root.get("expressions") or {}
    expressions = [
        _expression_1(name, preset_named(name) if kind == "preset" else None, entry)
        for kind in ("preset", "custom")
        for name, entry in (listed.get(kind) or {}).items()
    ]
    look = root.get("lookAt") or {}
    by_expression = look.get("type") == "expression"
    ranges = tuple(
        (number(entry, "inputMaxValue", 90), number(entry, "outputScale", 1 if by_expression else 10))
        for entry in (look.get(f"rangeMap{name}") or {} for name in _RANGE_MAPS)
    )
    return Vrm(
        1, {name: bone["node"] for name, bone in bones.items()}, expressions, LookAt(ranges, by_expression)
    )


def _expression_1(name: str, preset: str | None, entry: Json) -> VrmExpression:
    morphs = [
        (int(bind["node"]), int(bind["index"]), number(bind, "weight", 1))
        for bind in entry.get("morphTargetBinds") or []
    ]
    materials = [
        MaterialBind(
            int(bind["material"]),
            "placement",
            np.r_[numbers(bind, "offset", (0, 0)), numbers(bind, "scale", (1, 1))],
        )
        for bind in entry.get("textureTransformBinds") or []
    ]
    for bind in entry.get("materialColorBinds") or []:
        material, value = int(bind["material"]), numbers(bind, "targetValue", (0, 0, 0, 1))
        if setting := _COLOURS.get(bind["type"]):
            materials.append(MaterialBind(material, setting, value if setting == "colour" else value[:3]))
    overrides = {
        group: rule
        for group in OVERRIDE_GROUPS
        if (rule := entry.get(f"override{group}")) in ("block", "blend", "none")
    }
    return VrmExpression(name, preset, morphs, materials, bool(entry.get("isBinary")), overrides)


def _version_0(document: Document, root: Json) -> Vrm:
    listed = (root.get("humanoid") or {}).get("humanBones") or []
    bones = {bone["bone"]: bone["node"] for bone in listed if bone.get("node", -1) != -1 and "bone" in bone}
    groups = (root.get("blendShapeMaster") or {}).get("blendShapeGroups") or []
    look = root.get("firstPerson") or {}
    by_expression = look.get("lookAtTypeName") == "BlendShape"
    ranges = tuple(
        (number(entry, "xRange", 90), number(entry, "yRange", 1 if by_expression else 10))
        for entry in (look.get(f"lookAt{name}") or {} for name in _RANGE_MAPS)
    )
    return Vrm(0, bones, [_expression_0(document, group) for group in groups], LookAt(ranges, by_expression))


def _expression_0(document: Document, group: Json) -> VrmExpression:
    """Read a VRM 0.x expression.

    Its morph binds refer to meshes, with weights up to 100. Its material binds refer to materials by name,
    with Unity's values.
    """
    morphs = [
        (node, int(bind["index"]), number(bind, "weight", 100) / 100)
        for bind in group.get("binds") or []
        for node, entry in enumerate(document.items("nodes"))
        if entry.get("mesh") == bind["mesh"]
    ]
    materials = [
        MaterialBind(index, *change)
        for bind in group.get("materialValues") or []
        if (change := _unity_change(bind))
        for index, entry in enumerate(document.items("materials"))
        if entry.get("name") == bind.get("materialName")
    ]
    name = str(group.get("name") or group.get("presetName") or "")
    preset = preset_named(group.get("presetName") or "") or preset_named(name)
    return VrmExpression(name, preset, morphs, materials, bool(group.get("isBinary")))


def _unity_change(bind: Json) -> tuple[str, NDArray[np.float64]] | None:
    if (name := bind.get("propertyName")) not in (*_UNITY_COLOURS, "_MainTex_ST"):
        return None
    value = numbers(bind, "targetValue", (1, 1, 1, 1))
    if name == "_MainTex_ST":
        across, down, u, v = value
        return "placement", np.array([u, 1 - v - down, across, down])  # Unity's v runs upward
    return _UNITY_COLOURS[name], to_linear(value if name == "_Color" else value[:3])
