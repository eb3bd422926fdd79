"""StateStream: FaceStates from any source, read as they are needed, with what is known about them."""

import itertools
import logging
import math
import statistics
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import astuple, dataclass, replace

import numpy as np

from mien.capture.sound import Sound
from mien.errors import MienError, file_error
from mien.face import CHANNELS, FaceState, Pose
from mien.face.mpeg4 import FapSequence

log = logging.getLogger(__name__)

USUAL_FPS = 30.0
LONGEST_GAP = 7 * 24 * 3600.0
"""The most seconds between two frames of one file. A longer gap is treated as a wrong number."""
_LONGEST_FILLED_GAP = 3600.0
_ROUNDING = 1e-6  # seconds
_RATE_SAMPLE = 120  # frames


@dataclass(frozen=True)
class Marker:
    """A labelled take within a session."""

    label: str
    """Its name, such as `joy`."""
    start: float
    """The time of its first frame, in the session's seconds."""
    end: float
    """The time of its last frame."""


@dataclass(frozen=True, eq=False)
class StateStream:
    """A recording that is read frame by frame, so that memory does not grow with its length.

    Each loop over it reads the source again, and yields FaceStates.
    """

    read: Callable[[], Iterable[FaceState]]
    """A function that starts reading it."""
    fps: float = USUAL_FPS
    """The usual rate; the states' own times may vary."""
    frame_count: int | None = None
    """An estimate, for progress bars."""
    channel_names: tuple[str, ...] = CHANNELS
    """The 52 channels, and then any taught expressions."""
    landmark_count: int = 0
    """How many landmarks a face has, or 0 if it has none."""
    subject: str = ""
    """The name of the person."""
    source: str = ""
    """The name of the camera or the video."""
    markers: tuple[Marker, ...] = ()
    """Its labelled takes."""
    faps: FapSequence | None = None
    """The FAPs that the states were solved from, kept until the states are changed. A FAP file is written
    from them directly, with no loss."""
    caveat: str = ""
    """A warning for whoever uses the channels."""
    has_voice: bool = False
    """Whether a mouth that cannot be seen may be `heard`."""
    sound: Sound | None = None
    """The recording's sound, on the states' clock."""

    def __iter__(self) -> Iterator[FaceState]:
        return iter(self.read())

    def through(self, change: Callable[[Iterable[FaceState]], Iterable[FaceState]]) -> "StateStream":
        """Change the states as they are read.

        Args:
            change: A function from the states to new ones, such as a generator.

        Returns:
            The changed stream.
        """
        return replace(self, read=lambda: change(self), faps=None)

    def with_frames(self) -> "StateStream":
        """The same stream, but reading it raises an error if it has no frame, and warns if it has no face."""

        def read() -> Iterator[FaceState]:
            seen = set()
            for state in self:
                seen.add(state.found)
                yield state
            if not seen:
                raise MienError("the take has no frames, so nothing was written")
            if not any(seen):
                log.warning("%s: no face was found in any frame", self.source or "the take")

        return replace(self, read=read)

    def mirrored(self) -> "StateStream":
        """The stream with left and right swapped.

        The landmarks, which belong to the camera's picture, are left out.
        """
        swapped = self.through(
            lambda states: (replace(s.mirrored(), landmarks=s.landmarks[:0]) for s in states)
        )
        return replace(swapped, landmark_count=0)

    def take(self, name: str) -> "StateStream":
        """Keep one labelled take.

        Args:
            name: Its label, or its number from 1.

        Returns:
            Its frames, with times from its start.

        Raises:
            MienError: If there is no such take.
        """
        numbered = dict(enumerate(self.markers, 1))
        matches = [marker for marker in self.markers if marker.label.casefold() == name.casefold()]
        matches = matches or [marker for number, marker in numbered.items() if str(number) == name]
        if len(matches) != 1:
            listed = ", ".join(f"{number} ({marker.label})" for number, marker in numbered.items())
            cause = f"there are {len(matches) or 'no'} takes named {name!r}"
            raise MienError(
                f"{cause}; choose from {listed}" if listed else f"{cause}: the input has no markers"
            )
        label, start, end = astuple(matches[0])
        return replace(self._between(start, end), markers=(Marker(label, 0.0, end - start),))

    def trimmed(self, start: float | None, end: float | None) -> "StateStream":
        """Keep a span of time.

        Args:
            start: In seconds, or None for the beginning.
            end: In seconds, or None for the end.

        Returns:
            Those frames, with times from `start`.

        Raises:
            MienError: If the end is not after the start, or there is no frame from the start on.
        """
        if start is None and end is None:
            return self
        start, end = start or 0.0, math.inf if end is None else end
        if not 0 <= start < end:
            raise MienError("--start counts seconds from 0, and --end must come after it")
        part = self._between(start, end)

        def read() -> Iterator[FaceState]:
            states = iter(part)
            if (first := next(states, None)) is None:
                raise file_error(
                    self.source or "the take", f"has no frame from {start:g} s on, where --start is"
                )
            return itertools.chain([first], states)

        markers = tuple(
            Marker(each.label, max(each.start - start, 0.0), min(each.end, end) - start)
            for each in self.markers
            if each.end >= start and each.start <= end
        )
        return replace(part, read=read, markers=markers)

    def _between(self, start: float, end: float) -> "StateStream":
        def within(states: Iterable[FaceState]) -> Iterator[FaceState]:
            for state in itertools.takewhile(lambda state: state.time <= end + _ROUNDING, states):
                if state.time >= start - _ROUNDING:
                    yield replace(state, time=max(state.time - start, 0.0))

        last = min(end, (self.frame_count - 1) / self.fps if self.frame_count else math.inf)
        count = max(round((last - start) * self.fps) + 1, 1) if last < math.inf else None
        return replace(
            self.through(within), frame_count=count, sound=self.sound and self.sound.shifted(start)
        )

    def resampled(self, fps: float) -> "StateStream":
        """Change the rate. A frame is never interpolated between a face and no face.

        Args:
            fps: The new frames a second.

        Returns:
            The same performance, from its first time to its last.
        """
        count = self.frame_count and round(self.frame_count * fps / self.fps)
        return replace(self.through(lambda _: _resample(self, fps)), fps=fps, frame_count=count)


