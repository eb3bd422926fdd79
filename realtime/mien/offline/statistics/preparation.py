"""From a take as it was read to the few normalised frames that the statistics keep of it."""

from dataclasses import dataclass, replace

import numpy as np

from mien.errors import MienError
from mien.face.layouts import Layout, layout_of
from mien.offline.fitting.fit import carry, mesh_layout
from mien.offline.statistics.accuracy import interpolation_error, tracking_error
from mien.offline.statistics.distances import Floats
from mien.offline.statistics.normalisation import checked_points, checked_times, resample, to_reference
from mien.offline.statistics.span import span_in, unrest
from mien.offline.statistics.takes import Settings, Take
from mien.offline.study.notes import Notes, counted

_LARGEST_TURN = 15.0  # degrees between onset and apex; the method is for frontal views


@dataclass(frozen=True)
class TrackingError:
    frame: int
    pixels: float
    per_cent: float
    """The same error as a percentage of the true distance between the eyes."""
    nodes: int


@dataclass(frozen=True, eq=False)
class NormalTake:
    expression: str
    name: str
    person: str
    group: str
    layout: Layout
    points: Floats
    """`frames` x N x 2 millimetres."""
    length: int
    """The number of frames in the original take."""
    onset: int
    apex: int
    seconds: float | None
    """The time from onset to apex, or None if the take has no times."""
    interpolation_errors: Floats
    """Millimetres, for each frame from onset to apex."""
    tracking_errors: tuple[TrackingError, ...]

    @property
    def title(self) -> str:
        return f"{self.expression}/{self.name}"

    def in_layout(self, layout: Layout) -> "NormalTake | None":
        rows = self.layout.rows_for(layout)
        return None if rows is None else replace(self, layout=layout, points=self.points[:, rows])


def prepare(take: Take, settings: Settings, notes: Notes) -> NormalTake | None:
    """Cut a take from its onset to its apex and normalise it. If that fails, add a note and return None."""
    title = f"{take.expression}/{take.name}"
    try:
        return _prepare(take, title, settings, notes)
    except MienError as error:
        notes.skip(title, str(error))
        return None


def _prepare(take: Take, title: str, settings: Settings, notes: Notes) -> NormalTake:
    every = np.asarray(take.points, np.float64)
    if every.ndim != 3:
        raise MienError(f"its points must be frames x nodes x 2, not {every.shape}")
    numbers = np.flatnonzero(np.isfinite(every).all(axis=(1, 2)) & every.any(axis=(1, 2)))
    if len(numbers) < 2:
        seen = "only one" if len(numbers) else "none"
        raise MienError(f"a face was found in {seen} of its {counted(len(every), 'frame')}; a take needs two")
    points = checked_points(every[numbers])
    times = checked_times(take.times, len(every))[numbers]
    mesh = settings.wireframe
    layout = mesh_layout(mesh) if mesh and len(mesh.names) == points.shape[1] else layout_of(points[0])
    errors = _tracking_errors(take, every, layout, title, notes)
    if mesh:
        points, layout = carry(points, layout, mesh), mesh_layout(mesh)

    first, last = span_in(points, layout, *_given_rows(take, numbers, len(every)))
    onset, apex = int(numbers[first]), int(numbers[last])
    if fault := unrest(points[first], layout):
        notes.add(
            title, f"it does not start at rest: in frame {onset}, {fault}. Give an onset at rest in takes.csv"
        )
    points, times = (
        to_reference(points[first : last + 1], layout, steady=settings.steady),
        times[first : last + 1],
    )
    if take.times is not None and (missing := apex - onset - (last - first)):
        notes.add(
            title, f"{counted(missing, 'frame')} with no face between onset and apex, bridged in a line"
        )
    if take.head_angles is not None:
        turn = np.linalg.norm(np.diff(np.asarray(take.head_angles)[[onset, apex]], axis=0))
        if turn > _LARGEST_TURN:
            notes.add(
                title, f"the head turns {turn:.0f} degrees from onset to apex, which counts as expression"
            )
    return NormalTake(
        take.expression,
        take.name,
        take.person,
        take.group,
        layout,
        resample(points, settings.frames, times),
        len(every),
        onset,
        apex,
        None if take.times is None else float(times[-1] - times[0]),
        interpolation_error(points, frames=settings.frames, times=times),
        errors,
    )


def _given_rows(take: Take, numbers: np.ndarray, length: int) -> tuple[int | None, int | None]:
    """The user's onset and apex, as rows among the frames that have a face."""
    for name, frame in (("onset", take.onset), ("apex", take.apex)):
        if frame is not None and not 0 <= frame < length:
            raise MienError(f"its {name} is given as frame {frame}, but its frames are 0 to {length - 1}")
    first = int(np.searchsorted(numbers, take.onset or 0))
    last = int(np.searchsorted(numbers, length if take.apex is None else take.apex, "right")) - 1
    if first >= last:
        raise MienError("the onset that is given must come before the apex, with a face in two frames")
    return None if take.onset is None else first, None if take.apex is None else last


def _tracking_errors(
    take: Take, points: Floats, layout: Layout, title: str, notes: Notes
) -> tuple[TrackingError, ...]:
    errors = []
    for frame, given in sorted(take.true_points.items()):
        true = np.asarray(given, np.float64)
        try:
            if not (0 <= frame < len(points) and np.isfinite(points[frame]).all()):
                raise MienError("the take has no face there")
            other = layout if len(true) == layout.size else layout_of(true)
            if not (eyes := float(np.linalg.norm(np.diff(other.eye_centres(true), axis=0)))):
                raise MienError("both eyes lie in one place")
            akin = layout.rows_for(other) or other.rows_for(layout)
            shared = [name for name in (other.nodes if akin else other.inner_nodes) if name in layout.nodes]
            ours, theirs = points[frame], true
            if other is not layout:
                ours, theirs = ours[layout.rows(*shared)], theirs[other.rows(*shared)]
            pixels = float(tracking_error([ours], [theirs])[0])
            errors.append(TrackingError(frame, pixels, 100 * pixels / eyes, len(ours)))
        except MienError as error:
            notes.add(title, f"true points of frame {frame} left out: {error}")
    return tuple(errors)
