"""A made-up VRM 1.0 of balls, whole enough for three-vrm: MToon, a ponytail on springs, and constraints."""

import io

import numpy as np
from PIL import Image
from scipy.spatial.transform import Rotation

from tests.gltf.puppet import Puppet

_LIMBS = (
    ("Shoulder", "chest", (0.04, 1.4, 0)),
    ("UpperArm", "Shoulder", (0.15, 1.4, 0)),
    ("LowerArm", "UpperArm", (0.4, 1.4, 0)),
    ("Hand", "LowerArm", (0.6, 1.4, 0)),
    ("UpperLeg", "hips", (0.08, 0.9, 0)),
    ("LowerLeg", "UpperLeg", (0.08, 0.5, 0)),
    ("Foot", "LowerLeg", (0.08, 0.1, 0)),
)
# By name: the parent, and the place in metres.
HUMAN = {
    "hips": (None, (0, 0.95, 0)),
    "spine": ("hips", (0, 1.05, 0)),
    "chest": ("spine", (0, 1.25, 0)),
    "neck": ("chest", (0, 1.45, 0)),
    "head": ("neck", (0, 1.5, 0)),
    **{
        side + name: (side + parent if parent[0].isupper() else parent, (sign * x, y, z))
        for side, sign in (("left", 1), ("right", -1))
        for name, parent, (x, y, z) in _LIMBS
    },
}
TAIL = [f"tail{index}" for index in range(5)]
BONES = {
    **HUMAN,
    **{name: (["head", *TAIL][i], (0.13 + 0.005 * i, 1.68 - 0.055 * i, 0.02)) for i, name in enumerate(TAIL)},
    "copier": ("chest", (-0.08, 1.36, 0.09)),
    "roller": ("chest", (0, 1.36, 0.11)),
    "aimer": ("hips", (0.08, 1.36, 0.09)),
    "nose": ("head", (0, 1.59, 0.11)),
}
NODE = {name: index for index, name in enumerate(BONES)}
# Each part has the material of its number, and balls of: the bone, the offset from it, and the radii.
PARTS = {
    "face": [("head", (0, 0.11, 0), (0.11, 0.11, 0.11))],
    "body": [("chest", (0, 0, 0), (0.16, 0.22, 0.09))],
    "hair": [(name, (0, -0.027, 0), (0.018, 0.034, 0.018)) for name in TAIL[:-1]],
    "trim": [(name, (0, 0, 0), (0.025, 0.008, 0.015)) for name in ("copier", "roller", "aimer", "nose")],
}


def _ball(rows=17, columns=33):
    """Unit normals, UVs and triangles. The seam is at the back."""
    u, v = (grid.ravel() for grid in np.meshgrid(np.linspace(0, 1, columns), np.linspace(0, 1, rows)))
    ring, angle = np.sin(np.pi * v), 2 * np.pi * (u - 0.5)
    corners = np.arange(rows * columns).reshape(rows, columns)[:-1, :-1].reshape(-1, 1)
    triangles = corners + np.array([0, columns, 1, 1, columns, columns + 1])
    return (
        np.c_[ring * np.sin(angle), np.cos(np.pi * v), ring * np.cos(angle)],
        np.c_[u, v],
        triangles.ravel(),
    )


