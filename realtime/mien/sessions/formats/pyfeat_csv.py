"""py-feat's CSV: a row for each face, with action units from 0 to 1, 68 points and the head's angles.

Mien's own tables of action units have the same columns, and differ only in the angles' axes.
"""

import math
from collections.abc import Iterator

from mien.face import FaceState, Pose
from mien.face.action_units import ACTION_UNITS, channels_from_action_units
from mien.sessions.formats.openface_csv import camera_pose
from mien.sessions.formats.table import Table
from mien.sessions.formats.timeline import Timeline
from mien.sessions.stream import StateStream

_BLINK, _EYES_CLOSED = 45, 43


def is_pyfeat(table: Table) -> bool:
    if {"facescore", "facerectx"} <= table.columns.keys():
        return True
    return not table.channels and any(
        f"au{unit:02}" in table.columns for unit in (*ACTION_UNITS, _EYES_CLOSED)
    )


def read_pyfeat(table: Table, face: int = 0) -> StateStream:
    """Read py-feat's CSV. Where a frame has several faces, `face` counts from the widest."""
    column = table.columns.get
    units = {unit: at for unit in ACTION_UNITS if (at := column(f"au{unit:02}")) is not None}
    if (closed := column(f"au{_EYES_CLOSED}")) is not None:
        units.setdefault(_BLINK, closed)
    angles = [column("pitch"), column("yaw"), column("roll")]
    if {"x", "y", "z"} <= table.columns.keys():
        table.warn("the head's angles are not read, as py-feat changed their unit and axes in 0.7")
        angles = [None] * 3
    points = table.landmark_columns()
    timeline = Timeline(table, face)
    confidence = "confidence" if table.is_miens else "facescore"
    read_too = [column(confidence), column("found"), *units.values(), *table.channels.values()]
    table.name_unread([*timeline.columns, *angles, *points, *read_too])

    def read() -> Iterator[FaceState]:
        for time, row in timeline:
            if not (row and table.shows_face(row) and table.truth(row, "found")):
                yield FaceState(time, found=False)
                continue
            channels = channels_from_action_units(table.shares(row, units)) | table.shares(
                row, table.channels
            )
            pitch, yaw, roll = table.numbers(row, angles)
            # In the camera's frame, img2pose's rotation is Rx(-pitch) Ry(yaw) Rz(roll), in degrees.
            theirs = [0, 0, 0, *map(math.radians, (-pitch, yaw, roll))]
            head = Pose(yaw, pitch, roll) if table.is_miens else camera_pose(theirs)
            yield FaceState(
                time, True, table.confidence(row, confidence), channels, head, table.points(row, points)
            )

    count = table.estimated_rows()
    return StateStream(read, timeline.fps, count, landmark_count=len(points) // 2, source=table.path.name)
