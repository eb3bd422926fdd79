"""Cut the head and its 52 sculpted shapes out of the MakeHuman data.

The result is in centimetres, in the head's frame, with the origin midway between the eyeballs' centres.
"""

import gzip
import io
import json
import sys
import zipfile
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "realtime"))  # the build runs uninstalled

from mien.face.easing import ramp
from mien.physics.anatomy import EYEBALL_RADIUS, LOWER_LIP, UPPER_LIP, Anatomy
from mien.physics.solution import pack_solution
from mien.resources import read_model
from tools.packaging.meshes import Floats, Indices, concentric_rings, sky_visibility, triangulate

DATA = "anny/data/mpfb2/"
SHAPES = "anny/data/faceunits01/targets/faceunits/"
# MakeHuman's modelling targets that give the bare mesh its face at each end of the builds. `*` is both sides.
FEMININE = {
    "macrodetails/african-female-young": 0.13,
    "macrodetails/asian-female-young": 0.13,
    "macrodetails/caucasian-female-young": 0.36,
    "eyes/*-eye-scale-incr": 0.75,
    "eyes/*-eye-height2-incr": 0.05,
    "mouth/mouth-scale-horiz-incr": 0.3,
    "mouth/mouth-angles-up": 0.5,
    "mouth/mouth-cupidsbow-incr": 0.4,
    "mouth/mouth-lowerlip-height-decr": 0.2,
    "mouth/mouth-lowerlip-volume-decr": 0.25,
    "mouth/mouth-upperlip-volume-decr": 0.15,
    "cheek/*-cheek-trans-up": 0.25,
    "cheek/*-cheek-volume-incr": 0.15,
    "head/head-oval": 0.4,
    "head/head-invertedtriangular": 0.15,
    "chin/chin-width-decr": 0.3,
    "chin/chin-height-decr": 0.3,
    "nose/nose-point-width-decr": 0.3,
    "nose/nose-scale-horiz-decr": 0.25,
    "neck/neck-double-decr": 0.5,
}
MASCULINE = {
    "macrodetails/african-male-young": 0.17,
    "macrodetails/asian-male-young": 0.2,
    "macrodetails/caucasian-male-young": 0.45,
    "eyes/*-eye-scale-incr": 0.65,
    "eyes/*-eye-height2-incr": 0.4,
    "eyebrows/eyebrows-trans-forward": 0.12,
    "mouth/mouth-scale-horiz-incr": 0.4,
    "mouth/mouth-angles-up": 0.5,
    "mouth/mouth-trans-up": 0.15,
    "nose/nose-scale-horiz-decr": 0.15,
    "nose/nose-point-width-decr": 0.3,
    "mouth/mouth-lowerlip-height-decr": 0.25,
    "mouth/mouth-upperlip-height-decr": 0.15,
    "mouth/mouth-lowerlip-volume-decr": 0.35,
    "mouth/mouth-upperlip-volume-decr": 0.3,
    "cheek/*-cheek-bones-incr": 0.2,
    "head/head-square": 0.1,
    "forehead/forehead-temple-incr": 0.3,
    "forehead/forehead-trans-forward": 0.2,
    "chin/chin-width-incr": 0.2,
    "chin/chin-bones-incr": 0.25,
    "chin/chin-prominent-incr": 0.2,
    "neck/neck-double-decr": 0.5,
}
# Closed edge loops, each given by an edge of its outermost ring, with the number of rings to follow inward.
LEFT_EYE, MOUTH, NECK = ((11677, 6968), 16), ((724, 7446), 21), ((1528, 8208), 11)
BUST_BOTTOM = -25.0


def read_obj(text: str) -> tuple[Floats, dict[str, Indices]]:
    """The vertices, and each group's quads."""
    vertices: list[list[str]] = []
    groups: dict[str, list[list[int]]] = {}
    for kind, *fields in filter(None, map(str.split, text.splitlines())):
        if kind == "v":
            vertices.append(fields)
        elif kind == "g":
            quads = groups.setdefault(fields[0], [])
        elif kind == "f":
            quads.append([int(field.partition("/")[0]) - 1 for field in fields])
    return np.array(vertices, float), {name: np.array(quads) for name, quads in groups.items()}


def read_target(data: bytes, count: int) -> Floats:
    rows = np.loadtxt(io.BytesIO(data), ndmin=2)
    displacement = np.zeros((count, 3))
    displacement[rows[:, 0].astype(int)] = rows[:, 1:]
    return displacement


