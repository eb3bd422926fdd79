"""What is measured in each frame."""

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from mien.errors import MienError, did_you_mean
from mien.face import FaceState
from mien.face.action_units import ACTION_UNITS, present_units
from mien.face.measures import MEASURES, SIDES, UNITS, measure_named
from mien.face.scores import EXPRESSIONS
from mien.offline.study.recording import Span
from mien.offline.summary.speech import speech_frames
from mien.sessions.session import Session
from mien.textfile import name_key

Floats = NDArray[np.float64]

_FACS_NAMES = {
    1: "inner brow raiser", 2: "outer brow raiser", 4: "brow lowerer", 5: "upper lid raiser",
    6: "cheek raiser", 7: "lid tightener", 9: "nose wrinkler", 10: "upper lip raiser",
    12: "lip corner puller", 14: "dimpler", 15: "lip corner depressor", 17: "chin raiser",
    20: "lip stretcher", 23: "lip tightener", 25: "lips part", 26: "jaw drop", 28: "lip suck",
    45: "eye closure",
}  # fmt: skip
SIGNALS = (*UNITS, *EXPRESSIONS)
"""The leading columns of MEASURES. Only these are also followed around events."""
TITLES = {
    **{name: f"AU{unit} {_FACS_NAMES[unit]}" for name, unit in zip(UNITS, ACTION_UNITS, strict=True)},
    **{name: f"{name} score" for name in EXPRESSIONS},
    "blinks_per_minute": "blinks a minute",
    "blink_seconds": "blink duration (s)",
    "head_degrees_per_second": "head speed (°/s)",
}
USUAL_TESTS = tuple(name for name in TITLES if name != "AU10")
"""What is tested unless the user plans otherwise. Unit 10 does not agree with human coders."""
TITLES |= {name: f"{TITLES[name[:4]]}, {name[5:]}" for name in SIDES}
TITLES |= {"gaze_yaw": "gaze to the left (°)", "gaze_pitch": "gaze up (°)"}
PAUSE = 1.0
"""A gap between frames of more than this many seconds is a pause, in which nothing is known of the face."""
_BLOCK = 512  # frames held at once
_MOUTH_UNITS = ("AU10", "AU12", "AU14", "AU15", "AU17", "AU20", "AU23", "AU25", "AU26", "AU28")
_SPOKEN = np.array([name.startswith(_MOUTH_UNITS) or name in EXPRESSIONS for name in MEASURES])


def planned_measures(text: str) -> tuple[str, ...]:
    """The keys of TITLES that the user's list names."""
    keys, chosen = {name_key(name): name for name in TITLES} | {"blinks": "blinks_per_minute"}, []
    for word in text.replace(",", " ").replace(";", " ").split() or [text]:
        if not (name := measure_named(word) or keys.get(name_key(word))):
            raise MienError(f"--measures: there is no measure {word!r}.{did_you_mean(word, TITLES)}")
        if name.startswith("AU10"):
            raise MienError("--measures: unit 10 does not agree with human coders, so it is never tested")
        chosen.append(name)
    return tuple(dict.fromkeys(chosen))


@dataclass(frozen=True)
class Block:
    """The measures of F consecutive frames. A value that a frame does not show is NaN."""

    frames: Session
    values: Floats
    """F x MEASURES."""
    present: Floats
    """F x UNITS: 1 or 0."""
    angles: Floats
    """F x 3 degrees."""
    seconds: Floats
    """The time that each frame stands for."""
    speeds: Floats
    """Degrees a second that the head turned since the frame before."""
    speech: NDArray[np.bool_]
    excluded: NDArray[np.bool_]
    """Whether the user's table leaves each frame out."""

    @property
    def signals(self) -> Floats:
        """F x SIGNALS."""
        return self.values[:, : len(SIGNALS)]

    def counted(self, without_speech: bool) -> "Block":
        """A copy with NaN in the excluded frames.

        With `without_speech`, the measures that speech moves are also NaN in the frames with speech.
        """
        gone = self.excluded[:, None] | (self.speech[:, None] & _SPOKEN & without_speech)
        return replace(
            self,
            values=np.where(gone, np.nan, self.values),
            present=np.where(gone[:, : len(UNITS)], np.nan, self.present),
            angles=np.where(self.excluded[:, None], np.nan, self.angles),
            speeds=np.where(self.excluded, np.nan, self.speeds),
        )


def blocks(states: Iterable[FaceState], fps: float, exclude: Sequence[Span] = ()) -> Iterator[Block]:
    """Yield the states as Blocks, with their speech marked.

    It reads one block ahead, because speech is detected from the frames on both sides.
    """
    earlier, block = None, None
    for later in itertools.chain(_unmarked_blocks(states, fps, exclude), [None]):
        if block:
            around = [each for each in (earlier, block, later) if each]
            speech = speech_frames(
                np.concatenate([each.frames.times for each in around]),
                np.concatenate([each.values[:, UNITS.index("AU25")] for each in around]),
            )
            yield replace(block, speech=speech[_BLOCK if earlier else 0 :][: len(block.frames)])
        earlier, block = block, later


def _unmarked_blocks(states: Iterable[FaceState], fps: float, exclude: Sequence[Span]) -> Iterator[Block]:
    states, last_time, last_angles = iter(states), -math.inf, np.full(3, np.nan)
    while len(frames := Session.from_states(itertools.islice(states, _BLOCK))):
        values, silent = frames.measures, np.zeros(len(frames), bool)
        present = present_units(values[:, : len(UNITS)], frames.presence)
        posed = frames.found & frames.poses.any(axis=1)  # all zeros is an unknown pose
        angles = np.where(posed[:, None], frames.poses[:, :3].astype(float), np.nan)
        steps = np.diff(frames.times, prepend=last_time)
        turns = (np.diff(angles, axis=0, prepend=last_angles[None]) + 180) % 360 - 180
        speeds = np.linalg.norm(turns, axis=1) / np.where((steps > 0) & (steps <= PAUSE), steps, np.nan)
        seconds = np.where(steps <= PAUSE, steps, 1 / fps)
        excluded = np.any([silent, *(within(frames.times, span) for span in exclude)], axis=0)
        yield Block(frames, values, present, angles, seconds, speeds, silent, excluded)
        last_time, last_angles = frames.times[-1], angles[-1]


def within(times: Floats, span: Span) -> NDArray[np.bool_]:
    return (times >= span[0]) & (times <= span[1])
