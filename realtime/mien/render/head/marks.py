"""The brows and creases that are painted on the skin. Places are centimetres on the left of the face."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from typing import Any

import cv2
import numpy as np
from numpy.typing import ArrayLike, NDArray

from mien.face.channels import CHANNEL_INDEX
from mien.face.easing import ramp
from mien.physics.anatomy import Anatomy, Floats, anatomy, blob
from mien.render.head.parts import Part, grey_texture, mix, rgb, spline
from mien.render.look import Look

# The marks' picture covers the left half of the face from the front; the right half mirrors it.
_MARKS_CORNER, _MARKS_SPAN = np.array([0.0, 7.0]), np.array([8.0, -17.5])
_MARKS_SIZE = (256, 512)
# The brow's upper and lower edges, on the feminine build and on the masculine.
_BROWS = np.array([
    [[(1.15, 1.76), (1.9, 2.0), (3.0, 2.24), (3.9, 2.27), (4.55, 2.06), (5.08, 1.68)],
     [(1.05, 1.3), (1.9, 1.5), (3.0, 1.75), (3.9, 1.84), (4.5, 1.78), (5.06, 1.61)]],
    [[(1.05, 1.78), (1.9, 1.97), (3.0, 2.1), (3.9, 2.1), (4.6, 1.9), (5.15, 1.45)],
     [(0.98, 1.2), (1.9, 1.33), (3.0, 1.48), (3.9, 1.54), (4.55, 1.48), (5.1, 1.32)]],
])  # fmt: skip
_LAYERS = 3
# Skin takes up a small lift of the brows before it folds. Without this, lines flash with each flick in talk.
_FOREHEAD_FOLDS = (0.2, 1.0)  # the brows' lift at which lines begin, and at which they are deepest
# Frown lines fade out over this range of smile, since a smile lowers the brows without knitting them.
_SMILE_SMOOTHS = (0.1, 0.5)
_FOREHEAD_SECONDS = 0.2  # the time constant of the forehead's lines
# Creases lie in layers, so that neighbouring ones can appear separately. Each row is the layer, the width,
# the depth and the path.
_CREASES = [
    # Across the forehead.
    (0, 0.10, 0.7, [(-3.5, 3.9), (0, 3.5), (2.4, 3.75), (4.6, 3.3)]),
    (0, 0.10, 0.7, [(-3.5, 4.7), (0, 4.35), (2.4, 4.6), (4.4, 4.15)]),
    (0, 0.09, 0.5, [(-2.5, 5.3), (0, 5.15), (1.8, 5.3), (3.4, 5.0)]),
    # A smile's fold, crow's feet, and the fold under the lower lid.
    (0, 0.17, 0.8, [(1.4, -3.1), (2.05, -4.2), (2.7, -5.3), (3.0, -6.4), (2.9, -7.6)]),
    (0, 0.05, 0.6, [(4.55, 0.0), (5.1, 0.0), (5.6, 0.15)]),
    (0, 0.05, 0.6, [(4.45, -0.35), (5.0, -0.5), (5.55, -0.8)]),
    (0, 0.10, 0.6, [(1.7, -0.8), (2.8, -1.3), (4.0, -1.2), (4.9, -0.7)]),
    # Between the brows, and over their heads.
    (1, 0.10, 1.0, [(0.8, 3.2), (0.55, 2.0), (0.7, 0.7)]),
    (1, 0.20, 0.2, [(1.3, 3.2), (1.7, 2.7), (2.6, 2.6)]),
    # A sneer's fold, and the chin's.
    (1, 0.16, 0.9, [(1.1, -2.5), (1.85, -3.5), (2.4, -4.7), (2.8, -6.1)]),
    (1, 0.13, 0.9, [(-1.9, -8.7), (-1.0, -8.1), (0, -7.95), (1.0, -8.1), (1.9, -8.7)]),
    # Over the nose, and beside its bridge.
    (2, 0.08, 0.9, [(-0.9, 0.3), (0, 0.45), (0.9, 0.3)]),
    (2, 0.08, 0.9, [(0.1, -0.1), (0.7, -0.45), (1.4, -1.2)]),
    (2, 0.08, 0.9, [(0.15, -0.8), (0.7, -1.2), (1.25, -1.95)]),
    (2, 0.07, 0.5, [(0.3, -1.6), (0.7, -1.95), (1.05, -2.5)]),
    # A dimple, and the line down from the mouth's corner.
    (2, 0.14, 0.75, [(2.75, -5.5), (2.9, -6.15), (2.75, -6.8)]),
    (1, 0.13, 0.8, [(2.2, -6.05), (2.65, -6.7), (2.85, -7.9)]),
    # The pits of a bunched chin.
    *((1, 0.09, 0.22, [(x, y + 0.16), (x + 0.05, y - 0.16)]) for x, y in
      ((0.2, -8.75), (0.75, -8.65), (0.5, -9.15), (1.1, -9.05), (0.15, -9.45), (0.8, -9.5))),
]  # fmt: skip
# The channels that deepen the creases: the layer, the strength, and the place and its radii.
_CREASE_CAUSES = [
    ("browInnerUp", 0, 0.9, (0.3, 4.4, 2), (2.6, 2.5, 4)),
    ("browOuterUp", 0, 0.6, (3.5, 4.4, 1), (2.2, 2.5, 4)),
    ("browDown", 1, 1.3, (0.8, 2.0, 2.5), (2.4, 2.0, 4)),
    ("browDown", 2, 0.5, (0, 0.5, 2.5), (1.5, 0.5, 4)),
    ("eyeSquint", 0, 0.6, (4.2, -0.6, 1), (2.4, 1.2, 4)),
    ("cheekSquint", 0, 1.0, (4.0, -0.8, 1), (2.6, 1.4, 4)),
    ("cheekSquint", 0, 0.3, (2.2, -4.2, 2), (1.6, 1.6, 4)),
    ("noseSneer", 2, 1.05, (0.6, -0.7, 2.5), (2.0, 2.0, 4)),
    ("noseSneer", 1, 0.9, (1.9, -3.6, 2), (1.6, 1.7, 4)),
    ("noseSneer", 0, 0.6, (2.3, -1.1, 1.5), (1.4, 1.0, 4)),
    ("mouthUpperUp", 1, 0.55, (2.2, -4.3, 2), (1.6, 1.4, 4)),
    ("mouthSmile", 0, 0.8, (3.0, -5.2, 1.5), (2.8, 3.2, 4)),
    ("mouthDimple", 2, 1.1, (2.9, -6.2, 1.5), (1.5, 1.5, 4)),
    ("mouthPress", 2, 0.4, (2.9, -6.2, 1.5), (1.5, 1.5, 4)),
    ("mouthFrown", 1, 0.9, (2.8, -7.0, 1.5), (1.2, 1.4, 4)),
    ("mouthStretch", 1, 0.5, (2.8, -7.0, 1.5), (1.2, 1.4, 4)),
    ("mouthShrugLower", 1, 1.1, (0, -8.7, 2.4), (2.0, 1.6, 4)),
]


def marks_uv(points: Floats) -> Floats:
    return _pixels(np.c_[np.abs(points[:, 0]), points[:, 1]]) / _MARKS_SIZE


def marked(skin: Part, picture: NDArray[np.uint8]) -> NDArray[np.bool_]:
    """Mark the triangles that show a brow or a crease. The rest are cheaper to draw."""
    assert skin.uv is not None
    ink: Any = (np.abs(picture - np.array([0, 128, 128, 128], np.int16)) > 4).any(axis=2)
    inked = cv2.integral(ink.view(np.uint8))
    corners = skin.uv[skin.triangles] * _MARKS_SIZE
    left, top = (corners.min(axis=1) - 1).clip(0, _MARKS_SIZE).astype(int).T
    right, bottom = (corners.max(axis=1) + 2).clip(0, _MARKS_SIZE).astype(int).T
    on_face = skin.positions[skin.triangles, 2].max(axis=1) > -2
    return on_face & (inked[bottom, right] + inked[top, left] > inked[top, right] + inked[bottom, left])


def brow_part(skin: Part, look: Look) -> Part:
    """A patch of skin that is textured with only the brows, for programs that lack Mien's shaders."""
    points = np.c_[np.abs(anatomy().vertices[:, 0]), anatomy().vertices[:, 1:]]
    near = blob(points, (3, 1.9, 1.5), (2.4, 1.0, 3)) > 0.25
    return replace(
        skin,
        triangles=skin.triangles[near[skin.triangles].any(axis=1)],
        colours=np.broadcast_to(brow_colour(look), points.shape),
        texture=grey_texture(1.0, _brow_cover(look.build)),
    )


