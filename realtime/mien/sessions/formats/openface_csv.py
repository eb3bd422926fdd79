"""OpenFace's CSV: gaze, pose, 68 points, eye landmarks and action units.

Its camera frame has +x picture right, +y down and +z away, in millimetres. The head's rotation is
Rx Ry Rz, in radians. Eye 0 is the one on the picture's left: the performer's right.
"""

import itertools
import logging
import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from mien.face import FaceState, Gaze, Pose
from mien.face.action_units import ACTION_UNITS, PRESENT, action_units, channels_from_action_units
from mien.files import PathLike
from mien.sessions.formats import openface_points
from mien.sessions.formats.openface_points import FLIP, POINTS
from mien.sessions.formats.table import Table, decimals, is_blank, write_table
from mien.sessions.formats.timeline import Timeline
from mien.sessions.stream import StateStream
from mien.textfile import Row, name_key

log = logging.getLogger(__name__)

_STRONGEST = 5.0  # OpenFace's greatest intensity of an action unit
_PRESENT_ONLY = 28  # OpenFace gives this unit no intensity
_SHOWN_WHEN_PRESENT = 0.5
_RATED = [unit for unit in ACTION_UNITS if unit != _PRESENT_ONLY]
_EYES = ("Right", "Left")
_GAZE = [f"gaze_{eye}_{axis}" for eye in "01" for axis in "xyz"]
_POSE = [f"pose_{kind}{axis}" for kind in "TR" for axis in "xyz"]
_CONSTRUCTED = frozenset(openface_points.COLUMNS)  # they follow from the others, so reading them adds nothing
_HEADER = [
    *(
        "frame",
        "face_id",
        "timestamp",
        "confidence",
        "success",
        *_GAZE,
        "gaze_angle_x",
        "gaze_angle_y",
        *_POSE,
    ),
    *(f"{axis}_{point}" for axis in "xy" for point in range(POINTS)),
    *(f"AU{unit:02}_r" for unit in _RATED),
    *(f"AU{unit:02}_c" for unit in ACTION_UNITS),
    *openface_points.COLUMNS,  # last, so that scripts which count the other columns find them in place
]


def write_openface(path: PathLike, stream: StateStream, *, face_id: int = 0) -> None:
    """Write OpenFace's CSV. As its scripts expect, frames count from 1 and a space follows each comma.

    Every cell is a number. A frame with no face is all 0, as OpenFace has it. A unit that could not be
    measured on a face is NaN, with no space before it, since pandas would otherwise read its column as text.
    """
    if stream.landmark_count < POINTS:
        log.warning("%s: the input has no landmarks, so the 68 points are 0", path)

    def line(number: int, state: FaceState) -> str:
        start = f"{number},{face_id},{state.time:z.6f},{state.confidence:.4f},{state.found:d},"
        if not state.found:
            return (start + decimals([0] * (len(_HEADER) - 5), 2)).replace(",", ", ")
        cells = _measures(state), _units(state), decimals(openface_points.constructed_points(state), 1)
        return (start + ",".join(cells)).replace(",", ", ").replace(" nan", "NaN")

    write_table(path, _HEADER, itertools.starmap(line, enumerate(stream, 1)), ", ")


def _measures(state: FaceState) -> str:
    rotation = state.pose.rotation()
    eyes = [
        FLIP * (rotation @ Pose(gaze.yaw, gaze.pitch).rotation()[:, 2]) for gaze in map(state.eye_gaze, _EYES)
    ]
    across, down, away = eyes[0] + eyes[1]
    turned = rotation * np.outer(FLIP, FLIP)
    angles = (
        math.atan2(-turned[1, 2], turned[2, 2]),
        math.asin(min(1.0, max(-1.0, turned[0, 2]))),
        math.atan2(-turned[0, 1], turned[0, 0]),
    )
    points = state.landmarks[:POINTS] if len(state.landmarks) >= POINTS else np.zeros((POINTS, 2))
    return ",".join(
        [
            decimals([*eyes[0], *eyes[1], math.atan2(across, -away), math.atan2(down, -away)], 6),
            decimals(1000 * FLIP * (state.pose.x, state.pose.y, state.pose.z), 1),
            decimals(angles, 5),
            decimals(points.T.ravel().tolist(), 2),
        ]
    )


