"""Fitting the wireframe to a face: a few known points drag its spring mesh into place.

Points are in pixels, with x to the right and y down.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mien.errors import MienError, did_you_mean
from mien.face import wireframe as wireframes
from mien.face.deformation import SpringMesh
from mien.face.layouts import Layout, candide_layout, layout_of, own_layout
from mien.face.wireframe import Wireframe

if TYPE_CHECKING:
    from mien.capture.frame import Image

FEWEST_POINTS = 3
GUIDE = (
    "eye_outer_right", "eye_outer_left", "nose_base", "mouth_corner_right", "mouth_corner_left",
    "chin_bottom", "brow_middle_right", "brow_middle_left",
)  # fmt: skip
"""The nodes that a user is asked for, in order. The first five are enough."""

# The camera's assumed distance, in multiples of the span between the outer eye corners: about 70 cm.
_CAMERA_DISTANCE = 7.5
# How strongly a stretch or shear of the whole mesh is resisted, as a share of the known points' spread.
_STIFFNESS = 0.02

Points = NDArray[np.float64]


def fit_picture(image: "Image", *, wireframe: Wireframe | None = None, face: int = 0) -> Points:
    """Place the wireframe on a face. Any thread may call it.

    Args:
        image: Height x width x 3 bytes in BGR order, as OpenCV holds a picture.
        wireframe: One from `read_wfm`. None is Mien's own, of 100 nodes.
        face: Which face to take: 0 is the largest, 1 the next, and so on.

    Returns:
        N x 2 pixels, a row for each node.

    Raises:
        MienError: If there is no such face.
    """
    from mien.offline.landmarkers import borrowed_landmarker
    from mien.tracking.identity.search import nth_face

    with borrowed_landmarker() as landmarker:
        points = nth_face(landmarker, image, face).points
    nodes = points[wireframes.landmark_indices(), :2].astype(np.float64)
    return nodes if wireframe is None else carry(nodes, own_layout(), wireframe)


def fit_points(points: Mapping[Any, ArrayLike], *, wireframe: Wireframe | None = None) -> Points:
    """Place the wireframe by a few of its nodes, as for a drawing in which no face is found.

    Args:
        points: Three or more `{node: (x, y)}`, in pixels. A node is a name, a number or an MPEG-4 point.
        wireframe: One from `read_wfm`. None is Mien's own, of 100 nodes.

    Returns:
        N x 2 pixels, a row for each node.

    Raises:
        MienError: If there are too few points, a node is unknown, or they all lie in one place.
    """
    mesh = wireframe or wireframes.wireframe()
    placed = {node_number(mesh, str(node)): place for node, place in points.items()}
    if len(placed) < FEWEST_POINTS:
        raise MienError(f"a fit needs {FEWEST_POINTS} points or more (5 to 8 are best), not {len(placed)}")
    places = np.array(list(placed.values()), np.float64)
    if places.shape != (len(placed), 2) or not np.isfinite(places).all():
        raise MienError("each point must be two finite numbers, x and y")
    if np.ptp(places, axis=0).max() == 0:
        raise MienError("the points all lie in one place")
    return _deform(mesh, list(placed), places)


def follow_fit(
    images: Iterable["Image"], nodes: ArrayLike, *, wireframe: Wireframe | None = None, deform: bool = True
) -> Iterator[Points]:
    """Follow a fitted wireframe through pictures by optical flow (KLT) alone, with no network.

    Args:
        images: The pictures, each height x width x 3 bytes in BGR order.
        nodes: N x 2 pixels in the first of them.
        wireframe: One from `read_wfm`. None is Mien's own, of 100 nodes.
        deform: Whether the mesh's springs place the nodes that KLT loses.

    Returns:
        N x 2 pixels for each picture, as it is reached.
    """
    from mien.tracking.flow.klt import follow_nodes

    mesh = wireframe or wireframes.wireframe()
    return follow_nodes(images, np.asarray(nodes, np.float64), mesh, deform=deform)


def node_number(mesh: Wireframe, node: str) -> int:
    """Look a node up by its name in any letter case, its number from 0, or an MPEG-4 point such as 8.3."""
    key = "_".join(node.casefold().replace("-", " ").replace(",", ".").split())
    if key in mesh.names:
        return mesh.names.index(key)
    if key in mesh.feature_points:
        return mesh.feature_points[key]
    if key in map(str, range(len(mesh.names))) and not node.startswith("-"):
        return int(key)
    advice = (
        did_you_mean(key, mesh.names) or f" Its nodes have names, and numbers up to {len(mesh.names) - 1}."
    )
    raise MienError(f"the wireframe has no node {node[:40]!r}.{advice}")


def mesh_layout(mesh: Wireframe) -> Layout:
    is_own = mesh is wireframes.wireframe()
    return own_layout() if is_own else replace(candide_layout(), size=len(mesh.names))


def shared_points(points: NDArray[Any], mesh: Wireframe) -> dict[str, Points]:
    """The points of one face, in any known layout, that are nodes of the mesh."""
    if len(points) == len(mesh.names):
        return dict(zip(mesh.names, points, strict=True))
    return {name: points[row] for name, row in layout_of(points).nodes.items() if name in mesh.names}


def carry(points: NDArray[Any], layout: Layout, mesh: Wireframe) -> Points:
    """Convert ... x N x 2 points of a layout to the mesh's nodes. The springs place any that it lacks."""
    if (rows := layout.rows_for(mesh_layout(mesh))) is not None:
        return points[..., rows, :]
    names = [name for name in layout.nodes if name in mesh.names]
    return _deform(mesh, mesh.nodes(*names), points[..., layout.rows(*names), :])


