"""Teeth, gums and tongue."""

from dataclasses import replace
from functools import cache

import numpy as np

from mien.face.easing import ramp
from mien.physics.anatomy import LIP_MARGIN_RING, LOWER_LIP, MIRROR, UPPER_LIP, Anatomy, Floats, unit
from mien.render.head.parts import Part, joined, mix, rgb, sheet, spline

_ENAMEL, _ENAMEL_NECK, _GUM, _TONGUE = "#f7f3ea", "#eadfc8", "#cf7078", "#d06a72"
# From the midline back: each tooth's width, the height of its crown, how pointed it is, and its thickness.
_UPPER_TEETH = [
    (0.84, 1.33, 0.09, 0.2), (0.68, 1.25, 0.11, 0.2), (0.7, 1.29, 0.18, 0.35), (0.66, 1.18, 0.16, 0.6),
    (0.66, 1.12, 0.14, 0.7), (1.0, 1.05, 0.1, 0.85), (1.0, 1.0, 0.1, 0.85),
]  # fmt: skip
_LOWER_TEETH = [
    (0.54, 0.85, 0.05, 0.2), (0.58, 0.85, 0.06, 0.2), (0.66, 0.92, 0.16, 0.35), (0.68, 0.85, 0.14, 0.6),
    (0.7, 0.8, 0.12, 0.7), (1.05, 0.78, 0.1, 0.85), (1.0, 0.75, 0.1, 0.85),
]  # fmt: skip
# The dental arch as x and z.
_ARCH = [(-1.0, 2.05), (0.0, 2.25), (1.0, 2.05), (1.8, 1.35), (2.3, 0.2), (2.6, -1.2), (2.75, -3.0)]
_ARCH_RISE = 0.12  # the bite curves up toward the back, by this much for each centimetre
# The tongue's middle line from root to tip as y and z, in the mouth and stuck out.
_TONGUE_IN = [(-8.0, -4.5), (-6.7, -3.0), (-6.5, -1.4), (-6.7, 0.0), (-6.95, 1.3)]
_TONGUE_OUT = [(-7.6, -3.5), (-6.4, -0.8), (-5.85, 1.7), (-5.85, 3.6), (-6.9, 5.2)]


@cache
def upper_teeth_part() -> Part:
    return _arch(_UPPER_TEETH, gum_line=-5.3, bite=-1, scale=1.0, setback=0.0)


@cache
def lower_teeth_part() -> Part:
    return _arch(_LOWER_TEETH, gum_line=-7.35, bite=1, scale=0.92, setback=0.12)


def _arch(
    teeth: list[tuple[float, float, float, float]], gum_line: float, bite: int, scale: float, setback: float
) -> Part:
    """Teeth and their gum. `bite` is the way that they point along y."""
    curve = spline(_ARCH, 121)[20:] * scale - (0, setback)
    lengths = np.append(0, np.cumsum(np.linalg.norm(np.diff(curve, axis=0), axis=1)))

    def on_arch(along: Floats) -> Floats:
        x, z = (np.interp(np.abs(along), lengths, values) for values in curve.T)
        return np.stack([x * np.sign(along), gum_line + _ARCH_RISE * (curve[0, 1] - z), z], axis=-1)

    def placed(along: Floats, heights: Floats, depths: Floats) -> Floats:
        """A grid of points, from their places along the arch and offsets toward the bite and inward."""
        inward = np.cross((0, 1, 0), unit(on_arch(along + 0.05) - on_arch(along - 0.05)))
        points = on_arch(along) + heights[..., None] * (0, bite, 0) + depths[..., None] * inward
        return points[:, ::-bite]

    parts = []
    across = np.array([-1, -0.7, 0.7, 1])
    edge = np.abs(across) ** 4
    colours = (
        np.array([rgb(_ENAMEL_NECK), *[rgb(_ENAMEL)] * 2, *[rgb(_ENAMEL_NECK)] * 2])[:, None]
        * (1 - 0.16 * edge)[:, None]
    )
    ends = np.cumsum([tooth[0] for tooth in teeth])
    for (width, height, point, thickness), end in zip(teeth, ends, strict=True):
        heights = np.outer((-0.1, 0.5, 1, 1, 0), height - point * edge)
        depths = np.array([0.05, -0.04, 0.02, thickness, thickness + 0.2])[:, None] + np.outer(
            (1, 1, 1, -1, -1), 0.07 * edge
        )
        tooth = sheet(placed(end + (across - 1) * width / 2, heights, depths), colours, gloss=0.18)
        parts += [
            tooth,
            replace(tooth, positions=tooth.positions * MIRROR, triangles=tooth.triangles[:, ::-1]),
        ]
    half = np.interp(np.arange(1, 2 * len(teeth) + 1), 2 * np.arange(len(teeth) + 1), np.append(0, ends))
    along = np.concatenate([-half[::-1], [0], half])
    between_teeth = np.arange(len(along)) % 2 == 0
    heights = np.array([-1.0, -0.25, 0.02])[:, None] + np.outer((0, 0, 0.26), between_teeth)
    depths = np.broadcast_to(np.array([0.35, -0.04, -0.01])[:, None], heights.shape)
    return joined(*parts, sheet(placed(along, heights, depths), rgb(_GUM), gloss=0.14))


@cache
def tongue_part(out: bool = False) -> Part:
    spine = spline(np.c_[np.zeros(5), _TONGUE_OUT if out else _TONGUE_IN], 41)[
        [0, 8, 16, 22, 27, 31, 35, 38, 39, 40]
    ]
    up = np.cross(unit(np.gradient(spine, axis=0)), (1, 0, 0))
    girth = np.array([1, 1.05, 1.05, 1, 0.95, 0.87, 0.7, 0.48, 0.34, 0])[:, None, None]
    around = np.linspace(0, 2 * np.pi, 14, endpoint=False)
    groove = ramp(np.cos(around), 0.9, 1)
    rise = (np.cos(around) - 0.2 * groove)[:, None] * up[:, None]
    points = spine[:, None] + girth * (np.outer(1.65 * np.sin(around), (1, 0, 0)) + 0.42 * rise)
    return sheet(points, mix(rgb(_TONGUE), 0.82 * rgb(_TONGUE), groove), closed=True, gloss=0.14)


def lip_opening(head: Anatomy, skin: Floats) -> float:
    """The gap between the middles of the lips, in centimetres."""
    heights = skin[head.mouth_rings[LIP_MARGIN_RING], 1]
    return max(0.0, float(heights[UPPER_LIP[7:-7]].mean() - heights[LOWER_LIP[5:-5]].mean()))


def mouth_shade(points: Floats, opening: float) -> Floats:
    """The share of light that reaches points behind lips that are `opening` centimetres apart."""
    depth = 2.6 - points[:, 2] + 0.06 * points[:, 0] ** 2
    entering = 0.12 + 0.88 * ramp(opening, -0.1, 0.45)
    return (
        np.where(depth > 0, entering, 1) * np.exp(-((np.maximum(depth, 0) / (2.1 + 0.3 * opening)) ** 2))
        + 0.015
    )