def brow_colour(look: Look) -> Floats:
    """The brows' colour. On fair skin it is darker than fair hair, or a scowl would not show."""
    brows = 0.75 * rgb(look.hair)
    return brows * min(1.0, max(0.5 * float(rgb(look.skin).sum()), 0.75) / max(float(brows.sum()), 1e-3))


class Creases:
    """How deep the creases are, as the face moves."""

    def __init__(self, head: Anatomy) -> None:
        weights = crease_weights(head)
        self._channels, self._weights = list(weights), np.array(list(weights.values()), np.float32)
        self._on_forehead = np.array([name.startswith(("browInnerUp", "browOuterUp")) for name in weights])
        self._frowning = np.array([name.startswith("browDown") for name in weights])
        self._causes = np.zeros(len(weights))

    def follow(self, channels: Mapping[str, float], seconds: float | None) -> None:
        """Update the creases from the channels.

        `seconds` is the time since the last call, or None at a cut.
        """
        values = np.array([channels[name] for name in self._channels])
        smile = max(channels["mouthSmileLeft"], channels["mouthSmileRight"])
        values[self._frowning] *= 1 - ramp(smile, *_SMILE_SMOOTHS)
        kept = 0.0 if seconds is None else math.exp(-seconds / _FOREHEAD_SECONDS)
        forehead = kept * self._causes + (1 - kept) * ramp(values, *_FOREHEAD_FOLDS)
        self._causes = np.where(self._on_forehead, forehead, values)

    def depths(self) -> Floats:
        """The creases' present depths, as vertices x layers."""
        return np.tensordot(self._causes.astype(np.float32), self._weights, 1)