def _units(state: FaceState) -> str:
    """The cells of a frame's action units: the intensities, then the presences."""
    units, stated = action_units(state), state.presence or {}
    present = (
        math.nan if math.isnan(value) else stated.get(unit, value >= PRESENT[unit])
        for unit, value in units.items()
    )
    return f"{decimals((_STRONGEST * units[unit] for unit in _RATED), 3)},{decimals(present, 2)}"


def _filled(row: Row, columns: dict[int, int]) -> dict[int, int]:
    return {unit: at for unit, at in columns.items() if not is_blank(row[1], at)}


def read_openface(table: Table, face: int = 0) -> StateStream:
    """Read OpenFace's CSV, in which any group of columns may be absent.

    If it has several faces, the one whose `face_id` is `face` is read.
    """
    column = table.columns.get
    gaze, pose = ([column(name_key(name)) for name in names] for names in (_GAZE, _POSE))
    rated = {unit: at for unit in ACTION_UNITS if (at := column(f"au{unit:02}r")) is not None}
    present = {unit: at for unit in ACTION_UNITS if (at := column(f"au{unit:02}c")) is not None}
    points = table.landmark_columns()
    angles = [column("gazeanglex"), column("gazeangley")]
    timeline = Timeline(table, face, counts_from=1, face_key="face")
    plain = map(column, ("timestamp", "success", "confidence"))
    constructed = (at for at, name in enumerate(table.names) if name in _CONSTRUCTED)
    units = (*rated.values(), *present.values())
    table.name_unread([*timeline.columns, *plain, *gaze, *angles, *pose, *units, *points, *constructed])

    def read() -> Iterator[FaceState]:
        for time, row in timeline:
            if not (row and table.shows_face(row) and table.truth(row, "success")):
                yield FaceState(time, found=False)
                continue
            head = camera_pose(table.numbers(row, pose))
            shown = {unit: on >= 0.5 for unit, on in table.shares(row, _filled(row, present)).items()}
            units = {unit: _SHOWN_WHEN_PRESENT * on for unit, on in shown.items()}
            channels = channels_from_action_units(units | table.shares(row, _filled(row, rated), _STRONGEST))
            vectors = np.reshape(table.numbers(row, gaze), (2, 3))
            if not vectors.any() and any(turns := table.numbers(row, angles)):
                vectors[:] = (*np.tan(turns), -1.0)
            for side, vector in zip(_EYES, vectors, strict=True):
                channels |= _gaze(vector, head).channels(side) if vector.any() else {}
            face = table.confidence(row), channels, head, table.points(row, points)
            yield FaceState(time, True, *face, presence=shown or None)

    count = table.estimated_rows()
    return StateStream(read, timeline.fps, count, landmark_count=len(points) // 2, source=table.path.name)


def camera_pose(values: list[float]) -> Pose:
    """Make a Pose from six values: millimetres along the camera's x, y and z, then radians about them."""
    about_x, about_y, about_z = map(math.degrees, values[3:])
    rotation = (
        Pose(pitch=-about_x).rotation() @ Pose(yaw=-about_y).rotation() @ Pose(roll=-about_z).rotation()
    )
    return Pose.from_rotation(rotation, *(FLIP * values[:3] / 1000).tolist())


def _gaze(vector: NDArray[np.float64], head: Pose) -> Gaze:
    left, up, forward = head.rotation().T @ (FLIP * vector)
    return Gaze(
        math.degrees(math.atan2(left, forward)), math.degrees(math.atan2(up, math.hypot(left, forward)))
    )
