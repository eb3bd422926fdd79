"""The built-in head as plain meshes with a shape for each channel, for other programs. Units are metres."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from mien.face import CHANNELS, FaceState
from mien.physics.anatomy import Floats, Indices, anatomy
from mien.render.head import parts
from mien.render.head.figure import BENDING, MOUTH, Figure
from mien.render.head.marks import brow_part
from mien.render.head.mouth import mouth_shade
from mien.render.look import Look

_METRES = 0.01
NECK_PIVOT, SPINE = parts.NECK_PIVOT * _METRES, parts.SPINE * _METRES
_BROW_LIFT = 0.04  # centimetres
_SMALLEST_SHAPE = 0.005  # centimetres; a shape that moves a part less is left out


@dataclass(frozen=True, eq=False)
class HeadPart:
    name: str
    positions: Floats
    normals: Floats
    triangles: Indices
    colours: Floats
    """N x 4: sRGB and alpha."""
    shapes: dict[str, Floats]
    """The settled displacement, for each channel that moves the part."""
    head_weight: Floats
    """0 where a vertex stays with the shoulders, 1 where it turns with the head about NECK_PIVOT."""
    uv: Floats | None
    texture: NDArray[np.uint8] | None
    """RGBA with straight alpha, which multiplies the colours. Textured parts are blended and two-sided."""


def head_parts(look: Look | None = None) -> list[HeadPart]:
    look = look or Look()
    figure = Figure(look)

    def settled(channels: dict[str, float]) -> dict[str, Floats]:
        figure.step(FaceState(0.0, channels=channels))
        return {**figure.positions, "brows": figure.positions["skin"] + _BROW_LIFT * figure.normals["skin"]}

    posed = {channel: (settled({channel: 1.0}), settled({})) for channel in CHANNELS}
    posed["mouthClose"] = settled({"jawOpen": 1.0, "mouthClose": 1.0}), posed["jawOpen"][0]  # as in ARKit
    rest = settled({})
    normals = {**figure.normals, "brows": figure.normals["skin"]}
    exported = []
    for name, part in {**figure.parts, "brows": brow_part(figure.parts["skin"], look)}.items():
        back_first = np.argsort(part.positions[part.triangles, 2].mean(axis=1))  # so that soft edges blend
        used, triangles = np.unique(part.triangles[back_first], return_inverse=True)
        points = rest[name][used]
        shapes = {channel: (after[name] - before[name])[used] for channel, (after, before) in posed.items()}
        inside = anatomy().in_mouth[used] if name == "skin" else name in MOUTH
        # Darken the inside of the mouth in its colours, since other programs may cast no shadows.
        shade = np.where(inside, np.sqrt(mouth_shade(points - figure.mouth_shift, 3.0)), 1).clip(0, 1)
        exported.append(
            HeadPart(
                name,
                points * _METRES,
                normals[name][used],
                triangles.reshape(-1, 3),
                np.c_[part.colours[used] * shade[:, None], np.ones(len(used))],
                {
                    channel: shape * _METRES
                    for channel, shape in shapes.items()
                    if np.abs(shape).max() > _SMALLEST_SHAPE
                },
                parts.head_weight(points) if name in BENDING else np.ones(len(used)),
                None if part.uv is None or part.texture is None else part.uv[used],
                part.texture,
            )
        )
    return exported