def crease_weights(head: Anatomy) -> dict[str, Floats]:
    """For each channel that causes creases, how deep it makes them, as vertices x layers."""
    weights: dict[str, Floats] = {}
    points = np.c_[np.abs(head.vertices[:, 0]), head.vertices[:, 1:]]
    left = ramp(head.vertices[:, :1], -0.8, 0.8)
    for name, layer, strength, centre, radii in _CREASE_CAUSES:
        weight = np.outer(strength * blob(points, centre, radii) * ~head.in_mouth, np.eye(_LAYERS)[layer])
        sides = {"": 1.0} if name in CHANNEL_INDEX else {"Left": left, "Right": 1 - left}
        for side, share in sides.items():
            weights[name + side] = weights.get(name + side, 0) + weight * share
    return weights


def marks(build: float) -> NDArray[np.uint8]:
    """The texture of brows and creases.

    Red is the brows' opacity. The other channels are the creases' layers, which darken below 128 and lighten
    above it.
    """
    return np.dstack([(255 * _brow_cover(build)).round().astype(np.uint8), *_crease_layers()])


@cache
def _crease_layers() -> NDArray[np.uint8]:
    layers = np.zeros((_LAYERS, *_MARKS_SIZE[::-1]), np.float32)
    for layer, width, depth, path in _CREASES:
        points = _pixels(spline(path, 40))
        sigma = width * _MARKS_SIZE[0] / _MARKS_SPAN[0]
        low, high = (
            (points.min(axis=0) - 8 * sigma).clip(0).astype(int),
            (points.max(axis=0) + 8 * sigma).astype(int),
        )
        patch = layers[layer, low[1] : high[1], low[0] : high[0]]
        line, ends = np.zeros_like(patch), (points - low).round().astype(int).tolist()
        for start, end, taper in zip(ends, ends[1:], np.sin(np.linspace(0, 3.14, 39)) ** 0.7, strict=False):
            cv2.line(line, start, end, float(taper), 2)
        groove = cv2.GaussianBlur(line, (0, 0), sigma)
        # The fold above a crease shades it, and the skin below catches the light.
        hollow = cv2.GaussianBlur(line, (0, 0), 2.5 * sigma)
        groove += 0.9 * np.roll(hollow, -round(sigma), axis=0) - 1.1 * np.roll(
            hollow, round(2 * sigma), axis=0
        )
        patch -= depth * groove / groove.max()
    return (255 * (0.5 + 0.5 * layers).clip(0, 1)).round().astype(np.uint8)


def _brow_cover(build: float) -> Floats:
    """The brows' opacity: single hairs over a soft shade, upright by the nose and lying outward beyond."""
    fine = 4
    rng = np.random.default_rng(1)
    top, bottom = (spline(edge, 200) for edge in _BROWS[0] + build * (_BROWS[1] - _BROWS[0]))
    shade, hairs = np.zeros((2, fine * _MARKS_SIZE[1], fine * _MARKS_SIZE[0]), np.uint8)
    cv2.fillPoly(shade, [(fine * _pixels(np.vstack([top, bottom[::-1]]))).astype(np.int32)], 255)
    places, heights, jitters = rng.integers(0, 186, 330), rng.random(330), rng.normal(0, 0.12, 330)
    roots = mix(bottom[places], top[places], 0.85 * heights)
    angles = np.interp(places, (0, 30, 100, 185), (1.4, 0.65, 0.2, -0.65)) + 0.5 * (0.5 - heights) + jitters
    tips = roots + rng.uniform(0.25, 0.45, (330, 1)) * np.c_[np.cos(angles), np.sin(angles)]
    for start, end in (fine * _pixels(np.stack([roots, tips], axis=1))).astype(int).tolist():
        cv2.line(hairs, start, end, (int(rng.integers(150, 255)),), 3)
    soft, strands = (
        cv2.resize(layer, _MARKS_SIZE, interpolation=cv2.INTER_AREA) / 255 for layer in (shade, hairs)
    )
    across = np.linspace(0, _MARKS_SPAN[0], _MARKS_SIZE[0])
    under = cv2.GaussianBlur(soft, (0, 0), 2.0) * (0.15 + 0.12 * build + 0.5 * ramp(across, 1.0, 2.2))
    return 1 - (1 - under) * (1 - 0.8 * strands)


def _pixels(points: ArrayLike) -> Floats:
    return (np.asarray(points) - _MARKS_CORNER) / _MARKS_SPAN * _MARKS_SIZE
