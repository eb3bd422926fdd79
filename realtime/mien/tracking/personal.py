"""The personal model: what a profile's views say of this user's rest, range and taught expressions."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from mien.face import CHANNELS, Pose
from mien.face.channels import CHANNEL_INDEX
from mien.tracking.expressions import NEUTRAL, TURN, Expression
from mien.tracking.features import CHANNEL_PARTS, PARTS, READING_NOISE, feature_parts, features
from mien.tracking.profile import Profile
from mien.tracking.regions import CHANNEL_REGIONS, MOUTH, normalise, rectify
from mien.tracking.resting_face import RestingFace
from mien.tracking.sighting import LOOK, LOOK_BACK, Sighting
from mien.tracking.square import View
from mien.tracking.unmixing import Unmixer, Whitening

_COUNT = len(CHANNELS)
_LEAST_RANGE = 0.3  # of a reading; less would turn the network's noise into an expression
_DEAD_ZONE, _MOST_DEAD_ZONE = 0.03, 0.12
_IDLE_AMOUNT, _FULL_AMOUNT = 0.05, 0.92  # nobody repeats an expression as strongly as they taught it
_LEAST_SHARE = 0.12  # of a new expression's change, for a part of the face to count in it
_NUISANCE_VIEWS = 120
_JAW_OPEN = CHANNEL_INDEX["jawOpen"]
_OPEN_MOUTHED = {"tongueOut", "mouthSmileLeft", "mouthSmileRight", "mouthFunnel"}
_MOUTH_CHANNELS = np.flatnonzero(CHANNEL_REGIONS == MOUTH)


class PersonalModel:
    """Reads the finder's sightings as this user's channels. The templates learn from what it reads."""

    def __init__(self, profile: Profile) -> None:
        still, turning = profile.views_of(NEUTRAL), profile.views_of(TURN)
        self._resting = RestingFace(still, turning)
        self.rest_pitch = float(
            np.median([Pose.from_rotation(each.placement.rotation).pitch for each in still or turning])
        )
        views: dict[Expression, list[Sighting]] = {}
        for take in profile.takes:
            if take.expression.channels:
                views.setdefault(take.expression, []).extend(take.sightings)
        at_rest = self._changes([*still, *turning])
        changes = {expression: self._changes(sightings) for expression, sightings in views.items()}
        self._whitening = Whitening(_nuisance(at_rest, list(changes.values()), still or turning))
        means = {expression: rows.mean(axis=0) for expression, rows in changes.items()}
        self.directions = {expression: self._whitening(mean) for expression, mean in means.items()}
        """Each expression's change from rest, in units of noise."""
        self._fit_ranges(at_rest[:, :_COUNT], {each: mean for each, mean in means.items() if not each.is_new})
        self._fit_unmixers(means)

    def read(self, sighting: Sighting) -> NDArray[np.float64]:
        """The 52 channels and then the new ones, not yet clipped."""
        change = features(sighting) - self._resting.at(sighting.turn)
        channels, white = self._calibrated(change), self._whitening(change)
        if self._known:
            amounts, trust = self._known(white)
            amounts = _stretched(amounts)
            taught = self._targets @ amounts
            # Both sides move to the taught amount together, and keep the difference that the network sees.
            channels += (trust * (taught - self._averages @ np.maximum(channels, 0))) @ self._drives
            channels -= (trust * amounts) @ self._misreadings
            channels[LOOK] = np.maximum(channels[LOOK], 0) - np.maximum(channels[LOOK_BACK], 0)
            channels[LOOK_BACK] = -channels[LOOK]
        if not self._all:
            return channels
        amounts, trust = self._all(white)
        return np.concatenate((channels, (trust * _stretched(amounts))[_COUNT - len(self.names) :]))

    def _changes(self, sightings: Sequence[Sighting]) -> NDArray[np.float32]:
        return np.array([features(each) - self._resting.at(each.turn) for each in sightings])

    def _calibrated(self, change: NDArray[Any]) -> NDArray[np.float64]:
        return (change[:_COUNT] * READING_NOISE - self._dead_zone) / self._range

    def _fit_ranges(self, at_rest: NDArray[Any], means: dict[Expression, NDArray[Any]]) -> None:
        """An offset needs a gain with it: up to the taught strength, or else to the network's full scale."""
        self._dead_zone = np.minimum(_DEAD_ZONE + 2 * READING_NOISE * at_rest.std(axis=0), _MOST_DEAD_ZONE)
        self._dead_zone[LOOK + LOOK_BACK] = 0
        self._range = 1 - READING_NOISE * self._resting.mean[:_COUNT].clip(0, 7.5) - self._dead_zone
        reached: dict[int, list[float]] = {}
        for expression, mean in means.items():
            for channel in map(CHANNEL_INDEX.__getitem__, expression.channels):
                reached.setdefault(channel, []).append(_FULL_AMOUNT * READING_NOISE * mean[channel])
        for channel, strengths in reached.items():
            self._range[channel] = max(min(strengths) - self._dead_zone[channel], _LEAST_RANGE)

    def _fit_unmixers(self, means: dict[Expression, NDArray[Any]]) -> None:
        pieces = _pieces(means)
        white = [self._whitening(mean) for mean in pieces.values()]
        self._known = Unmixer(np.array(white), self._whitening) if pieces else None
        self._drives = np.array([np.isin(np.arange(_COUNT), piece) for piece in pieces], float)
        self._targets, self._misreadings = np.eye(len(pieces)), np.zeros((len(pieces), _COUNT))
        for index, (piece, mean) in enumerate(pieces.items()):
            names, seen = {CHANNELS[channel] for channel in piece}, np.maximum(self._calibrated(mean), 0)
            if names & _OPEN_MOUTHED and (_JAW_OPEN,) in pieces:
                self._targets[list(pieces).index((_JAW_OPEN,)), index] = seen[_JAW_OPEN]
            if "cheekPuff" in names:  # the network takes it for a pucker or a press
                untaught = _MOUTH_CHANNELS[~self._drives[:, _MOUTH_CHANNELS].any(axis=0)]
                self._misreadings[index, untaught] = seen[untaught]
        if pieces:
            self._averages = self._drives / self._drives.sum(axis=1, keepdims=True)
            self._drives /= np.maximum(self._drives.sum(axis=0), 1)
        # A new expression competes with the known ones, so that half of its movements do not set it off.
        new = [expression for expression in means if expression.is_new]
        regions = []
        for expression in new:
            energies = self._whitening.energies(self.directions[expression])
            counted = energies >= _LEAST_SHARE * energies.sum()
            white.append(self.directions[expression] * counted[self._whitening.parts])
            regions.append(PARTS[energies.argmax()].regions[0])
        self._all = Unmixer(np.array(white), self._whitening) if new else None
        self.names = (*CHANNELS, *(expression.name for expression in new))
        self.channel_regions = np.array([*CHANNEL_REGIONS, *regions])


