"""Taught expressions drive their channels, and outrank the network where the view is one of them."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.face.channels import CHANNEL_INDEX, CHANNELS
from mien.tracking.geometry.regions import CHANNEL_REGIONS, MOUTH
from mien.tracking.landmarker.keyframe import BLINK, LOOK, LOOK_BACK, sides
from mien.tracking.personal.expressions import Expression
from mien.tracking.personal.features import BROW_PART, CHANNEL_PARTS, EYE_PARTS, PARTS, feature_parts
from mien.tracking.personal.parameters import PERSONAL
from mien.tracking.personal.unmixing import Sides, Unmixer, Whitening

_SPANS = {
    "cheekPuff": PERSONAL.strained_span,
    "noseSneerLeft": PERSONAL.sneer_span,
    "tongueOut": PERSONAL.tongue_span,
    **dict.fromkeys(("eyeLookDownLeft", "eyeLookDownRight"), PERSONAL.look_down_span),
}
_LOOK_DOWN, _LOWERED = sides("eyeLookDown"), 0.1
_JAW_OPEN = CHANNEL_INDEX["jawOpen"]
_OPEN_MOUTHED = {"tongueOut", "mouthSmileLeft", "mouthSmileRight", "mouthFunnel"}

Piece = tuple[int, ...]  # channels that one part of the face moves together


@dataclass(frozen=True)
class Lesson:
    """One expression, as changes of the features from rest."""

    expression: Expression
    views: NDArray[Any]
    prototypes: list[NDArray[Any]]
    reading: NDArray[Any]
    """The 52 channels that the rules alone read from a typical view."""


def pieces_of(expression: Expression) -> dict[int, Piece]:
    """A known expression's channels by the part that shows them: a blink is two winks."""
    channels = [CHANNEL_INDEX[name] for name in expression.channels]
    return {
        part: tuple(channel for channel in channels if CHANNEL_PARTS[channel] == part)
        for part in sorted(set(CHANNEL_PARTS[channels].tolist()))
    }


def _has_one_side(piece: Piece) -> bool:
    """Whether a piece is one side of a two-sided channel.

    The eyes do not count, since each is a part of its own and needs no telling apart.
    """
    name = CHANNELS[piece[0]]
    return len(piece) == 1 and name.endswith(("Left", "Right")) and not name.startswith("eye")