class Doll(Puppet):
    """Its bones rest at odd angles, as VRM 1.0 allows. Its MToon is plain white with a grey shade."""

    def __init__(self):
        self.tree = {"asset": {"version": "2.0"}, "bufferViews": [], "accessors": []}
        self.binary = b""
        self._worlds = {None: np.eye(4)}
        nodes = []
        for (name, (parent, place)), turn in zip(BONES.items(), Rotation.random(len(BONES), 3), strict=True):
            world = self._worlds[name] = np.eye(4)
            world[:3, :3], world[:3, 3] = turn.as_matrix(), place
            local = np.linalg.solve(self._worlds[parent], world)
            rotation = Rotation.from_matrix(local[:3, :3]).as_quat().tolist()
            nodes.append({"name": name, "translation": local[:3, 3].tolist(), "rotation": rotation})
            if parent:
                nodes[NODE[parent]].setdefault("children", []).append(NODE[name])
        for name, kind, rule in (
            ("copier", "rotation", {"source": NODE["head"], "weight": 0.5}),
            ("roller", "roll", {"source": NODE["head"], "rollAxis": "Y", "weight": 0.8}),
            ("aimer", "aim", {"source": NODE["nose"], "aimAxis": "NegativeZ"}),
        ):
            constraint = {"specVersion": "1.0", "constraint": {kind: rule}}
            nodes[NODE[name]]["extensions"] = {"VRMC_node_constraint": constraint}
        binds = np.linalg.inv([self._worlds[name] for name in BONES]).transpose(0, 2, 1)
        toon = {"specVersion": "1.0", "shadeColorFactor": [0.2] * 3}
        self.springs = self._springs()
        self.tree.update(
            nodes=[*nodes, {"name": "Skin", "mesh": 0, "skin": 0}],
            scenes=[{"nodes": [0, len(nodes)]}],
            skins=[{"joints": list(NODE.values()), "inverseBindMatrices": self.accessor(binds)}],
            meshes=[{"primitives": [self._balls(i, balls) for i, balls in enumerate(PARTS.values())]}],
            materials=[{"name": name, "extensions": {"VRMC_materials_mtoon": dict(toon)}} for name in PARTS],
            extensionsUsed=["VRMC_vrm", "VRMC_springBone", "VRMC_node_constraint", "VRMC_materials_mtoon"],
            extensions={
                "VRMC_springBone": self.springs,
                "VRMC_vrm": {
                    "specVersion": "1.0",
                    "meta": {"authors": ["Mien's tests"], "licenseUrl": "https://vrm.dev/licenses/1.0/"},
                    "humanoid": {"humanBones": {name: {"node": NODE[name]} for name in HUMAN}},
                },
            },
        )

    def material(self, part):
        return self.tree["materials"][list(PARTS).index(part)]

    def toon(self, part):
        return self.material(part)["extensions"]["VRMC_materials_mtoon"]

    def texture(self, pixels, **more):
        """A reference to a new texture of RGB rows, the top one first."""
        encoded = io.BytesIO()
        Image.fromarray(np.array(pixels, np.uint8)).save(encoded, "PNG")
        images = self.tree.setdefault("images", [])
        images.append({"bufferView": self.view(encoded.getvalue()), "mimeType": "image/png"})
        self.tree.setdefault("textures", []).append({"source": len(images) - 1})
        return {"index": len(images) - 1, **more}

    def within(self, bone, place):
        """A place in a bone's own frame."""
        return np.linalg.solve(self._worlds[bone], [*place, 1])[:3].tolist()

    def _springs(self):
        skull = {"offset": self.within("head", (0, 1.61, 0)), "radius": 0.11}
        ends = (self.within("chest", (x, 1.39, 0)) for x in (-0.2, 0.2))
        shoulders = {**dict(zip(("offset", "tail"), ends, strict=True)), "radius": 0.06}
        joint = {"hitRadius": 0.015, "stiffness": 0.6, "gravityPower": 0.15, "dragForce": 0.3}
        return {
            "specVersion": "1.0",
            "colliders": [
                {"node": NODE["head"], "shape": {"sphere": skull}},
                {"node": NODE["chest"], "shape": {"capsule": shoulders}},
            ],
            "colliderGroups": [{"colliders": [0, 1]}],
            "springs": [{"joints": [{"node": NODE[name], **joint} for name in TAIL], "colliderGroups": [0]}],
        }

    def _balls(self, material, balls):
        """The second UV set is the first with u and v swapped."""
        normals, uvs, triangles = _ball()
        places = np.vstack([normals * radii + BONES[bone][1] + offset for bone, offset, radii in balls])
        slopes = np.vstack([normals / radii for *_, radii in balls])
        joints = np.repeat([(NODE[bone], 0, 0, 0) for bone, *_ in balls], len(uvs), 0)
        uvs = np.tile(uvs, (len(balls), 1))
        attributes = {
            "POSITION": self.accessor(places),
            "NORMAL": self.accessor(slopes / np.linalg.norm(slopes, axis=1, keepdims=True)),
            "TEXCOORD_0": self.accessor(uvs),
            "TEXCOORD_1": self.accessor(uvs[:, ::-1]),
            "JOINTS_0": self.accessor(joints, "uint8"),
            "WEIGHTS_0": self.accessor([(1, 0, 0, 0)] * len(places)),
        }
        self.tree["accessors"][attributes["POSITION"]].update(
            min=places.min(0).tolist(), max=places.max(0).tolist()
        )
        indices = np.concatenate([triangles + ball * len(normals) for ball in range(len(balls))])
        return {"attributes": attributes, "indices": self.accessor(indices, "uint16"), "material": material}


def dressed():
    """With every part of MToon that Mien draws. `python -m tests.gltf.doll OUT.vrm` writes it."""
    doll = Doll()
    y, x = np.mgrid[:64, :64]
    stripes = np.where((x // 4 % 2)[..., None], (250, 200, 170), (230, 150, 140))
    gleam = np.exp(-((x - 20) ** 2 + (y - 16) ** 2) / 60)[..., None] * (90, 200, 255)
    fading = np.repeat(4 * y[..., None], 3, 2)
    doll.material("face")["pbrMetallicRoughness"] = {"baseColorTexture": doll.texture(stripes)}
    doll.toon("face").update(
        shadeColorFactor=[0.6, 0.4, 0.7],
        shadeMultiplyTexture=doll.texture(stripes[..., ::-1]),
        shadingShiftFactor=-0.3,
        matcapTexture=doll.texture(gleam),
        outlineWidthMode="worldCoordinates",
        outlineWidthFactor=0.006,
        outlineWidthMultiplyTexture=doll.texture(255 - fading),
        outlineColorFactor=[0.5, 0.1, 0.1],
        outlineLightingMixFactor=0,
    )
    doll.material("body").update(
        pbrMetallicRoughness={"baseColorFactor": [0.1, 0.3, 0.2, 1]},
        emissiveFactor=[0.1, 0, 0.2],
        emissiveTexture=doll.texture(stripes),
    )
    doll.toon("body").update(
        shadeColorFactor=[0, 0.05, 0.1],
        shadingToonyFactor=0.5,
        shadingShiftTexture=doll.texture(fading, scale=-0.8),
        parametricRimColorFactor=[0.9, 0.7, 0.1],
        parametricRimFresnelPowerFactor=3,
        parametricRimLiftFactor=0.1,
        rimMultiplyTexture=doll.texture(stripes),
    )
    doll.material("hair")["pbrMetallicRoughness"] = {"baseColorFactor": [0.8, 0.4, 0.05, 1]}
    doll.toon("hair").update(
        outlineWidthMode="screenCoordinates", outlineWidthFactor=0.01, outlineColorFactor=[0.3] * 3
    )
    doll.material("trim").update(alphaMode="BLEND", pbrMetallicRoughness={"baseColorFactor": [1, 0, 0, 0.6]})
    return doll


if __name__ == "__main__":
    import sys
    from pathlib import Path

    dressed().save(Path(sys.argv[1]))
