"""The head's mesh and its landmarks: centimetres in the head's frame, from midway between the eyeballs."""

from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mien.face.easing import ramp
from mien.resources import asset_path

Floats = NDArray[np.floating[Any]]
Indices = NDArray[np.intp]

SIDES = ("Left", "Right")
MIRROR = np.array([-1.0, 1.0, 1.0])
EYEBALL_RADIUS = 1.5

# Rings of vertices run from the face inward, past an opening's margin, into the socket or the mouth.
LASH_RING, LID_MARGIN_RING = 9, 10
LIP_MARGIN_RING = 9
# The columns of those rings that form each lid and lip. A lid's run from the nose outward, and a lip's from
# the performer's right to their left.
UPPER_LID, LOWER_LID = np.arange(21, 8, -1), np.arange(22, 37) % 28
UPPER_LIP, LOWER_LIP = np.arange(30, 7, -1), np.arange(31, 46) % 38


def unit(vectors: ArrayLike) -> Floats:
    return np.divide(vectors, np.linalg.norm(np.asarray(vectors), axis=-1, keepdims=True) + 1e-12)


def blob(points: Floats, centre: ArrayLike, radii: ArrayLike) -> Floats:
    """A Gaussian that is 1 at `centre` and 1/e at `radii` from it."""
    offsets = (points - np.asarray(centre)) / np.asarray(radii)
    return np.exp(-np.einsum("nd,nd->n", offsets, offsets))


@dataclass(frozen=True, eq=False)
class Anatomy:
    vertices: Floats
    triangles: Indices
    eye_centres: Floats
    """The centres of the eyeballs: left, then right."""
    eye_rings: Indices
    """The vertices round the eyes, as eyes x rings x columns."""
    mouth_rings: Indices
    neck_rings: Indices
    """The rings of vertices round the neck, from the shoulders up."""
    jaw_share: Floats
    """For each vertex, 0 where it is tied to the skull and 1 where to the mandible."""
    sky: Floats
    """Directions spread over the sphere."""
    visible: NDArray[np.bool_]
    """Directions x vertices: whether light from there reaches the resting skin."""

    @cached_property
    def in_mouth(self) -> NDArray[np.bool_]:
        """The vertices that line the mouth, behind the lips' margin."""
        back = blob(self.vertices, self.vertices[self.mouth_rings[-1]].mean(axis=0), (2.5, 1.5, 1.0)) > 0.2
        back[self.mouth_rings[LIP_MARGIN_RING + 1 :]] = True
        return back

    @cached_property
    def below_mouth(self) -> Floats:
        """For each vertex, 1 on and under the lower lip, and 0 on and over the upper lip.

        Beside the mouth it blends between the two.
        """
        x, y, _ = self.vertices.T
        corner_x, corner_y, _ = self.vertices[self.mouth_rings[LIP_MARGIN_RING, LOWER_LIP[-1]]]
        by_height = ramp((corner_y - y) / (0.3 + 0.8 * np.maximum(np.abs(x) - corner_x, 0)), -1, 1)
        lips = self.mouth_rings[: LIP_MARGIN_RING + 5]
        lower = np.isin(np.arange(lips.shape[1]), LOWER_LIP)
        parted = ramp(np.abs(x[lips[LIP_MARGIN_RING]]), corner_x, corner_x - 0.5)
        by_height[lips] += (lower - by_height[lips]) * parted
        return by_height


@cache
def anatomy() -> Anatomy:
    with np.load(asset_path("head.npz")) as arrays:
        return Anatomy(**arrays)


@cache
def build_arrays() -> dict[str, NDArray[Any]]:
    """The masculine skin's vertices, and the ears."""
    with np.load(asset_path("builds.npz")) as arrays:
        return dict(arrays)


def built(build: float) -> Anatomy:
    """The head from feminine, at 0, to masculine, at 1. Only its vertices differ from `anatomy()`'s."""
    head = anatomy()
    if not build:
        return head
    return replace(head, vertices=head.vertices + build * (build_arrays()["masculine"] - head.vertices))