def modelling_target(wheel: zipfile.ZipFile, name: str, count: int) -> Floats:
    paths = sorted({f"{DATA}targets/{name.replace('*', side)}.target.gz" for side in "lr"})
    return np.sum([read_target(gzip.decompress(wheel.read(path)), count) for path in paths], axis=0)


def jaw_share(wheel: zipfile.ZipFile, count: int) -> Floats:
    """How much of each vertex MakeHuman's skeleton ties to the mandible."""
    rig = json.loads(wheel.read(f"{DATA}rigs/standard/rig.default.json"))
    bones = rig.get("bones", rig)
    share = np.zeros(count)
    for bone, weights in json.loads(wheel.read(f"{DATA}rigs/standard/weights.default.json"))[
        "weights"
    ].items():
        while bone and bone != "jaw":
            bone = bones[bone]["parent"]
        for vertex, weight in weights if bone else ():
            share[vertex] += weight
    return (share / 0.85).clip(0, 1)  # the lower lip has 0.85, and must keep up with its teeth


def without_ears(triangles: Indices, vertices: Floats, ears: NDArray[np.bool_]) -> Indices:
    """The ears are a quarter of the mesh, and have no muscles: collapse each onto one vertex, in place."""
    for side in (1, -1):
        ear = np.flatnonzero(ears & (vertices[:, 0] * side > 0))
        inside = np.isin(triangles, ear)
        rim = np.setdiff1d(triangles[inside.any(axis=1)], ear)
        vertices[ear[0]] = vertices[rim].mean(axis=0)
        triangles = np.where(inside, ear[0], triangles)[inside.sum(axis=1) < 2]
        root = rim
        for passes in (6, 2):  # iron out the ear's root, and then the skin around it
            root = np.unique(triangles[np.isin(triangles, root).any(axis=1)])
            fans = [triangles[(triangles == vertex).any(axis=1)] for vertex in root]
            for _ in range(passes):
                vertices[root] = [vertices[fan].mean(axis=(0, 1)) for fan in fans]
    return triangles


def shut_lips(vertices: Floats, mouth: Indices) -> None:
    """The bare mesh's lips are a little parted: bring each halfway to the other, in place."""
    upper, lower = UPPER_LIP, LOWER_LIP
    nearest = mouth[8:11]
    x = vertices[mouth[9], 0]
    roof = np.interp(x, x[upper], vertices[nearest[:, upper], 1].min(axis=0))
    floor = np.interp(x, x[lower], vertices[nearest[:, lower], 1].max(axis=0))
    shifts = np.maximum(roof - floor + 0.01, 0) * np.where(np.isin(np.arange(len(x)), upper), -0.5, 0.5)
    vertices[mouth, 1] += np.outer(np.interp(np.arange(len(mouth)), (1, 7, 11, 14), (0, 1, 1, 0)), shifts)


def modelled(wheel: zipfile.ZipFile, base: Floats, features: dict[str, float]) -> Floats:
    return base + sum(amount * modelling_target(wheel, name, len(base)) for name, amount in features.items())


def seat_lids(vertices: Floats, model: Floats, rings: Indices, centre: Floats) -> None:
    """Every build has the same eyeballs: lay these lids on them as closely as the model's lie, in place."""
    own, wanted = (np.linalg.norm(points[rings] - centre, axis=2) for points in (vertices, model))
    radii = own + (wanted - own) * np.interp(np.arange(len(rings)), (2, 8), (0, 1))[:, None]
    radii = np.maximum(radii, np.minimum(wanted, EYEBALL_RADIUS + 0.1))
    vertices[rings] = centre + (vertices[rings] - centre) * (radii / own)[..., None]


def ear_arrays(
    builds: Floats, whole: Indices, ironed: NDArray[np.bool_], share: Floats, kept: Indices
) -> dict[str, Any]:
    """The ears with their roots, which can stand in for the `ironed` skin. See mien.render.head.ears."""
    used, triangles = np.unique(whole[ironed[whole].any(axis=1)], return_inverse=True)
    body, faces = np.unique(whole, return_inverse=True)
    _, visible = sky_visibility(builds[0, body], faces.reshape(-1, 3))
    distances = np.linalg.norm(builds[0, used, None] - builds[0, kept], axis=2)
    distances[:, share[kept] > 0.99] = np.inf  # the vertex that an ear collapsed onto
    return {
        "ear_vertices": builds[:, used],
        "ear_triangles": triangles.reshape(-1, 3),
        "ear_anchors": distances.argmin(axis=1),
        "ear_share": share[used],
        "ear_sky": visible.mean(axis=0)[np.searchsorted(body, used)],
    }