class KnownExpressions:
    """The taught expressions that drive some of the 52 channels."""

    def __init__(self, lessons: list[Lesson], whitening: Whitening) -> None:
        prototypes: list[tuple[Piece, NDArray[Any]]] = []
        views: dict[Piece, list[NDArray[Any]]] = {}
        readings: dict[Piece, NDArray[Any]] = {}
        for lesson in lessons:
            for part, piece in pieces_of(lesson.expression).items():
                prototypes += [
                    (piece, prototype * (feature_parts() == part)) for prototype in lesson.prototypes
                ]
                views.setdefault(piece, []).extend(lesson.views)
                readings[piece] = lesson.reading
        pieces = list(views)
        self.regions = 2 * [int(CHANNEL_REGIONS[piece[0]]) for piece in pieces]
        """The region that shows each of its measures."""
        self._sides = Sides(
            [np.mean(views[piece], axis=0) if _has_one_side(piece) else None for piece in pieces]
        )
        self.directions = [whitening(prototype) for _, prototype in prototypes]
        # What the brows do to the eyes is too like a look down to be ignored as nuisance, so it competes.
        brows = [each.views.mean(axis=0) for each in lessons if BROW_PART in pieces_of(each.expression)]
        rivals = [whitening(change * (feature_parts() == eye)) for change in brows for eye in EYE_PARTS]
        self.unmixer = Unmixer(
            self.directions + rivals, [pieces.index(piece) for piece, _ in prototypes], whitening
        )
        drives = np.array([np.isin(np.arange(len(CHANNELS)), piece) for piece in pieces], float)
        self._averages = drives / drives.sum(axis=1, keepdims=True)
        self._drives = drives / np.maximum(drives.sum(axis=0), 1)
        self._companions, self._misreadings = np.eye(len(pieces)), np.zeros_like(drives)
        untaught_mouth = (CHANNEL_REGIONS == MOUTH) & ~drives.any(axis=0)
        for index, piece in enumerate(pieces):
            names, changes = [CHANNELS[channel] for channel in piece], np.array(views[piece])
            self.unmixer.set_span(index, whitening(changes), _SPANS.get(names[0], PERSONAL.usual_span))
            seen = np.maximum(readings[piece], 0)
            if _OPEN_MOUTHED.intersection(names) and (_JAW_OPEN,) in views:
                self._companions[pieces.index((_JAW_OPEN,)), index] = min(seen[_JAW_OPEN], PERSONAL.most_jaw)
            if "cheekPuff" in names:  # without training, it is misread as a pucker or a press
                self._misreadings[index] = seen * untaught_mouth

    def measure(self, change: NDArray[Any], white: NDArray[Any]) -> NDArray[np.float64]:
        """Each piece's trust, and then its amount times that trust.

        The product is used because it can be interpolated linearly.
        """
        amounts, trust = self.unmixer(white)
        amounts *= self._sides.agreement(change, amounts)
        return np.concatenate((trust, trust * np.minimum(amounts, PERSONAL.overshoot)))

    def correct(self, channels: NDArray[Any], measures: NDArray[Any]) -> None:
        """Move the channels toward the taught amounts, in place.

        Both sides get the same amount, but keep any clear difference that the reader sees between them.
        """
        trust, trusted = measures.reshape(2, -1).clip(0)
        trust = np.minimum(trust, 1)
        amounts = np.minimum(trusted / (trust + 1e-6), PERSONAL.overshoot)
        seen = np.maximum(channels, 0)
        lopsided = seen - self._averages @ seen @ self._drives
        taught = self._companions @ amounts @ self._drives
        # A look down splits between its own prototype and a blink's. So where the lids are lowered, the
        # reader's look down is kept if it is larger.
        lowered = min((taught[_LOOK_DOWN] + taught[BLINK]).min() / _LOWERED, 1) * (taught[BLINK].max() < 0.3)
        taught[_LOOK_DOWN] = np.maximum(taught[_LOOK_DOWN], lowered * seen[_LOOK_DOWN])
        channels += (
            trust
            @ self._drives
            * (taught + lopsided - lopsided.clip(-PERSONAL.even_sides, PERSONAL.even_sides) - seen)
        )
        channels -= (trust * amounts) @ self._misreadings
        toward, away = channels[LOOK], channels[LOOK_BACK]
        channels[LOOK] = np.maximum(toward, 0) - np.maximum(away, 0)
        channels[LOOK_BACK] = -channels[LOOK]


class NewExpressions:
    """The taught expressions that each get a new channel.

    Each competes with the known expressions, so that showing half of it does not set it off.
    """

    def __init__(self, lessons: list[Lesson], whitening: Whitening, rivals: list[NDArray[Any]]) -> None:
        self.regions = []
        """For each expression, the region that shows it best."""
        directions, owners = [], []
        for index, lesson in enumerate(lessons):
            energies = whitening.energies(whitening(lesson.views.mean(axis=0)))
            counted = (energies >= PERSONAL.least_share * energies.sum())[whitening.parts]
            directions += [whitening(prototype) * counted for prototype in lesson.prototypes]
            owners += [index] * len(lesson.prototypes)
            self.regions.append(PARTS[energies.argmax()].regions[0])
        self._sides = Sides([lesson.views.mean(axis=0) for lesson in lessons])
        self.unmixer = Unmixer(directions + rivals, owners, whitening)
        for index, lesson in enumerate(lessons):
            self.unmixer.set_span(index, whitening(lesson.views), PERSONAL.strained_span)

    def measure(self, change: NDArray[Any], white: NDArray[Any]) -> NDArray[np.float64]:
        amounts, trust = self.unmixer(white)
        amounts *= self._sides.agreement(change, amounts)
        return trust * np.minimum(amounts, PERSONAL.overshoot)
