"""Landmark layouts: which of a file's points are the eyes, the nose, the mouth and so on.

A layout is known by its number of points. Its points take the names of the wireframe's nodes, and left and
right are the subject's own.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.errors import MienError
from mien.face.similarity import similarity_2d
from mien.face.wireframe import landmark_indices, wireframe
from mien.resources import read_model

REGIONS = ("brows", "eyes", "nose", "mouth", "outline")
_IMM_SIZE = 58
_WFLW_ROWS = (
    *range(0, 33, 2), *range(33, 38), *range(42, 47), *range(51, 60),
    60, 61, 63, 64, 65, 67, 68, 69, 71, 72, 73, 75, *range(76, 96),
    62, 66, 70, 74, 96, 97,
)  # fmt: skip
"""WFLW's rows for the 68 iBUG points, then for the middles of the lids, then for the pupils."""
_EYE_CORNERS = ("eye_outer_right", "eye_inner_right", "eye_inner_left", "eye_outer_left")
_EARS = tuple(f"ear_{part}_{side}" for part in ("top", "middle", "bottom") for side in ("right", "left"))


@dataclass(frozen=True, eq=False)
class Layout:
    name: str
    size: int
    nodes: Mapping[str, int]
    """Maps a wireframe node's name, such as "mouth_corner_left", to its row, if the layout has that node."""
    curves: Mapping[str, Sequence[Sequence[int]]]
    """Maps each of REGIONS to the rows of its lines. A closed line ends on its first row."""

    @cached_property
    def feature_points(self) -> dict[str, int]:
        """Maps an MPEG-4 feature point, such as "8.3", to its row."""
        names = wireframe().names
        return {
            point: self.nodes[names[node]]
            for point, node in wireframe().feature_points.items()
            if names[node] in self.nodes
        }

    @cached_property
    def names(self) -> tuple[str, ...]:
        """Each row's name; `point_7` where it is no node of the wireframe."""
        named = {row: name for name, row in reversed(list(self.nodes.items()))}
        return tuple(named.get(row, f"point_{row}") for row in range(self.size))

    @property
    def still(self) -> list[int]:
        """The rows that expressions move least: the corners of the eyes, and the outline at the ears."""
        return self.rows(*(name for name in _EYE_CORNERS + _EARS if name in self.nodes))

    @property
    def inner_nodes(self) -> list[str]:
        """The names of its nodes on the eyes, nose and mouth, where layouts agree best."""
        rows = self.region("eyes", "nose", "mouth")
        return [name for name, row in self.nodes.items() if row in rows]

    def rows(self, *names: str) -> list[int]:
        return [self.nodes[name] for name in names]

    def region(self, *regions: str) -> list[int]:
        """The rows of these REGIONS, in order."""
        return sorted({row for region in regions for curve in self.curves[region] for row in curve})

    def eye_centres(self, points: NDArray[Any]) -> NDArray[np.float64]:
        """... x N x D points to ... x 2 x D: the right eye, then the left, midway between their corners."""
        outer, inner = (self.rows(f"eye_{end}_right", f"eye_{end}_left") for end in ("outer", "inner"))
        return (points[..., outer, :] + points[..., inner, :]) / 2

    def mouth_centre(self, points: NDArray[Any]) -> NDArray[np.float64]:
        """... x N x D points to ... x D: midway between the corners of the mouth."""
        return points[..., self.rows("mouth_corner_right", "mouth_corner_left"), :].mean(axis=-2)

    def rows_for(self, other: "Layout") -> list[int] | None:
        """The rows that make up the `other` layout, if this one holds all its points."""
        if (other.name, other.size) == (self.name, self.size):
            return list(range(self.size))
        return self.rows(*other.names) if all(name in self.nodes for name in other.names) else None

    def __str__(self) -> str:
        return f"{self.name} ({self.size} points)"


def layout_of(points: NDArray[Any]) -> Layout:
    """The layout of one face's N x 2 pixels. Raises MienError for a number of points that no layout has."""
    layout = _imm_layout(np.asarray(points)) if len(points) == _IMM_SIZE else _layouts().get(len(points))
    if layout is None:
        known = ", ".join(map(str, sorted([*_layouts(), _IMM_SIZE])))
        raise MienError(f"no known layout has {len(points)} points; those known have {known}")
    return layout


def steadied(shapes: NDArray[Any], layout: Layout) -> tuple[NDArray[Any], NDArray[Any]]:
    """Centre each frame's points on the eyes, and bring them to the first frame's rotation and scale.

    `shapes` is F x N points as x + iy. The second result is each frame's rotation and scale from the first,
    as one complex factor. The ears help to fix those, but not the centre: they lie behind the face, and slide
    against it when the head turns.
    """
    shapes = shapes - shapes[:, layout.rows(*_EYE_CORNERS)].mean(axis=1, keepdims=True)
    still = shapes[:, layout.still]
    moves, _ = similarity_2d(still[0], still)
    if not moves.all():
        raise MienError("in one of its frames the eyes lie in one place")
    return shapes / moves, moves[:, 0]


