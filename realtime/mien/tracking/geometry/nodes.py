"""Which of the wireframe's nodes the templates place, and which KLT follows."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from mien.face.wireframe import wireframe
from mien.tracking.geometry.regions import BROWS, LEFT_EYE, MOUTH, RIGHT_EYE

# How closely each node moves with the skull, from 0 to 1, keyed by the start of its name.
_RIGIDITY = {
    "nose_root": 1.0, "nose_bridge": 1.0, "nose_ridge": 1.0, "nose_tip": 1.0, "nose_edge": 1.0,
    "nose_side": 0.7, "nose_wing": 0.4, "nose_base": 0.4, "nostril": 0.4, "eye_inner": 0.7, "eye_outer": 0.6,
    "under_eye": 0.4, "cheekbone": 0.5, "cheek_inner": 0.4, "forehead": 0.3, "glabella": 0.2, "temple": 0.2,
    "ear": 0.1,
}  # fmt: skip


@cache
def placed_nodes() -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The nodes that the templates place, and the region of each. KLT would lose lids and lips."""
    regions = {}
    for node, name in enumerate(wireframe().names):
        if name.startswith(("lid_upper", "lid_lower", "pupil")):
            regions[node] = LEFT_EYE if name.endswith("left") else RIGHT_EYE
        elif name.startswith(("brow", "lip", "inner", "mouth", "chin")):
            regions[node] = BROWS if name.startswith("brow") else MOUTH
    return np.array(list(regions)), np.array(list(regions.values()))


@cache
def followed_nodes() -> tuple[NDArray[np.intp], NDArray[np.float64]]:
    """The nodes that KLT follows, which are all the others, and the weight of each in the head's pose."""
    names = wireframe().names
    nodes = np.delete(np.arange(len(names)), placed_nodes()[0])
    rigidity = [
        next((weight for start, weight in _RIGIDITY.items() if names[node].startswith(start)), 0.0)
        for node in nodes
    ]
    return nodes, np.array(rigidity)
