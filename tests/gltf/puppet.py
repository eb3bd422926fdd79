"""A made-up avatar of flat coloured rectangles, written as glTF, GLB or VRM without Mien's own writer."""

import base64
import io
import json
import struct

import numpy as np
from PIL import Image

from mien.gltf.skeleton import Skeleton

# Name, parent, and place in metres, facing +z.
BONES = (
    ("Chest", None, (0, 1.3, 0)),
    ("Neck", "Chest", (0, 1.45, 0)),
    ("Head", "Neck", (0, 1.5, 0)),
    ("LeftEye", "Head", (0.04, 1.62, 0.03)),
    ("RightEye", "Head", (-0.04, 1.62, 0.03)),
    ("LeftUpperArm", "Chest", (0.15, 1.4, 0)),
    ("LeftLowerArm", "LeftUpperArm", (0.4, 1.4, 0)),
    ("RightUpperArm", "Chest", (-0.15, 1.4, 0)),
    ("RightLowerArm", "RightUpperArm", (-0.4, 1.4, 0)),
    ("Jaw", "Head", (0, 1.56, 0)),
)
NODE = {name: index for index, (name, _, _) in enumerate(BONES)}
MESH_NODE = len(BONES)
# Bone, left, right, bottom, top, depth, and red, green and blue. Each part has the material of its number.
PARTS = {
    "face": ("Head", -0.1, 0.1, 1.5, 1.72, 0.08, (1, 1, 1)),
    "left eye": ("LeftEye", 0.02, 0.06, 1.6, 1.64, 0.1, (0, 0, 1)),
    "right eye": ("RightEye", -0.06, -0.02, 1.6, 1.64, 0.1, (0, 1, 0)),
    "mouth": ("Jaw", -0.03, 0.03, 1.55, 1.565, 0.1, (1, 0, 0)),
    "body": ("Chest", -0.15, 0.15, 0.2, 1.45, 0, (0, 1, 1)),
    "left arm": ("LeftUpperArm", 0.15, 0.65, 1.38, 1.42, 0, (1, 1, 0)),
    "right arm": ("RightUpperArm", -0.65, -0.15, 1.38, 1.42, 0, (1, 0, 1)),
}
# The part that each morph target moves, and how far its corners go, anticlockwise from lower left.
_SHUT = ((0, 0, 0), (0, 0, 0), (0, -0.04, 0), (0, -0.04, 0))
MORPHS = (
    ("left eye", _SHUT),
    ("right eye", _SHUT),
    ("mouth", ((0, -0.03, 0), (0, -0.03, 0), (0, 0, 0), (0, 0, 0))),
    ("mouth", ((-0.03, 0, 0), (0.03, 0, 0), (0.03, 0, 0), (-0.03, 0, 0))),
)
LEFT_BLINK, RIGHT_BLINK, JAW, SMILE = range(4)
ARKIT = ("eyeBlinkLeft", "eyeBlinkRight", "jawOpen", "mouthSmile")
NAMELESS = ("Key 1", "Key 2", "Key 3", "Key 4")
_TYPES = {1: "SCALAR", 2: "VEC2", 3: "VEC3", 4: "VEC4", 16: "MAT4"}
_CODES = {"uint8": 5121, "uint16": 5123, "float32": 5126}


