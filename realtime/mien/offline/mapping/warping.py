"""Warping a photo so that it shows a predicted expression."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mien.capture.frame import Image
from mien.errors import MienError
from mien.face.layouts import own_layout
from mien.face.state import FaceState
from mien.face.wireframe import wireframe
from mien.offline.cloning import find_portrait
from mien.offline.mapping.anatomy import known_layout
from mien.offline.mapping.model import checked_points
from mien.render.portrait.photo import Portrait

# These four lengths are in centimetres on the face.
_MOST_OFF = 4.0  # the farthest that the middle of the points may be from the middle of the face
_LIP_HEIGHT = 1.5  # a point this near the line between the lips is on a lip
_ON_SEAM = 0.25  # a point this near that line could be on either lip
_PARTING = 1.5  # each lip is offset by this on a third axis, so the two are interpolated separately
_ANCHORS = ("forehead_top", "temple_left", "temple_right")


def warp_photo(image: Image, before: ArrayLike, after: ArrayLike) -> Image:
    """Warp a photo so that its landmarks move to new places.

    Args:
        image: Height x width x 3 bytes in BGR order, as OpenCV holds a picture.
        before: Its landmarks, as N x 2 pixels in any layout.
        after: Where they should be, as N x 2 pixels.

    Returns:
        The warped picture, of the same size.

    Raises:
        MienError: If the two have different numbers of points.
    """
    from mien.render import OffscreenRenderer
    from mien.render.portrait.avatar import PortraitAvatar

    before, after = checked_points(before), checked_points(after)
    if before.shape != after.shape:
        raise MienError(f"{len(before)} points cannot move to {len(after)}: they must share one layout")
    whole = _portrait_at(image, np.median(before, axis=0))
    portrait = whole.cropped()

    def avatar() -> PortraitAvatar:
        made = PortraitAvatar(portrait, keep_expression=True)
        made.place_nodes(portrait.nodes + _node_shifts(whole, before, after - before))
        return made

    left, top = np.rint(whole.nodes[0] - portrait.nodes[0]).astype(int)
    warped = image.copy()
    with OffscreenRenderer(portrait.size, avatar) as renderer:
        warped[top : top + portrait.size[1], left : left + portrait.size[0]] = renderer.render(FaceState(0.0))
    return warped


def _portrait_at(image: Image, middle: NDArray[Any]) -> Portrait:
    portrait = find_portrait(image, crop=False)
    if np.linalg.norm(middle - np.median(portrait.nodes, axis=0)) > _MOST_OFF * portrait.pixels_per_cm:
        raise MienError(
            "the points do not lie on the photo's largest face; were they placed at another size?"
        )
    return portrait


def _node_shifts(portrait: Portrait, points: NDArray[Any], shifts: NDArray[Any]) -> NDArray[np.float64]:
    """The wireframe's shifts in pixels: the layout's own where it has the node, else interpolated."""
    from scipy.interpolate import RBFInterpolator

    frame = wireframe()
    to_face = np.linalg.inv(portrait.axes[:2, :2])
    nodes, places = (
        (pixels - portrait.nodes[frame.feature_points["2.2"]]) @ to_face
        for pixels in (portrait.nodes, points)
    )
    node_sides = np.array([("lip_upper" in name) - ("lip_lower" in name) for name in frame.names])
    sides = _lip_sides(nodes, places, (shifts @ to_face)[:, 1])
    anchors = frame.nodes(*_ANCHORS)
    known = np.c_[np.r_[places, nodes[anchors]], _PARTING * np.r_[sides, node_sides[anchors]]]
    spread = RBFInterpolator(known, np.r_[shifts, np.zeros((len(anchors), 2))], 60, 0.01, "linear")
    moved = spread(np.c_[nodes, _PARTING * node_sides])
    if layout := known_layout(points):
        moved[own_layout().rows(*layout.nodes)] = shifts[list(layout.nodes.values())]
    return moved


def _lip_sides(nodes: NDArray[Any], places: NDArray[Any], rises: NDArray[Any]) -> NDArray[np.float64]:
    """For each point, 1 if it is on the upper lip, -1 if on the lower, and otherwise 0.

    Where the lips touch, the points that rise more are assigned to the upper lip.
    """
    upper, lower = (
        nodes[wireframe().nodes("mouth_corner_right", f"inner_lip_{lip}", "mouth_corner_left")]
        for lip in ("upper", "lower")
    )
    seam = (upper + lower) / 2
    x, height = places[:, 0], places[:, 1] - np.interp(places[:, 0], *seam.T)
    on_lips = (x > 0.85 * seam[0, 0]) & (x < 0.85 * seam[2, 0]) & (np.abs(height) < _LIP_HEIGHT)
    touching = on_lips & (np.abs(height) < _ON_SEAM)
    if touching.sum() > 1:
        arch = np.c_[np.ones(touching.sum()), x[touching] ** 2][:, : touching.sum() // 2]
        height[touching] = rises[touching] - arch @ np.linalg.lstsq(arch, rises[touching])[0]
    return np.sign(height) * on_lips
