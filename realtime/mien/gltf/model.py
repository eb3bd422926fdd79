"""A user's avatar, ready to be drawn or exported: it faces +z with its arms down, and follows a FaceState."""

import logging
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from mien.errors import did_you_mean
from mien.face.channels import CHANNELS
from mien.face.state import GAZE_PITCH_RANGE, GAZE_YAW_RANGE, FaceState, Pose
from mien.files import PathLike
from mien.gltf.abilities import describe
from mien.gltf.arms import arm_turns
from mien.gltf.bones import ROLES, bones_by_name, face_forward, lower_arms, trunk
from mien.gltf.constraints import apply_constraints, read_constraints
from mien.gltf.document import Document, read_document
from mien.gltf.faults import interpreting
from mien.gltf.geometry import read_geometry, read_slots
from mien.gltf.materials import Material, read_material
from mien.gltf.names import as_meant
from mien.gltf.rotations import Matrix
from mien.gltf.scene import SceneGraph
from mien.gltf.shape_map import MapRow, read_shape_map
from mien.gltf.shapes import Shapes
from mien.gltf.spring_bones import Joint, read_joints
from mien.gltf.vrm import LookAt, Vrm, read_vrm
from mien.physics.body import Posture
from mien.textfile import name_key

_log = logging.getLogger(__name__)
MOVING = ("neck", "head", "leftEye", "rightEye", "jaw")  # parents first
_JAW_DEGREES = 16.0
_HUMAN_EYES = LookAt(((90, 0.8 * GAZE_YAW_RANGE),) * 2 + ((90, 0.7 * GAZE_PITCH_RANGE),) * 2)
_ANIME_EYES = LookAt(((90, 8), (90, 12), (90, 10), (90, 10)))  # their bones lie far behind the iris
_PAINTED_RELIEF = 0.55  # enough shading to set the chin off from the neck without outlines
_ROLE_KEYS = {name_key(role): role for role in ROLES}