class Puppet:
    """Change `tree` at will, then `save`."""

    def __init__(self, names=ARKIT, *, backwards=False):
        self.tree = {"asset": {"version": "2.0"}, "bufferViews": [], "accessors": []}
        self.binary = b""
        turn = np.array([-1, 1, -1] if backwards else [1, 1, 1])
        places = {name: np.array(place) * turn for name, _, place in BONES}
        nodes = [
            {"name": name, "translation": (places[name] - places.get(up, 0)).tolist()}
            for name, up, _ in BONES
        ]
        for name, parent, _ in BONES[1:]:
            nodes[NODE[parent]].setdefault("children", []).append(NODE[name])
        binds = np.tile(np.eye(4), (len(BONES), 1, 1))
        binds[:, 3, :3] = -np.array(list(places.values()))
        self.tree.update(
            nodes=[*nodes, {"name": "Skin", "mesh": 0, "skin": 0}],
            scenes=[{"nodes": [0, MESH_NODE]}],
            skins=[{"joints": list(NODE.values()), "inverseBindMatrices": self.accessor(binds)}],
            meshes=[{"primitives": [self._primitive(name, turn, len(names)) for name in PARTS]}],
            materials=[
                {
                    "name": name,
                    "pbrMetallicRoughness": {"baseColorFactor": [*part[-1], 1]},
                    "extensions": {"KHR_materials_unlit": {}},
                }
                for name, part in PARTS.items()
            ],
            extensionsUsed=["KHR_materials_unlit"],
        )
        self.tree["meshes"][0]["extras"] = {"targetNames": list(names)}

    def primitive(self, part):
        return self.tree["meshes"][0]["primitives"][list(PARTS).index(part)]

    def material(self, part):
        return self.tree["materials"][list(PARTS).index(part)]

    def view(self, data):
        self.tree["bufferViews"].append(
            {"buffer": 0, "byteOffset": len(self.binary), "byteLength": len(data)}
        )
        self.binary += data + bytes(-len(data) % 4)
        return len(self.tree["bufferViews"]) - 1

    def accessor(self, values, kind="float32", *, sparse=False):
        rows = np.asarray(values).astype(kind).reshape(len(values), -1)
        entry = {"componentType": _CODES[kind], "count": len(rows), "type": _TYPES[rows.shape[1]]}
        changed = np.flatnonzero(rows.any(1)).astype(np.uint16)
        if not sparse:
            entry["bufferView"] = self.view(rows.tobytes())
        elif len(changed):
            entry["sparse"] = {
                "count": len(changed),
                "indices": {"bufferView": self.view(changed.tobytes()), "componentType": 5123},
                "values": {"bufferView": self.view(rows[changed].tobytes())},
            }
        self.tree["accessors"].append(entry)
        return len(self.tree["accessors"]) - 1

    def paint(self, part, pixels, kind="PNG"):
        """Give a part the one texture: RGBA, top row first."""
        encoded = io.BytesIO()
        Image.fromarray(np.array(pixels, np.uint8)).save(encoded, kind, lossless=True, exact=True)
        self.tree["images"] = [{"bufferView": self.view(encoded.getvalue())}]
        source = (
            {"source": 0} if kind == "PNG" else {"extensions": {f"EXT_texture_{kind.lower()}": {"source": 0}}}
        )
        self.tree["textures"] = [{**source, "sampler": 0}]
        self.tree["samplers"] = [{"magFilter": 9728}]
        self.material(part)["pbrMetallicRoughness"] = {"baseColorTexture": {"index": 0}}

    def save(self, path, uri=None):
        """A .gltf holds its buffer as text, unless `uri` says where it is."""
        buffer = {"byteLength": len(self.binary)}
        if path.suffix == ".gltf":
            buffer["uri"] = (
                uri or f"data:application/octet-stream;base64,{base64.b64encode(self.binary).decode()}"
            )
        text = json.dumps({"buffers": [buffer], **self.tree}).encode()
        if path.suffix != ".gltf":
            chunks = ((b"JSON", text + b" " * (-len(text) % 4)), (b"BIN\0", self.binary))
            body = b"".join(struct.pack("<I4s", len(data), kind) + data for kind, data in chunks)
            text = struct.pack("<4sII", b"glTF", 2, 12 + len(body)) + body
        path.write_bytes(text)
        return path

    def _primitive(self, name, turn, morphs):
        bone, left, right, bottom, top, depth, _ = PARTS[name]
        corners = [(left, bottom, depth), (right, bottom, depth), (right, top, depth), (left, top, depth)]
        return {
            "attributes": {
                "POSITION": self.accessor(corners * turn),
                "TEXCOORD_0": self.accessor([(0, 1), (1, 1), (1, 0), (0, 0)]),
                "JOINTS_0": self.accessor([(NODE[bone], 0, 0, 0)] * 4, "uint8"),
                "WEIGHTS_0": self.accessor([(1, 0, 0, 0)] * 4),
            },
            "indices": self.accessor([0, 1, 2, 0, 2, 3], "uint16"),
            "material": list(PARTS).index(name),
            "targets": [
                {"POSITION": self.accessor(moves * turn * (part == name), sparse=True)}
                for part, moves in MORPHS[:morphs]
            ],
        }


def _humanoid():
    return {name[0].lower() + name[1:]: node for name, node in NODE.items()}


def vrm0():
    """Faces -z; binds name a mesh and run to 100."""
    puppet = Puppet(NAMELESS, backwards=True)
    binds = {"blink_l": [0], "blink_r": [1], "blink": [0, 1], "a": [2], "joy": [3]}
    groups = [
        {
            "name": preset.upper(),
            "presetName": preset,
            "binds": [{"mesh": 0, "index": index, "weight": 100} for index in indices],
        }
        for preset, indices in binds.items()
    ]
    puppet.tree["extensionsUsed"].append("VRM")
    puppet.tree["extensions"] = {
        "VRM": {
            "meta": {"author": "Mien's tests", "licenseName": "CC0"},
            "humanoid": {"humanBones": [{"bone": bone, "node": node} for bone, node in _humanoid().items()]},
            "firstPerson": {"lookAtTypeName": "Bone"},
            "blendShapeMaster": {"blendShapeGroups": groups},
        }
    }
    return puppet


def vrm1():
    """Faces +z; binds name a node and run to 1."""
    puppet = Puppet(NAMELESS)
    binds = {"blinkLeft": [0], "blinkRight": [1], "blink": [0, 1], "aa": [2], "happy": [3]}
    puppet.tree["extensionsUsed"].append("VRMC_vrm")
    puppet.tree["extensions"] = {
        "VRMC_vrm": {
            "specVersion": "1.0",
            "meta": {"authors": ["Mien's tests"]},
            "humanoid": {"humanBones": {bone: {"node": node} for bone, node in _humanoid().items()}},
            "lookAt": {"type": "bone"},
            "expressions": {"preset": {name: expression(*indices) for name, indices in binds.items()}},
        }
    }
    return puppet


def expression(*morphs, **more):
    """One of VRM 1.0."""
    return {
        "morphTargetBinds": [{"node": MESH_NODE, "index": index, "weight": 1} for index in morphs],
        **more,
    }


def both(stem, value=1.0):
    return {f"{stem}Left": value, f"{stem}Right": value}


def posed(model, state):
    """Where a Model's vertices go, by the sum that the vertex shader makes."""
    moved = (model.geometry.morphs @ model.shapes.weights(state)[0]).reshape(-1, 6)[:, :3]
    skeleton = Skeleton(model)
    skeleton.body = False
    skeleton.step(state)
    bones, shares = skeleton.skin()
    points = np.c_[model.geometry.positions + moved, np.ones(len(moved))]
    return np.einsum("nb,nbij,nj->ni", shares, skeleton.motions[bones.astype(int), :3], points)


def corners_of(model, part, state):
    return posed(model, state)[np.unique(model.geometry.triangles[list(PARTS).index(part)])]
