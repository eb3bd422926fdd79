"""Made-up 68-point takes with known expressions, for the statistics' tests and measures."""

from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from mien.face.deformation import SpringMesh
from mien.face.layouts import own_layout
from mien.face.wireframe import wireframe

Floats = NDArray[np.float64]

# Centimetres outward and up. A name without a side stands for both.
EXPRESSIONS: dict[str, dict[str, tuple[float, float]]] = {
    "anger": {"brow_inner": (-0.35, -0.5), "brow_middle": (-0.2, -0.3), "lip_lower": (0, 0.25)},
    "disgust": {
        "lip_upper": (0, 0.5),
        "lip_upper_side": (0, 0.5),
        "brow_inner": (-0.1, -0.3),
        "nose_base": (0, 0.3),
        "nose_tip": (0, 0.25),
    },
    "fear": {"brow_inner": (-0.1, 0.5), "mouth_corner": (0.5, -0.3), "lip_lower": (0, -0.6)},
    "sadness": {"brow_inner": (-0.1, 0.4), "mouth_corner": (0, -0.5), "lip_lower": (0, 0.1)},
    "smile": {"mouth_corner": (0.7, 0.7), "lip_upper": (0, 0.2), "lip_lower": (0, -0.2)},
    "surprise": {
        "brow_inner": (0, 0.7),
        "brow_middle": (0, 0.7),
        "lip_lower": (0, -1.5),
        "chin_bottom": (0, -1.3),
    },
}
_ANCHORS = (
    "lid_upper", "lid_lower", "lip_upper", "chin_bottom", "mouth_corner", "brow_outer",
    "nose_root", "nose_bridge", "nose_ridge", "nose_tip", "nose_base", "nose_edge",
)  # fmt: skip
_INNER = {
    "lip_upper": "inner_lip_upper",
    "lip_lower": "inner_lip_lower",
    "mouth_corner": "inner_mouth_corner",
}
_PIXELS_PER_CENTIMETRE = 16


@cache
def movement(expression: str) -> Floats:
    """The wireframe's displacements at an expression's apex, as N x 2 centimetres with y up."""
    mesh = wireframe()
    pulls = {**dict.fromkeys(_ANCHORS, (0.0, 0.0)), **EXPRESSIONS[expression]}
    pulls |= {inner: pulls[outer] for outer, inner in _INNER.items() if outer in pulls}
    moves, known = np.zeros((len(mesh.names), 2)), np.isin(range(len(mesh.names)), own_layout().still)
    for name, (outward, up) in pulls.items():
        for side, sign in (("", 0), ("_left", 1), ("_right", -1)):
            if name + side in mesh.names:
                node = mesh.names.index(name + side)
                moves[node], known[node] = (sign * outward, up), True
    return SpringMesh(mesh).spread(moves, known)


def perform(
    expression: str, levels: Floats, random: np.random.Generator, *, nodes: int = 68, noise: float = 0.3
) -> Floats:
    """A new person's take as F x `nodes` x 2 pixels.

    `levels` has the expression's strength in each frame, from 0 to 1. `noise` is in pixels.
    """
    face = wireframe().rest[:nodes, :2] * random.normal(1, 0.04, 2)
    apex = movement(expression)[:nodes] * random.normal(1, 0.2) * random.normal(1, 0.1, (nodes, 2))
    shapes = (face + levels[:, None, None] * apex) @ (1, -1j) * _PIXELS_PER_CENTIMETRE
    shapes = shapes * random.uniform(0.8, 1.3) * np.exp(1j * random.normal(0, 0.1)) + 320 + 240j
    return np.stack([shapes.real, shapes.imag], axis=-1) + random.normal(0, noise, (*shapes.shape, 2))


def rise(frames: int) -> Floats:
    return (1 - np.cos(np.linspace(0, np.pi, frames))) / 2


def write_take(folder: Path, points: Floats) -> None:
    """Write a .pts file for each frame. It avoids `write_pts`, which would wait for the disk after each."""
    folder.mkdir(parents=True)
    for number, face in enumerate(points + 1):
        rows = "".join(f"{x:.3f} {y:.3f}\n" for x, y in face.tolist())
        (folder / f"{number:03d}.pts").write_text(f"version: 1\nn_points: {len(face)}\n{{\n{rows}}}\n")


def write_study(folder: Path, takes: int, expressions: list[str], frames: tuple[int, int] = (10, 30)) -> None:
    """Write `takes` takes in all, shared among the expressions, each with a length in the range `frames`."""
    random = np.random.default_rng(0)
    for number in range(takes):
        person, which = divmod(number, len(expressions))
        levels = rise(int(random.integers(*frames, endpoint=True)))
        write_take(
            folder / expressions[which] / f"p{person:04d}", perform(expressions[which], levels, random)
        )
