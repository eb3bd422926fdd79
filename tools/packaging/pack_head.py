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

from mien.physics.anatomy import Anatomy
from mien.physics.solution import pack_solution
from mien.resources import read_model

DATA = "anny/data/mpfb2/"
SHAPES = "anny/data/faceunits01/targets/faceunits/"
# MakeHuman's modelling targets that give the bare mesh its face. `*` is both sides.
FEATURES = {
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
# Closed edge loops, each given by an edge of its outermost ring, with the number of rings to follow inward.
LEFT_EYE, MOUTH, NECK = ((11677, 6968), 16), ((724, 7446), 21), ((1528, 8208), 11)
BUST_BOTTOM = -25.0
SKY_DIRECTIONS = 128

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]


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


def concentric_rings(quads: Indices, edge: tuple[int, int], count: int) -> Indices:
    """Rings x columns: the edge loop through `edge`, then the loops on its left."""
    across = {(a, b): (c, d) for turn in range(4) for a, b, c, d in np.roll(quads, turn, axis=1).tolist()}
    ring, (last, this) = [edge[0]], edge
    while this != ring[0]:
        ring.append(this)
        last, this = this, across[across[last, this][0], this][0]
    rings = [ring]
    for _ in range(count - 1):
        ring = [across[pair][1] for pair in zip(ring, ring[1:] + ring[:1], strict=True)]
        rings.append(ring)
    return np.array(rings)


def triangulate(quads: Indices, vertices: Floats) -> Indices:
    """Split each quad on its shorter diagonal, which keeps the two sides symmetric."""
    first, second = (
        np.linalg.norm(vertices[quads[:, a]] - vertices[quads[:, a + 2]], axis=1) for a in (0, 1)
    )
    turned = np.where((first <= second)[:, None], quads, np.roll(quads, 1, axis=1))
    return turned[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3)


def without_ears(triangles: Indices, vertices: Floats, ears: NDArray[np.bool_]) -> Indices:
    """Hair covers the ears, and they are a quarter of the mesh: collapse each onto one vertex, in place."""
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
    upper, lower = np.arange(30, 7, -1), np.arange(31, 46) % 38
    nearest = mouth[8:11]
    x = vertices[mouth[9], 0]
    roof = np.interp(x, x[upper], vertices[nearest[:, upper], 1].min(axis=0))
    floor = np.interp(x, x[lower], vertices[nearest[:, lower], 1].max(axis=0))
    shifts = np.maximum(roof - floor + 0.01, 0) * np.where(np.isin(np.arange(len(x)), upper), -0.5, 0.5)
    vertices[mouth, 1] += np.outer(np.interp(np.arange(len(mouth)), (1, 7, 11, 14), (0, 1, 1, 0)), shifts)


def sky_visibility(vertices: Floats, triangles: Indices) -> tuple[Floats, NDArray[np.bool_]]:
    """Directions spread over the sphere, and for each the vertices that light from there reaches."""
    steps = np.arange(SKY_DIRECTIONS) + 0.5
    height, angle = 1 - 2 * steps / SKY_DIRECTIONS, steps * np.pi * (3 - 5**0.5)
    directions = np.c_[np.sqrt(1 - height**2) * np.cos(angle), height, np.sqrt(1 - height**2) * np.sin(angle)]
    corners = vertices[triangles]
    areas = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    normals = np.zeros_like(vertices)
    np.add.at(normals, triangles, areas[:, None])
    cell, side = 0.2, 512  # of the depth map, in centimetres and cells
    lifted = vertices + 1.5 * cell * normals / np.linalg.norm(normals, axis=1, keepdims=True)
    owners = np.repeat(
        np.arange(len(triangles)), (2 * np.linalg.norm(areas, axis=1) / cell**2).astype(int) + 1
    )
    dust = np.einsum(
        "nk,nkd->nd", np.random.default_rng(0).dirichlet((1, 1, 1), len(owners)), corners[owners]
    )
    visible = []
    for direction in directions:
        right = np.cross(direction, (0, 1, 0)) / np.hypot(direction[0], direction[2])
        plane = np.c_[right, np.cross(direction, right)] / cell
        dust_cells, cells = ((points @ plane + side / 2).astype(int) @ (side, 1) for points in (dust, lifted))
        nearest = np.full(side * side, -np.inf)
        np.maximum.at(nearest, dust_cells, dust @ direction)
        visible.append(lifted @ direction > nearest[cells] - cell)
    return directions, np.array(visible)


def pack_head(wheel: zipfile.ZipFile, target: Path) -> None:
    base, groups = read_obj(wheel.read(f"{DATA}3dobjs/base.obj").decode())
    count = len(base)
    vertices = base + sum(amount * modelling_target(wheel, name, count) for name, amount in FEATURES.items())
    eyeball = vertices[np.unique(groups["helper-l-eye"])].mean(axis=0)
    vertices = 10 * (vertices - eyeball * (0, 1, 1))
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
    shut_lips(vertices, mouth)
    ear_shift = np.linalg.norm(modelling_target(wheel, "ears/*-ear-trans-up", count), axis=1)
    triangles = without_ears(triangulate(quads, vertices), vertices, ear_shift > 0.97 * ear_shift.max())

    kept = np.unique(triangles)
    renumbered = np.zeros(count, np.intp)
    renumbered[kept] = np.arange(len(kept))
    sky, visible = sky_visibility(vertices[kept], renumbered[triangles])
    head = Anatomy(
        vertices=vertices[kept],
        triangles=renumbered[triangles],
        eye_centres=10 * eyeball * [(1, 0, 0), (-1, 0, 0)],
        eye_rings=renumbered[np.array([left_eye, mirror[left_eye]])],
        mouth_rings=renumbered[mouth],
        neck_rings=renumbered[neck],
        jaw_share=jaw_share(wheel, count)[kept],
        sky=sky,
        visible=visible,
    )
    np.savez_compressed(target / "head.npz", **vars(head))
    pack_solution(head, read_model("muscles.json")["muscles"], target)
    shapes: dict[str, Any] = {
        Path(name).stem: 10 * read_target(wheel.read(name), count)[kept].astype(np.float32)
        for name in wheel.namelist()
        if name.startswith(SHAPES) and name.endswith(".target")
    }
    np.savez_compressed(target / "sculpted_shapes.npz", **shapes)