class Model:
    """A loaded avatar, with its scene, geometry, materials, shapes and bones.

    Three mappings give nodes by bone name. `bones` has the MOVING bones that the face turns, `trunk` has
    those that a Posture turns, and `arms` has those that an arm pose turns.
    """

    def __init__(self, document: Document, rows: Sequence[MapRow] = ()) -> None:
        self.document = document
        self.scene = scene = SceneGraph(document)
        self.vrm = vrm = read_vrm(document)
        self.materials = {
            index: read_material(document, index)
            for index in (None, *range(len(document.items("materials"))))
        }
        chosen = {
            _ROLE_KEYS[key]: self._node(row) for row in rows if (key := name_key(row.source)) in _ROLE_KEYS
        }
        bones = {**(_vrm_bones(vrm, scene) if vrm else bones_by_name(document, scene)), **chosen}
        face_forward(scene, bones, vrm.version if vrm else None)
        constraints = read_constraints(document, scene)
        lower_arms(scene, bones)
        apply_constraints(scene, constraints)
        self.slots = read_slots(document, scene)
        self.geometry = read_geometry(document, scene, self.slots, self.materials)

        self.has_head = "head" in bones and self._is_head(
            bones["head"], certain=bool(vrm) or "head" in chosen
        )
        self.bones = self._attached(bones if self.has_head else {**bones, "head": self._pivot()})
        shape_rows = [row for row in rows if name_key(row.source) not in _ROLE_KEYS]
        self.shapes = Shapes(self.slots, self.geometry, vrm, shape_rows, "leftEye" in self.bones)
        self._look_at = vrm.look_at if vrm else _HUMAN_EYES
        if not vrm and self.shapes.has_morph("Fcl_EYE_Close"):
            # This is a VRoid model without its VRM settings. Its shading is painted into its textures.
            self._look_at = _ANIME_EYES
            self.materials = {
                index: replace(item, relief=min(item.relief, _PAINTED_RELIEF))
                for index, item in self.materials.items()
            }
        for side in ("Left", "Right"):
            if self._look_at.by_expression or self._shapes_turn_eye(side):
                self.bones.pop(f"{side.lower()}Eye", None)
        if "jawOpen" in self.shapes.covered and "jaw" not in chosen:
            self.bones.pop("jaw", None)
        self.trunk = trunk(scene, bones, self.bones.get("neck", self.bones["head"]))
        self.arms = {role: bones[role] for role in arm_turns("straight") if role in bones}
        carriers = self._carriers([item.source for item in constraints])
        self.constraints = [item for item in constraints if item.node in carriers]
        self.joints: list[Joint] = []
        if vrm:
            taken = {*self.bones.values(), *self.trunk.values(), *scene.ancestors(self.bones["head"])}
            self.joints = [joint for joint in read_joints(document, scene, taken) if joint.node in carriers]

    @property
    def unmatched(self) -> list[str]:
        """The channels that move nothing."""
        by_bone = {"jawOpen"} if "jaw" in self.bones else set()
        for side in ("Left", "Right"):
            if f"{side.lower()}Eye" in self.bones:
                by_bone.update(f"eyeLook{way}{side}" for way in ("Up", "Down", "In", "Out"))
        return [name for name in CHANNELS if name not in self.shapes.covered | by_bone]

    @property
    def abilities(self) -> str:
        """What works on it, such as `blinks, gaze, vowels, four emotions`."""
        return describe(self.shapes.signals, self.bones, springs=bool(self.joints))

    def turns(self, state: FaceState, posture: Posture | None = None) -> dict[str, Matrix]:
        """Each bone's own turn from rest, in the scene's axes.

        The trunk is included only with a `posture`.
        """
        roles = [*self.bones, *(self.trunk if posture else ())]
        turns = (posture or Posture()).turns(state.pose, roles)
        turns["jaw"] = Pose(pitch=-_JAW_DEGREES * state.channels["jawOpen"]).rotation()
        for side in ("Left", "Right"):
            look = self._look_at.mapped(state.gaze, side)
            turns[f"{side.lower()}Eye"] = Pose(look.yaw, look.pitch).rotation()
        return {role: turns[role] for role in roles}

    def tinted(self, expressions: NDArray[np.float64]) -> dict[int | None, Material]:
        """The materials under these weights of the VRM expressions."""
        materials = dict(self.materials)
        for expression, weight in zip(self.vrm.expressions if self.vrm else [], expressions, strict=True):
            for bind in expression.materials if weight else []:
                if bind.material in materials:
                    now = materials[bind.material]
                    change = weight * (bind.value - getattr(self.materials[bind.material], bind.setting))
                    materials[bind.material] = replace(
                        now, **{bind.setting: getattr(now, bind.setting) + change}
                    )
        return materials

    def _carriers(self, sources: Sequence[int]) -> set[int]:
        """The nodes whose turning can be seen: those at or above a vertex or one of these sources."""
        nodes = {*np.flatnonzero(self.geometry.influence.sum(0)).tolist(), *sources}
        for node in reversed(self.scene.order):
            if node in nodes and node in self.scene.parents:
                nodes.add(self.scene.parents[node])
        return nodes.intersection(self.scene.order)

    def _node(self, row: MapRow) -> int:
        names = {self.scene.name(node): node for node in reversed(self.scene.order)}
        for name in (
            as_meant(row.target, list(names)),
            *(name for name in names if name_key(name) == name_key(row.target)),
        ):
            if name in names:
                return names[name]
        raise row.error(f"the avatar has no bone called {row.target!r}.{did_you_mean(row.target, names)}")

    def _is_head(self, node: int, *, certain: bool) -> bool:
        """Whether a node carries the whole head.

        In a file with no joints, `Head` may be only a face, with its eyes and teeth on other nodes.
        """
        inside = self.geometry.share(self.scene.subtree(node)) > 0.5
        if certain or self.document.items("skins"):
            return bool(inside.any())
        if inside.all() or not inside.any():
            return False
        positions = self.geometry.positions
        low, high = positions[inside].min(0), positions[inside].max(0)
        low[1] += (high[1] - low[1]) / 4  # a neck may reach into the head
        return not ((positions[~inside] > low) & (positions[~inside] < high)).all(1).any()

    def _pivot(self) -> int:
        """Add a bone that turns the whole model about a point low in its middle, and return its node."""
        low, high = self.geometry.positions.min(0), self.geometry.positions.max(0)
        pivot = low + (high - low) * (0.5, 0.3, 0.45)
        self.scene.wrap("Model", -pivot)
        return self.scene.wrap("Head pivot", pivot)

    def _attached(self, bones: dict[str, int]) -> dict[str, int]:
        """Keep the head, the neck if it is above the head in the tree, and the eyes and jaw if below it."""
        head = bones["head"]
        below = self.scene.subtree(head)[1:]

        def is_attached(role: str) -> bool:
            if role == "neck":
                return head in self.scene.subtree(bones[role])[1:]
            return role == "head" or bool(
                bones[role] in below and self.geometry.share(self.scene.subtree(bones[role])).any()
            )

        return {role: bones[role] for role in MOVING if role in bones and is_attached(role)}

    def _shapes_turn_eye(self, side: str) -> bool:
        """Whether the eyeLook shapes turn this eyeball. On some rigs they move only the lids around it."""
        if (node := self.bones.get(f"{side.lower()}Eye")) is None:
            return False
        looking, ahead = (FaceState(0, channels={f"eyeLookOut{side}": value}) for value in (1.0, 0.0))
        change = self.shapes.weights(looking)[0] - self.shapes.weights(ahead)[0]
        moves = np.linalg.norm((self.geometry.morphs @ change).reshape(-1, 6)[:, :3], axis=1)
        eye = self.geometry.share(self.scene.subtree(node)) > 0.5
        return bool(
            eye.any() and moves[eye].mean() > 0.02 * np.ptp(self.geometry.positions[eye], axis=0).max()
        )


def _vrm_bones(vrm: Vrm, scene: SceneGraph) -> dict[str, int]:
    """The VRM's bones, without the jaw unless its node is named like a jaw.

    Unity often fills an avatar's empty jaw slot with a lock of hair.
    """
    return {
        role: node
        for role, node in vrm.bones.items()
        if role != "jaw"
        or any(word in scene.name(node).casefold() for word in ("jaw", "chin", "mouth", "顎"))
    }


def load_model(path: PathLike, shape_map: PathLike | None = None) -> Model:
    """Read a model, and warn of what it lacks."""
    rows = read_shape_map(shape_map) if shape_map is not None else []
    document = read_document(path)
    with interpreting(path):
        model = Model(document, rows)
        ignored = document.ignored_extensions()
    if ignored:
        _log.warning("%s: ignoring %s, which Mien does not support.", path, ", ".join(ignored))
    if not model.has_head and document.items("skins"):
        _log.warning("%s: found no head bone, so the whole model turns. A --shape-map can name one.", path)
    if not (names := model.shapes.names):
        _log.warning("%s: has no shapes, so only its bones follow the face.", path)
    elif not model.shapes.covered:
        listed = ", ".join(names[:12]) + (", ..." if len(names) > 12 else "")
        advice = "A --shape-map can name them."
        _log.warning("%s: no channel found a shape among its %d (%s). %s", path, len(names), listed, advice)
    return model