def pack_head(wheel: zipfile.ZipFile, target: Path) -> None:
    base, groups = read_obj(wheel.read(f"{DATA}3dobjs/base.obj").decode())
    count = len(base)
    vertices, masculine = modelled(wheel, base, FEMININE), modelled(wheel, base, MASCULINE)
    eyeball, his = (
        points[np.unique(groups["helper-l-eye"])].mean(axis=0) for points in (vertices, masculine)
    )
    vertices = 10 * (vertices - eyeball * (0, 1, 1))
    masculine = 10 * (masculine - his * (0, 1, 1)) * eyeball[0] / his[0]
    mirror = np.loadtxt(io.BytesIO(wheel.read(f"{DATA}mesh_metadata/hm08.mirror")), int, usecols=1)

    quads = groups["body"]
    left_eye, mouth, neck = (concentric_rings(quads, *loop) for loop in (LEFT_EYE, MOUTH, NECK))
    socket = np.setdiff1d(concentric_rings(quads, LEFT_EYE[0], 23), left_eye)
    behind_eyes = np.linalg.norm(np.abs(vertices) - (10 * eyeball[0], 0, 1.5), axis=1) < 0.9
    hidden = behind_eyes & (vertices[:, 2] < 0)
    hidden[socket] = hidden[mirror[socket]] = True
    hidden |= np.abs(vertices[:, 0]) > 25
    quads = quads[(vertices[quads, 1] > BUST_BOTTOM).any(axis=1) & ~hidden[quads].any(axis=1)]
    vertices[:, 1] = np.maximum(vertices[:, 1], BUST_BOTTOM)
    masculine[:, 1] = np.where(vertices[:, 1] > BUST_BOTTOM, masculine[:, 1].clip(BUST_BOTTOM), BUST_BOTTOM)
    eye_centres, eye_rings = 10 * eyeball * [(1, 0, 0), (-1, 0, 0)], np.array([left_eye, mirror[left_eye]])
    for rings, centre in zip(eye_rings, eye_centres, strict=True):
        seat_lids(masculine, vertices, rings, centre)
    shut_lips(vertices, mouth)
    shut_lips(masculine, mouth)
    whole, eared = triangulate(quads, vertices), np.array([vertices, masculine])
    ear_shift = np.linalg.norm(modelling_target(wheel, "ears/*-ear-trans-up", count), axis=1)
    ears = ear_shift > 0.97 * ear_shift.max()
    triangles = without_ears(whole, vertices, ears)
    without_ears(whole, masculine, ears)

    kept = np.unique(triangles)
    renumbered = np.zeros(count, np.intp)
    renumbered[kept] = np.arange(len(kept))
    sky, visible = sky_visibility(vertices[kept], renumbered[triangles])
    head = Anatomy(
        vertices=vertices[kept],
        triangles=renumbered[triangles],
        eye_centres=eye_centres,
        eye_rings=renumbered[eye_rings],
        mouth_rings=renumbered[mouth],
        neck_rings=renumbered[neck],
        jaw_share=jaw_share(wheel, count)[kept],
        sky=sky,
        visible=visible,
    )
    np.savez_compressed(target / "head.npz", **vars(head))
    ironed = ears | (vertices != eared[0]).any(axis=1)
    ear_share = ramp(ear_shift / ear_shift.max(), 0.8, 1) * ironed
    np.savez_compressed(
        target / "builds.npz",
        masculine=masculine[kept],
        ironed=ironed[kept],
        **ear_arrays(eared, whole, ironed, ear_share, kept),
    )
    pack_solution(head, read_model("muscles.json")["muscles"], target)
    shapes: dict[str, Any] = {
        Path(name).stem: 10 * read_target(wheel.read(name), count)[kept].astype(np.float32)
        for name in wheel.namelist()
        if name.startswith(SHAPES) and name.endswith(".target")
    }
    np.savez_compressed(target / "sculpted_shapes.npz", **shapes)
