"""Nuisances: changes in a face's features that are not expressions. Unmixing is made to ignore them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from mien.face.wireframe import canonical_face
from mien.tracking.geometry.roi import FaceCrop
from mien.tracking.landmarker.keyframe import Keyframe
from mien.tracking.personal.features import EYE_PARTS, PARTS, PATCHES, feature_parts, patch_features
from mien.tracking.personal.parameters import PERSONAL

_MOST_VIEWS = 120


def scatter(at_rest: NDArray[Any], held: Sequence[NDArray[Any]]) -> NDArray[Any]:
    """Rows that describe how the features vary at rest and within each held expression.

    Variation in an expression's strength is left out.
    """
    rows = [at_rest]
    for changes in held:
        mean = changes.mean(axis=0)
        rows.append(changes - np.outer(changes @ mean / (mean @ mean + 1e-6), mean))
    seen = np.vstack(rows)
    seen = seen[:: 1 + len(seen) // _MOST_VIEWS]
    return seen * (PERSONAL.scatter_gain / np.sqrt(len(seen)))


def side_effect(change: NDArray[Any], driven: set[int]) -> NDArray[Any]:
    """What an expression does to the brows or mouth in passing, as a blink pulls at the brows."""
    effect = np.zeros_like(change)
    for part in set(range(len(PARTS))) - driven - set(EYE_PARTS):
        own = change * (feature_parts() == part)
        effect += own * min(1.0, PERSONAL.most_side_effect / (float(np.linalg.norm(own)) + 1e-6))
    return effect


def made_up_faults(resting: Keyframe) -> NDArray[Any]:
    """Simulate how the features change if the head is misplaced, or the picture is blurred, dark or relit."""
    patches = np.array(list(_faulty_patches(resting)))
    faults = np.zeros((len(patches), len(feature_parts())), np.float32)
    faults[:, PATCHES] = patches - patch_features(resting.crop, resting.pose)
    return faults


def _faulty_patches(keyframe: Keyframe) -> Iterator[NDArray[Any]]:
    crop, pose = keyframe.crop, keyframe.pose
    for axis in np.eye(3):
        turned = cv2.Rodrigues(np.radians(3) * axis)[0] @ pose.rotation
        yield patch_features(crop, replace(pose, rotation=turned))
        shifted = pose.origin + 0.15 * pose.scale * axis
        yield patch_features(crop, replace(pose, origin=shifted))
    yield patch_features(crop, replace(pose, scale=1.03 * pose.scale))
    grey = crop.pixels.astype(np.float32)
    x, y, z = _normals(keyframe).transpose(2, 0, 1)
    lit = [grey * np.exp(PERSONAL.lamp * facing) for facing in (x, -x, y, -y, z, x * y, x * x - y * y)]
    for pixels in (cv2.GaussianBlur(grey, (0, 0), 1.2), grey**2 / grey.mean(), *lit):
        yield patch_features(FaceCrop(pixels, crop.roi), pose)


def _normals(keyframe: Keyframe) -> NDArray[Any]:
    """The way that the skin faces at each pixel of the crop, in the picture's axes."""
    triangles = canonical_face()[1]
    first, second, third = keyframe.points[triangles].transpose(1, 0, 2)
    normals = np.cross(second - first, third - first)
    normals /= np.linalg.norm(normals, axis=1, keepdims=True) + 1e-9
    picture = np.zeros((FaceCrop.SIZE, FaceCrop.SIZE, 3), np.float32)
    corners = (16 * keyframe.crop_points).clip(-1e6, 1e6).astype(np.int32)
    for triangle, normal in zip(triangles, normals.tolist(), strict=True):
        cv2.fillConvexPoly(picture, corners[triangle], normal, shift=4)
    return cv2.GaussianBlur(picture, (0, 0), 1.2)
