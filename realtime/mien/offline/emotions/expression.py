"""From a word or a point of the wheel to FAP values, and to their course in time."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from mien.errors import MienError
from mien.face.easing import ramp
from mien.face.mpeg4 import FAP_COUNT, FapSequence, fap_table
from mien.face.state import FaceState
from mien.offline.emotions.catalogue import load_wheel
from mien.offline.emotions.rules import FapProfile, Range, scale_profile
from mien.offline.emotions.wheel import Place, Wheel

MAX_INTENSITY = 3.0
MAX_SECONDS = 600.0
MAX_FPS = 240
_SIGMAS_IN_A_RANGE = 8


@dataclass(frozen=True, eq=False)
class Emotion:
    """The expression for a word or a point of the wheel of emotions, as MPEG-4 facial animation parameters
    (FAPs). `make_emotion` makes one.
    """

    name: str
    """The word, or an empty string for a point with no name."""
    place: Place
    """Its activation and evaluation."""
    shares: Mapping[str, float]
    """The weight of each archetype in it."""
    ranges: FapProfile
    """The least and the greatest value of each FAP that it moves."""
    values: NDArray[np.float64]
    """68 whole numbers, each near the centre of its range; FAP n is at index n - 1."""

    @property
    def mask(self) -> NDArray[np.bool_]:
        """68 booleans, which are True for the FAPs that the expression involves."""
        return np.isin(np.arange(1, FAP_COUNT + 1), list(self.ranges))

    def sequence(
        self, *, onset: float = 0.5, hold: float = 1.0, release: float = 0.7, fps: int = 25
    ) -> FapSequence:
        """Animate it, from rest to the expression and back.

        Args:
            onset: The seconds that it takes to appear.
            hold: The seconds for which it stays.
            release: The seconds that it takes to go.
            fps: Frames a second.

        Returns:
            The FAPs of each frame.

        Raises:
            MienError: If a time or the rate is out of range.
        """
        if not all(0 <= seconds <= MAX_SECONDS for seconds in (onset, hold, release)):
            raise MienError(f"the onset, hold and release must each be from 0 to {MAX_SECONDS:g} seconds")
        if not 1 <= fps <= MAX_FPS:
            raise MienError(f"the frame rate must be from 1 to {MAX_FPS}")
        rise, fall = (np.linspace(0, 1, round(seconds * fps), endpoint=False) for seconds in (onset, release))
        course = np.r_[rise, np.ones(round(hold * fps) + 1), fall[::-1]]
        eased = ramp(course)
        return FapSequence(np.outer(eased, self.values), fps, mask=self.mask, name=self.name or "emotion")

    def state(self) -> FaceState:
        """The full expression, for an avatar."""
        from mien.physics.fap import fap_states

        return fap_states(self.sequence(onset=0, hold=0, release=0))[0]

    def summary(self) -> str:
        """A short description for the user."""
        recipe = " + ".join(f"{share:.0%} {name}" for name, share in self.shares.items() if share > 0.005)
        where = f"activation {self.place.activation:g}, evaluation {self.place.evaluation:g}"
        if not self.values.any():
            return f"{where}: the neutral face"
        return f"{f'{self.name} ({where})' if self.name else where}: {recipe}, {len(self.ranges)} FAPs"

    def table(self) -> str:
        """A line for each FAP: its number, name, value and range."""
        return "\n".join(
            f"  {n:2} {fap_table()[n - 1].name:<22}{self.values[n - 1]:6.0f}  [{low:.0f}, {high:.0f}]"
            for n, (low, high) in self.ranges.items()
        )


def make_emotion(
    word: str | None = None,
    *,
    activation: float | None = None,
    evaluation: float | None = None,
    intensity: float = 1.0,
    variant: int = 1,
    seed: int = 0,
    wheel: Wheel | None = None,
) -> Emotion:
    """Make the expression for a word, or for an activation and an evaluation.

    Args:
        word: The emotion's name, such as `depressed`.
        activation: From about -3, passive, to 3, active.
        evaluation: From about -3, unpleasant, to 3, pleasant.
        intensity: A factor on the expression, from 0 to 3.
        variant: Which form of the emotion to use, counted from 1.
        seed: The seed for drawing each value at random from its range.
        wheel: The emotions to choose from. None is the usual ones.

    Returns:
        The expression. Its `state()` can be drawn on an avatar.

    Raises:
        MienError: If the word is unknown, a value is out of range, or both a word and a place are given.
    """
    wheel = wheel or load_wheel()
    if word is not None and activation is None and evaluation is None:
        request = wheel.word(word)
    elif word is None and activation is not None and evaluation is not None:
        request = wheel.word_at(activation, evaluation)
    else:
        raise MienError("give either an emotion's word, or both an activation and an evaluation")
    if not 0 <= intensity <= MAX_INTENSITY:
        raise MienError(f"the intensity must be from 0 to {MAX_INTENSITY:g}")
    scaled = scale_profile(wheel.profile(request, variant), intensity)
    ranges = {n: Range(*np.clip(span, *fap_table()[n - 1].range).tolist()) for n, span in scaled.items()}
    # Draw for every FAP, even unused ones, so that one seed gives similar values at nearby points.
    draws = np.random.default_rng(seed).standard_normal(FAP_COUNT) / _SIGMAS_IN_A_RANGE
    values = np.zeros(FAP_COUNT)
    for number, span in ranges.items():
        values[number - 1] = round(
            span.centre + (span.high - span.low) * float(draws[number - 1].clip(-0.4, 0.4))
        )
    return Emotion(request.name, request.place, wheel.shares(request), ranges, values)
