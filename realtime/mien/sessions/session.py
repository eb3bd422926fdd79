"""Session: a whole performance in memory, as arrays."""

from array import array
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING, Any, overload

import numpy as np
from numpy.typing import NDArray

from mien.errors import MienError, did_you_mean
from mien.face import CHANNELS, FaceState, Pose
from mien.face.action_units import ACTION_UNITS, UNSTATED
from mien.face.channels import without_heard
from mien.face.measures import MEASURES, measure_named, measure_table
from mien.sessions.stream import Marker, StateStream, usual_rate

if TYPE_CHECKING:
    import pandas

POSE_COLUMNS = ("yaw", "pitch", "roll", "head_x", "head_y", "head_z")


def pose_values(pose: Pose) -> tuple[float, ...]:
    return pose.yaw, pose.pitch, pose.roll, pose.x, pose.y, pose.z


@dataclass(frozen=True, eq=False, repr=False)
class Session:
    """A whole recording in memory, as arrays of T frames. Frames without a face are among them.

    A loop or an index gives FaceStates, and a slice gives a Session.
    """

    times: NDArray[np.float64]
    """T seconds."""
    found: NDArray[np.bool_]
    """T: whether each frame has a face."""
    confidence: NDArray[np.float32]
    """T values from 0 to 1."""
    poses: NDArray[np.float32]
    """T x 6: yaw, pitch and roll in degrees, then x, y and z in metres."""
    channels: NDArray[np.float32]
    """T x C, in the order of `channel_names`; 0 where there is no face."""
    landmarks: NDArray[np.float32]
    """T x N x 2 pixels; NaN where there is no face. N is 0 if the source has no landmarks."""
    channel_names: tuple[str, ...] = CHANNELS
    """The 52 channels, and then any taught expressions."""
    subject: str = ""
    """The name of the person."""
    source: str = ""
    """The name of the camera or the video."""
    markers: tuple[Marker, ...] = ()
    """Its labelled takes."""
    rest_confidence: float | None = None
    """The mean of the states' confidence in rest, or None if they do not state it."""
    presence: NDArray[np.int8] | None = None
    """T x 18: whether each action unit is present, where another program's file says so. A value is 1 for
    present, 0 for absent, and -1 where the file does not say."""
    heard: NDArray[np.bool_] | None = None
    """T: whether each frame's mouth came from the voice. None if the voice was not used."""

    @classmethod
    def from_states(cls, states: Iterable[FaceState]) -> "Session":
        """Collect states into a session.

        Args:
            states: The frames in order. A `StateStream` also gives its subject, source and markers.

        Returns:
            The session.
        """
        about = states if isinstance(states, StateStream) else StateStream(list)
        names = dict.fromkeys(about.channel_names)
        times, scalars, values, points = array("d"), array("f"), array("f"), array("f")
        widths, counts = array("i"), array("i")
        rests, heard, stated = array("d"), array("b"), {}
        for state in states:
            rests.extend([] if state.rest_confidence is None else [state.rest_confidence])
            names.update(dict.fromkeys(state.channels))
            if state.presence:
                stated[len(times)] = bytes(state.presence.get(unit, UNSTATED) % 256 for unit in ACTION_UNITS)
            times.append(state.time)
            heard.append(state.heard)
            scalars.extend((state.found, state.confidence, *pose_values(state.pose)))
            values.extend([state.channels.get(name, 0.0) for name in names])
            points.frombytes(state.landmarks.tobytes())
            widths.append(len(names))
            counts.append(state.landmarks.size)
        columns = np.frombuffer(scalars, np.float32).reshape(-1, 8)
        landmark_count = max(counts, default=0) // 2 or about.landmark_count
        return cls(
            np.frombuffer(times),
            columns[:, 0] > 0,
            columns[:, 1],
            columns[:, 2:],
            _padded(values, widths, len(names), 0.0),
            _padded(points, counts, 2 * landmark_count, np.nan).reshape(len(times), landmark_count, 2),
            tuple(names),
            about.subject,
            about.source,
            about.markers,
            float(np.mean(rests)) if rests else None,
            _presence_table(stated, len(times)) if stated else None,
            np.array(heard, bool) if about.has_voice or any(heard) else None,
        )

    @property
    def fps(self) -> float:
        """The usual number of frames a second."""
        return usual_rate(map(float, self.times))

    def channel(self, name: str) -> NDArray[np.float32]:
        """Get one curve by its name.

        Args:
            name: A channel such as `jawOpen`, an action unit (`AU12`, `AU12_left`), a score (`joy`),
                `gaze_yaw` or `gaze_pitch`. A taught expression outranks a score of its name, which is then
                `joy_score`.

        Returns:
            T values. A channel is 0 where there is no face. The others are NaN there, and wherever they were
            not measured.

        Raises:
            MienError: If there is no such name.
        """
        if name in self.channel_names:
            return self.channels[:, self.channel_names.index(name)]
        if measure := measure_named(name):
            return self.measures[:, MEASURES.index(measure)].astype(np.float32)
        raise MienError(f"there is no channel {name!r}.{did_you_mean(name, self.channel_names + MEASURES)}")

    @property
    def measures(self) -> NDArray[np.float64]:
        """T x MEASURES, for Mien's own use.

        @private
        """
        seen = self.channels if self.heard is None else without_heard(self.channels, self.heard)
        return measure_table(seen, self.landmarks, self.found)

    def takes(self) -> list[tuple[str, "Session"]]:
        """Each marker's label and frames."""
        return [(marker.label, self[self._span(marker)]) for marker in self.markers]

    def _span(self, marker: Marker) -> slice:
        return slice(
            np.searchsorted(self.times, marker.start), np.searchsorted(self.times, marker.end, "right")
        )

    def stream(self) -> StateStream:
        """The same frames as a `StateStream`."""
        known = (self.channel_names, self.landmarks.shape[1], self.subject, self.source, self.markers)
        return StateStream(self.__iter__, self.fps, len(self), *known, has_voice=self.heard is not None)

    def to_frame(self, *, landmarks: bool = False, units: bool = False) -> "pandas.DataFrame":
        """Make a pandas table with a row for each frame.

        Args:
            landmarks: Whether to add each node's pixels.
            units: Whether to add the action units, the expression scores and the gaze.

        Returns:
            The columns of Mien's CSV, the head's position, and `take`, which is the label of the frame's
            marker.

        Raises:
            MienError: If pandas is not installed.
        """
        try:
            import pandas
        except ImportError as error:
            raise MienError("a data frame needs pandas: pip install pandas") from error

        take = np.full(len(self), "", object)
        for marker in self.markers:
            take[self._span(marker)] = marker.label
        columns: dict[str, Any] = {"frame": np.arange(len(self)), "time": self.times, "found": self.found}
        columns |= {"confidence": self.confidence, **dict(zip(POSE_COLUMNS, self.poses.T, strict=True))}
        columns |= {"take": take} if self.heard is None else {"take": take, "heard": self.heard}
        for node in range(self.landmarks.shape[1] if landmarks else 0):
            columns[f"x_{node}"], columns[f"y_{node}"] = self.landmarks[:, node].T
        for name, values in zip(self.channel_names, self.channels.T, strict=True):
            columns[f"expression:{name}" if name in columns else name] = values
        for name, values in zip(MEASURES, self.measures.T, strict=True) if units else ():
            columns[f"{name}_score" if name in columns else name] = values
        return pandas.DataFrame(columns)

    def __len__(self) -> int:
        return len(self.times)

    def __iter__(self) -> Iterator[FaceState]:
        return (self[index] for index in range(len(self)))

    @overload
    def __getitem__(self, index: int) -> FaceState: ...
    @overload
    def __getitem__(self, index: slice) -> "Session": ...
    def __getitem__(self, index: int | slice) -> "FaceState | Session":
        if isinstance(index, slice):
            own = {field.name: getattr(self, field.name) for field in fields(self)}
            arrays = {name: value[index] for name, value in own.items() if isinstance(value, np.ndarray)}
            times = arrays["times"]
            markers = tuple(
                m for m in self.markers if len(times) and m.start <= times[-1] and m.end >= times[0]
            )
            return replace(self, markers=markers, **arrays)  # type: ignore[arg-type]
        points = self.landmarks[index]
        stated = (
            () if self.presence is None else zip(ACTION_UNITS, self.presence[index].tolist(), strict=True)
        )
        return FaceState(
            float(self.times[index]),
            bool(self.found[index]),
            float(self.confidence[index]),
            dict(zip(self.channel_names, self.channels[index].tolist(), strict=True)),
            Pose(*self.poses[index].tolist()),
            points[~np.isnan(points[:, 0])],
            self.rest_confidence if self.found[index] else None,
            {unit: bool(present) for unit, present in stated if present != UNSTATED} or None,
            self.heard is not None and bool(self.heard[index]),
        )

    def __repr__(self) -> str:
        seconds = self.times[-1] - self.times[0] if len(self) else 0.0
        return f"<Session: {len(self)} frames, {seconds:.1f} s, {len(self.markers)} markers>"


def _presence_table(stated: dict[int, bytes], frames: int) -> NDArray[np.int8]:
    table = np.full((frames, len(ACTION_UNITS)), UNSTATED, np.int8)
    table[list(stated)] = np.frombuffer(b"".join(stated.values()), np.int8).reshape(len(stated), -1)
    return table


def _padded(flat: "array[float]", lengths: "array[int]", width: int, filler: float) -> NDArray[np.float32]:
    """Rows of differing lengths, stored end to end, as one table."""
    values = np.frombuffer(flat, np.float32)
    if len(values) == len(lengths) * width:
        return values.reshape(len(lengths), width)
    table = np.full((len(lengths), width), filler, np.float32)
    table[np.arange(width) < np.array(lengths)[:, None]] = values
    return table