def own_layout() -> Layout:
    """The layout of Mien's wireframe, and so of `FaceState.landmarks`."""
    return _layouts()[len(wireframe().names)]


def candide_layout() -> Layout:
    return next(layout for layout in _layouts().values() if layout.name == "Candide-3")


@cache
def _layouts() -> dict[int, Layout]:
    model = read_model("layouts.json")
    names = wireframe().names

    def of_nodes(name: str, size: int, rows: Mapping[int, int]) -> Layout:
        """`rows` maps the wireframe's nodes to the layout's rows."""
        curves = {
            region: [line for curve in lines if (line := [rows[node] for node in curve if node in rows])]
            for region, lines in model["wireframe_curves"].items()
        }
        return Layout(name, size, {names[node]: row for node, row in rows.items()}, curves)

    def subset(name: str, nodes: Iterable[int]) -> Layout:
        rows = {node: row for row, node in enumerate(nodes)}
        return of_nodes(name, len(rows), rows)

    def mesh(size: int) -> Layout:
        rows = {node: row for node, row in enumerate(landmark_indices().tolist()) if row < size}
        return of_nodes("MediaPipe", size, rows)

    corners = wireframe().nodes("inner_mouth_corner_right", "inner_mouth_corner_left")
    pupils = wireframe().nodes("pupil_right", "pupil_left")
    lids = wireframe().nodes("lid_upper_right", "lid_lower_right", "lid_upper_left", "lid_lower_left")
    layouts = [
        subset("Mien", range(len(names))),
        subset("iBUG", range(68)),
        subset("iBUG without the inner mouth corners", (node for node in range(68) if node not in corners)),
        subset("iBUG without the jaw", range(17, 68)),
        subset("iBUG without both", (node for node in range(17, 68) if node not in corners)),
        subset("OpenPose", [*range(68), *pupils]),
        of_nodes("WFLW", 98, dict(zip([*range(68), *lids, *pupils], _WFLW_ROWS, strict=True))),
        mesh(468),
        mesh(478),
        *(Layout(**layout) for layout in model["layouts"]),
    ]
    return {layout.size: layout for layout in layouts}


def _imm_layout(points: NDArray[Any]) -> Layout:
    """The layout of a face from the IMM database.

    The database fixes which rows form each line, but where a line starts must be read from the face itself.
    """
    jaw, nose, mouth = list(range(13)), list(range(47, 58)), list(range(39, 47))
    eyes, brows = [list(range(13, 21)), list(range(21, 29))], [list(range(29, 34)), list(range(34, 39))]
    downward = points[mouth].mean(axis=0) - points[13:29].mean(axis=0)
    down, left = points @ downward, points @ (downward[1], -downward[0])

    def ring(rows: list[int]) -> list[int]:
        """Order a ring of eight rows to start on the subject's right and run over the top."""
        rows = np.roll(rows, -int(left[rows].argmin())).tolist()
        return rows if down[rows[2]] <= down[rows[6]] else rows[:1] + rows[:0:-1]

    def line(rows: list[int]) -> list[int]:
        return rows if left[rows[0]] <= left[rows[-1]] else rows[::-1]

    lips = ("mouth_corner_right", "lip_upper_side_right", "lip_upper", "lip_upper_side_left")
    lips_below = ("mouth_corner_left", "lip_lower_side_left", "lip_lower", "lip_lower_side_right")
    nodes = dict(zip(lips + lips_below, ring(mouth), strict=True))
    nodes |= {"chin_bottom": jaw[6], "nose_base": nose[5]}
    for side, eye, brow in zip(
        ("right", "left"),
        *(sorted(pair, key=lambda rows: left[rows].mean()) for pair in (eyes, brows)),
        strict=True,
    ):
        first, last = ("outer", "inner") if side == "right" else ("inner", "outer")
        parts = (f"eye_{first}", "lid_upper", f"eye_{last}", "lid_lower")
        parts_of_brow = (f"brow_{first}", "brow_middle", f"brow_{last}")
        rows = ring(eye)[::2] + line(brow)[::2]
        nodes |= {f"{part}_{side}": row for part, row in zip(parts + parts_of_brow, rows, strict=True)}
    curves = (brows, [[*eye, eye[0]] for eye in eyes], [nose], [[*mouth, mouth[0]]], [jaw])
    return Layout("IMM", _IMM_SIZE, nodes, dict(zip(REGIONS, curves, strict=True)))
