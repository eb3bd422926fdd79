"""What a layout's points are on a face, and which of them a FACS action unit leaves still."""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.errors import MienError
from mien.face.layouts import Layout, layout_of, own_layout
from mien.face.similarity import similarity_2d
from mien.face.wireframe import wireframe
from mien.offline.mapping.alignment import Shapes, as_points, as_shapes

# Parts of the face, each given by the prefixes of its nodes' names in the wireframe.
_BROWS = ("brow", "glabella", "forehead", "lid_fold")
_LIDS = ("lid", "under_eye")
_NOSTRILS = ("nostril", "nose_wing", "nose_side")
_LIPS = ("lip", "mouth", "inner", "cheek_lower")
# Groups of action units, each with the parts that it moves.
_MOVED = (
    ((1, 2, 4), _BROWS),
    ((5, 7, 41, 42, 43, 44, 45, 46), _LIDS),
    ((6,), (*_LIDS, "cheek")),
    ((9,), (*_NOSTRILS, *_LIPS, *_LIDS, "nose_tip", "nose_base", "nose_edge", "brow_inner", "glabella")),
    ((10, 11, 12, 13), (*_LIPS, *_NOSTRILS, "cheek")),
    ((8, 14, 15, 16, 17, 18, 20, 22, 23, 24, 25, 28, 32), (*_LIPS, "chin")),
    ((19, 26, 27, 29, 30, 33, 34, 35), (*_LIPS, "chin", "jaw", "cheek_left", "cheek_right")),
    ((38, 39), _NOSTRILS),
    ((61, 62, 63, 64), ("pupil", *_LIDS)),
)
_FEWEST_STILL = 3


def _moved_parts(text: str) -> tuple[str, ...]:
    """The prefixes of the nodes moved by the action units in a text such as `6+12`, `AU4` or `au1, au2`.

    FACS's letters for intensity and side are ignored.
    """
    parts = {unit: names for units, names in _MOVED for unit in units}
    words = re.sub(r"au\s*", " ", text.casefold()).replace("+", " ").replace(",", " ").split()
    matches = [re.fullmatch(r"[lr]?([0-9]{1,3})[a-e]?", word) for word in words]
    units = [int(match[1]) for match in matches if match]
    if not units or len(units) < len(words) or not set(units) <= parts.keys():
        known = ", ".join(map(str, sorted(parts)))
        raise MienError(f"{text!r} does not name action units, as 6+12 does; those known are {known}")
    return tuple(name for unit in units for name in parts[unit])


def known_layout(points: NDArray[Any]) -> Layout | None:
    """The layout of the points, or None if it is not a known one.

    A mapping works with any layout, but only a known one has names for its points and lines through them.
    """
    try:
        return layout_of(points)
    except MienError:
        return None


def nearest_nodes(shape: Shapes) -> NDArray[np.intp] | None:
    """For each point of a neutral face, the same or nearest wireframe node. None for an unknown layout."""
    if not (layout := known_layout(as_points(shape))):
        return None
    nodes = as_shapes(wireframe().rest * (1, -1, 1))
    own, theirs = own_layout().rows(*layout.nodes), list(layout.nodes.values())
    turn, shift = similarity_2d(nodes[own], shape[theirs])
    placed = turn * nodes + shift
    nearest = np.abs(shape[:, None] - placed).argmin(axis=1)
    nearest[theirs] = own
    return nearest


def still_points(action_units: str, shape: Shapes) -> NDArray[np.bool_]:
    moved = _moved_parts(action_units)
    if (nodes := nearest_nodes(shape)) is None:
        raise MienError(
            f"no known layout has {len(shape)} points, so Mien cannot tell which an action unit moves. "
            "Without action units, the still points are found from the pairs."
        )
    still = np.array([not wireframe().names[node].startswith(moved) for node in nodes])
    if still.sum() < _FEWEST_STILL:
        raise MienError(f"action units {action_units} leave fewer than {_FEWEST_STILL} of the points still")
    return still
