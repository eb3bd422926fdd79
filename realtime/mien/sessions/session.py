"""Session: a whole performance in memory, as arrays."""

from array import array
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, overload

import numpy as np
from numpy.typing import NDArray

from mien.errors import MienError, did_you_mean
from mien.face import CHANNELS, FaceState, Pose
from mien.sessions.stream import Marker, StateStream, usual_rate

if TYPE_CHECKING:
    import pandas

POSE_COLUMNS = ("yaw", "pitch", "roll", "head_x", "head_y", "head_z")


def pose_values(pose: Pose) -> tuple[float, ...]:
    return pose.yaw, pose.pitch, pose.roll, pose.x, pose.y, pose.z


@dataclass(frozen=True, eq=False, repr=False)
class Session:
    """T frames, those without a face too. A loop or an index gives FaceStates; a slice gives a Session."""

    times: NDArray[np.float64]
    """T seconds."""
    found: NDArray[np.bool_]
    confidence: NDArray[np.float32]
    poses: NDArray[np.float32]
    """T x 6: yaw, pitch and roll in degrees, then x, y and z in metres."""
    channels: NDArray[np.float32]
    """T x C, in the order of `channel_names`; 0 where there is no face."""
    landmarks: NDArray[np.float32]
    """T x N x 2 pixels; NaN where there is no face. N is 0 if the source has no landmarks."""
    channel_names: tuple[str, ...] = CHANNELS
    subject: str = ""
    source: str = ""
    markers: tuple[Marker, ...] = ()
    rest_confidence: float | None = None
    """The mean of the states'; None if they do not state it."""

    @classmethod
    def from_states(cls, states: Iterable[FaceState]) -> "Session":
        """Collect states. A StateStream also gives its subject, source and markers."""
        about = states if isinstance(states, StateStream) else StateStream(list)
        names = dict.fromkeys(about.channel_names)
        times, scalars, values, points = array("d"), array("f"), array("f"), array("f")
        widths, counts = array("i"), array("i")
        rests = array("d")
        for state in states:
            rests.extend([] if state.rest_confidence is None else [state.rest_confidence])
            names.update(dict.fromkeys(state.channels))
            times.append(state.time)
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
        )

    @property
    def fps(self) -> float:
        return usual_rate(map(float, self.times))

    def channel(self, name: str) -> NDArray[np.float32]:
        """One channel's T values."""
        if name not in self.channel_names:
            raise MienError(f"there is no channel {name!r}.{did_you_mean(name, self.channel_names)}")
        return self.channels[:, self.channel_names.index(name)]

    def takes(self) -> list[tuple[str, "Session"]]:
        """Each marker's label and frames."""
        return [(marker.label, self[self._span(marker)]) for marker in self.markers]

    def _span(self, marker: Marker) -> slice:
        return slice(
            np.searchsorted(self.times, marker.start), np.searchsorted(self.times, marker.end, "right")
        )

    def stream(self) -> StateStream:
        known = (self.channel_names, self.landmarks.shape[1], self.subject, self.source, self.markers)
        return StateStream(self.__iter__, self.fps, len(self), *known)

    def to_frame(self, *, landmarks: bool = False) -> "pandas.DataFrame":
        """A pandas table: the CSV's columns, the head's position, and `take`, the label of the marker."""
        try:
            import pandas
        except ImportError as error:
            raise MienError("a data frame needs pandas: pip install pandas") from error

        take = np.full(len(self), "", object)
        for marker in self.markers:
            take[self._span(marker)] = marker.label
        columns: dict[str, Any] = {"frame": np.arange(len(self)), "time": self.times, "found": self.found}
        columns |= {"confidence": self.confidence, **dict(zip(POSE_COLUMNS, self.poses.T, strict=True))}
        columns["take"] = take
        for node in range(self.landmarks.shape[1] if landmarks else 0):
            columns[f"x_{node}"], columns[f"y_{node}"] = self.landmarks[:, node].T
        for name, values in zip(self.channel_names, self.channels.T, strict=True):
            columns[f"expression:{name}" if name in columns else name] = values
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
            arrays = {
                name: value[index] for name, value in vars(self).items() if isinstance(value, np.ndarray)
            }
            times = arrays["times"]
            markers = tuple(
                m for m in self.markers if len(times) and m.start <= times[-1] and m.end >= times[0]
            )
            return replace(self, markers=markers, **arrays)  # type: ignore[arg-type]
        points = self.landmarks[index]
        return FaceState(
            float(self.times[index]),
            bool(self.found[index]),
            float(self.confidence[index]),
            dict(zip(self.channel_names, self.channels[index].tolist(), strict=True)),
            Pose(*self.poses[index].tolist()),
            points[~np.isnan(points[:, 0])],
            self.rest_confidence if self.found[index] else None,
        )

    def __repr__(self) -> str:
        seconds = self.times[-1] - self.times[0] if len(self) else 0.0
        return f"<Session: {len(self)} frames, {seconds:.1f} s, {len(self.markers)} markers>"


def _padded(flat: "array[float]", lengths: "array[int]", width: int, filler: float) -> NDArray[np.float32]:
    """Rows of differing lengths, stored end to end, as one table."""
    values = np.frombuffer(flat, np.float32)
    if len(values) == len(lengths) * width:
        return values.reshape(len(lengths), width)
    table = np.full((len(lengths), width), filler, np.float32)
    table[np.arange(width) < np.array(lengths)[:, None]] = values
    return table
