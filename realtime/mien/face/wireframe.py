"""The wireframe whose nodes the tracker follows and `FaceState.landmarks` holds."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from numpy.typing import NDArray

from mien.resources import asset_path, read_model

_IRIS_RIMS = {468: (159, 145), 473: (386, 374)}  # the landmarker's iris centres lie between these lid points


@dataclass(frozen=True, eq=False)
class Wireframe:
    names: tuple[str, ...]
    rest: NDArray[np.float64]
    """N x 3: the neutral shape in the head's frame (+x the subject's left, +y up, +z forward)."""
    triangles: NDArray[np.int32]
    feature_points: Mapping[str, int]
    """Maps an MPEG-4 feature point, such as "8.3", to its node."""

    @cached_property
    def edges(self) -> NDArray[np.int32]:
        """E x 2 nodes, each edge once."""
        pairs = self.triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)
        return np.unique(np.sort(pairs, axis=1), axis=0)

    def nodes(self, *names: str) -> list[int]:
        return [self.names.index(name) for name in names]


@cache
def canonical_face() -> tuple[NDArray[np.float64], NDArray[np.int32]]:
    """The landmarker's average face: 468 x 3 vertices, in cm in the head's frame, and its triangles."""
    with np.load(asset_path("canonical_face.npz")) as mesh:
        return mesh["vertices"].astype(np.float64), mesh["triangles"]


@cache
def landmark_indices() -> NDArray[np.intp]:
    """For each node of Mien's wireframe, its index among the landmarker's 478 points."""
    return np.array([node["finder"] for node in read_model("wireframe.json")["nodes"]], np.intp)


@cache
def wireframe() -> Wireframe:
    """Mien's own wireframe, in centimetres. Its first 68 nodes are the iBUG 68 points, in their order."""
    model = read_model("wireframe.json")
    vertices, _ = canonical_face()
    rest = [vertices[list(_IRIS_RIMS.get(point, (point,)))].mean(axis=0) for point in landmark_indices()]
    return Wireframe(
        tuple(node["name"] for node in model["nodes"]),
        np.array(rest),
        np.array(model["triangles"], np.int32),
        {point: index for index, node in enumerate(model["nodes"]) for point in node.get("mpeg4", ())},
    )