def _stretched(amounts: NDArray[Any]) -> NDArray[Any]:
    return np.maximum(amounts - _IDLE_AMOUNT, 0) / (_FULL_AMOUNT - _IDLE_AMOUNT)


def _pieces(means: dict[Expression, NDArray[Any]]) -> dict[tuple[int, ...], NDArray[Any]]:
    """The known expressions cut into the parts that they drive, by channels: a blink is two winks."""
    found: dict[tuple[int, ...], list[NDArray[Any]]] = {}
    for expression, mean in means.items():
        channels = [] if expression.is_new else [CHANNEL_INDEX[name] for name in expression.channels]
        for part in set(CHANNEL_PARTS[channels]):
            piece = tuple(channel for channel in channels if CHANNEL_PARTS[channel] == part)
            found.setdefault(piece, []).append(mean * (feature_parts() == part))
    return {piece: np.mean(rows, axis=0) for piece, rows in found.items()}


def _nuisance(at_rest: NDArray[Any], held: list[NDArray[Any]], resting: Sequence[Sighting]) -> NDArray[Any]:
    """Changes that are no expression: the scatter within each take, and made-up faults of a resting view."""
    scatter = [at_rest]
    for rows in held:
        mean = rows.mean(axis=0)
        scatter.append(rows - np.outer(rows @ mean / (mean @ mean + 1e-6), mean))  # its strength aside
    seen = np.vstack(scatter)
    seen = seen[:: 1 + len(seen) // _NUISANCE_VIEWS]
    view = resting[len(resting) // 2]
    made_up = [features(view, vectors) - features(view) for vectors in _faulty_patches(view)]
    return np.vstack([2 * seen / np.sqrt(len(seen)), made_up])


def _faulty_patches(sighting: Sighting) -> Iterator[NDArray[Any]]:
    """The patches with the head misplaced a little, and with the picture soft, dark or lit from one side."""
    view, placement = sighting.view, sighting.placement
    for axis in np.eye(3):
        turned = cv2.Rodrigues(np.radians(3) * axis)[0] @ placement.rotation
        yield normalise(rectify(view, replace(placement, rotation=turned)))
        shifted = placement.origin + 0.15 * placement.scale * axis
        yield normalise(rectify(view, replace(placement, origin=shifted)))
    yield normalise(rectify(view, replace(placement, scale=1.03 * placement.scale)))
    side = np.tanh(np.linspace(-8, 8, View.SIZE))
    grey = view.pixels.astype(np.float32)
    for pixels in (
        cv2.GaussianBlur(grey, (0, 0), 1.2),
        grey**2 / grey.mean(),
        grey * (1 + 0.25 * side),
        grey * (1 - 0.25 * side),
    ):
        yield normalise(rectify(View(pixels, view.square), placement))