def front_view(mesh: Wireframe) -> Points:
    """The neutral mesh in a camera's perspective, with y down. The jaw is farther away, so looks narrower."""
    corners = mesh.rest[mesh.nodes("eye_outer_right", "eye_outer_left")]
    distance = _CAMERA_DISTANCE * np.linalg.norm(corners[1] - corners[0])
    depths = 1 - (mesh.rest[:, 2:] - corners[:, 2].mean()) / distance
    return mesh.rest[:, :2] * (1, -1) / depths.clip(min=0.5)


def looks_mirrored(nodes: Points, mesh: Wireframe) -> bool:
    """Whether left and right are swapped, as when a user gives the picture's sides and not the face's."""
    layout = mesh_layout(mesh)
    across, along = layout.eye_centres(nodes) - layout.mouth_centre(nodes)
    return bool(across[0] * along[1] - across[1] * along[0] < 0)


def _deform(mesh: Wireframe, known: Sequence[int], places: NDArray[Any]) -> Points:
    nodes = (places @ (1, 1j)) @ _influence(mesh, tuple(known)).T
    return np.stack([nodes.real, nodes.imag], axis=-1)


@lru_cache(16)
def _influence(mesh: Wireframe, known: tuple[int, ...]) -> NDArray[np.complex128]:
    """An N x K matrix that gives each node as a weighted sum of the K known ones, with points as x + iy.

    The whole mesh is moved, turned, scaled and stretched onto the known nodes, and the springs take up the
    remaining error.
    """
    rows = list(known)
    rest = front_view(mesh) @ (1, 1j)
    rest = rest - rest[rows].mean()
    rest /= max(np.linalg.norm(rest[rows]), 1e-12)
    basis = np.stack([np.ones_like(rest), rest, rest.conj()], axis=1)
    adjoint = basis[rows].conj().T
    placing = basis @ np.linalg.solve(adjoint @ basis[rows] + np.diag([0, 1e-12, _STIFFNESS]), adjoint)
    pulls = np.zeros((len(rest), len(rows)))
    pulls[rows] = np.eye(len(rows))
    pulls = SpringMesh(mesh).spread(pulls, np.isin(np.arange(len(rest)), rows))
    # Candide's irises and spare vertices have no springs to the skin: they go with the skin nearest to them.
    loose = pulls.sum(axis=1) < 0.5
    gaps = np.abs(rest[loose, None] - rest[~loose])
    nearness = 1 / (gaps**4 + 1e-24)
    pulls[loose] = nearness / nearness.sum(axis=1, keepdims=True) @ pulls[~loose]
    return placing + pulls @ (np.eye(len(rows)) - placing[rows])