def usual_rate(times: Iterable[float]) -> float:
    """The frames a second of the first frames. Pauses do not count, and rounded times average out."""
    steps = [b - a for a, b in itertools.pairwise(itertools.islice(times, _RATE_SAMPLE)) if b > a]
    if not steps:
        return USUAL_FPS
    longest = 2.5 * statistics.median(steps)
    rate = 1 / statistics.fmean(step for step in steps if step < longest)
    for standard in (round(rate), round(rate) / 1.001):
        if math.isclose(rate, standard, rel_tol=4e-4):
            return float(standard)
    return rate


def _resample(states: StateStream, fps: float) -> Iterator[FaceState]:
    before: FaceState | None = None
    start, count = 0.0, 0
    for after in states:
        if before is None:
            before, start = after, after.time
        if after.time - before.time > _LONGEST_FILLED_GAP:
            cause = f"has no frames from {before.time:g} s to {after.time:g} s, too long a pause to fill"
            raise file_error(states.source or "the take", cause)
        while (time := start + count / fps) <= after.time:
            yield _between(before, after, time)
            count += 1
        before = after
    if before is not None and (time := start + count / fps) < before.time + 0.5 / fps:
        yield replace(before, time=time)


def _between(before: FaceState, after: FaceState, time: float) -> FaceState:
    share = (time - before.time) / (after.time - before.time) if after.time > before.time else 1.0
    nearer = before if share < 0.5 else after
    if not (before.found and after.found) or min(share, 1 - share) < 1e-3:
        return replace(nearer, time=time)

    def mix(first: Sequence[float], second: Sequence[float]) -> list[float]:
        # The sum would turn an unmeasured channel's negative zero into a measured 0.
        return [a if a == b else a + share * (b - a) for a, b in zip(first, second, strict=True)]

    names = list(after.channels)
    values = mix([before.channels.get(name, 0.0) for name in names], list(after.channels.values()))
    landmarks = nearer.landmarks
    if before.landmarks.shape == after.landmarks.shape:
        landmarks = before.landmarks + np.float32(share) * (after.landmarks - before.landmarks)
    pose = Pose(*mix(astuple(before.pose), astuple(after.pose)))
    channels = dict(zip(names, values, strict=True))
    return replace(nearer, time=time, channels=channels, pose=pose, landmarks=landmarks)
